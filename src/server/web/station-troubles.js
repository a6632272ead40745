// The scans that were refused unseen, and the labels that did not print. Each stays on the screen
// until someone deals with it. Buttons give the reason, because a field would catch the next scan.
import { may } from "./account.js";
import { ask, Intent, path } from "./api.js";
import { button, element, icon } from "./dom.js";
import { showResult } from "./parts.js";
import { dismiss } from "./sender.js";
import { atFactory, dayAndTime, sentence } from "./words.js";

/**
 * @import {Child} from "./dom.js"
 * @import {Trouble} from "./queue.js"
 * @import {Refusal, Session} from "./types.js"
 */

const REASONS = ["Taken out", "Put right"];

/**
 * @param {string} time
 * @param {string} text
 * @param {Child} words
 * @param {Child} buttons
 */
const line = (time, text, words, buttons) =>
  element("li", {},
    element("div", {}, element("strong", "id", text), element("time", {}, time),
      element("p", {}, words)),
    element("div", "buttons", buttons));

/**
 * @param {Refusal} refusal
 * @param {Session} session
 * @param {() => Promise<unknown>} refresh
 */
export function refusalLine({ id, at, text, message, box }, session, refresh) {
  const intent = new Intent();
  const outcome = element("span");
  const buttons = REASONS.map((reason) => button(reason, () => showResult(outcome, async () => {
    await intent.carryOut(ask, path`v1/refusals/${id}/dismiss`, { reason: reason.toLowerCase() });
    await refresh();
  })));
  const where = box && element("strong", {}, ` Look for it in box ${box}.`);
  return line(dayAndTime(at), text, [sentence(message), where, outcome],
    may(session, "operator") && buttons);
}

/**
 * @param {Trouble} trouble
 * @param {Session} session
 */
export const troubleLine = (trouble, session) =>
  line(dayAndTime(atFactory(new Date(trouble.at), session.timezone)), trouble.text,
    [sentence(trouble.message),
      trouble.isUncertain && " Print again opens the box's page, where you record which."], [
      trouble.printer && (trouble.isUncertain
        ? button("Print again…", () => location.assign(path`#/lookup/${trouble.text}`))
        : button("Print again", () => dismiss(trouble, session.token))),
      button("Dealt with", () => dismiss(trouble)),
    ]);

/** @param {HTMLElement[]} lines */
export const troublesPanel = (lines) => lines.length > 0 &&
  element("section", "troubles",
    element("h2", {}, icon("warning"), `${lines.length} to deal with`), element("ul", {}, lines));
