// The released sum at each depth, on a log scale, against the stake at which an attack of that depth pays.

import { AXIS, colour, fittedPlot } from "./plot.js";
import { bitcoin, percent, write } from "./words.js";

const LEAST_DEPTHS = 12;

let plot;

function makePlot() {
  // The values are logarithms of satoshis. A bar starts at the bottom of the scale.
  const bars = uPlot.paths.bars({ size: [0.6, 40] });
  return fittedPlot(document.getElementById("exposure"), {
    scales: {
      x: { time: false, range: (unused, first, last) => [first - 0.5, last + 0.5] },
      y: { range: (unused, low, high) => [Math.ceil(low) - 2, Math.ceil(high)] },
    },
    axes: [
      { ...AXIS, size: 24, space: 22, incrs: [1, 2, 5], grid: { show: false }, label: "Confirmations", labelSize: 16, labelFont: AXIS.font },
      { ...AXIS, size: 84, space: 20, incrs: [1, 2, 5], values: (unused, at) => at.map((y) => bitcoin(10 ** y)) },
    ],
    series: [
      {},
      { fill: colour("waiting"), width: 0, paths: bars, fillTo: (chart) => chart.scales.y.min, points: { show: false } },
      { stroke: colour("warning"), dash: [5, 5], width: 2, points: { show: false } },
    ],
  });
}

const share = (depth) => depth.released_sats / Math.max(1, depth.break_even_sats);

function verdict(worst, attacker) {
  const miner = `a miner with ${percent(attacker)} of the hash rate`;
  if (worst.released_sats === 0) return `Nothing has been released in the last blocks, so ${miner} has nothing to take back.`;
  const sums = `undoing ${worst.depth} block${worst.depth === 1 ? "" : "s"} would take back ${bitcoin(worst.released_sats)}, and pays from ${bitcoin(worst.break_even_sats)}`;
  return share(worst) > 1 ? `An attack would pay ${miner}: ${sums}.` : `No attack would pay ${miner}. At the closest, ${sums}.`;
}

export function showExposure({ attacker_share: attacker, depths }) {
  const worst = depths.reduce((most, depth) => (share(depth) > share(most) ? depth : most));
  const text = document.getElementById("exposure-verdict");
  write(text, verdict(worst, attacker));
  text.className = share(worst) > 1 ? "bad" : "";
  const shown = depths.slice(0, Math.max(LEAST_DEPTHS, worst.depth + 2));
  const log = (sats) => (sats > 0 ? Math.log10(sats) : null);
  plot ??= makePlot();
  plot.setData([shown.map((each) => each.depth), shown.map((each) => log(each.released_sats)), shown.map((each) => log(each.break_even_sats))]);
}
