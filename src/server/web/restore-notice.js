// What a supervisor has to do after a restore. It stays until one confirms that it is done.
import { may } from "./account.js";
import { ask, Intent } from "./api.js";
import { button, element } from "./dom.js";
import { dialog, field, itemLink, notice } from "./parts.js";
import { dayAndTime, sentence } from "./words.js";

/** @import {Session} from "./types.js" */

/**
 * @typedef {object} Restore
 * @property {string | null} at
 * @property {string | null} last_stored
 * @property {string | null} through The last day whose serials are guarded.
 * @property {string[]} containers
 */

/**
 * @param {Restore} restore
 * @param {() => Promise<unknown>} refresh
 */
function askToConfirm({ through }, refresh) {
  const intent = new Intent();
  dialog("Are the holds back?", "Confirm", [
    element("p", {}, "Confirm when the lost lots, boxes, shipments, returns, holds and scraps are recorded ",
      "again. After this, shipments no longer warn that holds may be missing."),
    field("Latest date on any label", element("input", { type: "date", name: "through" }),
      `Needed if a label is dated after ${through ?? "tomorrow"}, so that its serial is not issued again.`),
    field("What was checked", element("input", { name: "reason" }), "Optional. It goes in the history."),
  ], async (values) => {
    /** @type {{warnings: string[]}} */
    const { warnings } = await intent.carryOut(ask, "v1/restore/confirm", values);
    await refresh();
    if (warnings.length > 0) {
      dialog("These lots may repeat serials", "OK",
        warnings.map((warning) => notice("bad", sentence(warning))), async () => {});
    }
  });
}

/**
 * @param {Restore | null} restore
 * @param {Session} session
 * @param {() => Promise<unknown>} refresh
 */
export function restoreNotice(restore, session, refresh) {
  if (!restore) {
    return null;
  }
  const { at, last_stored: lastStored, containers } = restore;
  return notice("bad",
    element("strong", {}, `The database was restored${at ? ` on ${dayAndTime(at)}` : ""}.`),
    element("p", {},
      `The work done after ${lastStored ? dayAndTime(lastStored) : "the backup"} is lost. `,
      "Record the lost lots and boxes again. Repeat the shipments, returns, holds and scraps, ",
      "or a recall will miss them. Every shipment warns until a supervisor confirms that they are back."),
    containers.length > 0 &&
      element("p", {}, "Check what these really hold: ", containers.flatMap((id) => [itemLink(id), " "])),
    may(session, "supervisor") &&
      element("div", "buttons",
        button("The holds are back", () => askToConfirm(restore, refresh), "primary")));
}
