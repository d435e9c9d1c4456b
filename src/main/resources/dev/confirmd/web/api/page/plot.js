// What the page's charts share.

/** Read at each drawing, so that a chart follows a change between light and dark. */
export const colour = (name) => () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

export const AXIS = { stroke: colour("quiet"), font: "11px system-ui, sans-serif", ticks: { show: false }, grid: { stroke: colour("line"), width: 1 } };

/** Makes an empty plot that keeps the size of its element until it is destroyed. */
export function fittedPlot(element, options) {
  const size = () => ({ width: element.clientWidth, height: element.clientHeight });
  const resizing = new ResizeObserver(() => plot.setSize(size()));
  const plain = { padding: [10, 16, 0, 0], pxAlign: false, legend: { show: false }, cursor: { show: false } };
  const plot = new uPlot({ ...size(), ...plain, hooks: { destroy: [() => resizing.disconnect()] }, ...options }, options.series.map(() => []), element);
  resizing.observe(element);
  return plot;
}
