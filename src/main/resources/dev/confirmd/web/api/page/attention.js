// What needs a person, at the top of the page: failing deliveries, the invoices that wait for a decision, and the plugins' refused requests.

import { get } from "./api.js";
import { invoiceParts, offer, row } from "./records.js";
import { number, when, write } from "./words.js";

const SHOWN = 5;

const byId = (id) => document.getElementById(id);

/** Leaves equal rows alone, so that a click or the focus outlives an update. */
function replaceRows(list, rows) {
  if (list.textContent !== rows.map((each) => each.textContent).join("")) list.replaceChildren(...rows);
}

function failingRow(failing, showDeliveries) {
  const parts = row(`${number(failing.count)} event${failing.count === 1 ? " has" : "s have"} not reached ${failing.webhook_id}`, "failing", [failing.last_outcome], "");
  write(parts.advice, "It may not know that an order was paid, or that money was taken back.");
  offer(parts, "Show the deliveries", async () => showDeliveries() ?? "");
  return parts.root;
}

/** Fetches some of the invoices that the overview has counted: the revoked ones first, and then the newest. */
export async function undecidedIn(overview) {
  if (overview.attention === 0) return [];
  const [revoked, newest] = await Promise.all(["cause=revoked", "attention=true"].map((filter) => get(`v1/invoices?${filter}&limit=${SHOWN}`)));
  return [...revoked.items, ...newest.items.filter((invoice) => invoice.attention !== "revoked")].slice(0, SHOWN);
}

export function showAttention({ attention, failing_deliveries: failing }, invoices, showDeliveries) {
  const count = attention + failing.length;
  byId("attention").hidden = count === 0;
  write(byId("attention-title"), `${number(count)} thing${count === 1 ? " needs" : "s need"} you`);
  replaceRows(byId("failing"), failing.map((each) => failingRow(each, showDeliveries)));
  replaceRows(byId("undecided"), invoices.map((invoice) => invoiceParts(invoice).root));
  byId("all-undecided").hidden = attention <= SHOWN;
}

function refusalRow({ store_id: store, request, status, reason, count, last_at: last }) {
  const details = [`HTTP ${status}`, count > 1 && `${number(count)} times`, when(last)];
  const parts = row(store ? `Store ${store}` : "A plugin", "refused", details, request ?? "", "warning");
  write(parts.advice, reason);
  return parts.root;
}

export function showRefusals(refusals) {
  const count = refusals.reduce((sum, each) => sum + each.count, 0);
  byId("refusals").hidden = count === 0;
  write(byId("refusals-title"), `${number(count)} request${count === 1 ? " from a shop plugin was" : "s from shop plugins were"} refused lately`);
  replaceRows(byId("refused"), refusals.map(refusalRow));
}
