// The form that makes an invoice, or an address for the merchant's own transfers.

import { get, post, query } from "./api.js";
import { badgeOf, pathOf } from "./invoices.js";
import { invoiceParts, invoiceRow, lists, offer, ownAddressRow } from "./records.js";
import { amountOf, currencyOf, durationOf, idFor } from "./typed.js";
import { write } from "./words.js";

const CURRENCY = "confirmd-currency";
const LABELS = { amount: "Amount", amount_sats: "Amount", currency: "Currency", description: "Description", watch_id: "Wallet", expires_in: "Expires in", order_id: "Order number", id: "Order number" };

const byId = (id) => document.getElementById(id);
const form = byId("sell");
const field = (name) => form.elements.namedItem(name);
const randomId = (kind = "inv") => `${kind}_${[...crypto.getRandomValues(new Uint8Array(8))].map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;

/** It stays until the form changes, so that a second click, or one after a failure, makes no second invoice. */
let madeUpId = randomId();

export async function offerWallets() {
  const wallets = (await get("v1/watches?limit=1000").catch(() => ({ items: [] }))).items.filter((watch) => watch.gap_limit !== null);
  byId("wallets").replaceChildren(...wallets.map((watch) => new Option(watch.id)));
  field("watch_id").value ||= wallets[0]?.id ?? "";
}

/** The currency that was last used in this browser goes before the shop's. What has been typed is left alone. */
export function offerCurrency(shops) {
  field("currency").defaultValue = localStorage.getItem(CURRENCY) ?? shops ?? "";
}

export function forgetSale() {
  form.reset();
  byId("sold").replaceChildren();
}

/** Shows the row that a request gives, or else why it failed, under the form's own names for its fields. */
async function showResult(request) {
  byId("sold").replaceChildren();
  byId("sold").classList.remove("earlier");
  write(byId("sell-error"), "");
  try {
    byId("sold").replaceChildren(await request());
    byId("sold").querySelector("button").focus();
  } catch (error) {
    write(byId("sell-error"), error.message.replace(/^\w+(?=:)/, (name) => LABELS[name] ?? name));
  }
}

function readForm() {
  const given = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, value.trim()]).filter(([, value]) => value));
  const currency = currencyOf(given.currency ?? "");
  if (!given.watch_id) throw new Error("Wallet: choose one.");
  if (given.expires_in) given.expires_in = durationOf(given.expires_in);
  return { ...given, currency, amount: amountOf(given.amount ?? "", currency) };
}

/** The form gives an order's invoices the ids 1001, 1001_2 and so on. Gives the order's newest invoice, whoever made it, and the first id that is free. */
async function invoicesOf(order) {
  let [newest] = (await get(`v1/invoices?${query({ order_id: order, limit: 1 })}`)).items;
  for (let count = 1; ; count++) {
    const id = (idFor(order) || "order") + (count > 1 ? `_${count}` : "");
    const found = await get(pathOf(id)).catch((error) => (error.status === 404 ? undefined : Promise.reject(error)));
    if (!found) return { newest, freeId: id };
    if (!found.order_id && found.id === order) newest ??= found;
  }
}

async function make(id, request) {
  const invoice = await post("v1/invoices", { id, ...request });
  localStorage.setItem(CURRENCY, invoice.currency);
  ["amount", "description", "order"].forEach((name) => (byId(`sell-${name}`).value = ""));
  lists.invoices[0].load();
  return invoiceRow(invoice);
}

function earlierRow(invoice) {
  const parts = invoiceParts(invoice);
  const isDead = invoice.state === "expired" || invoice.cancelled || (invoice.state === "open" && Date.parse(invoice.expires_at) < Date.now());
  write(parts.advice, isDead ? "This order's invoice can no longer be paid." : `This order already has an invoice, which is ${badgeOf(invoice)[0]}.`);
  if (isDead) write(parts.code, "");
  offer(parts, "Make a new invoice for this order", async () => (await showResult(() => sell(true))) ?? "");
  byId("sold").classList.add("earlier");
  return parts.root;
}

async function sell(evenIfInvoiced) {
  const request = readForm();
  if (!request.order_id) return make(madeUpId, request);
  const { newest, freeId } = await invoicesOf(request.order_id);
  return newest && !evenIfInvoiced ? earlierRow(newest) : make(freeId, request);
}

form.addEventListener("input", () => (madeUpId = randomId()));
form.addEventListener("submit", (event) => {
  event.preventDefault();
  showResult(() => sell(false));
});
byId("own-address").addEventListener("click", () =>
  showResult(async () => ownAddressRow(await post("v1/addresses", { id: randomId("own"), watch_id: field("watch_id").value, metadata: { own: true } }))),
);
