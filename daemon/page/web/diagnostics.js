// An error or a warning, with its line of source.

import { byId, h } from "./dom.js";

/** @param {Diagnostic} diagnostic */
export function diagnostic({ severity, message, file, line, column, help, source }) {
  const folder = `${byId("folder").textContent}/`;
  const path = file?.startsWith(folder) ? file.slice(folder.length) : file;
  const place = [path, line, column].filter((it) => it !== null).join(":");
  return h(
    "div",
    { class: `diagnostic ${severity}` },
    h("p", {}, h("strong", {}, severity), " ", ...quoting(message)),
    place !== "" && h("p", { class: "place" }, place),
    source &&
      h(
        "pre",
        {},
        h("span", { class: "number" }, String(line)),
        h("span", {}, source[0], h("mark", {}, source[1] || " "), source[2]),
      ),
    help && h("p", { class: "help" }, h("strong", {}, "help"), " ", ...quoting(help)),
  );
}

/**
 * Sets what a message has in backticks as code.
 * @param {string} text
 */
function quoting(text) {
  return text.split(/`([^`]+)`/).map((part, at) => (at % 2 ? h("code", {}, part) : part));
}
