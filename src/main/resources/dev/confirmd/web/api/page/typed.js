// Reads what people type into the form, wherever that is not ambiguous.

const SYMBOLS = { "€": "EUR", "£": "GBP", "₿": "BTC" };

export function currencyOf(text) {
  const code = text.trim().toUpperCase();
  return SYMBOLS[code] ?? (code === "SAT" ? "SATS" : code);
}

function decimalsOf(currency) {
  if (currency === "SATS") return 0;
  if (currency === "BTC" || !/^[A-Z]{3}$/.test(currency)) return 8;
  return new Intl.NumberFormat("en", { style: "currency", currency }).resolvedOptions().maximumFractionDigits;
}

/** The signs that may stand beside an amount in this currency. */
function signsOf(currency) {
  const narrow = /^[A-Z]{3}$/.test(currency) ? new Intl.NumberFormat("en", { style: "currency", currency, currencyDisplay: "narrowSymbol" }).formatToParts(1)[0].value : currency;
  return [currency, narrow.toUpperCase()];
}

/** Gives the amount with a decimal point and no other sign, or fails with what to type. */
export function amountOf(text, currency) {
  const parts = text.trim().match(/^([^\d.,+-]*?)\s*([\d.,][\d.,'’\s]*?)(?:[.,][-–]?)?\s*([^\d.,\s]*)$/);
  const unreadable = new Error(`Amount: “${text.trim()}” is not an amount in ${currency}. Write it like 25.00 or 25,00.`);
  if (!parts || [parts[1], parts[3]].some((sign) => sign && !signsOf(currency).includes(sign.toUpperCase()))) throw unreadable;
  const digits = parts[2];
  if (/^[1-9]\d*[.,]\d{3}$/.test(digits)) {
    const whole = digits.replace(/[.,]/, "");
    if (decimalsOf(currency) === 0) return whole;
    // Bitcoin is written with a point nearly everywhere, and seldom asked for by the thousand.
    if (currency === "BTC" && digits.includes(".")) return digits;
    throw new Error(`Amount: “${digits}” could mean ${whole} or less than ${Number(digits.split(/[.,]/)[0]) + 1}. Write ${whole}, or ${digits}0 for the smaller amount.`);
  }
  // Groups of three with one kind of separator, and then any decimals after another.
  const number = digits.match(/^(?:(\d*)|([1-9]\d{0,2}([.,'’\s])\d{3}(?:\3\d{3})*))(?:([.,])(\d+))?$/);
  if (!number || (number[3] && number[3] === number[4])) throw unreadable;
  const whole = (number[1] ?? number[2]).replace(/\D/g, "") || "0";
  return number[5] ? `${whole}.${number[5]}` : whole;
}

/** Takes a decimal comma, and a comma between two parts. */
export const durationOf = (text) => text.replace(/(\d),(\d\d?)(?!\d)/g, "$1.$2").replace(/(\p{L}),/gu, "$1 ");

/** An id for an order's invoice, in the characters that an id may have. It is empty if the order has none of them. */
export const idFor = (order) => order.replace(/[^\p{L}\p{M}\p{N}._-]+/gu, "-").replace(/^[^\p{L}\p{N}]+|-$/gu, "").slice(0, 90);
