// Values as people read them.

export const number = (value) => value.toLocaleString("en-US");

export const sats = (value) => `${number(value)} sats`;

/** To three significant digits. */
export const bitcoin = (value) => `${(value / 1e8).toLocaleString("en-US", { maximumSignificantDigits: 3 })} BTC`;

export function percent(ratio) {
  const value = 100 * ratio;
  return `${value > 0 && value < 1e-4 ? value.toExponential(1) : Number(value.toPrecision(3))}%`;
}

/** With spaces that do not break. */
export const duration = (seconds) => spaced(seconds).replaceAll(" ", "\u00a0");

function spaced(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 59.5) return `${Math.max(0, Math.round(seconds))} s`;
  if (minutes < 60) return `${minutes} min`;
  if (minutes >= 48 * 60) return `${Math.round(minutes / 1440)} days`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

export const when = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

export const secondsBetween = (from, to) => (Date.parse(to) - Date.parse(from)) / 1000;

/** Leaves equal text alone, so that a selection outlives an update. Text never becomes markup. */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Copies a template, and gives its root with its parts by name. */
export function copy(templateId) {
  const root = document.getElementById(templateId).content.firstElementChild.cloneNode(true);
  const parts = [...root.querySelectorAll("[data-part]")].map((part) => [part.dataset.part, part]);
  return { root, ...Object.fromEntries(parts) };
}
