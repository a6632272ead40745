// Sending the queue, so that each scan is stored exactly once and in order.
//
// Only the oldest scan is ever sent, and it leaves the queue only when it is settled. So tabs need
// no lock: if two send it, the service sees one key twice, and one of them takes it off the queue.
import { ask, asProblem, path, Problem, randomKey, signedIn } from "./api.js";
import { transact } from "./queue.js";

/**
 * @import {Scan, Transaction, Trouble} from "./queue.js"
 * @import {ScanAnswer} from "./types.js"
 */

/**
 * @typedef {{type: "settled", scan: Scan, answer: ScanAnswer}
 *   | {type: "rejected", scan: Scan, message: string}
 *   | {type: "stalled", message: string}
 *   | {type: "printed", box: string, warnings: string[]}
 *   | {type: "troubled"}
 *   | {type: "changed"}} News
 */

const RETRY_EVERY = 2000;
const SCAN_PATIENCE = 10_000;
const PRINT_PATIENCE = 120_000;

const otherTabs = new BroadcastChannel("lotmark");
/** @type {Set<(news: News) => void>} */
const listeners = new Set();
otherTabs.addEventListener("message", ({ data }) => listeners.forEach((hear) => hear(data)));

/** @param {News} news */
function announce(news) {
  listeners.forEach((hear) => hear(news));
  otherTabs.postMessage(news);
}

/**
 * @param {(news: News) => void} hear
 * @param {AbortSignal} signal
 */
export function listen(hear, signal) {
  listeners.add(hear);
  signal.addEventListener("abort", () => listeners.delete(hear));
}

/**
 * Sends with the token of whoever scanned, or if that was revoked, of whoever is here now.
 * @param {string} url
 * @param {{body: object, key: string, token: string, patience: number}} options
 * @returns {Promise<any>} The answer, or a Problem.
 */
async function post(url, options) {
  const answer = await ask(url, options).catch(asProblem);
  const token = signedIn()?.token;
  return answer instanceof Problem && answer.isAboutToken && token && token !== options.token
    ? ask(url, { ...options, token }).catch(asProblem)
    : answer;
}

/** The body under a key must never change, so `queued` is fixed before the first attempt. */
const nextScan = () => transact(async (lists) => {
  const [scan] = await lists.all("scans", 1);
  if (scan && scan.queued === undefined) {
    scan.queued = scan.amber;
    lists.put("scans", scan);
  }
  return scan;
});

/**
 * Drops a box's waiting label, and the notice of one that failed.
 * @param {Transaction} lists
 * @param {string} box
 */
async function cancelLabel(lists, box) {
  const [prints, troubles] = await Promise.all([lists.all("prints"), lists.all("troubles")]);
  prints.filter((print) => print.box === box).forEach((print) => lists.remove("prints", print));
  troubles.filter(({ text, printer }) => printer && text === box)
    .forEach((trouble) => lists.remove("troubles", trouble));
}

/**
 * @param {Scan} sent
 * @param {ScanAnswer | Problem} answer
 * @returns {Promise<News | undefined>}
 */
const settle = (sent, answer) => transact(async (lists) => {
  const [scan, following] = await lists.all("scans", 2);
  if (scan?.key !== sent.key) {
    return undefined; // another tab was first
  }
  const { at, text } = scan.body;
  if (answer instanceof Problem) {
    lists.remove("scans", scan);
    lists.put("troubles", { at, text, message: answer.message });
    return { type: "rejected", scan, message: answer.message };
  }
  const isRefused = answer.verdict === "refused";
  if (isRefused && scan.amber && !scan.queued) {
    // The module is in the real box by now. Sent as queued, it is listed and keeps its place.
    lists.put("scans", { ...scan, key: `${scan.key}-q`, queued: true });
    return undefined;
  }
  lists.remove("scans", scan);
  if (isRefused && !scan.amber && following) {
    // The next verdict is about to cover this one.
    lists.put("troubles", { at, text, message: answer.detail ?? "" });
  }
  if (answer.box && (answer.closed || answer.box.state === "open")) {
    await cancelLabel(lists, answer.box.id);
  }
  if (answer.closed && answer.box && scan.printer) {
    const { key, token, printer } = scan;
    lists.put("prints", { key: `${key}-print`, token, box: answer.box.id, printer });
  }
  return { type: "settled", scan, answer };
});

/** @returns {Promise<boolean>} Whether to go on at once. */
async function sendScan() {
  const scan = await nextScan();
  if (!scan) {
    return false;
  }
  const { key, token, queued } = scan;
  const body = { ...scan.body, queued };
  const reply = await post("v1/scans", { body, key, token, patience: SCAN_PATIENCE });
  const answer = reply instanceof Problem && reply.body.verdict ? reply.body : reply;
  if (answer instanceof Problem && (answer.isUnsettled || answer.isAboutToken || answer.status >= 500)) {
    announce({ type: "stalled", message: answer.message });
    return false;
  }
  const news = await settle(scan, answer);
  if (news) {
    announce(news);
    sendPrints();
  }
  return true;
}

/**
 * @param {string} box
 * @returns {Promise<string | undefined>} What became of its label, if the service can say.
 */
const labelState = async (box) =>
  (await ask(path`v1/items/${box}`, { patience: SCAN_PATIENCE }).catch(asProblem)).printed;

/**
 * @param {string} box
 * @param {string} printer
 * @param {Problem} problem
 */
async function labelFailure(box, printer, { message }) {
  const isUncertain = await labelState(box) === "uncertain";
  const outcome = isUncertain ? "may or may not have come out" : "did not print";
  return { message: `its label ${outcome}: ${message}`, printer, isUncertain };
}

/** @returns {Promise<boolean>} Whether to go on at once. */
async function sendPrint() {
  const [[print], [scan]] = await transact((lists) =>
    Promise.all([lists.all("prints", 1), lists.all("scans", 1)]));
  if (!print || scan) {
    return false; // scans go first, since one of them may reopen the box
  }
  const { key, token, box, printer } = print;
  const body = { ids: [box], printer, automatic: true };
  const answer = await post("v1/prints", { body, key, token, patience: PRINT_PATIENCE });
  const failed = answer instanceof Problem;
  if (failed && (answer.isUnsettled || answer.isAboutToken)) {
    return false;
  }
  const [job] = failed ? [] : answer.items;
  const trouble = failed ? await labelFailure(box, printer, answer)
    : job.may_be_unread ? { message: `check its label: ${job.warnings.join("; ")}` } : undefined;
  const isWanted = await transact(async (lists) => {
    const [[oldest], listed] = await Promise.all([lists.all("prints", 1), lists.all("troubles")]);
    // If it has left the list, it was cancelled on its way, or another tab was first.
    const isFirst = oldest?.key === key;
    const isListed = listed.some(({ text, message }) => text === box && message === trouble?.message);
    if (trouble && (failed ? isFirst : !isListed)) {
      lists.put("troubles", { at: new Date().toISOString(), text: box, ...trouble });
    }
    lists.remove("prints", print);
    return isFirst;
  });
  if (trouble && (isWanted || !failed)) {
    announce({ type: "troubled" });
  } else if (isWanted) {
    const earlier = job.labelled_before > 0 ? ["destroy any earlier label of this box"] : [];
    announce({ type: "printed", box, warnings: [...earlier, ...job.warnings ?? []] });
  }
  return true;
}

/** Brings the notices of failed labels up to date with what was settled or printed elsewhere. */
export async function reviewFailedLabels() {
  const troubles = await transact((lists) => lists.all("troubles"));
  for (const trouble of troubles.filter(({ printer }) => printer)) {
    const state = await labelState(trouble.text);
    if (state === "confirmed" || state === "sent") {
      await dismiss(trouble);
    }
  }
}

/**
 * Makes a function that repeats `step` while there is work, and is never running twice.
 * @param {() => Promise<boolean>} step
 */
function pump(step) {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) {
      return;
    }
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        isWanted = (await step()) || isWanted;
      }
    } finally {
      isRunning = false;
    }
  };
}

// Two pumps, so that a slow printer never holds up a scan.
const sendScans = pump(sendScan);
const sendPrints = pump(sendPrint);

/**
 * Returns when the scan is on the disk.
 * @param {Scan} scan
 */
export async function enqueue(scan) {
  await transact((lists) => lists.put("scans", scan));
  otherTabs.postMessage({ type: "changed" });
  sendScans();
}

/**
 * Notes that the operator goes on without the verdicts of the scans that are waiting.
 * @returns {Promise<Scan[]>} Those of which that is new.
 */
export const turnAmber = () => transact(async (lists) => {
  const fresh = (await lists.all("scans")).filter((scan) => !scan.amber);
  fresh.forEach((scan) => lists.put("scans", { ...scan, amber: true }));
  return fresh;
});

/**
 * @param {Trouble} trouble
 * @param {string} [token] Given to try its label again.
 */
export async function dismiss(trouble, token) {
  await transact((lists) => {
    lists.remove("troubles", trouble);
    if (token && trouble.printer) {
      lists.put("prints", { key: randomKey(), token, box: trouble.text, printer: trouble.printer });
    }
  });
  announce({ type: "changed" });
  sendPrints();
}

/** The queue is sent from every page, not only from Station. */
export async function startSending() {
  const send = () => Promise.all([sendScans(), sendPrints()]);
  await turnAmber(); // nobody saw the verdict of what was left from before
  addEventListener("online", send);
  setInterval(send, RETRY_EVERY);
  await send();
}
