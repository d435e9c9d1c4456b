// One of the API's lists, a page at a time, under the form that filters it.

import { get, query } from "./api.js";
import { copy, write } from "./words.js";

const PAGE = 25;
const MAX_RENEWED = 200;

export class List {
  #parts = copy("list");
  #source;
  #row;
  #next;
  #round = 0;

  /** `source` gives the path and the query's parameters, and `row` makes an item's element. */
  constructor(section, source, row) {
    this.#source = source;
    this.#row = row;
    section.append(this.#parts.root);
    this.#parts.more.addEventListener("click", () => this.load(this.#next));
    section.querySelector("[role=search]")?.addEventListener("submit", (event) => {
      event.preventDefault();
      this.load();
    });
  }

  /** From the start, unless it is given a cursor. */
  async load(cursor, limit = PAGE) {
    const { items, more, note } = this.#parts;
    const mine = ++this.#round;
    const [path, filters] = this.#source();
    const page = await get(`${path}?${query({ ...filters, limit, cursor })}`).catch((error) => ({ error }));
    if (mine !== this.#round) return;
    if (!cursor) items.replaceChildren();
    items.append(...(page.items ?? []).map(this.#row));
    this.#next = page.error ? cursor : page.next;
    items.hidden = items.children.length === 0;
    more.hidden = !this.#next;
    write(note, page.error?.message ?? (items.hidden ? "None." : ""));
  }

  /** Reads again as much as it shows, so that no row keeps a state that has passed. */
  renew() {
    this.load(undefined, Math.min(Math.max(PAGE, this.#parts.items.children.length), MAX_RENEWED));
  }

  clear() {
    this.#round++;
    this.#parts.items.replaceChildren();
  }
}
