// What each node of the diagram shows, and where on it entities sit.

import { h } from "../dom.js";
import { cut, number } from "../format.js";
import { card } from "../icons.js";

/** @import { Child } from "../dom.js" */
/** @import { Box, Card, Crowd, Point, Shape, Token } from "../types.js" */
/** @typedef {Token & {at: Point, radius: number}} Seat */
/** @typedef {(token: Token, x: number, y: number, radius?: number) => Child} Sit Seats an entity, or draws a plain item. */

const MIDDLE = 51;
const FOOT = 82;

/** @param {Card} node */
export function kindOf(node) {
  return node.role === "block" ? node.kind : node.role;
}

/**
 * @param {Card} node
 * @param {Box} box
 */
export function drawCard(node, box) {
  /** @type {Seat[]} */
  const seats = [];
  /** @type {Sit} */
  const sit = (token, x, y, radius = 7) => {
    if (token.id === 0)
      return h("rect.item", {
        x: x - radius + 1,
        y: y - radius + 1,
        width: 2 * radius - 2,
        height: 2 * radius - 2,
        rx: 3,
      });
    seats.push({ ...token, at: [box.x + x, box.y + y], radius });
    return null;
  };
  const isHome = node.role === "process" || ["delay", "batch"].includes(kindOf(node));
  // A job that finds no room waits before its block. Any other entity has left, and is on its way to the next place.
  const [x, step] = node.role === "block" ? [-12, -13] : [box.w + 12, 13];
  const leaving = !isHome && crowd(node.around, sit, { x, y: box.h - 14, step, most: 2, radius: 5.5 });
  const name = node.role === "exit" ? "finished" : node.name;
  const props = {
    key: node.id,
    role: "group",
    "aria-label": node.role === "exit" ? `${node.name} finished` : node.name,
  };
  return {
    view: card(box, kindOf(node), name, props, isHome ? home(node, box, sit) : body(node, box, sit), leaving),
    seats,
  };
}

/**
 * A few entities in a row, and a count of the rest.
 * @param {Crowd} crowd
 * @param {Sit} sit
 * @param {{x: number, y: number, step: number, most: number, radius?: number}} row
 */
function crowd({ count, front }, sit, { x, y, step, most, radius }) {
  const shown = front.slice(0, count > most ? most - 1 : most);
  const rest = count - shown.length;
  const more = rest < 1000 ? `+${rest}` : "…";
  return [
    shown.map((token, place) => sit(token, x + place * step, y, radius)),
    rest > 0 &&
      h("text.more", { x: x + shown.length * step - Math.sign(step) * 5, y: y + 3.5, class: step < 0 && "end" }, more),
  ];
}

/**
 * @param {Box} box
 * @param {string} left
 * @param {string} [right]
 */
function foot(box, left, right = "") {
  const y = Math.min(FOOT, box.h - 13);
  return [h("text.foot", { x: 11, y }, left), h("text.foot.end", { x: box.w - 11, y }, right)];
}

/**
 * @param {Card} node
 * @param {Box} box
 * @param {Sit} sit
 */
function home(node, box, sit) {
  const row = crowd(node.around, sit, { x: 19, y: MIDDLE, step: 18, most: 8 });
  return [row, foot(box, `${number(node.around.count)} here`, node.count > 0 ? `${number(node.count)} started` : "")];
}

/**
 * @param {Card} node
 * @param {Box} box
 * @param {Sit} sit
 * @returns {Child}
 */
function body(node, box, sit) {
  if (node.units && node.line) return resource(node.units, node.line, box, sit);
  if (node.line) {
    const wait = node.rows.find((row) => row.path.endsWith(".wait"))?.value;
    return [
      h("rect.lane", { x: 10, y: MIDDLE - 11, width: box.w - 20, height: 22, rx: 11 }),
      crowd(node.line, sit, { x: box.w - 22, y: MIDDLE, step: -17, most: 8 }),
      foot(box, `${number(node.line.count)} waiting`, typeof wait === "number" ? `wait ${number(wait, 3)}` : ""),
    ];
  }
  if (node.store) {
    const { level, capacity } = node.store;
    return [
      h("rect.lane", { x: 10, y: MIDDLE - 9, width: box.w - 20, height: 18, rx: 4 }),
      capacity
        ? h("rect.fill", { x: 10, y: MIDDLE - 9, width: ((box.w - 20) * level) / capacity, height: 18, rx: 4 })
        : null,
      foot(box, number(level), capacity === null ? "" : `of ${number(capacity)}`),
    ];
  }
  if (node.role === "exit") return foot(box, cut(node.name, 11), number(node.count));
  if (node.kind === "router") return foot(box, "routed", number(node.rows[0]?.value));
  const rows = node.rows.slice(0, node.latest ? 2 : 3).map(({ path, value, sort }, place) => {
    const [label, y] = [path.slice(node.name.length + 1), (node.latest ? 46 : 48) + place * 16.5];
    const shown = cut(number(value), 12);
    return [
      h("text.row", { x: 11, y }, cut(sort === "tally" ? `${label} ⌀` : label, 25 - shown.length)),
      // A small count is easier to follow as marks.
      sort === "level" &&
        label.length < 11 &&
        Number.isInteger(value) &&
        Number(value) < 100 &&
        Array.from({ length: Math.min(8, Number(value)) }, (_, pip) =>
          h("rect.pip", { x: box.w - 38 - pip * 7.5, y: y - 8.5, width: 5.5, height: 9, rx: 2 }),
        ),
      h("text.figure.end", { x: box.w - 11, y }, shown),
    ];
  });
  return [rows, node.latest ? h("text.latest", { x: 11, y: FOOT }, cut(node.latest, 26)) : null];
}

/**
 * @param {NonNullable<Card["units"]>} units
 * @param {Crowd} line
 * @param {Box} box
 * @param {Sit} sit
 */
function resource({ capacity, busy, first, utilization }, line, box, sit) {
  const shown = first.slice(0, 8);
  const [rows, side] = shown.length > 3 ? [2, 16] : [1, 24];
  const left = box.w - 10 - Math.ceil(shown.length / rows) * (side + 2) + 2;
  const units = shown.map((unit, place) => {
    const [x, y] = [
      left + Math.floor(place / rows) * (side + 2),
      MIDDLE - (rows * (side + 2)) / 2 + 1 + (place % rows) * (side + 2),
    ];
    const state = typeof unit === "string" ? unit : "held";
    return [
      h("rect.unit", { x, y, width: side, height: side, rx: 5, class: state }),
      state === "broken" &&
        h("path.cross", { d: `M${x + 5} ${y + 5}l${side - 10} ${side - 10}m0 ${10 - side}l${10 - side} ${side - 10}` }),
      typeof unit === "object" && sit(unit, x + side / 2, y + side / 2, side > 20 ? 7 : 5.5),
    ];
  });
  return [
    h("rect.lane", { x: 10, y: MIDDLE - 11, width: left - 16, height: 22, rx: 11 }),
    crowd(line, sit, { x: left - 18, y: MIDDLE, step: -17, most: Math.floor((left - 24) / 17) }),
    units,
    foot(
      box,
      `${number(line.count)} waiting`,
      `${number(busy)}${capacity === null ? "" : `/${number(capacity)}`}${utilization === null ? "" : ` · ${Math.round(utilization * 100)}%`}`,
    ),
  ];
}

/** @param {Shape[]} shapes */
export function drawShapes(shapes) {
  return shapes.map(({ tag, attributes, text }) => h(tag, attributes, text));
}
