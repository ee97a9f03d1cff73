// The chosen task: its title, and when each of its parts is drawn again.

import { get } from "./daemon.js";
import { diagnostic } from "./diagnostics.js";
import { byId, fill, write } from "./dom.js";
import { showExamples } from "./examples.js";
import { showHeat } from "./heat.js";
import { duration } from "./numbers.js";
import { showProgram, showPython } from "./program.js";
import { showRace } from "./race.js";

/** In milliseconds. The clock of a search goes on though no backend says anything. */
const TICK = 200;

const article = byId("task");
const shown = { task: "", result: /** @type {number | null | undefined} */ (undefined), race: "" };
let asking = new AbortController();
let ticking = 0;

/** Makes the next news fetch the result again. */
export function forgetResult() {
  shown.result = undefined;
}

/**
 * @param {string} task
 * @param {Row | undefined} row
 * @param {Search | null} search
 */
export function showTask(task, row, search) {
  clearInterval(ticking);
  article.hidden = !row;
  if (task !== shown.task || !row) {
    Object.assign(shown, { task, result: undefined, race: "" });
    for (const part of article.querySelectorAll(".result")) part.toggleAttribute("hidden", true);
    write(byId("hypers"), "");
  }
  if (!row) return;
  const isOver = !["waiting", "searching", "paused"].includes(row.state);
  write(byId("name"), task);
  write(byId("state"), row.state);
  article.dataset.state = row.state;
  article.classList.toggle("stale", !isOver);

  const heard = performance.now();
  const draw = () => {
    const isRunning = row.state === "searching" && document.body.dataset.connection === "live";
    const seconds = (search?.seconds ?? 0) + (isRunning ? (performance.now() - heard) / 1e3 : 0);
    // A summary opens with the status, which stands beside it already.
    write(
      byId("summary"),
      isOver ? row.summary.replace(/^\w+:? ?/, "") : progress(row, search, seconds),
    );
    const raced =
      row.state === "error" && !search?.backends.some((it) => it.detail) ? null : search;
    const race = JSON.stringify([row.state, seconds, raced]);
    if (race === shown.race) return;
    shown.race = race;
    showRace(raced, seconds, isOver);
    showHeat(raced);
  };
  draw();
  if (row.state === "searching") ticking = setInterval(draw, TICK);

  if (row.result !== shown.result) {
    shown.result = row.result;
    asking.abort();
    asking = new AbortController();
    if (row.result !== null) showResult(task, asker(task, row.result, asking.signal));
  }
}

/**
 * @param {Row} row
 * @param {Search | null} search
 * @param {number} seconds
 */
function progress(row, search, seconds) {
  const doing = `${search?.stages.at(-1)?.[1]}; ${duration(seconds)} so far`;
  const turn = row.state === "paused" ? "; another task has the cores" : "";
  const earlier = row.result === null ? "" : ". What is dimmed is the last result.";
  return (search ? doing + turn : "waiting for its turn on the cores") + earlier;
}

/**
 * @param {string} task
 * @param {number} result
 * @param {AbortSignal} signal
 * @returns {Ask}
 */
function asker(task, result, signal) {
  // If it fails, the result has been replaced or the daemon has gone, and news of that follows.
  return (path, query) => get(path, { ...query, task, result }, signal).catch(() => null);
}

/**
 * @param {string} task
 * @param {Ask} ask
 */
async function showResult(task, ask) {
  const result = await ask("result");
  if (!result) return;
  write(byId("hypers"), result.hypers.join(", "));
  fill(byId("diagnostics"), ...result.diagnostics.map(diagnostic));
  byId("diagnostics").hidden = result.diagnostics.length === 0;
  const report = /** @type {HTMLDetailsElement} */ (byId("report"));
  write(byId("report-text"), result.report.trimEnd());
  report.hidden = result.status === "error";
  report.open = result.says_more;
  showProgram(result);
  showExamples(task, result, ask);
  showPython(result, ask);
}
