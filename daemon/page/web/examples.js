// The examples as a grid. A large batch has one page of it at a time, under a strip of the whole.

import { button, byId, describe, fill, h, heading, svg } from "./dom.js";
import { count } from "./numbers.js";
import { showRun } from "./run.js";

const PAGE = 400;
const SLICES = 500;

/** @type {Record<string, string>} */
const MARKS = {
  p: "passed",
  f: "failed",
  o: "outlier",
  s: "skipped",
  c: "conflicting",
  n: "not run",
};
const FAILURE = /[foc]/g;

/** What was open, so that it stays open for the task's next result. */
let place = { task: "", batch: 0, example: -1 };
/** @type {Grid | undefined} */
let grid;
/** It outlasts a grid, so that the page does not jump at each save. */
const run = h("div", { class: "run" });

export function nextFailure() {
  grid?.nextFailure();
}

/**
 * @param {string} task
 * @param {Result} result
 * @param {Ask} ask
 */
export function showExamples(task, { batches }, ask) {
  const card = byId("examples");
  grid?.close();
  grid = undefined;
  card.hidden = batches.every((batch) => batch.examples === 0);
  if (card.hidden) return;
  if (place.task !== task || !batches[place.batch]?.examples) {
    place = { task, batch: batches.findIndex((it) => it.examples > 0), example: -1 };
  }
  const body = h("div");
  const open = (/** @type {number} */ batch) => {
    if (batch !== place.batch || place.example >= batches[batch].examples) place.example = -1;
    place.batch = batch;
    for (const [at, tab] of tabs.entries()) tab.ariaPressed = String(at === batch);
    grid?.close();
    grid = new Grid(body, batch, batches[batch].examples, ask);
  };
  const tabs = batches.map(({ name, examples }, at) =>
    button(`${name} · ${count(examples)}`, () => open(at), { disabled: examples ? null : "" }),
  );
  fill(card, heading("Examples", h("div", { class: "tabs" }, ...tabs)), body);
  open(place.batch);
}

class Grid {
  #total;
  #ask;
  /** One letter for each example, as far as the verifier has got. */
  #marks = "";
  #start = -1;
  #isOpen = true;
  #tally = h("p", { class: "tally" });
  #strip = h("div", { class: "overview", "aria-hidden": "true" });
  #squares = h("div", { class: "squares", role: "group", "aria-label": "Examples" });
  #next = button("Next failure", () => this.nextFailure(), { hidden: "" });
  #number;

  /**
   * @param {HTMLElement} body
   * @param {number} batch
   * @param {number} total
   * @param {Ask} ask
   */
  constructor(body, batch, total, ask) {
    this.#total = total;
    /** @type {Ask} */
    this.#ask = async (path, query) => {
      const reply = await ask(path, { ...query, batch });
      return this.#isOpen ? reply : null;
    };
    this.#number = h("input", { type: "number", min: 0, max: total - 1, placeholder: "Go to" });
    this.#number.ariaLabel = "Go to an example";
    this.#number.addEventListener("change", () =>
      this.#open(Math.trunc(this.#number.valueAsNumber) || 0),
    );
    this.#strip.addEventListener("click", (event) => {
      const { left, width } = this.#strip.getBoundingClientRect();
      // A failure is a thin line, so a click near one means it.
      const at = (/** @type {number} */ x) => Math.max(Math.floor(((x - left) / width) * total), 0);
      const from = at(event.clientX - 4);
      const near = this.#marks.slice(from, at(event.clientX + 4)).search(FAILURE);
      this.#open(near < 0 ? at(event.clientX) : from + near);
    });
    this.#squares.addEventListener("keydown", (event) => this.#press(event));
    const isLong = total > PAGE;
    const tools = h("div", { class: "tools" }, this.#tally, isLong && this.#number, this.#next);
    fill(body, tools, isLong && this.#strip, this.#squares, run);
    if (place.example >= 0) this.#open(place.example, false);
    else {
      fill(run, h("p", { class: "note" }, "Choose an example to see its run."));
      this.#turnTo(0);
    }
    this.#load();
  }

  close() {
    this.#isOpen = false;
  }

  nextFailure() {
    FAILURE.lastIndex = place.example + 1;
    const found = FAILURE.exec(this.#marks)?.index ?? this.#marks.search(FAILURE);
    if (found >= 0) this.#open(found).focus();
  }

  async #load() {
    while (this.#marks.length < this.#total) {
      const more = await this.#ask("examples", { from: this.#marks.length });
      if (!more) return;
      this.#marks += more.marks;
      this.#sum();
      this.#paint();
    }
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const columns = getComputedStyle(this.#squares).gridTemplateColumns.split(" ").length;
    /** @type {Partial<Record<string, number>>} */
    const moves = {
      ArrowRight: 1,
      ArrowLeft: -1,
      ArrowDown: columns,
      ArrowUp: -columns,
      PageDown: PAGE,
      PageUp: -PAGE,
      Home: -this.#total,
      End: this.#total,
    };
    const by = moves[event.key];
    if (by === undefined || event.altKey) return;
    event.preventDefault();
    this.#open(Math.max(place.example, this.#start) + by).focus();
  }

  /**
   * @param {number} wanted
   * @param {boolean} reveals Whether to scroll if the run is out of sight.
   */
  #open(wanted, reveals = true) {
    const example = Math.min(Math.max(wanted, 0), this.#total - 1);
    place.example = example;
    this.#turnTo(example - (example % PAGE));
    /** @type {Ask} */
    const ask = async (path, query) => {
      const reply = await this.#ask(path, { ...query, example });
      return place.example === example ? reply : null;
    };
    showRun(run, example, ask).then(() => {
      const isHidden = run.getBoundingClientRect().top > 0.8 * innerHeight;
      if (reveals && isHidden) this.#tally.scrollIntoView();
    });
    return /** @type {HTMLElement} */ (this.#squares.children[example - this.#start]);
  }

  /** @param {number} start */
  #turnTo(start) {
    if (start !== this.#start) {
      this.#start = start;
      const length = Math.min(PAGE, this.#total - start);
      const square = (/** @type {number} */ at) => button("", () => this.#open(at));
      fill(this.#squares, ...Array.from({ length }, (_, at) => square(start + at)));
      this.#sum();
    }
    this.#paint();
  }

  #paint() {
    [...this.#squares.children].forEach((square, at) => {
      const example = this.#start + at;
      const mark = MARKS[this.#marks[example]] ?? "pending";
      describe(square, {
        "data-mark": mark,
        title: `example ${example}: ${mark}`,
        "aria-pressed": String(example === place.example),
        tabindex: example === Math.max(place.example, this.#start) ? 0 : -1,
      });
    });
  }

  #sum() {
    const [marks, total] = [this.#marks, this.#total];
    const parts = Object.entries(MARKS).map(([letter, mark]) => {
      const number = marks.length - marks.replaceAll(letter, "").length;
      const words = `${count(number)} ${mark}${mark === "outlier" && number > 1 ? "s" : ""}`;
      return number > 0 && h("span", {}, h("i", { "data-mark": mark }), words);
    });
    const left = total - marks.length;
    const end = Math.min(this.#start + PAGE, total);
    const shown = total > PAGE && `showing ${count(this.#start)} to ${count(end - 1)}`;
    const notes = [left > 0 && `${count(left)} to run`, shown].filter(Boolean).join("; ");
    fill(this.#tally, ...parts, notes !== "" && h("span", { class: "note" }, notes));
    this.#next.hidden = marks.search(FAILURE) < 0;
    if (total > PAGE) fill(this.#strip, overview(marks, total, this.#start, end));
  }
}

/**
 * The whole batch, where one failure colours its slice, with a frame around the page.
 * @param {string} marks
 * @param {number} total
 * @param {number} start
 * @param {number} end
 */
function overview(marks, total, start, end) {
  const width = Math.ceil(total / SLICES);
  /** @type {Record<string, string>} */
  const paths = {};
  for (let from = 0; from < marks.length; from += width) {
    const slice = marks.slice(from, from + width);
    const worst = [..."fcopsn"].find((letter) => slice.includes(letter)) ?? "n";
    paths[worst] = `${paths[worst] ?? ""}M${from} 1h${slice.length}v8h${-slice.length}z`;
  }
  return svg(
    "svg",
    { viewBox: `0 0 ${total} 10`, preserveAspectRatio: "none" },
    ...Object.entries(paths).map(([letter, d]) => svg("path", { d, "data-mark": MARKS[letter] })),
    svg("rect", { x: start, width: end - start, height: 10 }),
  );
}
