// The marginals as a heat map: a row for each cell of a Param, and a column for each of its values.

import { byId, describe, fill, h, heading, write } from "./dom.js";
import { amount, count, duration } from "./numbers.js";

/** A row with more values has no room for their names. */
const MOST_NAMED = 24;

const slider = h("input", {
  type: "range",
  min: 0,
  class: "right",
  "aria-label": "Moment of the search",
});
const caption = h("span", { class: "note" });

/** @type {Heat | null} */
let heat = null;
/** The squares are built once for these rows, and only shaded after that. */
let built = "";
/** @type {{square: HTMLElement, name: string, shade?: number}[]} */
let squares = [];
/** @type {{label: HTMLElement, values: string[]}[]} */
let likeliest = [];
/** The moment that the slider has been left at, unless it follows the search. */
let held = Infinity;

slider.addEventListener("input", () => {
  const isLast = slider.value === slider.max;
  held = isLast ? Infinity : (heat?.frames[slider.valueAsNumber].seconds ?? Infinity);
  shade();
});

/** @param {Search | null} search */
export function showHeat(search) {
  heat = search?.heat ?? null;
  byId("heat").hidden = !heat;
  if (!search || !heat) {
    held = Infinity;
    return;
  }
  const rows = JSON.stringify([byId("name").textContent, heat.rows]);
  if (rows !== built) build(heat, search.backends[heat.backend].name);
  built = rows;
  shade();
}

/**
 * @param {Heat} heat
 * @param {string} backend
 */
function build({ rows, omitted }, backend) {
  [squares, likeliest, held] = [[], [], Infinity];
  const maps = [...new Set(rows.map((row) => row.array))].map((array) => {
    const own = rows.filter((row) => row.array === array);
    const [{ values }] = own;
    const isNamed =
      values.length <= MOST_NAMED && own.every((it) => `${it.values}` === `${values}`);
    const isTurned = values.some((value) => value.length > 2);
    const names = h("div", { class: isTurned ? "names turned" : "names" });
    if (isNamed) fill(names, ...values.map((value) => h("span", {}, value)));
    const isWide = own.some((row) => row.values.length > MOST_NAMED);
    const title = h("h3", {}, array);
    return h(
      "div",
      { class: isWide ? "map wide" : "map" },
      title,
      h("span"),
      names,
      h("span"),
      ...own.flatMap(line),
    );
  });
  const rest = omitted > 0 ? ` ${count(omitted)} more cells are too many or too wide to draw.` : "";
  fill(
    byId("heat"),
    heading("Marginals", caption, slider),
    h("div", { class: "maps" }, ...maps),
    h(
      "p",
      { class: "note" },
      h("span", { class: "ramp" }, "0", h("i"), "1"),
      `The probability of each value in the leading run of ${backend}; the likeliest is on the right.${rest}`,
    ),
  );
}

/** @param {Heat["rows"][number]} row */
function line({ array, cell, values }) {
  const own = values.map((value) => ({ square: h("i"), name: `${cell} = ${value}` }));
  const label = h("span", { class: "likeliest" });
  label.style.minWidth = `${Math.min(Math.max(...values.map((it) => it.length)), 20)}ch`;
  squares.push(...own);
  likeliest.push({ label, values });
  const index = cell.startsWith(array) ? cell.slice(array.length) : cell;
  const shades = h("div", { class: "shades" }, ...own.map((it) => it.square));
  return [h("span", { class: "index" }, index), shades, label];
}

function shade() {
  if (!heat) return;
  const at = Math.max(
    heat.frames.findLastIndex((frame) => frame.seconds <= held),
    0,
  );
  const { seconds, loss, shades } = heat.frames[at];
  const said = `at ${duration(seconds)}, loss ${amount(loss)}`;
  describe(slider, { max: heat.frames.length - 1, "aria-valuetext": said });
  slider.valueAsNumber = at;
  write(caption, said);
  const levels = squares.map((it, at) => {
    const level = Number.parseInt(shades.slice(2 * at, 2 * at + 2), 16) / 255;
    if (level !== it.shade) {
      it.shade = level;
      it.square.style.setProperty("--shade", `${level * 100}%`);
      it.square.title = `${it.name}: ${level.toFixed(2)}`;
    }
    return level;
  });
  for (const { label, values } of likeliest) {
    const own = levels.splice(0, values.length);
    write(label, values[own.indexOf(Math.max(...own))]);
  }
}
