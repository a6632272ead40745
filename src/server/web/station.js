// The Station page.
import { may } from "./account.js";
import { ask, asProblem } from "./api.js";
import { button, element, fill, icon } from "./dom.js";
import { badge, dialog, photoButton } from "./parts.js";
import { scanFieldAttributes, Scanner } from "./scanner.js";
import { CLOSE, UNDO } from "./serial-check.js";
import { askForDestination, askForSettings } from "./station-settings.js";
import { refusalLine, troubleLine, troublesPanel } from "./station-troubles.js";
import {
  boxPanel, itemPanel, labelWarnings, recentLine, shipmentPanel, verdictPanel,
} from "./station-view.js";
import { Station } from "./station-work.js";
import { capitalised, counted, sentence } from "./words.js";

/**
 * @import {Child} from "./dom.js"
 * @import {Context, Item, Mode, Session} from "./types.js"
 */

/** @type {Mode[]} */
const MODES = ["pack", "ship", "lookup"];

/**
 * A part of the page that is drawn anew only when what it shows has changed, so that a button is
 * not replaced under a finger, and a screen reader does not repeat itself.
 * @param {HTMLElement} place
 * @param {() => unknown} shown
 * @param {() => Child} draw
 */
function region(place, shown, draw) {
  let last = "";
  return {
    place,
    update() {
      const now = JSON.stringify(shown());
      if (now !== last) {
        last = now;
        fill(place, draw());
      }
    },
  };
}

/**
 * Takes what a photo shows as scans. Several are confirmed first: a photo catches neighbours too.
 * @param {Station} station
 * @param {File} photo
 */
async function takePhoto(station, photo) {
  try {
    /** @type {{items: Item[], failures: {input: string}[]}} */
    const { items, failures } = await ask("v1/lookups?filename=photo", { body: photo });
    const modules = items.filter(({ kind }) => kind === "module");
    const wanted = station.mode === "pack" && modules.length > 0 ? modules : items;
    const ids = [...wanted.map(({ id }) => id).sort(), ...failures.map(({ input }) => input)];
    const takeAll = () => ids.forEach((id) => station.take(id));
    if (ids.length === 1) {
      takeAll();
      return;
    }
    const list = element("ul", { class: "ids", tabindex: 0, autofocus: true },
      ids.map((id) => element("li", "id", id)));
    dialog(`The photo shows ${ids.length} IDs`, "Scan them all", [list], takeAll);
  } catch (error) {
    station.tell({ tone: "refused", word: "Not read", id: "Photo", message: asProblem(error).message });
  }
}

/**
 * @param {Station} station
 * @param {Session} session
 */
function toolbar(station, session) {
  const modes = MODES.map((mode) => {
    const made = button(capitalised(mode), () => station.configure({ mode }));
    made.setAttribute("aria-pressed", `${mode === station.mode}`);
    made.disabled = mode !== "lookup" && !may(session, "operator");
    return made;
  });
  const { away, waiting, settings } = station;
  const queue = waiting.some(({ amber }) => amber) ? ` · ${counted(waiting.length, "scan")} waiting` : "";
  const link = badge(away || queue ? "waiting" : "good", (away ? "Offline" : "Online") + queue);
  link.title = sentence(away);
  return [
    element("div", { class: "modes", role: "group", "aria-label": "Mode" }, modes),
    !may(session, "operator") && element("span", "faint", "Packing and shipping need the role operator."),
    element("span", "link", link),
    button([icon("settings"), element("span", {}, settings.name),
      station.mode === "pack" && element("small", {}, icon("printer"), settings.printer || "none")],
    () => askForSettings(settings, (changes) => station.configure(changes)), "settings"),
  ];
}

/** @param {Station} station */
function load(station) {
  if (station.mode === "ship") {
    return shipmentPanel(station.state?.shipment, station.settings, () =>
      askForDestination(station.settings, (changes) => station.configure(changes)));
  }
  return station.mode === "pack" ? boxPanel(station.box, station.printed.box) : itemPanel(station.found);
}

/** @param {Station} station */
const commands = (station) => [
  station.mode === "pack" && button([icon("undo"), "Undo"], () => station.take(UNDO)),
  station.mode === "pack" && button([icon("box"), "Close partial box"], () => station.take(CLOSE)),
  station.mode === "ship" && button([icon("check"), "End shipment"], () => station.take(CLOSE)),
  ...photoButton((photo) => takePhoto(station, photo)),
];

/**
 * After a tap or a dialog the focus goes back to the field. Tab can still take it to the buttons.
 * @param {HTMLInputElement} input
 * @param {AbortSignal} signal
 */
function holdFocus(input, signal) {
  const refocus = () => input.focus({ preventScroll: true });
  addEventListener("click", refocus, { signal });
  addEventListener("close", refocus, { signal, capture: true });
  addEventListener("focus", refocus, { signal });
  input.addEventListener("blur", ({ relatedTarget }) => relatedTarget || setTimeout(refocus));
  // A tablet's own keyboard would cover the page, so it comes only when the field is tapped.
  input.inputMode = "none";
  input.addEventListener("pointerdown", () => input.setAttribute("inputmode", "text"));
  input.addEventListener("blur", () => input.setAttribute("inputmode", "none"));
}

/** @param {Context} context */
export function stationPage(context) {
  const { session, signal } = context;
  const draw = () => Object.values(regions).forEach((each) => each.update());
  const station = new Station(context, draw);
  const regions = {
    toolbar: region(element("div", "toolbar"),
      () => [station.settings, station.away, station.waiting.filter(({ amber }) => amber).length],
      () => toolbar(station, session)),
    verdict: region(element("div", { class: "verdict-place", role: "alert" }),
      () => [station.verdict, station.recent[0]?.key], () => verdictPanel(station.verdict)),
    load: region(element("section", "load"),
      () => [station.settings, station.box, station.state?.shipment, station.found, station.printed.box],
      () => load(station)),
    label: region(element("div", "label-warnings"), () => station.printed,
      () => labelWarnings(station.printed)),
    commands: region(element("div", "buttons"), () => station.mode, () => commands(station)),
    troubles: region(element("div", "troubles-place"), () => [station.refusals, station.troubles],
      () => troublesPanel([
        ...station.refusals.map((refusal) => refusalLine(refusal, session, () => station.beat())),
        ...station.troubles.map((trouble) => troubleLine(trouble, session)),
      ])),
    recent: region(element("ol", { class: "recent", "aria-label": "Recent scans" }),
      () => station.recent, () => station.recent.map(recentLine)),
  };
  const input = element("input", { ...scanFieldAttributes("Scan, or type and press Enter"), id: "scan" });
  new Scanner(input, (text) => station.take(text), signal);
  holdFocus(input, signal);
  navigator.storage?.persist();
  draw();
  return element("main", "station",
    element("h1", "unseen", "Station"),
    regions.toolbar.place,
    element("div", "stage", regions.verdict.place, regions.load.place),
    element("div", "entry", input, regions.commands.place),
    regions.label.place,
    element("div", "below", regions.troubles.place, regions.recent.place));
}
