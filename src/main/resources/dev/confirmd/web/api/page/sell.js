// The form that makes an invoice, or an address for the merchant's own transfers.

import { get, post } from "./api.js";
import { invoiceRow, lists, ownAddressRow } from "./records.js";
import { write } from "./words.js";

const CURRENCY = "confirmd-currency";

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

export function forgetSale() {
  form.reset();
  byId("sold").replaceChildren();
}

/** Shows the row that a request gives, or else why it failed. */
async function showResult(request) {
  byId("sold").replaceChildren();
  write(byId("sell-error"), "");
  try {
    byId("sold").replaceChildren(await request());
    byId("sold").querySelector("button").focus();
  } catch (error) {
    write(byId("sell-error"), error.message);
  }
}

field("currency").defaultValue = localStorage.getItem(CURRENCY) ?? "SATS";
form.addEventListener("input", () => (madeUpId = randomId()));
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const given = Object.fromEntries([...new FormData(form)].filter(([, value]) => value.trim()));
  await showResult(async () => {
    const invoice = await post("v1/invoices", { id: madeUpId, ...given });
    localStorage.setItem(CURRENCY, invoice.currency);
    ["amount", "description", "order"].forEach((name) => (byId(`sell-${name}`).value = ""));
    lists.invoices.load();
    return invoiceRow(invoice);
  });
});
byId("own-address").addEventListener("click", () =>
  showResult(async () => ownAddressRow(await post("v1/addresses", { id: randomId("own"), watch_id: field("watch_id").value }))),
);
