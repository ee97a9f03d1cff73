// The race: which backend held which core, how each ended, and how near they came.

import { axis, chart, placed, plot, SIZE } from "./chart.js";
import { byId, fill, h, heading, svg } from "./dom.js";
import { amount, duration } from "./numbers.js";

/** A backend has the same colour in every task. These are known; others take what is left. */
const USUAL = ["anneal", "sat", "enumerate", "fmgd", "smt", "ilp", "sketch"];
const TONES = 8;

/** @type {Partial<Record<string, string>>} */
const SIGNS = {
  solved: "✓",
  unsatisfiable: "∅",
  gave_up: "–",
  crashed: "✕",
  rejected: "✕",
  unavailable: "✕",
};

/** More lanes than this are too thin for a label each. */
const MOST_LABELLED = 8;

/**
 * @param {Search | null} search
 * @param {number} seconds
 * @param {boolean} isOver
 */
export function showRace(search, seconds, isOver) {
  const card = byId("race");
  card.hidden = !search;
  if (!search) return;
  const { backends, series } = search;
  const end = Math.max(seconds, 1e-4);
  const tones = tonesOf(backends);
  const each = (/** @type {"missed" | "loss"} */ measure) =>
    backends.map((it, at) => {
      const until = Math.min(it.ended ?? end, search.aside_since ?? end);
      return { label: it.name, tone: tones[at], series: it[measure], until };
    });
  const whole = (/** @type {string[]} */ ...names) =>
    names.flatMap((label) => {
      const line = {
        label,
        tone: label === "bound" ? "faint" : "plain",
        until: search.aside_since ?? end,
        dashed: label === "bound",
      };
      return series[label] ? [{ ...line, series: series[label] }] : [];
    });
  const hasRaced = search.lanes.length > 0;
  const idle = isOver ? "No backend had to search." : "No backend has started yet.";
  fill(
    card,
    heading("Race", h("span", { class: "note" }, duration(seconds))),
    hasRaced ? timeline(search, end, tones) : h("p", { class: "note" }, idle),
    hasRaced && standings(search, end, tones, isOver),
    chart(series.gain ? "Best gain" : "Best cost", whole("cost", "gain", "bound"), end),
    chart("Fewest outliers", whole("outliers"), end),
    chart("Best miss, in wrong outputs", each("missed"), end),
    chart("Loss", each("loss"), end),
    chart("Counterexamples", whole("counterexamples"), end),
  );
}

/** @param {Backend[]} backends */
function tonesOf(backends) {
  const taken = backends.map((it) => USUAL.indexOf(it.name));
  const free = Array.from({ length: TONES }, (_, at) => at).filter((at) => !taken.includes(at));
  return taken.map((known, at) => `tone-${known >= 0 ? known : (free.pop() ?? at % TONES)}`);
}

/**
 * @param {Search} search
 * @param {number} end
 * @param {string[]} tones
 */
function timeline({ lanes, backends, stages }, end, tones) {
  const height = SIZE / lanes.length;
  const bars = backends.map(() => ({ d: "", lane: 0, until: 0 }));
  lanes.forEach((turns, lane) => {
    turns.forEach(([from, holder], at) => {
      if (holder === null) return;
      const [bar, until] = [bars[holder], turns[at + 1]?.[0] ?? end];
      const [x, width] = [(from / end) * SIZE, Math.max(((until - from) / end) * SIZE, 1)];
      bar.d += `M${x} ${(lane + 0.1) * height}h${width}v${0.8 * height}h${-width}z`;
      const ended = backends[holder].ended ?? end;
      const last = Math.min(until, ended);
      if (from < ended && last > bar.until) Object.assign(bar, { lane, until: last });
    });
  });
  const shapes = bars.map(({ d }, at) =>
    svg("path", { class: `bar ${tones[at]}`, d }, svg("title", {}, backends[at].name)),
  );
  const endings = backends.flatMap(({ name, outcome }, at) => {
    const [sign, { lane, until, d }] = [SIGNS[outcome ?? ""], bars[at]];
    if (!sign || d === "") return [];
    const mark = h(
      "span",
      { class: `ending ${tones[at]}`, title: `${name}: ${words(outcome)}` },
      sign,
    );
    return [placed(mark, until / end, (lane + 0.5) / lanes.length)];
  });
  const phases = stages.map(([from, what], at) => {
    const phase = placed(
      h("div", { title: `${what}, from ${duration(from)}` }, h("span", {}, what)),
      from / end,
    );
    const until = Math.min(stages[at + 1]?.[0] ?? end, end);
    phase.style.width = `${(Math.max(until - from, 0) / end) * 100}%`;
    return phase;
  });
  const isDense = lanes.length > MOST_LABELLED;
  const labels = (isDense ? [0, lanes.length - 1] : [...lanes.keys()]).map(
    (at) => `core ${at + 1}`,
  );
  const kind = isDense ? "lanes dense" : "lanes";
  const drawing = plot(kind, "Which backend held which core", end, labels, shapes, endings);
  drawing.style.height = `${Math.min(lanes.length * 26, 208)}px`;
  return h("figure", {}, h("div", { class: "phases" }, ...phases), drawing, axis(end));
}

/**
 * @param {Search} search
 * @param {number} end
 * @param {string[]} tones
 * @param {boolean} isOver
 */
function standings({ backends }, end, tones, isOver) {
  const late = backends.filter((it) => it.outcome === "not_started").map((it) => it.name);
  const rows = backends.map(({ name, outcome, detail, seconds, holds_since, measures }, at) => {
    if (outcome === "not_started") return null;
    // One that waits for its next turn is racing too.
    const ended = holds_since === null ? outcome : null;
    const state = ended ?? (isOver ? "cancelled" : "racing");
    const said = measures.map(([measure, value]) => `${measure} ${amount(value)}`).join(", ");
    return h(
      "tr",
      {},
      h("th", { scope: "row" }, h("span", { class: `key ${tones[at]}` }, name)),
      h("td", { "data-outcome": state }, words(state)),
      h("td", { class: "time" }, duration(seconds + Math.max(end - (holds_since ?? end), 0))),
      h("td", { class: "note" }, detail ?? (outcome !== "solved" && said)),
    );
  });
  const note = late.length > 0 && h("p", { class: "note" }, `Not started: ${late.join(", ")}`);
  return h("div", { class: "standings" }, h("table", {}, ...rows), note);
}

/** @param {string | null} outcome */
function words(outcome) {
  return (outcome ?? "").replaceAll("_", " ");
}
