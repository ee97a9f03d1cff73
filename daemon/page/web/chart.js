// Drawings over the time of a search. They stretch to their box, so their text is outside them.

import { h, svg } from "./dom.js";
import { amount, ticks } from "./numbers.js";

/** The width and the height of every drawing, in its own units. */
export const SIZE = 1000;

/** @typedef {{label: string, tone: string, series: Series, until: number, dashed?: boolean}} Line */

/**
 * A drawing from 0 to `end` seconds, with labels to its left.
 * @param {string} kind
 * @param {string} description
 * @param {number} end
 * @param {string[]} labels
 * @param {Element[]} shapes
 * @param {HTMLElement[]} signs What lies over it.
 */
export function plot(kind, description, end, labels, shapes, signs = []) {
  const rules = ticks(end).map(([at]) => `M${(at / end) * SIZE} 0V${SIZE}`);
  const drawing = svg(
    "svg",
    {
      viewBox: `0 0 ${SIZE} ${SIZE}`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": description,
    },
    svg("path", { class: "rules", d: `${rules.join("")}M0 0H${SIZE}` }),
    ...shapes,
  );
  return h(
    "div",
    { class: `plot ${kind}` },
    h("div", { class: "labels" }, ...labels.map((label) => h("span", {}, label))),
    h("div", { class: "area" }, drawing, ...signs),
  );
}

/** @param {number} end */
export function axis(end) {
  const labels = ticks(end).map(([at, label]) => placed(h("span", {}, label), at / end));
  return h("div", { class: "axis", "aria-hidden": "true" }, ...labels);
}

/**
 * @param {HTMLElement} element
 * @param {number} x From 0 to 1.
 * @param {number} [y]
 */
export function placed(element, x, y) {
  element.style.left = `${Math.min(x, 1) * 100}%`;
  if (y !== undefined) element.style.top = `${y * 100}%`;
  return element;
}

/**
 * Values over time, unless there are none. The scale is logarithmic if they are far apart.
 * @param {string} title
 * @param {Line[]} all
 * @param {number} end
 */
export function chart(title, all, end) {
  const lines = all.filter((line) => line.series.points.length > 0);
  if (lines.length === 0) return null;
  const values = lines.flatMap((line) => line.series.points.map(([, value]) => value));
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const isLog = least > 0 && most > 100 * least;
  const low = !isLog && least >= 0 ? 0 : least;
  const high = most > low ? most : low + Math.max(1, Math.abs(low));
  const scale = isLog ? Math.log : Number;
  const y = (/** @type {number} */ it) => (scale(high) - scale(it)) / (scale(high) - scale(low));
  const x = (/** @type {number} */ seconds) => Math.min(seconds / end, 1);

  const paths = lines.map(({ series: { points }, tone, until, dashed }) => {
    const steps = points.map(([at, it]) => `H${x(at) * SIZE}V${y(it) * SIZE}`);
    const last = x(Math.max(until, points[points.length - 1][0]));
    const d = `M${x(points[0][0]) * SIZE} ${y(points[0][1]) * SIZE}${steps.join("")}H${last * SIZE}`;
    return svg("path", { class: `line ${tone}${dashed ? " dashed" : ""}`, d });
  });
  const dots = lines.map(({ series: { points }, tone }) => {
    const [at, value] = points[points.length - 1];
    return placed(h("span", { class: `dot ${tone}` }), x(at), y(value));
  });
  const legend = lines.map(({ label, tone, series }) =>
    h("span", { class: `key ${tone}` }, `${label} `, h("b", {}, series.last)),
  );
  const caption = h(
    "figcaption",
    {},
    h("h3", {}, isLog ? `${title} (log scale)` : title),
    ...legend,
  );
  const drawing = plot(
    "chart",
    `${title} over time`,
    end,
    [amount(high), amount(low)],
    paths,
    dots,
  );
  return h("figure", {}, caption, drawing, axis(end));
}
