// One payment's risk over time, on a log scale, against its threshold.

import { AXIS, colour, fittedPlot } from "./plot.js";
import { duration, percent, secondsBetween } from "./words.js";

const STEPS = [15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200, 86400, 172800, 604800, 2592000];

export class Chart {
  #plot;
  #tone = "waiting";
  #decades = 5;

  constructor(element) {
    this.#plot = fittedPlot(element, {
      scales: {
        x: { time: false, range: (plot, first, last) => [Math.min(first, last - 60), last] },
        // The values are logarithms, so that the scale has no lower limit.
        y: { range: () => [-this.#decades, 0.1] },
      },
      axes: [
        { ...AXIS, size: 24, space: 85, incrs: STEPS, values: (plot, at) => at.map((x) => (x < 0 ? `−${duration(-x)}` : "now")) },
        { ...AXIS, size: 58, space: 20, incrs: [1, 2, 5, 10, 20, 50, 100], values: (plot, at) => at.map((y) => percent(10 ** y)) },
      ],
      series: [
        {},
        { stroke: colour("warning"), dash: [5, 5], points: { show: false } },
        { stroke: () => colour(this.#tone)(), width: 2, points: { show: false } },
      ],
    });
  }

  draw(curve, threshold, tone, now) {
    const log = (ratio) => Math.log10(Math.max(ratio, Number.MIN_VALUE));
    this.#tone = tone;
    this.#decades = Math.ceil(-log(threshold)) + 2;
    // Once the risk has left the bottom for good, more time would only squeeze the part that matters.
    const points = curve.slice(0, curve.findLastIndex((point) => log(point.risk) > -this.#decades) + 2);
    this.#plot.setData([
      points.map((point, i) => secondsBetween(now, point.at) - (points.length - 1 - i) * 1e-6),
      points.map(() => log(threshold)),
      points.map((point) => log(point.risk)),
    ]);
  }

  close() {
    this.#plot.destroy();
  }
}
