// The form that makes an invoice.

import { get, post } from "./api.js";
import { invoiceRow, lists } from "./records.js";
import { write } from "./words.js";

const CURRENCY = "confirmd-currency";

const byId = (id) => document.getElementById(id);
const form = byId("sell");
const field = (name) => form.elements.namedItem(name);
const randomId = () => `inv_${[...crypto.getRandomValues(new Uint8Array(8))].map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;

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

field("currency").defaultValue = localStorage.getItem(CURRENCY) ?? "SATS";
form.addEventListener("input", () => (madeUpId = randomId()));
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const given = Object.fromEntries([...new FormData(form)].filter(([, value]) => value.trim()));
  byId("sold").replaceChildren();
  write(byId("sell-error"), "");
  try {
    const invoice = await post("v1/invoices", { id: madeUpId, ...given });
    localStorage.setItem(CURRENCY, invoice.currency);
    ["amount", "description", "order"].forEach((name) => (byId(`sell-${name}`).value = ""));
    byId("sold").replaceChildren(invoiceRow(invoice));
    byId("sold").querySelector("button").focus();
    lists.invoices.load();
  } catch (error) {
    write(byId("sell-error"), error.message);
  }
});
