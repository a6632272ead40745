// Chooses the page from the address: #/PAGE, #/PAGE/ID or #/PAGE?QUERY. #token=TOKEN signs in.
import { may, signIn, signInPage, signOut } from "./account.js";
import { asProblem, signedIn } from "./api.js";
import { showDatabaseName } from "./database-name.js";
import { button, element, fill } from "./dom.js";
import { lookupPage } from "./lookup.js";
import { lotsPage } from "./lots.js";
import { keepPagesOffline } from "./offline.js";
import { recallPage } from "./recall.js";
import { startSending } from "./sender.js";
import { stationPage } from "./station.js";
import { todayPage } from "./today.js";
import { capitalised, sentence } from "./words.js";

/** @import {Context, Session} from "./types.js" */

/** @type {Map<string, (context: Context) => HTMLElement>} */
const PAGES = new Map([
  ["station", stationPage],
  ["lookup", lookupPage],
  ["lots", lotsPage],
  ["recall", recallPage],
  ["today", todayPage],
]);

/** @param {string} id */
const place = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

let visit = new AbortController();

/**
 * @param {string} title
 * @param {(signal: AbortSignal) => HTMLElement} draw
 */
function show(title, draw) {
  visit.abort();
  visit = new AbortController();
  document.querySelector("dialog")?.close();
  document.title = `${title} · Lotmark`;
  fill(place("page"), draw(visit.signal));
  /** @type {HTMLElement | null} */ (document.querySelector("[data-focus]"))?.focus();
  scrollTo(0, 0);
}

function leave(why = "") {
  signOut();
  fill(place("pages"));
  fill(place("account"));
  fill(place("database"));
  show("Sign in", () => signInPage(why, route));
}

/**
 * @param {Session} session
 * @param {string} current
 */
function drawHeader(session, current) {
  if (!place("database").textContent) {
    showDatabaseName(place("database"));
  }
  fill(place("pages"), Array.from(PAGES.keys(), (name) =>
    element("a", { href: `#/${name}`, "aria-current": name === current && "page" },
      capitalised(name))));
  fill(place("account"),
    element("span", "who", element("strong", {}, session.name), element("small", {}, session.role)),
    button("Sign out", () => leave()));
}

/** @param {string} text */
function unescaped(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text; // someone typed a bare %
  }
}

function route() {
  if (location.hash.startsWith("#token=")) {
    const token = location.hash.slice("#token=".length);
    history.replaceState(null, "", "#/");
    signIn(token).then(route, (error) => leave(sentence(asProblem(error).message)));
    return;
  }
  const session = signedIn();
  if (!session) {
    leave();
    return;
  }
  const [, wanted = "", id = "", query] = /^#\/(\w*)\/?([^?]*)\??(.*)/.exec(location.hash) ?? [];
  const home = may(session, "supervisor") ? "today" : may(session, "operator") ? "station" : "lookup";
  const name = PAGES.has(wanted) ? wanted : home;
  const draw = PAGES.get(name) ?? lookupPage;
  drawHeader(session, name);
  show(capitalised(name), (signal) =>
    draw({ session, id: unescaped(id), query: new URLSearchParams(query), signal }));
}

addEventListener("hashchange", route);
addEventListener("storage", (event) => event.key === "lotmark.session" && route());
addEventListener("tokenrefused", () =>
  leave("Your token is no longer accepted. Scans that are waiting are kept, and sent once "
        + "someone signs in."));
route();
startSending();
keepPagesOffline();
