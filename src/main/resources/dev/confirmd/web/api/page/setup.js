// The set-up page: it checks each answer as it is given, has the configuration written, and waits for the daemon.

import { get, post, Refused, TOKEN } from "./api.js";

const MAX_EXPORT_BYTES = 1 << 20;
const POLL_MILLIS = 500;
const PATIENCE_MILLIS = 120_000;

const byId = (id) => document.getElementById(id);
const form = byId("setup");
const field = (name) => form.elements.namedItem(name);
const stepOf = (name) => form.querySelector(`[data-step="${name}"]`);
const answers = () => Object.fromEntries([...new FormData(form)].filter(([, value]) => value.trim()));
const sentence = (text) => text.replace(/^[a-z](?=[a-z ])/, (letter) => letter.toUpperCase()).replace(/(?<![.!?])$/, ".");
const percent = (share) => `${Number((share * 100).toPrecision(3))}%`;
const minutes = (seconds) => `${Math.round(seconds / 60)} minutes`;

const failureOf = (choices) => `The daemon could not start, so nothing was saved: ${choices.failure}`;

const rounds = new Map();
let networks = [];
let nodeReached = false;

function say(step, tone, ...lines) {
  step.querySelectorAll("[aria-invalid]").forEach((input) => input.removeAttribute("aria-invalid"));
  Object.assign(step.querySelector(".result"), { className: `result ${tone}`, textContent: lines.join("\n") });
}

/** Shows an error in the step of the field that it names, and gives that field. */
function showError(error, usualStep) {
  const [, name, why] = error.message.match(/^(\w+): (.*)/s) ?? [];
  const input = name && form.querySelector(`[name="${name}"]`);
  say(input?.closest("[data-step]") ?? usualStep, "bad", sentence(input ? why : error.message));
  input?.setAttribute("aria-invalid", "true");
  if (input && why.includes("private key")) input.value = byId("wallet-file").value = "";
  return input;
}

/** Sends some of the answers for a check, and shows the outcome unless a later check has begun. */
async function check(name, keys, waiting, show) {
  const step = stepOf(name);
  const round = Symbol();
  rounds.set(name, round);
  say(step, "quiet", waiting);
  try {
    const reply = await post(`v1/setup/${name}`, Object.fromEntries(Object.entries(answers()).filter(([key]) => keys.test(key))));
    if (rounds.get(name) === round) show(step, reply);
  } catch (error) {
    if (rounds.get(name) === round) showError(error, step);
  }
}

function tryNode() {
  nodeReached = false;
  field("peer").placeholder = `127.0.0.1:${networks.find((network) => network.id === field("network").value).port}`;
  byId("proxy").hidden = !/\.onion/i.test(field("peer").value) && !field("proxy").value;
  return check("node", /^(network|peer|proxy)$/, "Trying the node…", (step, { reached, summary, notes }) => {
    nodeReached = reached;
    say(step, !reached ? "bad" : notes.length ? "warning" : "good", reached ? `Reached ${summary}.` : `Not reached: ${sentence(summary)}`, ...notes.map(sentence));
  });
}

function readWallet() {
  if (!field("wallet").value.trim()) return;
  check("wallet", /^(network|wallet|first_address|next_index)$/, "Reading the export…", (step, { confirmed, notes, next_index: next }) => {
    if (!field("next_index").value) field("next_index").placeholder = next;
    say(step, confirmed ? "good" : "warning", ...notes, ...(confirmed ? ["It has the address that you gave."] : []));
  });
}

/** Windows saves a command's output as UTF-16. */
async function textOf(file) {
  if (file.size > MAX_EXPORT_BYTES) throw new Error("This file is over a megabyte. Give the wallet's descriptor or its account's public key");
  const bytes = new Uint8Array(await file.arrayBuffer());
  return new TextDecoder(bytes[0] === 0xff || bytes[1] === 0 ? "utf-16le" : bytes[0] === 0xfe || bytes[0] === 0 ? "utf-16be" : "utf-8").decode(bytes);
}

function policyChoice({ id, attacker_share: share, max_risk: risk, mean_seconds: mean, p90_seconds: p90 }) {
  const choice = byId("policy").content.firstElementChild.cloneNode(true);
  Object.assign(choice.querySelector("input"), { value: id, checked: id === "standard" });
  choice.querySelector("strong").textContent = `${sentence(id).slice(0, -1)}: ${minutes(mean)} on average.`;
  choice.querySelector("span span").textContent = `Nine payments in ten take under ${minutes(p90)}. An attacker with ${percent(share)} of all mining then has a chance below ${percent(risk)}.`;
  return choice;
}

function showChoices(choices) {
  networks = choices.networks;
  field("network").replaceChildren(...networks.map((network) => new Option(network.id)));
  byId("policies").replaceChildren(...choices.policies.map(policyChoice));
  const limits = choices.policies[0].limits.map((limit) => `${Number((limit.sats / 1e8).toPrecision(3))} BTC at ${limit.confirmations}`);
  byId("limits").textContent = `Under each, large sums wait longer, until taking them back would cost a miner more than it gains. By the number of confirmations, all your newest payments together are limited to ${limits.join(", ")}.`;
  field("checkout_listen").placeholder = choices.checkout_listen;
  field("public_url").placeholder = "Such as https://pay.shop.example";
  Object.entries(choices.fixed).forEach(([name, value]) => Object.assign(field(name), { value, disabled: true }));
  byId("file").textContent = choices.file;
  byId("has-data").hidden = !choices.has_data;
  if (choices.failure) say(stepOf("finish"), "bad", sentence(failureOf(choices)));
  form.hidden = false;
  tryNode();
}

/** Waits until the daemon answers. If the set-up routes come back instead, it fails with their reason. */
async function awaitDaemon() {
  for (const end = Date.now() + PATIENCE_MILLIS; Date.now() < end; ) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLIS));
    if (await get("v1/watches?limit=1").catch(() => false)) return;
    const choices = await get("v1/setup").catch(() => ({}));
    if (choices.failure) throw new Error(failureOf(choices));
  }
  throw new Error(`The file is saved, but the daemon has not answered for two minutes. Its log says why`);
}

function showDone(written) {
  const secrets = { "The status page's token": sessionStorage.getItem(TOKEN), ...written.plugin_settings, "The secret of your own code's webhook": written.webhook_secret };
  const element = (tag, text) => Object.assign(document.createElement(tag), { textContent: text });
  byId("secrets").replaceChildren(...Object.entries(secrets).flatMap(([label, value]) => (value ? [element("dt", label), element("dd", value)] : [])));
  form.remove();
  byId("done").hidden = false;
  byId("done-title").focus();
}

async function finish() {
  const missing = [...form.querySelectorAll("fieldset:enabled [required]")].find((input) => !input.value.trim());
  if (missing) throw new Error(`${missing.name}: this is missing`);
  if (!nodeReached && !confirm("The node has not been reached, and no payment is seen until it is. Save all the same?")) return;
  say(stepOf("finish"), "quiet", "Starting…");
  const written = await post("v1/setup", answers()).catch((error) => {
    throw error.status === 404 ? new Error(`It has been set up already. Reload this page. Any key for a plugin is in ${byId("file").textContent}`) : error;
  });
  await awaitDaemon();
  showDone(written);
}

async function start() {
  const linked = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("token");
  if (linked) {
    sessionStorage.setItem(TOKEN, linked);
    history.replaceState(null, "", location.pathname);
  }
  try {
    if (form.hidden) showChoices(await get("v1/setup"));
    byId("sign-in").hidden = true;
  } catch (error) {
    byId("refusal").textContent = error instanceof Refused ? error.message : `confirmd does not answer: ${error.message}`;
    byId("sign-in").hidden = false;
    byId("token").focus();
  }
}

byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem(TOKEN, byId("token").value.trim());
  byId("token").value = "";
  start();
});
stepOf("node").addEventListener("change", (event) => {
  tryNode();
  if (event.target === field("network")) readWallet();
});
byId("try-node").addEventListener("click", tryNode);
stepOf("wallet").addEventListener("change", async ({ target }) => {
  try {
    if (target.files?.length) field("wallet").value = await textOf(target.files[0]);
    readWallet();
  } catch (error) {
    showError(error, stepOf("wallet"));
  }
});
byId("channel").addEventListener("change", () => {
  form.querySelectorAll("[data-channel]").forEach((fields) => (fields.hidden = fields.disabled = fields.dataset.channel !== byId("channel").value));
  byId("test-notice").hidden = !byId("channel").value;
  say(stepOf("notice"), "");
});
byId("test-notice").addEventListener("click", () =>
  check("notice", /^(ntfy|slack|smtp|mail_.*)$/, "Sending…", (step, { delivered, outcome }) =>
    say(step, delivered ? "good" : "bad", delivered ? "It was accepted. Check that it has reached you." : `It was not sent: ${outcome}.`),
  ),
);
// Enter in a field checks that field. Only the button saves, since the page cannot be opened again.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input:not([type=file])")) return;
  event.preventDefault();
  event.target.dispatchEvent(new Event("change", { bubbles: true }));
});
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  byId("finish").disabled = true;
  ["shop", "store", "finish"].forEach((name) => say(stepOf(name), ""));
  await finish().catch((error) => {
    say(stepOf("finish"), "");
    showError(error, stepOf("finish"))?.focus();
  });
  byId("finish")?.removeAttribute("disabled");
});
window.addEventListener("hashchange", start);
start();
