// What a station must not lose, in IndexedDB. Each change is one transaction that is on the disk
// when it returns, and that holds whatever another tab has done meanwhile.

/** @import {Mode} from "./types.js" */

/**
 * @typedef {object} Scan
 * @property {number} [order]
 * @property {string} key
 * @property {string} token Keys belong to a token, so a scan keeps the one that it was made with.
 * @property {{station: string, mode: Mode, text: string, at: string, to?: string, ref?: string}} body
 * @property {string} printer For the label of a box that it closes, or "".
 * @property {boolean} amber The operator has gone on without its verdict.
 * @property {boolean} [queued] What `amber` was at the first attempt with this key.
 *
 * @typedef {{order?: number, key: string, token: string, box: string, printer: string}} Print
 *
 * @typedef {object} Trouble Something for the operator to see to, which the service does not list.
 * @property {number} [order]
 * @property {string} at
 * @property {string} text
 * @property {string} message
 * @property {string} [printer] For a label that did not print, whose box is in `text`.
 * @property {boolean} [isUncertain] That label may have come out, and has to be settled.
 *
 * @typedef {{scans: Scan, prints: Print, troubles: Trouble}} Lists
 */

const LISTS = ["scans", "prints", "troubles"];

/**
 * @template Result
 * @param {IDBRequest<Result>} request
 * @returns {Promise<Result>}
 */
const resultOf = (request) => new Promise((resolve, reject) => {
  request.addEventListener("success", () => resolve(request.result));
  request.addEventListener("error", () => reject(request.error));
});

/** @type {Promise<IDBDatabase> | undefined} */
let opening;

function database() {
  if (!opening) {
    const request = indexedDB.open("lotmark", 1);
    request.addEventListener("upgradeneeded", () => LISTS.forEach((name) =>
      request.result.createObjectStore(name, { keyPath: "order", autoIncrement: true })));
    opening = resultOf(request);
  }
  return opening;
}

export class Transaction {
  #inner;

  /** @param {IDBTransaction} inner */
  constructor(inner) {
    this.#inner = inner;
  }

  /**
   * @template {keyof Lists} Name
   * @param {Name} list
   * @param {number} [most]
   * @returns {Promise<Lists[Name][]>} Oldest first.
   */
  all(list, most) {
    return resultOf(this.#inner.objectStore(list).getAll(null, most));
  }

  /**
   * @template {keyof Lists} Name
   * @param {Name} list
   * @param {Lists[Name]} entry A new one goes to the end.
   */
  put(list, entry) {
    this.#inner.objectStore(list).put(entry);
  }

  /**
   * @param {keyof Lists} list
   * @param {{order?: number}} entry
   */
  remove(list, entry) {
    this.#inner.objectStore(list).delete(entry.order ?? 0);
  }
}

/**
 * @template Result
 * @param {(lists: Transaction) => Result | Promise<Result>} work It may wait only for `lists`.
 * @returns {Promise<Result>}
 */
export async function transact(work) {
  const inner = (await database()).transaction(LISTS, "readwrite", { durability: "strict" });
  const committed = new Promise((resolve, reject) => {
    inner.addEventListener("complete", resolve);
    inner.addEventListener("abort", () => reject(inner.error));
  });
  const [result] = await Promise.all([work(new Transaction(inner)), committed]);
  return result;
}
