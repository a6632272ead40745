// The Recall page: which modules match, where they are, and holding them.
import { explainRole, may } from "./account.js";
import { ask, askForFile, Intent, query } from "./api.js";
import { loadCatalog } from "./catalog.js";
import { button, element, fill, icon } from "./dom.js";
import {
  badge, bar, card, dialog, field, holdLink, itemLink, notice, saveFile, showResult, table,
} from "./parts.js";
import { filterForm, filtersInWords } from "./recall-filters.js";
import { counted, number } from "./words.js";

/**
 * @import {Child} from "./dom.js"
 * @import {Context, Item, Session} from "./types.js"
 */

/**
 * @typedef {object} Summary
 * @property {number} count
 * @property {number} held_count
 * @property {number} unknown_count
 * @property {number} shipped
 * @property {number} in_plant
 * @property {number} loose
 * @property {number} scrapped Those in no box.
 * @property {{customer: string, count: number, shipments: Item[]}[]} customers
 * @property {{id: string, pallet: string | null, count: number, held: number}[]} boxes
 *
 * @typedef {object} Search
 * @property {Record<string, string>} filters
 * @property {string} words
 * @property {Session} session
 * @property {(report: Child) => void} changed
 */

const MOST_ROWS = 200;
const MODULES_A_PAGE = 20;

/** @param {Summary} summary */
function totals({ count, shipped, in_plant: inPlant, scrapped, held_count: held }) {
  const figures = {
    "Modules match": count, "With customers": shipped, "In the plant": inPlant,
    ...(scrapped > 0 && { Scrapped: scrapped }), "On hold": held,
  };
  return element("div", "totals", Object.entries(figures).map(([label, value]) =>
    element("p", "card total", element("strong", {}, number(value)), label)));
}

/** @param {Summary} summary */
function chart({ customers, boxes, loose }) {
  /** @param {boolean} isOnPallet */
  const boxed = (isOnPallet) =>
    boxes.reduce((sum, box) => sum + (Boolean(box.pallet) === isOnPallet ? box.count : 0), 0);
  /** @type {[string, string, [string, number][]][]} */
  const groups = [
    ["With customers", "shipped", customers.map(({ customer, count }) => [customer, count])],
    ["In the plant", "packed",
      [["On pallets", boxed(true)], ["In boxes, on no pallet", boxed(false)], ["In no box", loose]]],
  ];
  const most = Math.max(...groups.flatMap(([, , rows]) => rows.map(([, count]) => count)));
  return element("div", "places", groups.flatMap(([title, style, rows]) => rows.length === 0 ? [] : [
    element("h3", {}, title),
    ...rows.map(([name, count]) => element("p", {}, element("span", {}, name),
      element("span", "track", bar(count, most, style)), element("strong", {}, number(count)))),
  ]));
}

/** @param {Summary} summary */
function placesTable({ customers, boxes, loose, scrapped }) {
  const rows = [
    ...customers.flatMap(({ customer, shipments }) => shipments.map(({ id, ref, date, count }) =>
      [customer, itemLink(id), [ref, date].filter(Boolean).join(", "), number(count)])),
    ...boxes.map(({ id, pallet, count, held }) =>
      ["Plant", [itemLink(id), " ", held > 0 && badge("bad", `${held} held`)],
        pallet && ["On ", itemLink(pallet)], number(count)]),
    ...(loose > 0 ? [["Plant", "In no box", "", number(loose)]] : []),
    ...(scrapped > 0 ? [["Scrapped", "In no box", "", number(scrapped)]] : []),
  ];
  return [
    table(["Where", "Shipment or box", "Details", "#Modules"], rows.slice(0, MOST_ROWS)),
    rows.length > MOST_ROWS &&
      element("p", "faint", `The export of places has ${number(rows.length - MOST_ROWS)} more.`),
  ];
}

/**
 * @param {HTMLElement} place
 * @param {Record<string, string>} filters
 * @param {Item[]} shown
 * @param {string} after
 */
function showModules(place, filters, shown = [], after = "") {
  showResult(place, async () => {
    const page = await ask(`v1/modules${query({ ...filters, after, limit: `${MODULES_A_PAGE}` })}`);
    /** @type {Item[]} */
    const modules = [...shown, ...page.items];
    return [
      table(["Serial", "Model", "Made on", "Lot", "State", "Where"], modules.map((module) => [
        itemLink(module.id), module.model, module.date, itemLink(module.lot),
        [badge("plain", module.state), module.held && badge("bad", "held")],
        module.customer ?? itemLink(module.box),
      ])),
      page.next && button("Show more", () => showModules(place, filters, modules, page.next)),
    ];
  });
}

/**
 * @param {"Hold" | "Release"} verb
 * @param {Summary} summary
 * @param {Search} search
 */
function askForReason(verb, summary, { filters: { from, to, ...filters }, words, changed }) {
  const intent = new Intent();
  const isHold = verb === "Hold";
  dialog(`${verb} ${counted(isHold ? summary.count : summary.held_count, "module")}`, verb, [
    element("p", {}, element("strong", {}, words)),
    element("p", "faint", isHold ? "They cannot be packed or shipped until they are released."
      : "This takes one hold off them. Any other stays."),
    field("Reason", element("input", { name: "reason", required: true })),
  ], async ({ reason }) => {
    const body = { filters, from, to, reason };
    const answer = await intent.carryOut(ask, isHold ? "v1/holds" : "v1/releases", body);
    const { id, count } = isHold ? answer : answer.items[0];
    changed(notice("good", `${counted(count, "module")} ${isHold ? "put on" : "released from"} hold `,
      holdLink(id), "."));
  });
}

/**
 * @param {Summary} summary
 * @param {Search} search
 */
function actions(summary, search) {
  const { filters, session } = search;
  const outcome = element("div", "outcome");
  /**
   * @param {string} label
   * @param {string} format
   * @param {string} ofPlaces "true", or "" for the modules.
   */
  const exporter = (label, format, ofPlaces = "") =>
    button([icon("download"), label], () => showResult(outcome, async () => saveFile(
      await askForFile(`v1/modules/export${query({ ...filters, format, summary: ofPlaces })}`),
      `${ofPlaces ? "places" : "modules"}.${format}`)));
  const mayHold = may(session, "supervisor") && Object.keys(filters).length > 0;
  return [
    element("div", "buttons",
      mayHold && button([icon("lock"), "Hold…"], () => askForReason("Hold", summary, search), "danger"),
      mayHold && summary.held_count > 0 && button("Release…", () => askForReason("Release", summary, search)),
      exporter("Modules, Excel", "xlsx"), exporter("Modules, CSV", "csv"),
      exporter("Places, Excel", "xlsx", "true")),
    !may(session, "supervisor") && explainRole(session, "supervisor", "Holding modules"),
    outcome,
  ];
}

/** @param {Search} search */
async function findings(search) {
  /** @type {Summary} */
  const summary = await ask(`v1/modules/summary${query(search.filters)}`);
  const title = element("h2", "criteria", search.words || "All modules");
  const doubts = summary.unknown_count === 0 ? [] : [notice("bad",
    `${counted(summary.unknown_count, "more module")} may match: ` +
    "a field that you filter on is not recorded for them.")];
  if (summary.count === 0) {
    return [title, notice("plain", "No module matches."), ...doubts];
  }
  const modules = element("div", "stack");
  showModules(modules, search.filters);
  return [title, totals(summary), ...doubts, ...actions(summary, search),
    card("Where they are", chart(summary), placesTable(summary)), card("Modules", modules)];
}

/** @param {Context} context */
export function recallPage({ session, query: given }) {
  const controls = element("div");
  const report = element("div", "outcome");
  const results = element("div", "stack", element("div", "welcome", icon("search"),
    element("h2", {}, "Which modules are affected?"),
    element("p", {}, "Filter on a driver IC, a line, a lot or some days, and see where each one is.")));
  showResult(controls, async () => {
    const catalog = await loadCatalog();
    /**
     * @param {Record<string, string>} filters
     * @param {Child} [news]
     */
    function search(filters, news) {
      fill(report, news);
      const words = filtersInWords(catalog, filters);
      showResult(results, () =>
        findings({ filters, words, session, changed: (change) => search(filters, change) }));
    }
    const initial = Object.fromEntries(given);
    if (Object.keys(initial).length > 0) {
      search(initial);
    }
    return filterForm(catalog, initial, (filters) => {
      history.pushState(null, "", `#/recall${query(filters)}`);
      search(filters);
    });
  });
  return element("main", "stack", element("h1", {}, "Recall"),
    element("div", "recall", card("Filters", controls), element("div", "stack", report, results)));
}
