// Ties the daemon's news to the list and to the chosen task, which the address names after `#`.

import { follow, refresh } from "./daemon.js";
import { diagnostic } from "./diagnostics.js";
import { button, byId, fill, h, write } from "./dom.js";
import { nextFailure } from "./examples.js";
import { forgetResult, showTask } from "./task.js";
import { TaskList } from "./tasks.js";

const EXCUSES = {
  live: "",
  offline: "The watch has stopped. This is what it last said; the page goes on when it is back.",
  refused: "The watch on this port has another token. Open the address that it printed.",
};

const list = new TaskList(choose);
let chosen = named();
/** The number of the last notice that is on the page, or has been dismissed. */
let noticed = 0;

function named() {
  try {
    return decodeURIComponent(location.hash.slice(1));
  } catch {
    return "";
  }
}

/** @param {string} name */
function choose(name) {
  if (name === chosen) return;
  chosen = name;
  history.replaceState(null, "", `#${encodeURIComponent(name).replaceAll("%2F", "/")}`);
  list.select(name);
  refresh();
}

/** @param {News} news */
function hear(news) {
  write(byId("folder"), news.folder);
  list.update(news);
  notify(news.notices);
  if (chosen === "" && list.size > 0) return choose(list.first());
  list.select(chosen);
  const row = list.row(chosen);
  byId("empty").hidden = list.size > 0;
  byId("gone").hidden = list.size === 0 || row !== undefined;
  document.title = row ? `${chosen}: ${row.state} · terpd` : "terpd";
  showTask(chosen, row, news.search);
}

/** @param {News["notices"]} notices */
function notify(notices) {
  const shown = byId("notices");
  for (const notice of notices.filter(({ number }) => number > noticed)) {
    noticed = notice.number;
    const item = h("div", { class: "notice" }, diagnostic(notice.diagnostic));
    const time = h("span", { class: "note" }, new Date(notice.time * 1e3).toLocaleTimeString());
    const dismiss = button("Dismiss", () => item.remove());
    item.append(h("div", { class: "tools" }, time, dismiss));
    shown.prepend(item);
  }
  while (shown.childElementCount > notices.length) shown.lastElementChild?.remove();
}

/** @param {import("./daemon.js").Connection} connection */
function connect(connection) {
  const was = document.body.dataset.connection;
  if (connection === was) return;
  document.body.dataset.connection = connection;
  write(byId("connection"), connection === "offline" ? "reconnecting" : connection);
  write(byId("offline"), EXCUSES[connection]);
  byId("offline").hidden = connection === "live";
  if (connection === "live") {
    // Another daemon numbers its results and notices anew.
    forgetResult();
    noticed = 0;
    fill(byId("notices"));
  }
}

/** @type {Partial<Record<string, () => void>>} */
const SHORTCUTS = {
  j: () => list.move(1),
  k: () => list.move(-1),
  n: nextFailure,
  "/": () => byId("filter").focus(),
};

document.addEventListener("keydown", (event) => {
  const isTyping = event.target instanceof HTMLInputElement && event.target.type !== "range";
  const act = SHORTCUTS[event.key];
  if (!act || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  act();
});
addEventListener("hashchange", () => choose(named()));
follow({ chosen: () => chosen, hear, connect });
