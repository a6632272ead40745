// The Lots page: issuing a lot, printing its nameplates, and the newest lots.
import { explainRole, may } from "./account.js";
import { ask, askForAll, path } from "./api.js";
import { loadCatalog } from "./catalog.js";
import { element } from "./dom.js";
import { labelCard, serialRanges } from "./item-view.js";
import { lotForm } from "./lot-form.js";
import { card, itemLink, notice, showResult, table } from "./parts.js";
import { uncertainLabelsCard } from "./uncertain-labels.js";
import { counted, number } from "./words.js";

/** @import {Context, Item, Session} from "./types.js" */

const NEWEST_LOTS = 20;

/** @param {Session} session */
async function newestLots(session) {
  /** @type {Item[]} */
  const lots = await askForAll("v1/lots", { last: `${NEWEST_LOTS}` });
  if (lots.length === 0) {
    return element("p", "faint", "No lot has been issued yet.");
  }
  return table(["Lot", "Model", "#Modules", "Made on", "First serial", "Last serial", ""],
    lots.reverse().map((lot) => [
      itemLink(lot.id), lot.model, number(lot.count), lot.date, itemLink(lot.first), itemLink(lot.last),
      may(session, "operator") && element("a", { href: path`#/lots/${lot.id}` }, "Print"),
    ]));
}

/**
 * @param {string} id
 * @param {Session} session
 * @param {() => unknown} afterPrinting
 */
async function issuedLot(id, session, afterPrinting) {
  /** @type {Item} */
  const lot = await ask(path`v1/items/${id}`);
  return element("div", "columns",
    card(`Lot ${lot.id}`,
      notice("good", element("strong", {}, `${counted(lot.count, "module")} of ${lot.model} issued`),
        `, made on ${lot.date}.`),
      serialRanges(lot),
      element("div", "buttons",
        may(session, "supervisor") && element("a", { class: "button", href: "#/lots" }, "Issue another lot"),
        element("a", { class: "button", href: path`#/lookup/${lot.id}` }, "Look it up"))),
    labelCard(lot, session, true, afterPrinting));
}

/** @param {Context} context */
export function lotsPage({ id, session }) {
  const work = element("div");
  const list = element("div");
  const uncertain = element("div", "outcome");
  const showUncertain = () =>
    showResult(uncertain, async () => uncertainLabelsCard((await ask("v1/today")).uncertain_labels));
  showResult(work, async () => {
    if (id) {
      return issuedLot(id, session, showUncertain);
    }
    return may(session, "supervisor")
      ? lotForm(await loadCatalog(), session, (lot) => location.assign(path`#/lots/${lot.id}`))
      : explainRole(session, "supervisor", "Issuing a lot");
  });
  showUncertain();
  showResult(list, () => newestLots(session));
  return element("main", "stack", element("h1", {}, "Lots"), work, uncertain, card("Newest lots", list));
}
