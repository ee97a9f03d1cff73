// Arrays as tables. Those that share their leading dimensions make one, as in the terminal.

import { h } from "./dom.js";
import { count } from "./numbers.js";

/**
 * @param {Listed[]} arrays
 * @param {number} slack How much the lengths of arrays in one table may differ: a machine has one
 * more state than it has steps.
 */
export function listing(arrays, slack = 0) {
  /** @type {Listed[][]} */
  const groups = [];
  for (const array of arrays) {
    const fits = (/** @type {Listed[]} */ [{ shape }]) =>
      shape[0] === array.shape[0] || Math.abs(shape[0] - array.shape[0]) <= slack;
    const group = groups.find(fits);
    if (group) group.push(array);
    else groups.push([array]);
  }
  const cut = arrays.filter((array) => array.omitted > 0);
  const note = (/** @type {Listed} */ it) =>
    h("p", { class: "note" }, `${count(it.omitted)} more rows of ${it.name} are not shown.`);
  return h("div", { class: "listing" }, ...groups.map(block), ...cut.map(note));
}

/** @param {Listed[]} group */
function block(group) {
  const [first] = group;
  if (first.shape.length === 0) return h("table", { class: "singles" }, ...group.map(single));
  if (group.length === 1 && first.shape.length === 1) return strip(first);
  return h("div", { class: "scrolls" }, table(group));
}

/** @param {Listed} array */
function single({ name, cells }) {
  return h("tr", {}, h("th", { scope: "row" }, name), h("td", {}, cell(cells[0])));
}

/** @param {Listed} array */
function strip({ name, cells }) {
  const items = cells.map((it, at) => it && h("li", {}, h("small", {}, String(at)), cell(it)));
  const isEmpty = cells.every((it) => it === null);
  return h("div", { class: "strip" }, h("b", {}, name), isEmpty ? "[]" : h("ol", {}, ...items));
}

/** @param {Listed[]} group */
function table(group) {
  const [{ shape }] = group;
  const differs = shape.findIndex((it, at) => at > 0 && group.some((one) => one.shape[at] !== it));
  const shared = differs < 0 ? shape.length : differs;
  const depth = group.length === 1 ? shape.length - 1 : shared;
  const rows = [Math.max(...group.map((it) => it.shape[0])), ...shape.slice(1, depth)];
  const columns = group.map((array) => ({ array, inner: indices(array.shape.slice(depth)) }));
  const names = columns.map(({ array, inner }) =>
    h("th", { scope: "col", colspan: inner.length, class: "first" }, array.name),
  );
  const first = (/** @type {number} */ at) => ({ class: at === 0 ? "first" : null });
  const positions = columns.flatMap(({ inner }) => inner.map((it, at) => h("td", first(at), it)));
  const row = (/** @type {string} */ index, /** @type {number} */ number) => {
    const cells = columns.flatMap(({ array, inner }) =>
      inner.map((_, at) => h("td", first(at), cell(array.cells[number * inner.length + at]))),
    );
    return h("tr", {}, h("th", { scope: "row" }, index), ...cells);
  };
  const hasInner = group.some((array) => array.shape.length > depth);
  const head = h(
    "thead",
    {},
    h("tr", {}, h("td"), ...names),
    hasInner && h("tr", {}, h("td"), ...positions),
  );
  return h("table", { class: "cells" }, head, h("tbody", {}, ...indices(rows).map(row)));
}

/**
 * Every index of a shape, in row-major order.
 * @param {number[]} shape
 */
function indices(shape) {
  let all = [""];
  for (const length of shape) {
    all = all.flatMap((it) => Array.from({ length }, (_, at) => (it ? `${it},${at}` : `${at}`)));
  }
  return all;
}

/** @param {Cell | null | undefined} cell */
function cell(cell) {
  if (!cell) return "";
  if (cell.dead) return h("span", { class: "dead", title: `any value; it is ${cell.text}` }, "·");
  if (!cell.changed) return h("span", {}, cell.text);
  const was = cell.was !== undefined && h("del", {}, cell.was);
  return h("span", {}, was, h("ins", {}, cell.text));
}
