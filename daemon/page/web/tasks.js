// The list of tasks. Only the rows that have changed are touched.

import { byId, describe, fill, h, write } from "./dom.js";
import { count } from "./numbers.js";

/** @type {State[]} */
const STATES = ["solved", "unsatisfiable", "unknown", "error", "searching", "paused", "waiting"];

/** @type {Partial<Record<string, number>>} */
const MOVES = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, Home: -1e9, End: 1e9 };

const ORDER = new Intl.Collator("en", { numeric: true });

export class TaskList {
  /** @type {Map<string, {row: Row, element: HTMLElement}>} */
  #tasks = new Map();
  /** @type {string[]} */
  #names = [];
  #chosen = "";
  #made = 0;
  #choose;
  #box = byId("tasks");
  #filter = /** @type {HTMLInputElement} */ (byId("filter"));

  /** @param {(name: string) => void} choose */
  constructor(choose) {
    this.#choose = choose;
    this.#filter.addEventListener("input", () => this.#sift());
    this.#filter.addEventListener("keydown", (event) => {
      if (event.key.startsWith("Arrow")) this.#press(event);
      if (event.key !== "Enter") return;
      this.move(0);
      this.#box.focus();
    });
    this.#box.addEventListener("keydown", (event) => this.#press(event));
  }

  get size() {
    return this.#tasks.size;
  }

  first() {
    return this.#names[0];
  }

  /** @param {string} name */
  row(name) {
    return this.#tasks.get(name)?.row;
  }

  /** @param {News} news */
  update({ whole, tasks }) {
    if (!whole && tasks.length === 0) return;
    const told = new Set(tasks.map(([name]) => name));
    const gone = whole ? this.#names.filter((name) => !told.has(name)) : [];
    const hasNew = tasks.some(([name]) => !this.#tasks.has(name));
    for (const name of gone) this.#tasks.delete(name);
    for (const [name, row] of tasks) {
      const element = this.#tasks.get(name)?.element ?? this.#item(name);
      if (element.dataset.state !== row.state) element.dataset.state = row.state;
      write(/** @type {Element} */ (element.lastElementChild), row.state);
      this.#tasks.set(name, { row, element });
    }
    if (hasNew || gone.length > 0) {
      this.#arrange();
    }
    /** @type {HTMLElement} */ (this.#box.parentElement).hidden = this.size === 0;
    this.#sift();
  }

  /** @param {string} name */
  select(name) {
    const element = this.#tasks.get(name)?.element;
    if (element?.ariaSelected === "true") return;
    this.#tasks.get(this.#chosen)?.element.setAttribute("aria-selected", "false");
    this.#chosen = name;
    element?.setAttribute("aria-selected", "true");
    element?.scrollIntoView({ block: "nearest" });
    describe(this.#box, { "aria-activedescendant": element?.id });
  }

  /** @param {number} by Among the rows that pass the filter. */
  move(by) {
    const shown = this.#names.filter((name) => !this.#tasks.get(name)?.element.hidden);
    const at = Math.min(Math.max(shown.indexOf(this.#chosen) + by, 0), shown.length - 1);
    if (at >= 0) this.#choose(shown[at]);
  }

  /** Puts the rows in order, under their folders. */
  #arrange() {
    const names = [...this.#tasks.keys()];
    this.#names = names.sort(
      (a, b) => ORDER.compare(folderOf(a), folderOf(b)) || ORDER.compare(a, b),
    );
    const groups = [...Map.groupBy(this.#names, folderOf)].map(([folder, own]) => {
      const title = folder !== "" && h("div", { class: "folder", "aria-hidden": "true" }, folder);
      const rows = own.map((name) => this.#tasks.get(name)?.element);
      return h("div", { role: "group", "aria-label": folder || null }, title, ...rows);
    });
    fill(this.#box, ...groups);
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const by = MOVES[event.key];
    if (by === undefined) return;
    event.preventDefault();
    this.move(by);
  }

  /** @param {string} name */
  #item(name) {
    const element = h(
      "div",
      { role: "option", id: `task-${this.#made++}`, "aria-selected": "false", title: name },
      h("span", { class: "sign", "aria-hidden": "true" }),
      h("span", { class: "name" }, name.slice(folderOf(name).length)),
      h("span", { class: "word" }),
    );
    element.addEventListener("click", () => this.#choose(name));
    return element;
  }

  #sift() {
    const words = this.#filter.value.toLowerCase().split(/\s+/);
    /** @type {State[]} */
    const states = [];
    for (const [name, { row, element }] of this.#tasks) {
      const fits = words.every((it) => name.toLowerCase().includes(it) || row.state.startsWith(it));
      if (element.hidden === fits) element.hidden = !fits;
      if (fits) states.push(row.state);
    }
    const tally = STATES.map((state) => {
      const number = states.filter((it) => it === state).length;
      return number > 0 && h("span", { "data-state": state }, `${count(number)} ${state}`);
    });
    fill(byId("tally"), ...tally, states.length === 0 && "No task matches.");
  }
}

/** @param {string} name */
function folderOf(name) {
  return name.slice(0, name.lastIndexOf("/") + 1);
}
