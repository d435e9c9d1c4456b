// The page of one invoice.

import { get, post } from "./api.js";
import { adviceOn, amountOf, badgeOf, pathOf, titleOf, worth } from "./invoices.js";
import { List } from "./list.js";
import { copyText, paymentRow, row } from "./records.js";
import { duration, number, sats, when, write } from "./words.js";

const byId = (id) => document.getElementById(id);
let id;
let shown;
let round = 0;

function eventRow({ type, timestamp, data, superseded_by: takenBack }) {
  const notes = [when(timestamp), `${sats(data.seen_sats)} seen, ${sats(data.safe_sats)} safe`, data.restated && "restated after a restore", takenBack && "since taken back"];
  return row(type, "", notes, "").root;
}

const lists = [
  new List(byId("invoice-payments"), () => ["v1/payments", { address: shown.address }], paymentRow),
  new List(byId("invoice-events"), () => [`${pathOf(shown.id)}/events`, {}], eventRow),
];

function factsOf(invoice) {
  const { price, resolution, forecast } = invoice;
  return {
    State: badgeOf(invoice)[0],
    Asked: price ? `${amountOf(invoice)} (${sats(invoice.amount_sats)})` : amountOf(invoice),
    Seen: worth(invoice.seen_sats, invoice),
    Safe: worth(invoice.safe_sats, invoice),
    "Time to go": forecast && `About ${duration(forecast.median_seconds)}`,
    Price: price && `1 BTC = ${number(Number(price.rate))} ${invoice.currency}, from ${price.sources.join(", ")}`,
    Made: when(invoice.created_at),
    Expiry: when(invoice.expires_at),
    Resolved: resolution && [when(resolution.at), resolution.note].filter(Boolean).join(": "),
    Warning: invoice.warnings.join(". "),
    Store: invoice.store_id,
    Id: invoice.id,
    Address: invoice.address,
    Link: invoice.checkout_url ?? invoice.uri,
  };
}

function show(invoice) {
  const isNews = JSON.stringify({ ...invoice, forecast: null }) !== JSON.stringify({ ...shown, forecast: null });
  shown = invoice;
  write(byId("invoice-title"), titleOf(invoice));
  write(byId("invoice-advice"), adviceOn(invoice));
  byId("invoice").hidden = false;
  byId("resolve").hidden = !invoice.attention;
  byId("resolve").classList.toggle("urgent", invoice.revoked);
  byId("invoice-cancel").hidden = invoice.cancelled || invoice.state === "paid";
  const element = (tag, text) => Object.assign(document.createElement(tag), { textContent: text });
  const facts = Object.entries(factsOf(invoice)).flatMap(([name, text]) => (text ? [element("dt", name), element("dd", text)] : []));
  facts[1].className = badgeOf(invoice)[1];
  if (byId("invoice-facts").textContent !== facts.map((each) => each.textContent).join("")) byId("invoice-facts").replaceChildren(...facts);
  if (isNews) lists.forEach((list) => list.renew());
}

/** Shows the invoice that a request gives, or else why it failed. */
async function showReply(request) {
  const mine = ++round;
  try {
    const invoice = await request;
    if (mine === round) show(invoice);
    return true;
  } catch (error) {
    if (mine === round) write(byId("invoice-error"), error.message);
    return false;
  }
}

function closeInvoice() {
  round++;
  id = shown = undefined;
  lists.forEach((list) => list.clear());
  byId("invoice").hidden = true;
  byId("invoice-facts").replaceChildren();
  byId("resolve").reset();
  ["title", "error", "outcome", "advice"].forEach((part) => write(byId(`invoice-${part}`), ""));
}

/** The part of the page that its tab shows. */
export const invoicePage = {
  async load() {
    write(byId("invoice-title"), id);
    await showReply(get(pathOf(id)));
    byId("invoice-title").focus();
  },
  renew: () => shown && lists.forEach((list) => list.renew()),
  clear: closeInvoice,
};

export function chooseInvoice(chosen) {
  closeInvoice();
  id = chosen;
}

/** Not every change of an invoice has an event, so its page asks again at each poll. */
export const pollInvoice = () => shown && get(pathOf(id)).then((invoice) => invoice.id === id && show(invoice), () => {});

byId("resolve").addEventListener("submit", async (event) => {
  event.preventDefault();
  write(byId("invoice-error"), "");
  if (await showReply(post(`${pathOf(id)}/resolve`, { note: byId("resolve-note").value, attention: shown.attention }))) {
    byId("resolve").reset();
    write(byId("invoice-outcome"), "Marked as resolved.");
  }
});
byId("invoice-cancel").addEventListener("click", async () => {
  write(byId("invoice-error"), "");
  const sure = confirm("Cancel this invoice? Its page will tell the customer not to pay. This cannot be undone.");
  if (sure && (await showReply(post(`${pathOf(id)}/cancel`)))) write(byId("invoice-outcome"), "Cancelled.");
});
byId("invoice-copy").addEventListener("click", async () => write(byId("invoice-outcome"), await copyText(byId("invoice-facts").lastChild)));
