// What the server sends. Only the type checker reads this file.

/** @typedef {[number, number]} Point */
/** @typedef {{x: number, y: number, w: number, h: number}} Box */

// A frame of the watched run.

/** @typedef {{id: number, name: string | null, home: number | null}} Token An id of 0 is a plain item. */
/** @typedef {{count: number, front: Token[]}} Crowd Only the first few of `count` are listed. */

/**
 * @typedef {object} Value
 * @property {string} path
 * @property {"level" | "tally" | "counter" | "text"} sort
 * @property {number | string | null} value The present value, or the mean of a tally.
 * @property {number | null} aside The mean of a level, or the count of a tally.
 */

/**
 * @typedef {object} Card
 * @property {number} id
 * @property {string} name
 * @property {"process" | "exit" | "queue" | "resource" | "container" | "component" | "block" | "port"} role
 * @property {string} kind A component's type, or a block's kind.
 * @property {Point | null} at
 * @property {number} count How many processes have started or ended here.
 * @property {string} latest A component's latest event.
 * @property {Value[]} rows
 * @property {Crowd} around Entities that were last here, and neither wait nor hold a unit.
 * @property {Crowd} [line]
 * @property {{capacity: number | null, busy: number, first: (Token | "free" | "broken")[], utilization: number | null}} [units]
 * @property {{level: number, capacity: number | null}} [store]
 */

/** @typedef {{tag: string, attributes: Record<string, string | number | null>, text?: string}} Shape */
/** @typedef {{name: string, at: Point | null, size: Point, shapes: Shape[]}} Drawing */

/**
 * @typedef {object} Plane
 * @property {[number, number, number, number]} extent Left, bottom, right and top.
 * @property {{name: string, at: Point, from: Point, to: Point | null, velocity: Point, senses: boolean}[]} movers
 * @property {{name: string, at: Point, range: number, contacts: number}[]} sensors
 * @property {number} count
 */

/** @typedef {{width: number, slices: ([number, number, number] | null)[]}} Series Least, greatest and last. */
/** @typedef {{path: string, style: "number" | "gauge" | "chart", range: Point | null}} Tile */
/** @typedef {{time: number, who: string, what: string, priority?: number | null}} Happening */
/** @typedef {{name: string, first: [number, string][], leftOut: number, latest: [number, string][], over: boolean}} Story */
/** @typedef {{id: number, home: number | null, from: number, to: number}} Move */

/**
 * @typedef {object} Run
 * @property {number} edition Changes when another model is loaded.
 * @property {string} seed
 * @property {number} replication
 * @property {string | null} unit
 * @property {number} warmUp
 * @property {number | null} until
 * @property {number} pace The mean time between events.
 * @property {Tile[]} tiles Those to start with.
 * @property {number} time
 * @property {number} events
 * @property {boolean} over
 * @property {number | null} goal A time that was asked for, and is yet to be reached.
 */

/**
 * @typedef {object} Frame
 * @property {Run} run
 * @property {Card[]} nodes
 * @property {{from: number, to: number, count: number, lends: boolean}[]} links
 * @property {Move[]} moves
 * @property {Record<string, {value: Value | null, series: Series | null}>} tiles
 * @property {Value[]} found
 * @property {number} matching
 * @property {Happening[]} recent
 * @property {Story | null} story
 * @property {string[]} notes
 * @property {string} [error] If the run has failed, the rest is absent.
 * @property {Happening[]} [upcoming]
 * @property {number} [pending]
 * @property {Drawing[]} [drawings]
 * @property {Plane | null} [plane]
 */

// A draft of a model file.

/**
 * @typedef {object} Field
 * @property {string} name
 * @property {string} type
 * @property {string[] | null} choices
 * @property {string} description
 * @property {string | null} default
 * @property {boolean} required
 * @property {boolean} table
 * @property {boolean} list
 */

/** @typedef {{name: string, description: string, input: boolean, fields: Field[], outputs: {name: string, description: string, branching: boolean}[]}} Kind */
/** @typedef {{name: string, form: "plain" | "shares" | "classes", ways: {to: string, label: string | null}[]}} Output */
/** @typedef {{name: string, value: string, entries: [string, string][] | null}} Setting */
/** @typedef {{name: string, kind: string, at: Point | null, fields: Setting[], outputs: Output[]}} Block */
/** @typedef {{block: string | null, field: string | null, message: string}} Problem */
/** @typedef {{text: string, isToml: boolean, palette: Kind[], settings: Record<string, string | null>, blocks: Block[], problems: Problem[]}} Outline */
/** @typedef {{do: string} & Record<string, unknown>} Edit */
/** @typedef {{version: string, exists: boolean, draft: Outline}} File */

export {};
