// What this browser's station is called and how it is set up, and the dialogs that change that.
import { askForAll, asProblem, Problem, randomKey } from "./api.js";
import { lastCatalog } from "./catalog.js";
import { element } from "./dom.js";
import { choice, dialog, field } from "./parts.js";
import { remember, remembered } from "./saved.js";
import { scannerLayout } from "./scanner.js";
import { readScan } from "./serial-check.js";

/** @import {Mode} from "./types.js" */

/**
 * @typedef {object} Settings
 * @property {string} name
 * @property {Mode} mode
 * @property {string} printer
 * @property {boolean} sound
 * @property {string} to
 * @property {string} ref
 */

const NAME_BYTES = 64;
const NAME_DIGITS = 6;

/** Two stations of one name would fill one box, so each starts with a name of its own. */
export function loadSettings() {
  const name = `station-${randomKey().slice(0, NAME_DIGITS)}`;
  /** @type {Settings} */
  const settings = {
    name, mode: "pack", printer: "", sound: true, to: "", ref: "", ...remembered("station", {}),
  };
  // The service drops these, and its answers are known by the name.
  settings.name = settings.name.replace(/\p{Default_Ignorable_Code_Point}/gu, "").trim() || name;
  remember("station", settings);
  return settings;
}

/**
 * A scan that is made while a dialog is open lands in its field, and its Enter would save it.
 * @param {Record<string, string>} values
 */
function refuseScans(values) {
  const catalog = lastCatalog();
  for (const value of Object.values(values)) {
    const endings = Array.from(value, (_, start) => readScan(value.slice(start), catalog));
    const scan = endings.find(({ kind }) => kind === "command" || kind === "container")
      ?? endings.find(({ kind }) => kind === "serial");
    if (scan) {
      throw new Problem(400, {
        detail: `${scan.id} was scanned into this form, and has not been recorded`,
        hint: "correct the field or cancel, and then scan it again",
      });
    }
  }
}

/**
 * @param {Settings} settings
 * @param {(changes: Partial<Settings>) => void} apply
 */
export function askForSettings(settings, apply) {
  const chosen = settings.printer ? [[settings.printer, settings.printer]] : [];
  const printers = choice("printer", [["", "None"], ...chosen], settings.printer);
  askForAll("v1/printers").then((known) => printers.append(...known
    .filter(({ name }) => name !== settings.printer)
    .map(({ name }) => element("option", { value: name }, name))), asProblem);
  const layouts = [["us", "US, as scanners come"], ["local", "The same as this computer"]];
  dialog("Station settings", "Save", [
    field("Station name", element("input", { name: "name", value: settings.name, required: true }),
      "Each station needs its own, because the open box belongs to the name."),
    field("Printer for box labels", printers),
    field("The scanner's keyboard layout", choice("scanner", layouts, scannerLayout())),
    field("Sound", choice("sound", [["on", "On"], ["off", "Off"]], settings.sound ? "on" : "off")),
  ], ({ name = settings.name, printer = "", scanner, sound }) => {
    refuseScans({ name });
    if (new Blob([name]).size > NAME_BYTES) {
      throw new Problem(400, { detail: `a station's name has at most ${NAME_BYTES} bytes` });
    }
    remember("scanner", scanner);
    apply({ name, printer, sound: sound === "on" });
  });
}

/**
 * @param {Settings} settings
 * @param {(changes: Partial<Settings>) => void} apply
 */
export function askForDestination(settings, apply) {
  dialog("Ship to", "Save", [
    field("Customer", element("input", { name: "to", value: settings.to, required: true })),
    field("Delivery note or order", element("input", { name: "ref", value: settings.ref }), "Optional."),
  ], ({ to = "", ref = "" }) => {
    refuseScans({ to, ref });
    apply({ to, ref });
  });
}
