// Asks for the token, and keeps the page level with the daemon.

import { get, Refused, TOKEN } from "./api.js";
import { showAttention, showRefusals, undecidedIn } from "./attention.js";
import { Card } from "./card.js";
import { showExposure } from "./exposure.js";
import { chooseInvoice, invoicePage, pollInvoice } from "./invoice.js";
import { forgetInvoices, lookUp, titleOf } from "./invoices.js";
import { lists } from "./records.js";
import { forgetSale, offerCurrency, offerWallets } from "./sell.js";
import { copy, duration, number, percent, sats, secondsBetween, write } from "./words.js";

const POLL_MILLIS = 1000;
const PATIENCE_MILLIS = 5000;
const FIRST_LIMIT = 6;
const MAX_LIMIT = 192;
const TONES = [
  [/revoked|double_spent|lost|failed|diverged|rolled_back/, "bad"],
  [/reorged|reopened|dropped|expired|cancelled|attention|overdue|stalled|gap_limit/, "warning"],
  [/safe|paid|restored|rejoined/, "good"],
];

const byId = (id) => document.getElementById(id);
const cards = new Map();
const tabs = { live: [], ...lists, invoice: [invoicePage] };
let limit = FIRST_LIMIT;
let tab = "live";
let tabBefore = "live";
let lastNews;
let round = 0;
let timer;

function showHealth(text, tone, problems) {
  write(byId("sync"), text);
  byId("sync").className = `badge ${tone}`;
  byId("sync").hidden = false;
  byId("live").classList.toggle("stale", tone !== "good");
  showNotices(byId("problems"), problems);
}

function showNotices(list, texts) {
  list.hidden = texts.length === 0;
  while (list.children.length > texts.length) list.lastChild.remove();
  texts.forEach((text, i) => write(list.children[i] ?? list.appendChild(document.createElement("li")), text));
}

function showStatus(status) {
  if (status.role === "standby") showHealth("Standby", "warning", status.problems);
  else showHealth(status.synced ? "In sync" : "Not in sync", status.synced ? "good" : "bad", status.problems);
  byId("live").classList.toggle("read-only", status.read_only);
  write(byId("build"), `${status.network} · ${status.version}`);
  write(byId("height"), number(status.height));
  write(byId("peers"), `${status.peers.filter((peer) => peer.connected).length} of ${status.peers.length}`);
  byId("peers").title = status.peers.map((peer) => `${peer.address} ${peer.software ?? "not connected"}`).join("\n");
}

function showPayments(items, now) {
  const ids = new Set(items.map((item) => item.payment.id));
  for (const [id, card] of cards) {
    if (!ids.has(id)) {
      card.close();
      cards.delete(id);
    }
  }
  const list = byId("payments");
  items.forEach((item, i) => {
    const card = cards.get(item.payment.id) ?? new Card();
    cards.set(item.payment.id, card);
    if (list.children[i] !== card.root) list.insertBefore(card.root, list.children[i] ?? null);
    card.show(item, now);
  });
  byId("no-payments").hidden = items.length > 0;
}

async function about({ type, data }) {
  if (type.startsWith("payment.")) {
    const invoice = data.invoice_id && (await lookUp(data.invoice_id));
    const payee = invoice ? `for ${titleOf(invoice)}` : `to ${data.address_id ?? data.watch_id ?? data.address}`;
    return `${sats(data.amount_sats)} ${payee} · ${data.txid.slice(0, 8)}:${data.vout}`;
  }
  if (type === "watch.gap_limit") return `Set the gap limit of ${data.watch_id}'s wallet to ${data.gap_limit}`;
  if (type === "database.rolled_back") return data.cause;
  if (type === "node.diverged") return `${data.peer}: ${data.summary}`;
  if (type.startsWith("delivery.")) return `${number(data.count)} to ${data.webhook_id}`;
  return type.startsWith("invoice.") ? `${titleOf(data)} · ${data.id}` : `At height ${number(data.height)}`;
}

function showEvents(events, subjects, now) {
  const rows = events.map((event, i) => {
    const row = copy("event");
    write(row.type, event.type);
    row.type.className = event.superseded_by || event.data.restated ? "" : (TONES.find(([types]) => types.test(event.type))?.[1] ?? "");
    write(row.about, subjects[i] + (event.data.restated ? " · restated after a restore" : "") + (event.superseded_by ? " · since taken back" : ""));
    write(row.when, `${duration(secondsBetween(event.timestamp, now))} ago`);
    row.when.dateTime = row.when.title = event.timestamp;
    return row.root;
  });
  const list = byId("events");
  if (list.textContent !== rows.map((row) => row.textContent).join("")) list.replaceChildren(...rows);
  list.hidden = events.length === 0;
  byId("no-events").hidden = events.length > 0;
}

/** Gives the overview, with the invoices that need a decision and the subject of each event. */
async function readOverview() {
  const overview = await get(`v1/overview?limit=${limit}`, PATIENCE_MILLIS);
  const [undecided, subjects] = await Promise.all([undecidedIn(overview), Promise.all(overview.events.map(about))]);
  return { ...overview, undecided, subjects };
}

function showOverview(overview) {
  showAttention(overview, overview.undecided, () => chooseTab("deliveries"));
  showRefusals(overview.store_refusals);
  offerCurrency(overview.currency);
  write(byId("pending-sats"), sats(overview.pending_sats));
  write(byId("pending"), `${number(overview.pending)} payment${overview.pending === 1 ? "" : "s"}`);
  byId("more").hidden = !overview.more || limit >= MAX_LIMIT || overview.in_flight.length < limit;
  showNotices(byId("warnings"), overview.warnings.map((warning) => `Watch ${warning.watch_id}: ${warning.text}.`));
  const leads = overview.head_starts.map((lead) => `${lead.mean_blocks.toFixed(2)} blocks with ${percent(lead.attacker_share)}`);
  write(byId("head-start"), `On average, an attacker mining in secret would now lead by ${leads.join(", ")} of the hash rate. Slow blocks raise that, and a history policy then waits longer.`);
  showPayments(overview.in_flight, overview.now);
  showExposure(overview.exposure);
  showEvents(overview.events, overview.subjects, overview.now);
  // Resolving an invoice and failing to deliver raise no event, but change these counts.
  const news = JSON.stringify([overview.events[0]?.id, overview.attention, overview.failing_deliveries]);
  if (news !== lastNews) tabs[tab].forEach((list) => list.renew());
  lastNews = news;
  if (tab === "invoice") pollInvoice();
}

function showTab(name) {
  tab = name;
  for (const button of byId("tabs").children) button.setAttribute("aria-pressed", button.value === name);
  for (const each of Object.keys(tabs)) byId(`tab-${each}`).hidden = each !== name;
  byId("live").dataset.tab = name;
  tabs[name].forEach((list) => list.load());
  if (name === "invoices") offerWallets();
}

/** Leaves any invoice's page, to which the browser's back button then returns. */
function chooseTab(name) {
  if (location.hash) history.pushState(null, "", location.pathname);
  showTab(name);
}

function askForToken(why) {
  round++;
  Object.values(tabs).flat().forEach((list) => list.clear());
  forgetInvoices();
  showAttention({ attention: 0, failing_deliveries: [] }, []);
  showRefusals([]);
  forgetSale();
  showTab("live");
  sessionStorage.removeItem(TOKEN);
  showPayments([]);
  showEvents([]);
  ["live", "problems", "sync", "forget"].forEach((id) => (byId(id).hidden = true));
  write(byId("refusal"), why);
  byId("sign-in").hidden = false;
  byId("token").focus();
}

async function refresh() {
  clearTimeout(timer);
  if (sessionStorage.getItem(TOKEN) === null) return;
  const mine = ++round;
  byId("sign-in").hidden = true;
  byId("forget").hidden = false;
  const [status, overview] = await Promise.allSettled([get("v1/status", PATIENCE_MILLIS), readOverview()]);
  if (mine !== round) return;
  if (status.reason instanceof Refused) return askForToken("That token was not accepted.");
  if (!document.hidden) timer = setTimeout(refresh, POLL_MILLIS);
  if (status.value) showStatus(status.value);
  if (status.value && overview.value) {
    byId("live").hidden = false;
    showOverview(overview.value);
  } else {
    const problems = status.value?.problems ?? [];
    showHealth("No answer", "bad", [...problems, "confirmd is not answering. What is shown may be out of date. Still trying."]);
  }
}

/** A link may name an invoice after a #, or carry the token there, which browsers do not send. The token is taken out of the address. */
function start() {
  const linked = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B"));
  if (linked.get("token")) {
    sessionStorage.setItem(TOKEN, linked.get("token"));
    history.replaceState(null, "", location.pathname);
  }
  if (sessionStorage.getItem(TOKEN) === null) return askForToken("");
  if (linked.get("invoice")) {
    tabBefore = tab === "invoice" ? tabBefore : tab;
    chooseInvoice(linked.get("invoice"));
    showTab("invoice");
  } else if (tab === "invoice") {
    showTab(tabBefore);
  }
  refresh();
}

byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem(TOKEN, byId("token").value.trim());
  byId("token").value = "";
  start();
});
byId("forget").addEventListener("click", () => askForToken(""));
byId("tabs").addEventListener("click", ({ target }) => target.value && chooseTab(target.value));
byId("all-undecided").addEventListener("click", () => {
  byId("invoice-search").value = "";
  byId("invoice-state").value = "attention";
  chooseTab("invoices");
});
byId("more").addEventListener("click", () => {
  limit *= 2;
  refresh();
});
document.addEventListener("visibilitychange", () => {
  if (document.hidden) byId("live").classList.add("stale");
  else refresh();
});
window.addEventListener("hashchange", start);
start();
