// Everything that is known of one module, lot, box, pallet or shipment.
import { may } from "./account.js";
import { ask, askForFile, asProblem, path, query } from "./api.js";
import { button, element, fill, icon } from "./dom.js";
import { labelActions } from "./label-actions.js";
import {
  badge, card, facts, holdLink, itemLink, labelPicture, notice, saveFile, showResult,
} from "./parts.js";
import { serialFigure } from "./serial-figure.js";
import { settledNotice, uncertainNotices } from "./uncertain-labels.js";
import { capitalised, counted, dayAndTime, number, sentence } from "./words.js";

/** @import {HistoryEvent, Item, Session} from "./types.js" */

const CHAIN = /** @type {const} */ (["lot", "box", "pallet", "shipment"]);
const MOST_IDS = 200;

/** Each event's title, and the word before its container. @type {Record<string, string[]>} */
const EVENTS = {
  issue: ["Issued"], import: ["Imported", "in"], label: ["Label written", "for"],
  print: ["Label printed", "for"], reprint: ["Label reprinted", "for"], open: ["Opened"],
  pack: ["Packed", "in"], close: ["Closed"], unpack: ["Unpacked", "from"], ship: ["Shipped", "in"],
  return: ["Returned", "from"], hold: ["Put on hold"], release: ["Released from hold"],
  scrap: ["Scrapped"], uncertain: ["Label uncertain"], void: ["Label void"],
};

/** @param {Item} item */
function heading(item) {
  const summary = [
    item.kind !== "module" && counted(item.count, "module"),
    item.model,
    item.date && `${item.kind === "shipment" ? "shipped" : "made"} ${item.date}`,
  ];
  return element("header", "item-head",
    element("div", {}, element("p", "kind", item.kind), element("h1", "id", item.id),
      element("p", "faint", summary.filter(Boolean).join(" · "))),
    element("div", "badges",
      badge(item.state === "scrapped" ? "bad" : "plain", item.state),
      item.zbd && badge("plain", "ZBD grade"),
      item.held && badge("bad", "on hold"),
      Boolean(item.held_count) && badge("bad", `${number(item.held_count ?? 0)} on hold`)));
}

/** @param {Item} item */
function chain(item) {
  const steps = CHAIN.slice(Math.max(CHAIN.findIndex((kind) => kind === item.kind), 0));
  return item.kind !== "lot" && item.kind !== "shipment" &&
    element("ol", { class: "chain", "aria-label": "Where it is" }, steps.map((kind) => {
      const id = kind === item.kind ? item.id : item[kind];
      return element("li", id ? "" : "absent",
        element("small", {}, capitalised(kind)),
        itemLink(id) || "None",
        kind === "shipment" && element("span", {}, [item.customer, item.ref].filter(Boolean).join(" · ")));
    }));
}

/**
 * @param {HistoryEvent} event
 * @param {Item} item
 */
function timelineEntry(event, item) {
  const [title, preposition = ""] = EVENTS[event.event] ?? [capitalised(event.event)];
  const details = Object.values(event.detail ?? {}).filter((value) => typeof value === "string");
  return element("li", event.event,
    element("time", { datetime: event.at }, dayAndTime(event.at)),
    element("div", {},
      element("p", {}, element("strong", {}, title), " ",
        item.kind !== "module" && Boolean(event.count) && `${counted(event.count ?? 0, "module")} `,
        event.container && event.container !== item.id && [`${preposition} `, itemLink(event.container)],
        event.hold && holdLink(event.hold),
        event.customer && ` (${event.customer})`),
      event.reason && element("p", {}, `“${event.reason}”`),
      element("p", "faint small", [`${event.by} at ${event.station}`, ...details].join(" · "))));
}

/** @param {Item} item */
function serials(item) {
  const place = element("div");
  const both = [["Internal serial", item.id, item.scheme],
    ["Customer serial", item.customer_serial, item.customer_scheme]];
  showResult(place, () => Promise.all(both.map(async ([title = "", text, scheme = ""]) => text &&
    ask(path`v1/serials/${text}` + query({ scheme })).then(
      (serial) => serialFigure(title, serial, item),
      (error) => facts([[title, `${text} (${asProblem(error).message})`]])))));
  return card("Serials", place);
}

/** @param {Item} lot */
export const serialRanges = (lot) => facts([
  ["Internal serials", element("span", "id", `${lot.first} to ${lot.last}`)],
  ["Customer serials",
    lot.customer_first && element("span", "id", `${lot.customer_first} to ${lot.customer_last}`)],
]);

/**
 * @param {string} title
 * @param {string[]} [ids]
 */
const idList = (title, ids = []) => ids.length > 0 && element("div", {},
  element("h3", {}, `${title} (${number(ids.length)})`),
  element("ul", "ids", ids.slice(0, MOST_IDS).map((id) => element("li", {}, itemLink(id))),
    ids.length > MOST_IDS && element("li", "faint", `and ${number(ids.length - MOST_IDS)} more`)));

/** @param {Item} item */
function contents(item) {
  const states = Object.entries(item.states ?? {}).map(([state, count]) => `${number(count)} ${state}`);
  return card("Contents",
    facts([["Modules now", states.join(", ")], ["Customer", item.kind === "shipment" && item.customer],
      ["Reference", item.ref],
      ["Room for", item.capacity && counted(item.capacity, item.kind === "box" ? "module" : "box")]]),
    item.kind === "lot" && serialRanges(item),
    facts(Object.values(item.fields ?? {}).map(({ label, value, code }) => [label, value ?? code])),
    idList("Pallets", item.pallets), idList("Boxes", item.boxes), idList("Modules", item.modules),
    idList("Loose modules", item.loose_modules),
    element("p", {}, element("a", { href: `#/recall${query({ [item.kind]: item.id })}` },
      "Trace these modules")));
}

/** @param {Item} shipment */
function packingList({ id }) {
  const outcome = element("div", "outcome");
  const buttons = ["pdf", "xlsx", "csv"].map((format) =>
    button([icon("download"), format.toUpperCase()], () => showResult(outcome, async () =>
      saveFile(await askForFile(path`v1/shipments/${id}/packing-list?format=${format}`),
        `${id}.${format}`))));
  return card("Packing list", element("div", "buttons", buttons), outcome);
}

/**
 * @param {Item} item
 * @param {Session} session
 * @param {boolean} [open] Whether printing is offered at once.
 * @param {() => unknown} [afterChange] Called when labels were printed or settled.
 */
export function labelCard(item, session, open = false, afterChange = undefined) {
  const place = element("div", "label-place");
  showResult(place, () => askForFile(path`v1/items/${item.id}/label`).then(
    (picture) => labelPicture(picture, `A copy of the label of ${item.id}`),
    (error) => notice("plain", sentence(asProblem(error).message))));
  const state = element("div", "label-state");
  const actions = element("div");
  const mayPrint = may(session, "operator") && item.state !== "scrapped";

  /** @param {Item} now */
  const describe = async (now) => [
    element("p", "faint small", "The barcodes of this copy hold no ID.",
      now.printed && ` Printed label: ${now.printed}.`),
    ...await uncertainNotices(now, session, (settled) => {
      refresh();
      fill(actions, labelActions(item, session, refresh, settledNotice(settled)));
      actions.closest("details")?.setAttribute("open", "");
    }),
  ];
  function refresh() {
    afterChange?.();
    return showResult(state, async () => describe(await ask(path`v1/items/${item.id}`)));
  }
  showResult(state, () => describe(item));
  fill(actions, mayPrint && labelActions(item, session, refresh));
  return card(item.kind === "lot" ? "Nameplates" : "Label", place, state,
    mayPrint && element("details", { open }, element("summary", {}, "Print or download"), actions));
}

/**
 * @param {Item} item
 * @param {Session} session
 */
export const itemView = (item, session) => element("article", "item",
  heading(item),
  item.holds?.map(({ id, reason }) =>
    notice("bad", element("strong", {}, "On hold ", holdLink(id), ": "), reason)),
  chain(item),
  element("div", "columns",
    element("div", "stack", item.kind === "module" ? serials(item) : contents(item)),
    element("div", "stack",
      item.kind === "shipment" ? packingList(item) : labelCard(item, session),
      card("Timeline", element("ol", "timeline",
        item.history?.map((event) => timelineEntry(event, item)))))));
