// What the pages read of the service's answers. /openapi.json describes them in full.

/**
 * @typedef {"viewer" | "operator" | "supervisor" | "admin"} Role
 * @typedef {{token: string, name: string, role: Role, timezone: string}} Session
 *
 * @typedef {object} Context What a page is drawn from.
 * @property {Session} session
 * @property {string} id What follows the page's name in the address.
 * @property {URLSearchParams} query
 * @property {AbortSignal} signal Aborted when the page is left.
 */

/**
 * @typedef {object} CatalogField
 * @property {string} label
 * @property {number} width
 * @property {string} choices
 * @property {Record<string, string> | null} codes
 * @property {string | null} default
 * @property {string | null} default_from
 * @property {boolean} optional
 *
 * @typedef {object} LayoutPart
 * @property {string} [literal]
 * @property {string} [field]
 * @property {string} [date]
 * @property {string} [sequence]
 * @property {string} [alphabet]
 * @property {number} [width]
 * @property {boolean} [optional]
 *
 * @typedef {object} Scheme
 * @property {"scheme"} kind
 * @property {string} name
 * @property {LayoutPart[]} layout
 * @property {Record<string, CatalogField>} fields
 *
 * @typedef {object} Model
 * @property {"model"} kind
 * @property {string} name
 * @property {string} scheme
 * @property {string} [customer_scheme]
 * @property {string[]} [also_reads]
 * @property {Record<string, CatalogField>} fields
 * @property {Record<string, {region?: string, origin?: string}>} factories
 * @property {{capacity: number}} box
 *
 * @typedef {{models: Model[], schemes: Scheme[]}} Catalog
 */

/**
 * @typedef {{code: string, value: string | null, label: string, origin?: string}} Field
 *
 * @typedef {object} Serial
 * @property {string} serial
 * @property {string | null} model
 * @property {string[]} dates
 * @property {Record<string, Field & {positions: number[]}>} fields
 * @property {Record<string, {code: string, value?: number, positions: number[]}>} parts
 * @property {string[]} warnings
 *
 * @typedef {object} HistoryEvent
 * @property {string} at
 * @property {string} event
 * @property {string} by
 * @property {string} station
 * @property {number} [count]
 * @property {string} [container]
 * @property {string} [customer]
 * @property {string} [hold]
 * @property {string} [reason]
 * @property {Record<string, unknown>} [detail]
 *
 * @typedef {object} Item A module, lot, box, pallet or shipment. Each has its own of these.
 * @property {"module" | "lot" | "box" | "pallet" | "shipment"} kind
 * @property {string} id
 * @property {string} state
 * @property {number} count
 * @property {number} [capacity]
 * @property {string} [model]
 * @property {string} [date]
 * @property {boolean} [zbd]
 * @property {string} [scheme]
 * @property {string} [customer_scheme]
 * @property {string} [customer_serial]
 * @property {string} [lot]
 * @property {string} [box]
 * @property {string} [pallet]
 * @property {string} [shipment]
 * @property {string} [customer]
 * @property {string} [ref]
 * @property {string} [printed]
 * @property {string[]} [uncertain_labels]
 * @property {string} [first]
 * @property {string} [last]
 * @property {string} [customer_first]
 * @property {string} [customer_last]
 * @property {string[]} [modules]
 * @property {string[]} [loose_modules]
 * @property {string[]} [boxes]
 * @property {string[]} [pallets]
 * @property {boolean} [held]
 * @property {number} [held_count]
 * @property {{id: string, reason: string}[]} [holds]
 * @property {Record<string, number>} [states]
 * @property {Record<string, Field>} [fields]
 * @property {HistoryEvent[]} [history]
 */

/**
 * @typedef {"pack" | "ship" | "lookup"} Mode
 *
 * @typedef {object} StationState
 * @property {string} station
 * @property {Mode} mode
 * @property {Item | null} box
 * @property {Item | null} shipment
 * @property {string[]} strays Refused after they were put in the real box.
 * @property {number} refusals
 *
 * @typedef {object} Verdict
 * @property {"ok" | "repeat" | "refused"} verdict
 * @property {string | null} id
 * @property {string} [message]
 * @property {string} [detail] The message of a refusal.
 * @property {string | null} [hint]
 * @property {string[]} [warnings] The message has them too.
 * @property {boolean} closed
 * @property {Item | null} item
 *
 * @typedef {Verdict & StationState} ScanAnswer
 *
 * @typedef {object} Refusal
 * @property {number} id
 * @property {string} at
 * @property {string} station
 * @property {string} text
 * @property {string} message
 * @property {string | null} box
 */

export {};
