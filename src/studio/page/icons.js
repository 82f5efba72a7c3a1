// Line icons on a grid of 16, and the look that cards have in both diagrams.

import { h } from "./dom.js";
import { cut } from "./format.js";

/** @import { Child } from "./dom.js" */
/** @import { Box } from "./types.js" */

const SERVER = "M2.5 2.5h11v11h-11zM8 5.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5";
const SINK = "M2 8h8M7 5l3 3-3 3M13.5 2.5v11";

const PATHS = new Map(
  Object.entries({
    play: "M4.5 2.5l9 5.5-9 5.5z",
    pause: "M5 3v10M11 3v10",
    step: "M3.5 3.5l6.5 4.5-6.5 4.5zM13 3v10",
    restart: "M3 8a5 5 0 1 0 1.8-3.85M4.5 1.5v3h3",
    undo: "M5.5 3l-3 3 3 3M2.5 6h7a3.5 3.5 0 0 1 0 7h-2",
    redo: "M10.5 3l3 3-3 3M13.5 6h-7a3.5 3.5 0 0 0 0 7h2",
    fit: "M2.5 6v-3.5h3.5M10 2.5h3.5v3.5M13.5 10v3.5h-3.5M6 13.5h-3.5v-3.5",
    number: "M6.5 2.5l-1.5 11M11 2.5l-1.5 11M3 6h10.5M2.5 10h10.5",
    gauge: "M2.5 12a6 6 0 1 1 11 0M8 10l3-4",
    chart: "M2 12.5h3v-5h3v3h3v-7h3",
    process: "M8 2.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5M3 14a5 4.5 0 0 1 10 0",
    queue: "M1.5 4h13v8h-13M7 4v8M10.75 4v8",
    container: "M3 2.5v11h10v-11M3 8h10",
    component: "M8 1.5l5.5 3.25v6.5l-5.5 3.25-5.5-3.25v-6.5z",
    drawing: "M2.5 2.5h11v11h-11zM2.5 11l3.5-3.5 5 6",
    plane: "M8 2a6 6 0 1 0 0 12 6 6 0 0 0 0-12M8 8l4-4",
    source: "M2.5 2.5v11M5.5 8h8M10.5 5l3 3-3 3",
    pool: "M5 4a2 2 0 1 0 0 4 2 2 0 0 0 0-4M11 4a2 2 0 1 0 0 4 2 2 0 0 0 0-4M1.5 13a3.5 3 0 0 1 6.5-1 3.5 3 0 0 1 6.5 1",
    delay: "M8 2a6 6 0 1 0 0 12 6 6 0 0 0 0-12M8 5v3l2.5 1.5",
    router: "M1.5 8h4l4-4.5h5M5.5 8l4 4.5h5",
    batch: "M2.5 5.5h11v8h-11zM4.5 2.5h7M6 8.5h4",
    split: "M2.5 3.5h4v9h-4zM10 3h4v3.5h-4zM10 9.5h4v3.5h-4z",
    server: SERVER,
    resource: SERVER,
    sink: SINK,
    exit: SINK,
  }),
);

/** @param {string} name A kind without an icon of its own gets that of a component. */
export function iconPath(name) {
  return PATHS.get(name) ?? PATHS.get("component");
}

/** @param {string} name */
export function icon(name) {
  return h("svg.icon", { viewBox: "0 0 16 16", "aria-hidden": "true" }, h("path", { d: iconPath(name) }));
}

/**
 * The family whose colour a kind has.
 * @param {string} kind
 */
export function tone(kind) {
  if (["source", "process"].includes(kind)) return "start";
  if (["sink", "exit", "router"].includes(kind)) return "neutral";
  if (["server", "resource", "pool"].includes(kind)) return "serve";
  return ["queue", "container", "delay", "plane"].includes(kind) ? "hold" : "other";
}

/** @param {string} kind */
export function cardSize(kind) {
  return ["router", "exit", "port"].includes(kind) ? { w: 132, h: 60 } : { w: 176, h: 92 };
}

/**
 * A card with its heading, around `body`.
 * @param {Box} box
 * @param {string} kind
 * @param {string} name
 * @param {Record<string, unknown>} props
 * @param {...Child} body
 */
export function card(box, kind, name, props, ...body) {
  return h(
    `g.card.${tone(kind)}`,
    { transform: `translate(${box.x} ${box.y})`, ...props },
    h("title", {}, name),
    h("rect.shadow", { y: 2, width: box.w, height: box.h, rx: 10 }),
    h("rect.face", { width: box.w, height: box.h, rx: 10 }),
    h("rect.badge", { x: 8, y: 7, width: 22, height: 22, rx: 6 }),
    h("path.glyph", { transform: "translate(12 11) scale(.875)", d: iconPath(kind) }),
    h("text.name", { x: 37, y: 22.5 }, cut(name, Math.floor((box.w - 42) / 7.4))),
    body,
  );
}
