// The tabs of invoices, payments and failed deliveries.

import { post, query, request } from "./api.js";
import { List } from "./list.js";
import { copy, sats, write } from "./words.js";

const TONES = { paid: "good", safe: "good", final: "good", processing: "waiting", confirming: "waiting", double_spent: "bad", failed: "bad" };

const byId = (id) => document.getElementById(id);
const typed = (id) => byId(id).value.trim();
const when = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

function row(title, state, details, code) {
  const parts = copy("record");
  write(parts.title, title);
  write(parts.state, state.replace("_", " "));
  parts.state.className = `badge ${TONES[state] ?? "quiet"}`;
  write(parts.details, details.filter(Boolean).join(" · "));
  write(parts.code, code);
  return parts;
}

/** Gives a row its button, which then says how that went. */
function offer(parts, label, action) {
  parts.action.hidden = false;
  write(parts.action, label);
  parts.action.addEventListener("click", async () => write(parts.outcome, await action().catch((error) => error.message)));
}

async function copyText(element) {
  getSelection().selectAllChildren(element);
  // The clipboard's own interface is only there on https and on loopback.
  const copied = navigator.clipboard ? await navigator.clipboard.writeText(element.textContent).then(() => true, () => false) : document.execCommand("copy");
  return copied ? "Copied." : "Selected, for you to copy.";
}

export function invoiceRow(invoice) {
  const amount = invoice.price ? `${invoice.amount} ${invoice.currency}` : sats(invoice.amount_sats);
  const seen = invoice.seen_sats > 0 && invoice.seen_sats !== invoice.amount_sats && `${sats(invoice.seen_sats)} of ${sats(invoice.amount_sats)} seen`;
  const details = [when(invoice.created_at), invoice.id, invoice.store_id && `store ${invoice.store_id}`, invoice.cancelled && "cancelled", seen, ...invoice.warnings];
  const title = [amount, invoice.description].filter(Boolean).join(" · ");
  const parts = row(title, invoice.late ? `${invoice.state}, late` : invoice.state, details, invoice.checkout_url ?? invoice.uri);
  offer(parts, "Copy link", () => copyText(parts.code));
  return parts.root;
}

export function ownAddressRow(address) {
  const parts = row("An address for your own transfers", "", [`No invoice will get it. Its payments show as ${address.id}`, ...(address.warnings ?? [])], address.address);
  offer(parts, "Copy address", () => copyText(parts.code));
  return parts.root;
}

function paymentRow(payment) {
  const details = [when(payment.first_seen_at), payment.invoice_id && `invoice ${payment.invoice_id}`, payment.address_id && `address ${payment.address_id}`, payment.late && "late", payment.own && (payment.change ? "change" : "your own transfer"), payment.address];
  return row(sats(payment.amount_sats), payment.state, details, payment.id).root;
}

function deliveryRow(delivery) {
  const details = [`attempts: ${delivery.attempts}`, delivery.last_outcome, delivery.next_attempt_at && `next at ${when(delivery.next_attempt_at)}`];
  const parts = row(`${delivery.type} to ${delivery.webhook_id}`, delivery.state, details, delivery.event_id);
  parts.action.classList.add("changes");
  offer(parts, "Send again", async () => {
    await post(`v1/events/${delivery.event_id}/redeliver?${query({ webhook_id: delivery.webhook_id })}`);
    return "It is on its way.";
  });
  return parts.root;
}

/** What was typed says by its shape what it is. */
function paymentFilters() {
  const text = typed("payment-search");
  const txid = text.match(/^([0-9a-f]{64})(:\d+)?$/i)?.[1];
  const isAddress = /^((bc|tb|bcrt)1[a-z0-9]{30,}|bitcoin:.*)$/i.test(text) || /^[123mn](?=.*[A-Z])[1-9A-HJ-NP-Za-km-z]{25,34}$/.test(text);
  return { state: typed("payment-state"), ...(txid ? { txid } : isAddress ? { address: text } : { invoice_id: text }) };
}

const invoiceFilters = () => ({ state: typed("invoice-state"), search: typed("invoice-search").replace(/^https?:.*\/i\//, "") });

export const lists = {
  invoices: new List(byId("tab-invoices"), "v1/invoices", invoiceFilters, invoiceRow),
  payments: new List(byId("tab-payments"), "v1/payments", paymentFilters, paymentRow),
  deliveries: new List(byId("tab-deliveries"), "v1/deliveries", () => ({ state: typed("delivery-state") }), deliveryRow),
};

byId("export").addEventListener("submit", async (event) => {
  event.preventDefault();
  try {
    const reply = await request(`v1/payments.csv?${query({ from: typed("export-from"), to: typed("export-to") })}`);
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(await reply.blob()), download: "payments.csv" });
    link.click();
    URL.revokeObjectURL(link.href);
    write(byId("export-error"), "");
  } catch (error) {
    write(byId("export-error"), error.message);
  }
});
