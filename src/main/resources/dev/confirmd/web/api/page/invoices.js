// How an invoice reads, wherever it is mentioned.

import { get } from "./api.js";
import { sats } from "./words.js";

const TONES = { paid: "good", processing: "waiting" };
const MAX_REMEMBERED = 2000;
const remembered = new Map();

export const pathOf = (id) => `v1/invoices/${encodeURIComponent(id)}`;

export const pageOf = (id) => `#invoice=${encodeURIComponent(id)}`;

/** In the shop's currency, if it has one. */
export const amountOf = (invoice) => (invoice.price ? `${invoice.amount} ${invoice.currency}` : sats(invoice.amount_sats));

export const titleOf = (invoice) => [amountOf(invoice), invoice.description, invoice.order_id && `order ${invoice.order_id}`].filter(Boolean).join(" · ");

/** Satoshis, with what they are worth at the invoice's price. */
export function worth(value, invoice) {
  if (!invoice.price) return sats(value);
  const decimals = invoice.amount.split(".")[1]?.length ?? 0;
  return `${((value * invoice.price.rate) / 1e8).toFixed(decimals)} ${invoice.currency} (${sats(value)})`;
}

/** The words and the colour of its badge. */
export function badgeOf(invoice) {
  if (invoice.revoked) return ["revoked", "bad"];
  if (invoice.attention) return [invoice.attention.replace("_", " "), "warning"];
  if (invoice.cancelled) return [invoice.state === "paid" ? "paid, cancelled" : "cancelled", "quiet"];
  return invoice.late ? [`${invoice.state}, late`, "warning"] : [invoice.state, TONES[invoice.state] ?? "quiet"];
}

/** What has happened to an invoice that needs a decision, and what can be done. */
export function adviceOn(invoice) {
  const of = (value) => worth(value, invoice);
  const advice = {
    revoked: `It was paid, and no longer is: ${of(invoice.safe_sats)} is safe. Stop the goods. ${invoice.state === "processing" ? "The money may be confirmed again." : "The money is gone."}`,
    late: invoice.cancelled ? "It is paid, but cancelled. Fill the order after all, or refund it." : "It was paid after it had expired. Decide whether its price still holds.",
    underpaid: invoice.cancelled
      ? `It is cancelled, but has ${of(invoice.safe_sats)}. Refund that.`
      : `It expired with only ${of(invoice.safe_sats)}. Ask for the other ${of(invoice.amount_sats - invoice.safe_sats)} with a new invoice, accept it, or refund it.`,
    overpaid: `It got ${of(invoice.safe_sats - invoice.amount_sats)} too much. Ask the customer for an address to refund that to.`,
    own_money: `${of(invoice.own_sats)} from your own wallet has reached its address, which does not pay it. If that was meant as its payment, settle the order by hand.`,
    stuck: `Six blocks have passed its payment by, so the fee is probably too low. ${invoice.cancelled ? "The invoice is cancelled, so the customer may take the payment back" : "Hold the goods, and ask the customer to raise the fee"} in their wallet.`,
  };
  const earlier = invoice.resolution ? [`You had resolved it when ${of(invoice.resolution.safe_sats)} was safe, so allow for what you did then.`] : [];
  return invoice.attention ? [...invoice.causes.map((cause) => advice[cause]), ...earlier].join(" ") : "";
}

/** Gives an invoice for the sake of its title, which never changes. It gives nothing if the request fails. */
export function lookUp(id) {
  if (remembered.size > MAX_REMEMBERED) remembered.clear();
  if (!remembered.has(id)) remembered.set(id, get(pathOf(id)).catch(() => void remembered.delete(id)));
  return remembered.get(id);
}

export const forgetInvoices = () => remembered.clear();
