// Labels that may or may not have come out of a printer, and settling them.
import { may } from "./account.js";
import { ask, Intent } from "./api.js";
import { button, element } from "./dom.js";
import { badge, card, dialog, field, itemLink, notice, table } from "./parts.js";
import { capitalised, counted, dayAndTime, number, sentence } from "./words.js";

/** @import {Item, Session} from "./types.js" */

/**
 * @typedef {object} UncertainItem A lot, box or pallet that has uncertain labels.
 * @property {string} kind
 * @property {string} id
 * @property {number} count
 * @property {string | null} printer
 * @property {string | null} problem
 * @property {string} at
 *
 * @typedef {{confirmed: string[], void: string[]}} Settled
 * @typedef {(settled: Settled) => unknown} AfterSettling
 */

const MOST_IDS = 14;

/** @param {UncertainItem[]} items */
export const uncertainLabelsCard = (items) => items.length > 0 &&
  card("Uncertain labels",
    element("p", "faint", "These labels may or may not have come out. Open each row to settle them."),
    table(["For", "Labels", "Why"], items.map(({ kind, id, count, printer, problem, at }) => [
      [`${capitalised(kind)} `, itemLink(id)],
      badge("bad", `${number(count)} uncertain`),
      [sentence(problem ?? "the job was cut off"),
        element("p", "faint small", [printer, dayAndTime(at)].filter(Boolean).join(", "))],
    ])));

/**
 * @param {Item} item
 * @returns {string[]} The item's own label, or those of a lot's modules.
 */
export const uncertainLabels = (item) =>
  item.uncertain_labels ?? (item.printed === "uncertain" ? [item.id] : []);

/**
 * Asks one question, and sends the answer to a route that settles labels.
 * @param {string} title
 * @param {string} route
 * @param {HTMLElement[]} question
 * @param {(values: Record<string, string>) => object} toBody
 * @param {AfterSettling} after
 */
function askToSettle(title, route, question, toBody, after) {
  const intent = new Intent();
  const emptied = element("input", { type: "checkbox" });
  dialog(title, "Settle", [
    ...question,
    element("label", "tick", emptied, "The printer has been switched off since it stopped (--emptied)"),
  ], async (values) => {
    const body = { ...toBody(values), emptied: emptied.checked };
    after((await intent.carryOut(ask, route, body)).items[0]);
  });
}

/** @param {AfterSettling} after */
const askForLastGood = (after) => askToSettle("Scan the last good label", "v1/prints/settle", [
  element("p", {}, "Let the printer finish, and destroy any spoilt label. The labels after the last " +
    "good one can then be printed again, which needs a supervisor."),
  field("Last good label", element("input", { name: "last", required: true })),
], ({ last }) => ({ ids: [last] }), after);

/**
 * @param {string[]} ids
 * @param {AfterSettling} after
 */
const askToVoid = (ids, after) => askToSettle("None of them came out", "v1/prints/void", [
  element("p", {}, `${counted(ids.length, "label")} can then be printed again.`),
  field("Reason", element("input", { name: "reason", required: true })),
], ({ reason }) => ({ ids, reason }), after);

/** @param {Settled} settled */
export const settledNotice = ({ confirmed, void: voided }) =>
  notice(voided.length > 0 ? "waiting" : "good",
    `Settled: ${number(confirmed.length)} confirmed, ${number(voided.length)} void.`,
    voided.length > 0 && " Destroy any void label that came out, then press Print.");

/**
 * @param {string[]} ids
 * @param {Session} session
 * @param {AfterSettling} after
 */
export const uncertainNotice = (ids, session, after) => ids.length > 0 &&
  element("div", "uncertain-labels",
    notice("bad", element("strong", {}, `${counted(ids.length, "uncertain label")}. `),
      "A label is not printed again until someone records whether it came out.",
      element("ul", "ids", ids.slice(0, MOST_IDS).map((id) => element("li", {}, itemLink(id))),
        ids.length > MOST_IDS && element("li", {}, `and ${number(ids.length - MOST_IDS)} more`))),
    may(session, "operator") && element("div", "buttons",
      button("Scan the last good label…", () => askForLastGood(after)),
      may(session, "supervisor") && button("None came out…", () => askToVoid(ids, after))));
