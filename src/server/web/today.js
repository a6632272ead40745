// The Today page: the day's work by line and hour, the open holds, and the stations.
import { ask, askForAll, query } from "./api.js";
import { backupAge, backupNotices } from "./backup-status.js";
import { element, every } from "./dom.js";
import { badge, bar, card, field, holdLink, itemLink, showResult, table } from "./parts.js";
import { restoreNotice } from "./restore-notice.js";
import { refusalLine, troublesPanel } from "./station-troubles.js";
import { uncertainLabelsCard } from "./uncertain-labels.js";
import { ago, capitalised, dayAndTime, number } from "./words.js";

/**
 * @import {Backup} from "./backup-status.js"
 * @import {Restore} from "./restore-notice.js"
 * @import {Context, Refusal, Session} from "./types.js"
 * @import {UncertainItem} from "./uncertain-labels.js"
 */

/**
 * @typedef {typeof MEASURES[number]} Measure
 * @typedef {Record<Measure, number> & {line: string | null, hour: number}} Cell
 * @typedef {{id: string, reason: string, count: number, at: string, by: string}} Hold
 *
 * @typedef {object} StationLine
 * @property {string} id
 * @property {string} mode
 * @property {string} by
 * @property {string | null} box
 * @property {number} silent_seconds
 * @property {number} queued
 * @property {number} refusals
 *
 * @typedef {object} Day
 * @property {string} date
 * @property {string} now
 * @property {string} timezone
 * @property {Cell[]} hours
 * @property {Restore | null} restore
 * @property {Backup} backup
 * @property {Hold[]} holds
 * @property {StationLine[]} stations
 * @property {UncertainItem[]} uncertain_labels
 */

const MEASURES = /** @type {const} */ (["issued", "packed", "shipped"]);
const REFRESH_EVERY = 15_000;
const SILENT_AFTER = 120; // seconds
const FEWEST_HOURS = 8;

/**
 * @param {Cell[]} cells
 * @param {Measure} measure
 * @param {number} [hour] All, if not given.
 */
const total = (cells, measure, hour) =>
  cells.reduce((sum, cell) => sum + (cell.hour === (hour ?? cell.hour) ? cell[measure] : 0), 0);

/** @param {number} hour */
const clock = (hour) => `${hour}`.padStart(2, "0");

/**
 * From the first hour with work to the last, or to now; and no fewer than a shift's.
 * @param {Day} day
 */
function hoursOf({ hours, now, date }) {
  const busy = hours.map(({ hour }) => hour);
  const last = Math.max(...busy, now.startsWith(date) ? Number(now.slice(11, 13)) : 0, FEWEST_HOURS - 1);
  const first = Math.min(...busy, last - FEWEST_HOURS + 1);
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/**
 * @param {Day} day
 * @param {Measure} measure
 */
function measureCard(day, measure) {
  const hours = hoursOf(day);
  const counts = hours.map((hour) => total(day.hours, measure, hour));
  const labelEvery = Math.ceil(hours.length / 12);
  return element("section", `card total ${measure}`,
    element("p", {}, element("strong", {}, number(total(day.hours, measure))), capitalised(measure)),
    element("div", { class: "hours", "aria-hidden": "true" }, hours.map((hour, index) =>
      element("div", { title: `${clock(hour)}:00, ${number(counts[index])}` },
        element("span", "track", bar(counts[index], Math.max(...counts), measure)),
        element("small", {}, index % labelEvery === 0 && clock(hour))))));
}

/** @param {Day} day */
function linesTable(day) {
  const hours = hoursOf(day);
  const lines = [...new Set(day.hours.map(({ line }) => line))];
  if (lines.length === 0) {
    return element("p", "faint", "Nothing was issued, packed or shipped on this day.");
  }
  const rows = lines.flatMap((line) => MEASURES.map((measure, index) => {
    const cells = day.hours.filter((cell) => cell.line === line);
    const counts = hours.map((hour) => total(cells, measure, hour));
    return [
      index === 0 && element("strong", {}, line === null ? "No line" : `Line ${line}`),
      element("span", `measure ${measure}`, capitalised(measure)),
      ...counts.map((count) => (count > 0 ? number(count) : element("span", "zero", "·"))),
      element("strong", {}, number(total(cells, measure))),
    ];
  }));
  return element("div", "by-line",
    table(["Line", "Modules", ...hours.map((hour) => `#${clock(hour)}:00`), "#Total"], rows));
}

/** @param {Hold[]} holds */
const holdsTable = (holds) => holds.length === 0
  ? element("p", "faint", "No module is on hold.")
  : table(["Hold", "Reason", "#Modules"], holds.map(({ id, reason, count, at, by }) =>
    [holdLink(id), [reason, element("p", "faint small", `${by}, ${dayAndTime(at)}`)], number(count)]));

/** @param {StationLine[]} stations */
const stationsTable = (stations) => stations.length === 0
  ? element("p", "faint", "No station has been heard yet.")
  : table(["Station", "Doing", "Last heard", "To see to"], stations.map((station) => [
    [element("strong", {}, station.id), element("p", "faint small", station.by)],
    [capitalised(station.mode), element("p", "small", itemLink(station.box))],
    badge(station.silent_seconds < SILENT_AFTER ? "good" : "waiting", ago(station.silent_seconds)),
    [station.queued > 0 && badge("waiting", `${station.queued} queued`),
      station.refusals > 0 && badge("bad", `${station.refusals} refused`),
      station.queued + station.refusals === 0 && element("span", "faint", "Nothing")],
  ]));

/**
 * @param {string} date Or "" for today.
 * @param {Session} session
 * @param {() => Promise<void>} refresh
 */
async function dayView(date, session, refresh) {
  /** @type {[Day, Refusal[]]} */
  const [day, refusals] = await Promise.all([ask(`v1/today${query({ date })}`), askForAll("v1/refusals")]);
  return [
    restoreNotice(day.restore, session, refresh),
    ...backupNotices(day.backup),
    element("p", "faint",
      `${day.date} in ${day.timezone}, as of ${day.now.slice(11, 16)}. ${backupAge(day.backup)}`),
    element("div", "totals", MEASURES.map((measure) => measureCard(day, measure))),
    uncertainLabelsCard(day.uncertain_labels),
    card("By line and hour", linesTable(day)),
    element("div", "columns", card("Stations", stationsTable(day.stations)),
      card("Open holds", holdsTable(day.holds))),
    troublesPanel(refusals.map((refusal) =>
      refusalLine({ ...refusal, message: `at ${refusal.station}: ${refusal.message}` }, session, refresh))),
  ];
}

/** @param {Context} context */
export function todayPage({ session, signal }) {
  const date = element("input", { type: "date" });
  const figures = element("div", "stack day");
  /** @returns {Promise<void>} */
  const refresh = () => showResult(figures, () => dayView(date.value, session, refresh));
  date.addEventListener("change", refresh);
  // Drawing anew would take the focus from someone who is tabbing through the page.
  every(REFRESH_EVERY, signal, () => figures.querySelector(":focus-visible") || refresh());
  return element("main", "stack",
    element("header", "page-head", element("h1", {}, "Today"), field("Another day", date)), figures);
}
