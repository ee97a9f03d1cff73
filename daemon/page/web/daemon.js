// Talks to the daemon, and finds it again after a restart.

const TOKEN = new URLSearchParams(location.search).get("token") ?? "";

/** In milliseconds: between two requests for news, and between two tries to connect. */
const PACE = 100;
const RETRY = 500;

/** @typedef {"live" | "offline" | "refused"} Connection */

class Refusal extends Error {}

/** Stands in for the token with one run of the daemon. It is empty while there is none. */
let key = "";
let wake = new AbortController();

/**
 * @template {keyof Replies} Path
 * @param {Path} path
 * @param {Query} query
 * @param {AbortSignal} signal
 * @returns {Promise<Replies[Path]>}
 */
export async function get(path, query, signal) {
  const pairs = Object.entries({ ...query, token: key }).map(([name, it]) => [name, String(it)]);
  const response = await fetch(`${path}?${new URLSearchParams(pairs)}`, { signal });
  if (response.status === 403) throw new Refusal();
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

/** Stops waiting for news, and asks for the state as it is. */
export function refresh() {
  wake.abort();
}

/**
 * Hears the news for ever.
 * @param {object} page
 * @param {() => string} page.chosen The task whose search is wanted.
 * @param {(news: News) => void} page.hear
 * @param {(connection: Connection) => void} page.connect
 */
export async function follow({ chosen, hear, connect }) {
  document.addEventListener("visibilitychange", refresh);
  let after = 0;
  for (;;) {
    wake = new AbortController();
    const [{ signal }, isNew] = [wake, key === ""];
    /** @type {News | undefined} */
    let news;
    try {
      // A browser has six connections to a host, which tabs in the background must not use up.
      if (document.hidden && !isNew) await sleep(2 ** 30, signal);
      if (isNew) key = await answerChallenge();
      news = await get("state", { after, task: chosen() }, signal);
    } catch (error) {
      if (!signal.aborted) {
        connect(isNew && error instanceof Refusal ? "refused" : "offline");
        key = "";
        await sleep(RETRY, signal);
      }
    }
    if (news && !signal.aborted) {
      connect("live");
      hear(news);
      await sleep(PACE, signal);
    }
    after = news && !signal.aborted ? news.version : 0;
  }
}

async function answerChallenge() {
  const challenge = (await (await fetch("challenge")).text()).trim();
  const bytes = (/** @type {string} */ text) => new TextEncoder().encode(text);
  const method = { name: "HMAC", hash: "SHA-256" };
  const secret = await crypto.subtle.importKey("raw", bytes(TOKEN), method, false, ["sign"]);
  const signed = new Uint8Array(await crypto.subtle.sign(method, secret, bytes(challenge)));
  return Array.from(signed, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * @param {number} milliseconds
 * @param {AbortSignal} signal Ends it early.
 */
function sleep(milliseconds, signal) {
  return new Promise((resolve) => {
    if (signal.aborted) resolve(undefined);
    signal.addEventListener("abort", resolve);
    setTimeout(resolve, milliseconds);
  });
}
