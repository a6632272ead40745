// What a supervisor has to do after a restore. It stays until one confirms that it is done.
import { may } from "./account.js";
import { ask, Intent } from "./api.js";
import { button, element } from "./dom.js";
import { dialog, field, itemLink, notice } from "./parts.js";
import { dayAndTime } from "./words.js";

/** @import {Session} from "./types.js" */

/** @typedef {{at: string | null, last_stored: string | null, containers: string[]}} Restore */

/** @param {() => Promise<unknown>} refresh */
function askToConfirm(refresh) {
  const intent = new Intent();
  dialog("Are the holds back?", "Confirm", [
    element("p", {}, "After this, shipments no longer warn that holds may be missing."),
    field("What was checked", element("input", { name: "reason" }), "Optional. It goes in the history."),
  ], async (values) => {
    await intent.carryOut(ask, "v1/restore/confirm", values);
    await refresh();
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
      `Holds and scraps made after ${lastStored ? dayAndTime(lastStored) : "the backup"} are lost. `,
      "Make them again. Every shipment warns until a supervisor confirms that they are back."),
    containers.length > 0 &&
      element("p", {}, "Check what these really hold: ", containers.flatMap((id) => [itemLink(id), " "])),
    may(session, "supervisor") &&
      element("div", "buttons", button("The holds are back", () => askToConfirm(refresh), "primary")));
}
