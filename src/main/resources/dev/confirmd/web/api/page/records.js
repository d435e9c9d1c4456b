// The tabs of invoices, payments and failed deliveries.

import { post, query, request } from "./api.js";
import { List } from "./list.js";
import { adviceOn, badgeOf, lookUp, pageOf, titleOf } from "./invoices.js";
import { copy, sats, when, write } from "./words.js";

const TONES = { safe: "good", final: "good", confirming: "waiting", stuck: "warning", double_spent: "bad", failed: "bad", failing: "bad" };

const STUCK_AFTER = 6;

const byId = (id) => document.getElementById(id);
const typed = (id) => byId(id).value.trim();

export function row(title, state, details, code, tone = TONES[state] ?? "quiet") {
  const parts = copy("record");
  write(parts.title, title);
  write(parts.state, state.replace("_", " "));
  parts.state.className = state ? `badge ${tone}` : "";
  write(parts.details, details.filter(Boolean).join(" · "));
  write(parts.code, code);
  return parts;
}

/** Gives a row its button, which then says how that went. */
export function offer(parts, label, action) {
  parts.action.hidden = false;
  write(parts.action, label);
  parts.action.addEventListener("click", async () => write(parts.outcome, await action().catch((error) => error.message)));
}

export async function copyText(element) {
  getSelection().selectAllChildren(element);
  // The clipboard's own interface is only there on https and on loopback.
  const copied = navigator.clipboard ? await navigator.clipboard.writeText(element.textContent).then(() => true, () => false) : document.execCommand("copy");
  return copied ? "Copied." : "Selected, for you to copy.";
}

/** Gives the row's parts, with no button yet. */
export function invoiceParts(invoice) {
  const seen = invoice.seen_sats > 0 && invoice.seen_sats !== invoice.amount_sats && `${sats(invoice.seen_sats)} of ${sats(invoice.amount_sats)} seen`;
  const details = [when(invoice.created_at), invoice.id, invoice.store_id && `store ${invoice.store_id}`, seen, ...invoice.warnings];
  const [state, tone] = badgeOf(invoice);
  const parts = row(titleOf(invoice), state, details, invoice.checkout_url ?? invoice.uri, tone);
  parts.title.href = pageOf(invoice.id);
  write(parts.advice, adviceOn(invoice));
  return parts;
}

export function invoiceRow(invoice) {
  const parts = invoiceParts(invoice);
  offer(parts, "Copy link", () => copyText(parts.code));
  return parts.root;
}

export function ownAddressRow(address) {
  const parts = row("An address for your own transfers", "", [`No invoice will get it. Its payments show as ${address.id}`, ...(address.warnings ?? [])], address.address);
  offer(parts, "Copy address", () => copyText(parts.code));
  return parts.root;
}

/** A payment's state, with stuck as one of them. */
export const stateOf = (payment) => (payment.state === "seen" && payment.blocks_passed >= STUCK_AFTER ? "stuck" : payment.state);

export function paymentRow(payment) {
  const own = payment.own && (payment.change ? "change" : "your own transfer");
  const details = [when(payment.first_seen_at), payment.invoice_id && `invoice ${payment.invoice_id}`, payment.address_id && `address ${payment.address_id}`, payment.late && "late", own, payment.address];
  const parts = row(sats(payment.amount_sats), stateOf(payment), details, payment.id);
  if (payment.invoice_id) {
    parts.title.href = pageOf(payment.invoice_id);
    lookUp(payment.invoice_id).then((invoice) => invoice && write(parts.title, `${sats(payment.amount_sats)} for ${titleOf(invoice)}`));
  }
  return parts.root;
}

function deliveryRow(delivery) {
  const details = [`attempts: ${delivery.attempts}`, delivery.last_outcome, delivery.next_attempt_at && `next at ${when(delivery.next_attempt_at)}`];
  const state = delivery.state === "pending" && delivery.attempts > 0 ? "failing" : delivery.state;
  const parts = row(`${delivery.type} to ${delivery.webhook_id}`, state, details, delivery.event_id);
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

function invoiceFilters() {
  const state = typed("invoice-state");
  return { ...(state === "attention" ? { attention: true } : { state }), search: typed("invoice-search").replace(/^https?:.*\/i\/|\/$/g, "") };
}

/** The lists on each tab. */
export const lists = {
  invoices: [new List(byId("tab-invoices"), () => ["v1/invoices", invoiceFilters()], invoiceRow)],
  payments: [new List(byId("tab-payments"), () => ["v1/payments", paymentFilters()], paymentRow)],
  deliveries: ["pending", "failed"].map((state) => new List(byId(`${state}-deliveries`), () => ["v1/deliveries", { state }], deliveryRow)),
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
