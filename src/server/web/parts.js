// The pieces that several pages are made of.
import { asProblem, path } from "./api.js";
import { button, element, fill, icon } from "./dom.js";
import { capitalised, sentence } from "./words.js";

/**
 * @import {Problem} from "./api.js"
 * @import {Child, IconName} from "./dom.js"
 */

/** @typedef {keyof typeof TONES} Tone */

/** Each tone has a shape as well as a colour. @satisfies {Record<string, IconName>} */
const TONES = { good: "check", bad: "warning", waiting: "clock", plain: "info", locked: "lock" };

/**
 * @param {Tone} tone
 * @param {...Child} children
 */
export const notice = (tone, ...children) =>
  element("div", { class: `notice ${tone}`, role: tone === "bad" ? "alert" : "status" },
    icon(TONES[tone]), element("div", {}, ...children));

/**
 * The service writes commands between backticks.
 * @param {string} text
 */
export const withCommands = (text) =>
  sentence(text).split("`").map((part, index) => (index % 2 ? element("code", {}, part) : part));

/** @param {Problem} problem */
const problemNotice = ({ message, body }) =>
  notice("bad", element("strong", {}, sentence(message)),
    body.hint && element("p", {}, withCommands(body.hint)));

/**
 * @param {Tone} tone
 * @param {string} text
 */
export const badge = (tone, text) =>
  element("span", `badge ${tone}`, tone !== "plain" && icon(TONES[tone]), capitalised(text));

/**
 * @param {string} title
 * @param {...Child} children
 */
export const card = (title, ...children) =>
  element("section", "card", element("h2", {}, title), ...children);

/** @param {string | null | undefined} id */
export const itemLink = (id) => id && element("a", { class: "id", href: path`#/lookup/${id}` }, id);

/** @param {string} id */
export const holdLink = (id) => element("a", { class: "id", href: path`#/recall?hold=${id}` }, id);

/** @param {[string, Child][]} rows Those without a value are left out. */
export const facts = (rows) =>
  element("dl", "facts", rows.filter(([, value]) => value).map(([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, value))));

/**
 * @param {string[]} headings One that starts with # heads a column of numbers.
 * @param {Child[][]} rows
 */
export function table(headings, rows) {
  /** @param {number} column */
  const style = (column) => (headings[column].startsWith("#") ? "number" : null);
  const head = headings.map((heading, column) =>
    element("th", { scope: "col", class: style(column) }, heading.replace("#", "")));
  const body = rows.map((cells) =>
    element("tr", {}, cells.map((cell, column) => element("td", { class: style(column) }, cell))));
  return element("div", "scrolls", element("table", {},
    element("thead", {}, element("tr", {}, head)), element("tbody", {}, body)));
}

/**
 * A bar whose length, or height, is `value` out of `most`.
 * @param {number} value
 * @param {number} most
 * @param {string} style
 */
export function bar(value, most, style) {
  const made = element("span", `bar ${style}`);
  made.style.setProperty("--share", `${most > 0 ? value / most : 0}`);
  return made;
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [help]
 */
export const field = (label, control, help) =>
  element("label", "field", element("span", {}, label), control, help && element("small", {}, help));

/**
 * @param {string} name
 * @param {string[][]} options Each a value and its words.
 * @param {string | null} [chosen]
 */
export const choice = (name, options, chosen) =>
  element("select", { name }, options.map(([value, words]) =>
    element("option", { value, selected: value === chosen }, words)));

/**
 * What is filled in, by name.
 * @param {Element} parent
 */
export function valuesIn(parent) {
  /** @type {NodeListOf<HTMLInputElement | HTMLSelectElement>} */
  const controls = parent.querySelectorAll("input[name], select[name]");
  const pairs = Array.from(controls, (control) => [control.name, control.value.trim()]);
  return /** @type {Record<string, string>} */ (Object.fromEntries(pairs.filter((pair) => pair[1])));
}

/** @type {WeakMap<Element, object>} */
const latestWork = new WeakMap();

/**
 * Fills `place` with what `work` gives, or with why it failed. Slow work that newer work for the
 * same place has overtaken is not shown.
 * @param {Element} place
 * @param {() => Promise<Child | void>} work
 */
export async function showResult(place, work) {
  const turn = {};
  latestWork.set(place, turn);
  place.setAttribute("aria-busy", "true");
  const content = await work().catch((error) => problemNotice(asProblem(error)));
  if (latestWork.get(place) === turn) {
    place.removeAttribute("aria-busy");
    fill(place, content ?? null);
  }
}

/**
 * A form that shows below its fields what `action` gives, or why it failed.
 * @param {string} verb
 * @param {Child[]} children
 * @param {() => Promise<Child | void>} action
 * @param {Child} [otherButtons]
 */
export function form(verb, children, action, otherButtons) {
  const outcome = element("div", "outcome");
  const submit = element("button", "primary", verb);
  const made = element("form", {}, ...children, outcome,
    element("div", "buttons", submit, otherButtons));
  submit.addEventListener("click", (event) => event.detail > 1 && event.preventDefault());
  made.addEventListener("submit", (event) => {
    event.preventDefault();
    showResult(outcome, action);
  });
  return made;
}

/**
 * A form over the page, which closes when its action succeeds.
 * @param {string} title
 * @param {string} verb
 * @param {Child[]} children
 * @param {(values: Record<string, string>) => unknown} action
 */
export function dialog(title, verb, children, action) {
  const made = element("dialog", { "aria-label": title }, element("h2", {}, title));
  made.append(form(verb, children, async () => {
    await action(valuesIn(made));
    made.close();
  }, button("Cancel", () => made.close())));
  made.addEventListener("close", () => made.remove());
  document.body.append(made);
  made.showModal();
  return made;
}

const FILE_LIFE = 60_000;

/**
 * @param {Blob} content
 * @param {string} name
 */
export function saveFile(content, name) {
  const href = URL.createObjectURL(content);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), FILE_LIFE);
}

/**
 * @param {Blob} content
 * @param {string} description
 */
export async function labelPicture(content, description) {
  const src = URL.createObjectURL(content);
  const picture = element("img", { class: "label-picture", alt: description, src });
  await picture.decode();
  URL.revokeObjectURL(src);
  return picture;
}

/**
 * Opens the camera on a tablet, and a choice of files elsewhere.
 * @param {(photo: File) => unknown} action
 */
export function photoButton(action) {
  const chooser = element("input", {
    type: "file", accept: "image/*", capture: "environment", hidden: true,
  });
  chooser.addEventListener("change", () => {
    const photo = chooser.files?.[0];
    chooser.value = "";
    if (photo) {
      action(photo);
    }
  });
  return [button([icon("camera"), "Photo"], () => chooser.click()), chooser];
}
