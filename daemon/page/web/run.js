// One run: its inputs, the outputs expected beside those found, and its steps.

import { diagnostic } from "./diagnostics.js";
import { button, fill, h } from "./dom.js";
import { listing } from "./listing.js";
import { count } from "./numbers.js";

/**
 * @param {HTMLElement} panel
 * @param {number} example
 * @param {Ask} ask
 */
export async function showRun(panel, example, ask) {
  const run = await ask("run");
  if (!run) return;
  const hasRun = run.failure !== null || run.outputs.some((output) => output.found);
  const verdict = run.failure ? "failed" : run.skipped ? "skipped" : hasRun && "passed";
  const title = h(
    "h3",
    {},
    `Example ${example}`,
    run.row !== null && h("span", { class: "note" }, `row ${run.row}`),
    verdict && h("span", { class: "state", "data-verdict": verdict }, verdict),
    run.skipped && h("span", { class: "note" }, "it fails an assume"),
  );
  const steps = h("div", { class: "steps" });
  const vars = run.vars.length > 0 && h("div", {}, h("h4", {}, "Vars"), listing(run.vars, 1));
  const values = h(
    "div",
    { class: "values" },
    inputs(run),
    outputs(run),
    run.failure && diagnostic(run.failure),
  );
  // In the paper's dialect the Vars, over their first index, are the steps.
  const [beside, below] = run.recorded > 0 ? [steps, vars] : [vars];
  fill(panel, title, h("div", { class: "columns" }, values, beside), below);
  showSteps(steps, run, 0, ask);
}

/** @param {Run} run */
function inputs({ inputs }) {
  const rows = inputs.map(({ name, value }) =>
    h("tr", {}, h("th", { scope: "row" }, name), h("td", { colspan: 2 }, ...spelt(value))),
  );
  return rows.length > 0 && table("inputs", ["Input", "Value", ""], rows);
}

/** @param {Run} run */
function outputs({ outputs }) {
  const side = (/** @type {Pieces | null} */ pieces, /** @type {string} */ otherwise) =>
    pieces ? h("td", {}, ...spelt(pieces)) : h("td", { class: "note" }, otherwise);
  const rows = outputs.map(({ name, expected, found }) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, name),
      side(expected, "anything"),
      side(found, "no program"),
    ),
  );
  return rows.length > 0 && table("outputs", ["Output", "Expected", "Found"], rows);
}

/**
 * @param {string} kind
 * @param {string[]} titles
 * @param {HTMLElement[]} rows
 */
function table(kind, titles, rows) {
  const head = h("tr", {}, ...titles.map((title) => h("th", { scope: "col" }, title)));
  return h("table", { class: kind }, h("thead", {}, head), h("tbody", {}, ...rows));
}

/** @param {Pieces} pieces */
function spelt(pieces) {
  return pieces.map(([text, isWrong]) => (isWrong ? h("mark", {}, text) : text));
}

/**
 * @param {HTMLElement} panel
 * @param {Run} run
 * @param {number} from
 * @param {Ask} ask
 */
function showSteps(panel, { steps, page, recorded, unrecorded }, from, ask) {
  const rows = steps.map(({ place, source, depth, opens, text }) => {
    const effect = h("td", { class: opens ? "opens" : null }, text);
    effect.style.paddingLeft = `${1 + 2 * Math.min(depth, 12)}ch`;
    const line = h("td", { class: "source", title: source }, source);
    return h("tr", {}, h("th", { scope: "row" }, place), line, effect);
  });
  const last = Math.floor((recorded - 1) / page) * page;
  /** @type {[string, number][]} */
  const turns = [
    ["First", 0],
    ["Earlier", Math.max(from - page, 0)],
    ["Later", Math.min(from + page, last)],
    ["Last", last],
  ];
  const buttons = turns.map(([label, to], at) => {
    const turn = async () => {
      const run = await ask("run", { from: to });
      if (!run) return;
      showSteps(panel, run, to, ask);
      panel.querySelectorAll("button")[at].focus();
    };
    return button(label, turn, { "aria-disabled": String(to === from) });
  });
  const range = `${count(from + 1)} to ${count(from + steps.length)} of ${count(recorded)}`;
  fill(
    panel,
    h("div", { class: "scrolls", tabindex: 0 }, table("", ["Line", "Source", "Step"], rows)),
    last > 0 &&
      h("div", { class: "tools" }, h("span", { class: "note" }, `Steps ${range}`), ...buttons),
    unrecorded > 0 &&
      h("p", { class: "note" }, `${count(unrecorded)} further steps are not recorded.`),
  );
}
