// Printing and downloading the labels of a lot, module, box or pallet.
import { may } from "./account.js";
import { ask, askForAll, askForFile, asProblem, Intent } from "./api.js";
import { button, element, icon } from "./dom.js";
import { choice, dialog, field, notice, saveFile, showResult } from "./parts.js";
import { remember, remembered } from "./saved.js";
import { printGroups } from "./uncertain-labels.js";
import { counted, dayAndTime, sentence } from "./words.js";

/**
 * @import {Problem} from "./api.js"
 * @import {Item, Session} from "./types.js"
 */

/** @type {Record<string, {words: string, format: string, sheet?: string, dpi?: number}>} */
const DOWNLOADS = {
  pdf: { words: "PDF, a page each", format: "pdf" },
  a4: { words: "PDF, A4 sheets", format: "pdf", sheet: "a4" },
  letter: { words: "PDF, Letter sheets", format: "pdf", sheet: "letter" },
  zpl203: { words: "ZPL, 203 dpi", format: "zpl", dpi: 203 },
  zpl300: { words: "ZPL, 300 dpi", format: "zpl", dpi: 300 },
};

/**
 * @typedef {object} PrintJob
 * @property {number} count
 * @property {string} printer
 * @property {string[]} sent
 * @property {string[]} uncertain
 * @property {string[]} uncertain_before
 * @property {number} already_printed
 * @property {number} labelled_before
 * @property {string[]} [warnings]
 */

/** @type {Record<string, string>} */
const COPY_WORDS = {
  print: "printed", reprint: "printed", label: "downloaded", import: "imported",
  uncertain: "marked uncertain",
};

/**
 * The buttons are near the foot of the screen, where a warning under them could be missed.
 * @param {HTMLElement} outcome
 * @param {() => Promise<HTMLElement | void>} work
 */
async function report(outcome, work) {
  await showResult(outcome, work);
  outcome.scrollIntoView({ block: "nearest" });
}

const reasonFields = () => [
  element("p", {}, "Destroy the old labels, so that no ID is on two of them."),
  field("Reason", element("input", { name: "reason", required: true, pattern: ".*\\S.*" })),
];

/**
 * It is green only when the printer has confirmed the labels and nothing is left to check.
 * @param {PrintJob} job
 * @param {boolean} isReprint
 */
function printReport(job, isReprint) {
  const isConfirmed = job.sent.length === 0;
  const uncertain = job.uncertain_before.length;
  const cautions = [
    uncertain > 0 && `Not printed: ${counted(uncertain, "uncertain label")} of an earlier job.`,
    !isConfirmed && "This printer gives no status, so check that they all came out.",
    !isReprint && job.labelled_before > 0 &&
      `${counted(job.labelled_before, "label")} may have an earlier copy. Keep only one of each.`,
    ...(job.warnings ?? []).map(sentence),
  ].filter(Boolean);
  const tone = cautions.length > 0 ? "waiting" : "good";
  return notice(uncertain > 0 ? "bad" : tone,
    `${isConfirmed ? "Printed" : "Sent"} ${counted(job.count, "label")} on ${job.printer}.`,
    job.already_printed > 0 && ` ${job.already_printed} had been printed before.`,
    cautions.map((caution) => element("p", {}, caution)));
}

/**
 * The service advises commands. Where the page has buttons for the same, this names them.
 * @param {Problem} problem Why a print failed.
 * @param {Item} item
 * @param {Session} session
 * @returns {Promise<string | undefined>}
 */
async function adviceOnButtons({ body }, item, session) {
  const settle = "use “Scan the last good label” or “None came out” on this page, then press Print";
  /** @type {PrintJob | undefined} */
  const stopped = body.results?.[0];
  if (stopped) {
    return stopped.uncertain.length > 0 ? `fix the printer, ${settle}` : "press Print for the rest";
  }
  const holdsScrap = item.kind !== "lot" && Boolean(item.states?.scrapped);
  const groups = body.code === "refused" && !holdsScrap ? await printGroups(item) : [];
  const states = groups.map(({ state }) => state);
  if (states.length === 0 || states.includes("unprinted")) {
    return undefined;
  }
  if (states.includes("sending")) {
    return "another job is printing these labels, so wait for it to end";
  }
  const reprint = may(session, "supervisor") ? "press “Reprint”" : "ask a supervisor to reprint it";
  return states.includes("uncertain") ? settle : `to print it again, destroy the old one and ${reprint}`;
}

/**
 * @param {Item} item
 * @param {Session} session
 * @param {string[]} printers
 * @param {HTMLElement} outcome
 * @param {() => unknown} afterJob
 */
function printRow(item, session, printers, outcome, afterJob) {
  const printer = choice("printer", printers.map((name) => [name, name]), remembered("printer", ""));
  /**
   * @param {Intent} intent
   * @param {string} [reprint]
   */
  async function print(intent, reprint) {
    remember("printer", printer.value);
    const body = { ids: [item.id], printer: printer.value, reprint };
    try {
      const { items: [job] } = await intent.carryOut(ask, "v1/prints", body).finally(afterJob);
      return printReport(job, Boolean(reprint));
    } catch (error) {
      const problem = asProblem(error);
      // A reprint is not refused for what was printed before, so that refusal has another cause.
      if (!problem.isUnsettled && (!reprint || problem.body.results)) {
        const advice = await adviceOnButtons(problem, item, session).catch(() => undefined);
        problem.body.hint = advice ?? problem.body.hint;
      }
      throw problem;
    }
  }
  function askToReprint() {
    const intent = new Intent();
    dialog(`Print ${item.id} again`, "Reprint", reasonFields(), async ({ reason }) => {
      const result = await print(intent, reason);
      report(outcome, async () => result);
    });
  }
  const once = new Intent();
  return element("div", "action-row", field("Printer", printer),
    button([icon("printer"), "Print"], () => report(outcome, () => print(once)), "primary"),
    may(session, "supervisor") && button("Reprint…", askToReprint));
}

/**
 * A warning, if any of the item's labels may exist already.
 * @param {Item} item
 */
async function earlierCopies(item) {
  const groups = await printGroups(item);
  /** @param {"count" | "copies"} key */
  const total = (key) => groups.reduce((sum, group) => sum + group[key], 0);
  const [last] = groups.flatMap((group) => group.last_copy ?? [])
    .sort((a, b) => Date.parse(b.at) - Date.parse(a.at));
  const subject = total("count") === 1 ? "This label"
    : `${total("copies")} of these ${counted(total("count"), "label")}`;
  return last && notice("bad", element("strong", {}, `${subject} may exist already.`),
    element("p", {}, `The latest copy was ${COPY_WORDS[last.event]} by ${last.by} at ` +
      `${last.station}, ${dayAndTime(last.at)}.`));
}

/**
 * @param {Item} item
 * @param {HTMLElement} outcome
 */
function downloadRow(item, outcome) {
  const kind = choice("file", Object.entries(DOWNLOADS).map(([name, { words }]) => [name, words]));
  const intent = new Intent();
  /** @param {string} [reason] Without one, the service refuses a copy that someone has just made. */
  async function save(reason) {
    const { format, sheet, dpi } = DOWNLOADS[kind.value];
    const name = `${item.id}.${format}`;
    const body = { ids: [item.id], format, sheet, dpi, reason, first_copy: !reason };
    saveFile(await intent.carryOut(askForFile, "v1/labels", body), name);
    return reason
      ? notice("waiting", `Downloaded ${name} as another copy. Destroy the earlier labels, ` +
        "then print it once, at 100 %.")
      : notice("good", `Downloaded ${name}. Print it once, at 100 %.`);
  }
  /** @param {HTMLElement} warning */
  function askForReason(warning) {
    dialog(`Download ${item.id} again`, "Download", [warning, ...reasonFields()], async ({ reason }) => {
      const result = await save(reason);
      report(outcome, async () => result);
    });
  }
  const download = () => report(outcome, async () => {
    const warning = await earlierCopies(item);
    return warning ? askForReason(warning) : save();
  });
  return element("div", "action-row", field("File", kind),
    button([icon("download"), "Download"], download));
}

/**
 * @param {Item} item
 * @param {Session} session
 * @param {() => unknown} afterJob Called when a print job has ended, well or not.
 * @param {HTMLElement} [news] Shown until the next print or download.
 */
export function labelActions(item, session, afterJob, news) {
  const outcome = element("div", "outcome", news);
  const printing = element("div");
  showResult(printing, async () => {
    const printers = (await askForAll("v1/printers")).map(({ name }) => name);
    return printers.length > 0 ? printRow(item, session, printers, outcome, afterJob)
      : element("p", "faint small", "To print from here, an administrator adds a printer with ",
        element("code", {}, "lotmark printer add"));
  });
  return element("div", "label-actions", printing, downloadRow(item, outcome), outcome);
}
