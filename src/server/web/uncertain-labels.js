// Labels that may or may not have come out of a printer, and settling them.
import { may } from "./account.js";
import { ask, asProblem, Intent, query } from "./api.js";
import { button, element } from "./dom.js";
import { badge, card, dialog, field, itemLink, notice, table } from "./parts.js";
import { capitalised, counted, dayAndTime, number, sentence } from "./words.js";

/** @import {Item, Session} from "./types.js" */

/**
 * @typedef {object} UncertainItem A lot, box or pallet that one job left with uncertain labels.
 * @property {string} kind
 * @property {string} id
 * @property {number} count
 * @property {number} job
 * @property {string | null} printer
 * @property {string | null} problem
 * @property {string} at
 *
 * @typedef {{event: string, by: string, station: string, at: string}} Copy
 *
 * @typedef {object} PrintGroup The labels of an item that have the same job and state.
 * @property {string} state
 * @property {number} count
 * @property {string[]} labels
 * @property {number} job
 * @property {string | null} printer
 * @property {string | null} problem
 * @property {string} at
 * @property {number} copies
 * @property {Copy | null} last_copy
 *
 * @typedef {{confirmed: string[], void: string[]}} Settled
 * @typedef {(settled: Settled) => unknown} AfterSettling
 */

const MOST_IDS = 14;
const EMPTY_THE_PRINTER = "let the printer finish and look again, or switch it off and tick the box";

/**
 * @param {Item} item
 * @returns {Promise<PrintGroup[]>}
 */
export const printGroups = async ({ id }) => (await ask(`v1/prints${query({ ids: id })}`)).items;

/** @param {UncertainItem | PrintGroup} stopped */
const whyUncertain = ({ job, printer, problem, at }) => [
  sentence(problem ?? "the job was cut off"),
  element("p", "faint small", [`Job ${job}`, printer, dayAndTime(at)].filter(Boolean).join(", ")),
];

/** @param {UncertainItem[]} items */
export const uncertainLabelsCard = (items) => items.length > 0 &&
  card("Uncertain labels",
    element("p", "faint", "These labels may or may not have come out. Open each row to settle them."),
    table(["For", "Labels", "Why"], items.map((item) => [
      [`${capitalised(item.kind)} `, itemLink(item.id)],
      badge("bad", `${number(item.count)} uncertain`),
      whyUncertain(item),
    ])));

/**
 * Asks one question, and sends the answer to a route that settles the labels of one job.
 * @param {object} form
 * @param {string} form.title
 * @param {string} form.route
 * @param {HTMLElement[]} form.question
 * @param {(values: Record<string, string>) => object} form.toBody
 * @param {string} form.ifRefused The advice, in place of the service's for the command line.
 * @param {AfterSettling} after
 */
function askToSettle({ title, route, question, toBody, ifRefused }, after) {
  const intent = new Intent();
  const emptied = element("input", { type: "checkbox" });
  dialog(title, "Settle", [
    ...question,
    element("label", "tick", emptied, "The printer has been switched off since it stopped"),
  ], async (values) => {
    const body = { ...toBody(values), emptied: emptied.checked };
    const answer = await intent.carryOut(ask, route, body).catch((error) => {
      const problem = asProblem(error);
      if (problem.body.code === "refused") {
        problem.body.hint = `${ifRefused}. If labels may yet come out, ${EMPTY_THE_PRINTER}`;
      } else if (problem.body.code === "unreachable" && !problem.isUnsettled) {
        problem.body.hint = EMPTY_THE_PRINTER;
      }
      throw problem;
    });
    after(answer.items[0]);
  });
}

/**
 * @param {PrintGroup} group
 * @param {AfterSettling} after
 */
const askForLastGood = ({ job }, after) => askToSettle({
  title: `Scan the last good label of job ${job}`,
  route: "v1/prints/settle",
  question: [
    element("p", {}, "Let the printer finish, and destroy any spoilt label. The labels after the last " +
      "good one can then be printed again, which needs a supervisor."),
    field("Last good label", element("input", { name: "last", required: true })),
  ],
  toBody: ({ last }) => ({ ids: [last], job }),
  ifRefused: "nothing was settled. Scan this job's last good label, or cancel and use “None came out”",
}, after);

/**
 * @param {Item} item
 * @param {PrintGroup} group
 * @param {AfterSettling} after
 */
const askToVoid = (item, { job, labels }, after) => askToSettle({
  title: `No uncertain label of job ${job} came out`,
  route: "v1/prints/void",
  question: [
    element("p", {}, `${counted(labels.length, "label")}, starting with ${labels[0]}, can then be ` +
      "printed again."),
    field("Reason", element("input", { name: "reason", required: true })),
  ],
  toBody: ({ reason }) => ({ ids: [item.id], job, reason }),
  ifRefused: "nothing was settled",
}, after);

/** @param {Settled} settled */
export const settledNotice = ({ confirmed, void: voided }) =>
  notice(voided.length > 0 ? "waiting" : "good",
    `Settled: ${number(confirmed.length)} confirmed, ${number(voided.length)} void.`,
    voided.length > 0 && " Destroy any void label that came out, then press Print.");

/**
 * @param {Item} item
 * @param {PrintGroup} group
 * @param {Session} session
 * @param {AfterSettling} after
 */
function uncertainNotice(item, group, session, after) {
  const ids = group.labels;
  return element("div", "uncertain-labels",
    notice("bad", element("strong", {}, `${counted(ids.length, "uncertain label")}. `),
      whyUncertain(group),
      element("p", {}, "A label is not printed again until someone records whether it came out."),
      element("ul", "ids", ids.slice(0, MOST_IDS).map((id) => element("li", {}, itemLink(id))),
        ids.length > MOST_IDS && element("li", {}, `and ${number(ids.length - MOST_IDS)} more`))),
    may(session, "operator") && element("div", "buttons",
      button("Scan the last good label…", () => askForLastGood(group, after)),
      may(session, "supervisor") ? button("None came out…", () => askToVoid(item, group, after))
        : element("span", "faint small", "If none came out, ask a supervisor.")));
}

/**
 * A notice for each job that left the item's own label uncertain, or those of a lot's modules.
 * @param {Item} item
 * @param {Session} session
 * @param {AfterSettling} after
 */
export async function uncertainNotices(item, session, after) {
  const hasAny = item.printed === "uncertain" || Boolean(item.uncertain_labels?.length);
  return (hasAny ? await printGroups(item) : []).filter(({ state }) => state === "uncertain")
    .map((group) => uncertainNotice(item, group, session, after));
}
