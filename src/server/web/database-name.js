// Names the service's database in the header, so that a trial one is not taken for the plant's.
import { ask } from "./api.js";
import { remember, remembered } from "./saved.js";

/**
 * Shows the name that was last heard, until the service answers.
 * @param {HTMLElement} place
 */
export async function showDatabaseName(place) {
  /** @param {string} name */
  const show = (name) => {
    place.textContent = name;
    place.title = `The database in use: ${name}`;
  };
  show(remembered("database", ""));
  const session = await ask("v1/session").catch(() => null); // each page reports an outage itself
  if (session?.database) {
    remember("database", session.database);
    show(session.database);
  }
}
