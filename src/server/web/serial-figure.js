// A serial drawn as its fields, each with its colour, a number and its meaning.
import { element } from "./dom.js";
import { capitalised } from "./words.js";

/** @import {Item, Serial} from "./types.js" */

/** @typedef {{label: string, meaning: string, positions: number[]}} Part */

const COLOURS = 6;

/**
 * @param {Serial} serial
 * @param {Pick<Item, "date" | "fields">} stored What a lot recorded, which no catalog can change.
 * @returns {Part[]}
 */
function partsOf({ fields, parts, dates }, stored) {
  const { sequence, ...dateParts } = parts;
  const named = Object.entries(fields).map(([name, field]) => {
    // The other serial may have a field of this name too.
    const { label, value, code } = Object.entries(stored.fields ?? {})
      .find(([key, kept]) => key.split(".").at(-1) === name && kept.code === field.code)?.[1] ?? field;
    return { label, meaning: value ?? `${code}, not in the tables`, positions: field.positions };
  });
  const date = {
    label: "Made on",
    meaning: stored.date ?? dates.join(" or "),
    positions: Object.values(dateParts).flatMap(({ positions }) => positions),
  };
  const count = { label: "Number", meaning: `${sequence.value}`, positions: sequence.positions };
  return [...named, date, count].sort((a, b) => Math.min(...a.positions) - Math.min(...b.positions));
}

/**
 * Cuts the text wherever the part changes.
 * @param {string} text
 * @param {Part[]} parts
 */
function piecesOf(text, parts) {
  /** @type {{code: string, index: number}[]} */
  const pieces = [];
  [...text].forEach((character, place) => {
    const index = parts.findIndex(({ positions }) => positions.includes(place + 1));
    if (pieces.at(-1)?.index !== index) {
      pieces.push({ code: "", index });
    }
    pieces[pieces.length - 1].code += character;
  });
  return pieces;
}

/**
 * @param {string} title
 * @param {Serial} serial
 * @param {Pick<Item, "date" | "fields">} [stored]
 * @param {boolean} [isUnnumbered] For a serial that is yet to be issued: no number, and no key.
 */
export function serialFigure(title, serial, stored = {}, isUnnumbered = false) {
  const parts = partsOf(serial, stored);
  const text = [...serial.serial].map((character, place) =>
    (isUnnumbered && serial.parts.sequence.positions.includes(place + 1) ? "#" : character)).join("");
  /** @param {number} index */
  const colour = (index) => (index < 0 ? "" : `colour-${index % COLOURS}`);
  const pieces = piecesOf(text, parts).map(({ code, index }) =>
    element("span", { class: `piece ${colour(index)}`, title: parts[index]?.label,
      "data-number": index >= 0 && !isUnnumbered && index + 1 }, code));
  const key = parts.map(({ label, meaning }, index) =>
    element("li", colour(index), element("span", "key-number", index + 1),
      element("span", {}, element("small", {}, label), element("strong", {}, meaning))));
  return element("figure", "serial",
    element("figcaption", {}, title),
    element("p", "pieces id", pieces),
    !isUnnumbered && element("ol", "key", key),
    serial.warnings.map((warning) => element("p", "faint", capitalised(warning))));
}
