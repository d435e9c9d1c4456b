// One payment in flight.

import { Chart } from "./chart.js";
import { lookUp, pageOf, titleOf } from "./invoices.js";
import { stateOf } from "./records.js";
import { copy, duration, percent, sats, secondsBetween, write } from "./words.js";

const TONES = { seen: "quiet", stuck: "warning", confirming: "waiting", safe: "good" };

const CAUSES = {
  block: "Waiting for a block.",
  sync: "Waiting for confirmd to be in sync with the node.",
  confirmations: "Waiting for the policy's least number of confirmations.",
  risk: "Waiting for the risk to fall.",
  rival: "Waiting for a rival branch to fall further behind.",
  deterrence: "The risk is low enough, but with what is already released, this amount could make an attack pay. Waiting for more blocks.",
};

function forecast(payment, now) {
  if (payment.state === "safe") return `Turned safe ${duration(secondsBetween(payment.safe_at, now))} ago`;
  if (stateOf(payment) === "stuck") return `${payment.blocks_passed} blocks have passed it by. The payer's wallet can raise its fee`;
  if (!payment.forecast) return "Unlikely to meet its policy within 30 days";
  const { median_seconds: median, p90_seconds: p90 } = payment.forecast;
  return `About ${duration(median)} to go; 90% within ${duration(p90)}`;
}

function payee(payment) {
  const rival = payment.rival && `a rival branch is ${payment.rival.blocks_behind} behind`;
  const notes = [payment.invoice_id && `invoice ${payment.invoice_id}`, `policy ${payment.policy}`, payment.historical && "historical", payment.own && "your own transfer", rival];
  return [`To ${payment.address_id ?? payment.watch_id ?? payment.address}`, ...notes.filter(Boolean)].join(" · ");
}

const metadata = (payment) =>
  Object.entries(payment.metadata)
    .map(([key, value]) => `${key}: ${typeof value === "string" ? value : JSON.stringify(value)}`)
    .join(" · ");

export class Card {
  #parts = copy("card");
  #chart;

  get root() {
    return this.#parts.root;
  }

  /** The card must be in the document, since its chart takes the room that it finds. */
  show({ payment, curve }, now) {
    const parts = this.#parts;
    const texts = {
      amount: sats(payment.amount_sats),
      state: stateOf(payment),
      payee: payee(payment),
      risk: payment.risk < Math.min(1e-6, payment.threshold / 100) ? "< 0.0001%" : percent(payment.risk),
      threshold: percent(payment.threshold),
      confirmations: String(payment.confirmations),
      clock: payment.clock?.estimated ? "Time (est.)" : "Time",
      elapsed: payment.clock ? duration(payment.elapsed_seconds) : "–",
      cause: CAUSES[payment.waiting_for] ?? "",
      forecast: forecast(payment, now),
      metadata: metadata(payment),
      id: payment.id,
    };
    Object.entries(texts).forEach(([name, text]) => write(parts[name], text));
    parts.state.className = `badge ${TONES[texts.state]}`;
    parts.threshold.className = "warning";
    parts.risk.className = payment.state === "safe" ? "good" : "waiting";
    parts.id.title = payment.id;
    if (payment.invoice_id) {
      parts.invoice.href = pageOf(payment.invoice_id);
      lookUp(payment.invoice_id).then((invoice) => invoice && write(parts.invoice, titleOf(invoice)));
    }
    parts.chart.setAttribute("aria-label", `The risk over time. It is now ${texts.risk}, against a threshold of ${texts.threshold}`);
    this.#chart ??= new Chart(parts.chart);
    this.#chart.draw(curve, payment.threshold, parts.risk.className, now);
  }

  close() {
    this.#chart?.close();
    this.root.remove();
  }
}
