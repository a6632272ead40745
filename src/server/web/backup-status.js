// The age of the last good backup, for the Today page.
import { element } from "./dom.js";
import { notice, withCommands } from "./parts.js";
import { ago, sentence } from "./words.js";

/**
 * @typedef {object} Backup
 * @property {"ok" | "failing" | "off" | "external"} state
 * @property {string | null} folder
 * @property {string | null} problem
 * @property {number | null} age_seconds
 * @property {string[]} warnings
 */

const NIGHTLY = 26 * 3600; // seconds; a nightly backup is no older than this

/** @param {Backup} backup */
export const backupAge = ({ state, age_seconds: age }) => age !== null
  ? `Last good backup: ${ago(age)}.`
  : state === "external" ? "Lotmark cannot see the database server's backups." : "There is no backup.";

/**
 * None, while the backup needs no attention.
 * @param {Backup} backup
 */
export function backupNotices(backup) {
  if (backup.state === "failing") {
    return [notice("bad", element("strong", {}, `The backup is failing. ${backupAge(backup)}`),
      element("p", {}, sentence(`${backup.folder}: ${backup.problem}`)),
      element("p", {}, "Work can go on, but it would be lost with the database's disk. "
                       + "Tell your administrator now."))];
  }
  if (backup.state === "off" && (backup.age_seconds ?? Infinity) > NIGHTLY) {
    return [notice("waiting", element("strong", {}, "Today's work is not being backed up."),
      element("p", {},
        withCommands("an administrator switches the backup on with `lotmark backup start FOLDER`")))];
  }
  return backup.warnings.map((warning) => notice("waiting", withCommands(warning)));
}
