// The panels of the Station page.
import { button, element, icon } from "./dom.js";
import { facts, itemLink, notice, withCommands } from "./parts.js";
import { CLOSE, UNDO } from "./serial-check.js";
import { capitalised, counted, number, sentence } from "./words.js";

/**
 * @import {BoxForecast, Slot} from "./box-forecast.js"
 * @import {IconName} from "./dom.js"
 * @import {Item, Mode, ScanAnswer} from "./types.js"
 */

/**
 * @typedef {object} Outcome What the operator is told of one scan.
 * @property {keyof typeof ICONS} tone
 * @property {string} word
 * @property {string} [id]
 * @property {string} message
 * @property {string | null} [hint]
 *
 * @typedef {Outcome & {key: string, time: string}} RecentScan
 */

/** @satisfies {Record<string, IconName>} */
const ICONS = {
  ready: "barcode", sending: "clock", ok: "check", closed: "box", repeat: "equal", found: "search",
  undone: "undo", queued: "clock", warned: "warning", refused: "cross",
};

/** @type {Record<Slot["state"], IconName>} */
const SLOT_ICONS = { packed: "check", queued: "clock", refused: "cross" };
const SLOTS_IN_A_ROW = 8;
const SEQUENCE_WIDTH = 4;

/**
 * @param {Mode} mode
 * @returns {Outcome}
 */
export const readyOutcome = (mode) => ({
  tone: "ready",
  word: "Ready",
  message: { pack: "scan a module", ship: "scan a pallet, box or module", lookup: "scan any ID" }[mode],
});

/**
 * Never green, or a station that was left in this mode would seem to be packing.
 * @param {Item} item
 * @returns {Outcome}
 */
function foundOutcome(item) {
  const { id, holds = [], kind, state } = item;
  if (item.held || item.held_count) {
    const reasons = holds.map((hold) => `${hold.id}: ${hold.reason}`).join("; ");
    const message = reasons || `${counted(item.held_count ?? 0, "module")} on hold`;
    return { tone: "refused", word: "On hold", id, message };
  }
  const message = `this ${kind} is ${state}`;
  return state === "scrapped"
    ? { tone: "refused", word: "Scrapped", id, message }
    : { tone: "found", word: "Found", id, message };
}

/**
 * @param {ScanAnswer} answer
 * @param {string} scanned The text, cleaned up.
 * @returns {Outcome}
 */
export function outcomeOf(answer, scanned) {
  const id = answer.id ?? scanned;
  const message = answer.message ?? answer.detail ?? "";
  if (answer.verdict === "refused") {
    // A packer has no command line.
    const hint = answer.mode === "pack" && answer.hint?.includes("`") ? "set it aside" : answer.hint;
    return { tone: "refused", word: "Refused", id, message, hint };
  }
  if (answer.warnings?.length) {
    return { tone: "warned", word: answer.mode === "ship" ? "Check holds" : "Check box", id, message };
  }
  if (answer.verdict === "repeat") {
    return { tone: "repeat", word: "Already done", id, message };
  }
  if (answer.item) {
    return foundOutcome(answer.item);
  }
  if (answer.closed) {
    return { tone: "closed", word: scanned === CLOSE ? "Box closed" : "Box full", id, message };
  }
  if (scanned === UNDO) {
    return { tone: "undone", word: answer.id ? "Take it out" : "Undone", id, message };
  }
  const isShipped = answer.mode === "ship" && scanned !== CLOSE;
  const isPacked = answer.box?.modules?.includes(id);
  return { tone: "ok", word: isShipped ? "Shipped" : isPacked ? "Packed" : "OK", id, message };
}

/** @param {Outcome} outcome */
export const verdictPanel = ({ tone, word, id, message, hint }) =>
  element("div", `verdict ${tone}`,
    element("p", "word", icon(ICONS[tone]), word),
    id && element("p", "scanned id", id),
    element("p", "message", withCommands(message)),
    hint && element("p", "hint", withCommands(hint)));

/**
 * @param {Slot | undefined} slot
 * @param {number} index
 */
const slotPicture = (slot, index) => slot
  ? element("li", { class: `slot ${slot.state}`, "aria-label": `${slot.id}, ${slot.state}` },
    icon(SLOT_ICONS[slot.state]), element("span", {}, slot.id.slice(-SEQUENCE_WIDTH)))
  : element("li", { class: "slot", "aria-label": "empty" }, index + 1);

/**
 * @param {BoxForecast} box
 * @param {string} printedBox The last box whose label came out.
 */
export function boxPanel(box, printedBox) {
  const { slots, capacity, isClosed } = box;
  if (slots.length === 0 && !box.id) {
    return [emptyPanel("box", "No box yet", "The first module opens one.")];
  }
  const places = Math.max(capacity ?? 0, slots.length);
  const rows = Math.ceil(Math.sqrt(places / SLOTS_IN_A_ROW));
  const grid = element("ol", "slots",
    Array.from({ length: places }, (_, index) => slotPicture(slots[index], index)));
  grid.style.setProperty("--columns", `${Math.ceil(places / rows)}`);
  const unchecked = slots.filter((slot) => slot.state === "queued").length;
  const notes = [
    isClosed && "Closed: the next module starts a new box",
    box.id && box.id === printedBox && isClosed && "label printed",
    unchecked > 0 && `${unchecked} not checked`,
  ];
  return [
    element("div", "load-head",
      element("p", "count", element("strong", {}, slots.length), capacity && ` of ${capacity}`),
      element("p", "load-name", itemLink(box.id) || "New box", element("span", {}, box.model))),
    grid,
    element("p", "load-note", notes.filter(Boolean).join(" · ")),
  ];
}

/** @param {{box: string, warnings: string[]}} printed The last label that came out. */
export const labelWarnings = ({ box, warnings }) => warnings.length > 0 &&
  notice("waiting", element("strong", {}, `Label of ${box}: `), warnings.map(sentence).join(" "));

/**
 * @param {IconName} picture
 * @param {string} title
 * @param {string} words
 */
const emptyPanel = (picture, title, words) =>
  element("div", "load-empty", icon(picture), element("strong", {}, title), words);

/**
 * @param {Item | null | undefined} shipment
 * @param {{to: string, ref: string}} destination
 * @param {() => void} change
 */
export function shipmentPanel(shipment, { to, ref }, change) {
  const held = (/** @type {const} */ (["pallets", "boxes", "loose_modules"]))
    .map((list) => shipment?.[list]?.length ?? 0);
  return [
    element("div", "load-head",
      element("p", "destination", element("small", {}, "Shipping to"),
        element("strong", {}, to || "Nobody yet"), ref && element("span", {}, ref)),
      button(to ? "Change" : "Choose customer", change, to ? "" : "primary")),
    shipment
      ? element("div", "load-body",
        element("p", "count", element("strong", {}, number(shipment.count)),
          shipment.count === 1 ? " module" : " modules"),
        facts([["Shipment", itemLink(shipment.id)], ["Customer", shipment.customer],
          ["Pallets", held[0]], ["Boxes", held[1]], ["Loose", held[2]]]))
      : emptyPanel("box", "No shipment yet", "Each scan ships at once, and cannot be undone."),
  ];
}

/** @param {Item | null} item */
export function itemPanel(item) {
  if (!item) {
    return [emptyPanel("search", "Nothing looked up yet", "Looking up changes nothing.")];
  }
  return [element("div", "load-body", facts([
    [capitalised(item.kind), itemLink(item.id)],
    ["Model", item.model],
    ["Date", item.date],
    ["Modules", item.count],
    ["Lot", itemLink(item.lot)],
    ["Box", itemLink(item.box)],
    ["Pallet", itemLink(item.pallet)],
    ["Shipment", itemLink(item.shipment)],
    ["Customer", item.customer],
  ]))];
}

/** @param {RecentScan} scan */
export const recentLine = ({ tone, word, id, message, time }) =>
  element("li", tone,
    element("time", {}, time),
    element("strong", {}, icon(ICONS[tone]), word),
    element("span", "id", id),
    element("span", "faint", capitalised(message)));
