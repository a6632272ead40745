// A station's state, and what it does with a scan. station.js puts it on the screen.
import { may } from "./account.js";
import { ask, askForAll, asProblem, path, Problem, randomKey } from "./api.js";
import { BoxForecast } from "./box-forecast.js";
import { lastCatalog, loadCatalog } from "./catalog.js";
import { every } from "./dom.js";
import { transact } from "./queue.js";
import { remember, remembered } from "./saved.js";
import { enqueue, listen, reviewFailedLabels, turnAmber } from "./sender.js";
import { readScan, UNDO } from "./serial-check.js";
import { play } from "./sound.js";
import { loadSettings } from "./station-settings.js";
import { outcomeOf, readyOutcome } from "./station-view.js";
import { atFactory, counted } from "./words.js";

/**
 * @import {Scan, Trouble} from "./queue.js"
 * @import {News} from "./sender.js"
 * @import {Reading} from "./serial-check.js"
 * @import {Settings} from "./station-settings.js"
 * @import {Outcome, RecentScan} from "./station-view.js"
 * @import {Context, Item, Refusal, ScanAnswer, StationState} from "./types.js"
 */

const AMBER_AFTER = 1500; // milliseconds that an operator waits for a verdict
const HEARTBEAT_EVERY = 10_000;
const PATIENCE = 5000;
const RECENT_SCANS = 20;
const LONG_QUEUE = 20; // past this, it is not read again after each of its scans is sent
const SEE_THE_LIST = "See the list";

export class Station {
  settings = loadSettings();
  /** Why the server cannot be reached, or "". */
  away = "";
  /** @type {Scan[]} */
  waiting = [];
  /** @type {Trouble[]} */
  troubles = [];
  /** @type {RecentScan[]} Newest first. */
  recent = [];
  /** @type {Item | null} */
  found = null;
  /** The last box whose label came out, and what is to be checked about that label. */
  printed = { box: "", warnings: /** @type {string[]} */ ([]) };
  /** Counts the service's answers, so that a slow heartbeat does not overwrite a newer one. */
  #answers = 0;
  /** Scans are taken one after another, each seeing the queue as the last one left it. */
  #taking = Promise.resolve();
  #lastRefusedHere = false;
  /** @type {Map<string, Reading>} */
  #readings = new Map();
  #session;
  #draw;

  /**
   * @param {Context} context
   * @param {() => void} draw Called after each change.
   */
  constructor({ session, signal }, draw) {
    this.#session = session;
    this.#draw = draw;
    /** @type {Outcome} */
    this.verdict = readyOutcome(this.mode);
    listen((news) => this.#hear(news), signal);
    signal.addEventListener("abort", turnAmber);
    addEventListener("storage", ({ key }) => key === "lotmark.station" && this.#resettle(), { signal });
    loadCatalog().catch(asProblem);
    this.#readQueue().then(() => signal.aborted || every(HEARTBEAT_EVERY, signal, () => this.beat()));
  }

  get mode() {
    return may(this.#session, "operator") ? this.settings.mode : "lookup";
  }

  /** The last that the service said of this station, which outlasts a reload. */
  get state() {
    const state = remembered("station.state", /** @type {StationState | null} */ (null));
    return state?.station === this.settings.name && state.mode === this.mode ? state : null;
  }

  get refusals() {
    return remembered("station.refusals", /** @type {Refusal[]} */ ([]))
      .filter(({ station }) => station === this.settings.name);
  }

  get box() {
    const queued = this.waiting.filter(({ amber, body }) =>
      amber && body.mode === "pack" && body.station === this.settings.name);
    const catalog = lastCatalog();
    // A long queue is gone through after every scan, so each text is read only once.
    this.#readings = new Map(queued.map(({ body: { text } }) =>
      [text, this.#readings.get(text) ?? readScan(text, catalog)]));
    return new BoxForecast(this.state, remembered("station.unpaired", ""),
      queued.flatMap(({ body }) => this.#readings.get(body.text) ?? []));
  }

  /** @param {Partial<Settings>} changes */
  configure(changes) {
    remember("station", { ...this.settings, ...changes });
    this.#resettle();
  }

  #resettle() {
    this.settings = loadSettings();
    this.verdict = readyOutcome(this.mode);
    this.#draw();
    this.beat();
  }

  /** Tells the service that the station is there, and learns its box and its refused scans. */
  async beat() {
    const { name } = this.settings;
    const turn = ++this.#answers;
    const body = { mode: this.mode, waiting: this.waiting.length || undefined };
    try {
      /** @type {StationState} */
      const state = await ask(path`v1/stations/${name}/heartbeats`, { body, patience: PATIENCE });
      if (turn === this.#answers && this.waiting.length === 0) {
        await this.#learn(state);
      }
      await reviewFailedLabels();
    } catch (error) {
      const { message } = asProblem(error);
      this.away = turn === this.#answers ? message : this.away;
    }
    this.#draw();
  }

  /** @param {StationState} state */
  async #learn(state) {
    this.#answers++;
    this.away = "";
    remember("station.state", state);
    if (state.refusals > 0 || this.refusals.length > 0) {
      const listed = await askForAll("v1/refusals", { station: state.station }).catch(asProblem);
      if (!(listed instanceof Problem)) {
        const newest = this.refusals.at(-1)?.id ?? 0;
        remember("station.refusals", listed);
        if (listed.some(({ id }) => id > newest)) {
          this.#sound("refused");
        } else if (listed.length === 0 && this.verdict.word === SEE_THE_LIST) {
          this.verdict = readyOutcome(this.mode);
        }
      }
    }
  }

  async #readQueue() {
    [this.waiting, this.troubles] = await transact((lists) =>
      Promise.all([lists.all("scans"), lists.all("troubles")]));
    this.#draw();
  }

  /** @param {Outcome["tone"]} tone */
  #sound(tone) {
    if (this.settings.sound && !document.hidden && tone !== "ready" && tone !== "sending") {
      play(tone);
    }
  }

  /**
   * Shows an outcome in the list of recent scans, and in large unless it comes late.
   * @param {Outcome} outcome
   * @param {string} [key] The scan's.
   * @param {boolean} [isLate]
   */
  tell(outcome, key = randomKey(), isLate = false) {
    const known = this.recent.find((scan) => key.startsWith(scan.key));
    if (known) {
      Object.assign(known, { hint: null }, outcome);
    } else {
      const time = atFactory(new Date(), this.#session.timezone).slice(-"00:00:00".length);
      this.recent = [{ ...outcome, key, time }, ...this.recent].slice(0, RECENT_SCANS);
    }
    if (!isLate) {
      this.verdict = outcome;
      this.#sound(outcome.tone);
    }
    this.#draw();
  }

  /** @param {string} text As it was scanned. */
  take(text) {
    const { name, to, ref } = this.settings;
    const body = { station: name, mode: this.mode, text, at: new Date().toISOString() };
    const reading = readScan(text, lastCatalog());
    this.#taking = this.#taking.then(() => body.mode === "lookup"
      ? this.#lookUp(body, reading)
      : this.#store(body.mode === "ship" ? { ...body, to, ref: ref || undefined } : body, reading),
    ).catch((error) => {
      const message = `this browser could not store the scan: ${error?.message}`;
      this.tell({ tone: "refused", word: "Not recorded", id: reading.id, message });
    });
  }

  /**
   * A lookup changes nothing and is of no use later, so it is not queued.
   * @param {Scan["body"]} body
   * @param {Reading} reading
   */
  async #lookUp(body, { id }) {
    const reply = await ask("v1/scans", { body, patience: PATIENCE }).catch(asProblem);
    const answer = reply instanceof Problem ? reply.body : reply;
    this.found = answer.item ?? null;
    this.away = answer.verdict ? "" : reply.message;
    this.tell(answer.verdict
      ? outcomeOf(answer, id)
      : { tone: "queued", word: "No answer", id, message: reply.message, hint: "scan it again later" });
  }

  /**
   * Why a scan is refused at the station, without the service.
   * @param {Scan["body"]} body
   * @param {Reading} reading
   */
  #objection({ mode, to }, reading) {
    if (mode === "ship" && !to) {
      return "choose the customer first";
    }
    if (!this.away) {
      return undefined;
    }
    if (mode === "ship") {
      // A box or a pallet that was imported may have any name.
      return reading.id === UNDO ? "what has been shipped cannot be undone" : undefined;
    }
    const isUnknown = reading.kind === "unknown" && lastCatalog().models.length > 0;
    return isUnknown ? "this is neither a serial nor a box ID" : reading.fault ?? this.box.objection(reading);
  }

  /**
   * @param {Scan["body"]} body
   * @param {Reading} reading
   */
  async #store(body, reading) {
    const { id } = reading;
    const wasRefusedHere = this.#lastRefusedHere;
    const objection = this.#objection(body, reading);
    this.#lastRefusedHere = body.mode === "pack" ? objection !== undefined : wasRefusedHere;
    if (objection) {
      this.tell({ tone: "refused", word: "Refused", id, message: objection });
      return;
    }
    if (id === UNDO && wasRefusedHere && body.mode === "pack") {
      // The service never heard of that scan, and would take a good module out in its place.
      const message = "the last scan was refused, so nothing was taken out";
      this.tell({ tone: "undone", word: "Undone", id, message });
      return;
    }
    const { printer } = this.settings;
    const scan = { key: randomKey(), token: this.#session.token, body, printer, amber: this.away !== "" };
    if (!scan.amber) {
      this.tell({ tone: "sending", word: "Checking", id, message: "" }, scan.key);
      setTimeout(() => this.#giveUpWaiting(scan.key), AMBER_AFTER);
    }
    await enqueue(scan);
    await this.#showQueued(scan.amber ? [scan] : []);
  }

  /** @param {string} key */
  async #giveUpWaiting(key) {
    if (this.waiting.some((scan) => scan.key === key && !scan.amber)) {
      await this.#stall("the server is slow to answer");
    }
  }

  /** @param {string} why */
  async #stall(why) {
    const isNews = !this.away || this.recent.some(({ tone }) => tone === "sending");
    this.away = why;
    if (isNews) {
      await this.#showQueued(await turnAmber());
    }
  }

  /** @param {Scan[]} scans */
  async #showQueued(scans) {
    await this.#readQueue();
    for (const { key, body } of scans.filter((scan) => this.#isWaiting(scan))) {
      const { id } = readScan(body.text, lastCatalog());
      const isFull = body.mode === "pack" && this.box.isClosed;
      const advice = isFull ? "Start a new box; this one's label comes later"
        : body.mode === "ship" ? "It may be on hold, so keep it at the dock"
        : "It is saved here, and will be sent later";
      const message = `not checked. ${id === UNDO ? "Take the last module out" : advice}`;
      this.tell({ tone: "queued", word: "Queued", id, message, hint: this.away }, key);
    }
  }

  /** @param {Scan} scan */
  #isWaiting(scan) {
    return this.waiting.some(({ key }) => key.startsWith(scan.key));
  }

  /**
   * @param {Scan} scan
   * @param {ScanAnswer} answer
   */
  async #settled(scan, answer) {
    this.waiting = this.waiting.filter(({ order }) => order !== scan.order);
    const learning = this.#learn(answer);
    if (answer.box?.id === this.printed.box && answer.box.state === "open") {
      this.printed = { box: "", warnings: [] };
    }
    const { id, scheme = "" } = readScan(scan.body.text, lastCatalog());
    const tookPlace = answer.verdict === "ok" || (answer.verdict === "refused" && scan.amber);
    remember("station.unpaired", tookPlace && answer.mode === "pack" ? scheme : "");
    // A late verdict is about a module that has left the operator's hand, unless it is the last.
    const isOnScreen = this.waiting.length === 0 && this.recent[0]?.key === scan.key;
    this.tell(outcomeOf(answer, id), scan.key, scan.amber && !isOnScreen);
    if (scan.amber && this.waiting.length === 0 && answer.refusals > 0) {
      const message = `${counted(answer.refusals, "queued scan")} could not be recorded`;
      this.verdict = { tone: "refused", word: SEE_THE_LIST, message };
    } else if (this.waiting.length === 0 && this.verdict.tone === "queued") {
      this.verdict = { ...readyOutcome(this.mode), hint: "the queued scans have been sent" };
    }
    await learning;
  }

  /** @param {News} news */
  async #hear(news) {
    if (news.type === "settled") {
      await this.#settled(news.scan, news.answer);
      if (this.waiting.length > LONG_QUEUE) {
        return;
      }
    } else if (news.type === "rejected") {
      const { scan, message } = news;
      this.tell({ tone: "refused", word: "Refused", id: scan.body.text, message }, scan.key);
    } else if (news.type === "stalled") {
      await this.#stall(news.message);
      return;
    } else if (news.type === "printed") {
      this.printed = news;
    } else if (news.type === "troubled") {
      this.#sound("refused");
    }
    await this.#readQueue();
  }
}
