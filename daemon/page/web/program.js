// The program, as its params and as Python.

import { diagnostic } from "./diagnostics.js";
import { button, byId, fill, h, heading } from "./dom.js";
import { listing } from "./listing.js";

const KINDS = {
  solution: ["Program", ""],
  unproved: [
    "Unproved program",
    "Not a solution yet: it passes every input tried, but has no proof.",
  ],
  miss: ["Nearest miss", "Not a solution: this is the best that a backend reported."],
  blame: ["Nearest program", "Not a solution: it fits but for a domain, an index or an assert."],
};

/** A string, a comment, a keyword or a number. */
const TOKENS = new RegExp(
  [
    /("""[\s\S]*?"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')/,
    /(#.*)/,
    /\b(and|as|assert|break|class|continue|def|elif|else|for|from|if|import|in|is|lambda|not|or|pass|raise|return|while|None|True|False)\b/,
    /\b(0x[\da-fA-F]+|\d+)\b/,
  ]
    .map((part) => part.source)
    .join("|"),
  "g",
);
const TOKEN_KINDS = ["string", "comment", "keyword", "literal"];
const LONGEST_COLOURED = 50_000;

/** @param {Result} result */
export function showProgram({ program, reused }) {
  const card = byId("program");
  card.hidden = !program;
  if (!program) return;
  const [title, caveat] = KINDS[program.kind];
  const cells = program.listing.flatMap((array) => array.cells);
  const changed = cells.filter((cell) => cell?.changed).length;
  const news = reused ? "unchanged" : changed > 0 && h("ins", {}, `${changed} changed`);
  fill(
    card,
    heading(title, news && h("span", { class: "note" }, news)),
    caveat !== "" && h("p", { class: "caveat" }, caveat),
    cells.length > 0
      ? listing(program.listing)
      : h("p", { class: "note" }, "The model has no Param."),
    cells.some((cell) => cell?.dead) && h("p", { class: "note" }, "· any value fits here"),
  );
}

/**
 * @param {Result} result
 * @param {Ask} ask
 */
export async function showPython({ program }, ask) {
  const card = byId("python");
  const isNew = card.hidden;
  card.hidden = program?.kind !== "solution";
  if (card.hidden) return;
  // The last code keeps its place until then, so that the page does not jump at each save.
  const old = !isNew && card.querySelector("pre");
  fill(card, heading("Python", h("span", { class: "note" }, "emitting…")), old);
  const python = await ask("python");
  if (!python) return;
  if ("error" in python) {
    fill(card, heading("Python"), diagnostic(python.error));
    return;
  }
  const code = h("pre", { class: "scrolls", tabindex: 0 }, ...coloured(python.code));
  code.classList.toggle("long", python.code.split("\n").length > 12);
  const said = h("span", { class: "note", role: "status" });
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(python.code);
      said.textContent = "copied";
    } catch {
      getSelection()?.selectAllChildren(code);
      said.textContent = "selected: press Ctrl-C";
    }
  };
  fill(card, heading("Python", said, button("Copy", copy, { class: "right" })), code);
}

/** @param {string} code */
function coloured(code) {
  if (code.length > LONGEST_COLOURED) return [code];
  const parts = [];
  let end = 0;
  for (const match of code.matchAll(TOKENS)) {
    const kind = TOKEN_KINDS.find((_, at) => match[at + 1] !== undefined);
    parts.push(code.slice(end, match.index), h("span", { class: kind }, match[0]));
    end = match.index + match[0].length;
  }
  return [...parts, code.slice(end)];
}
