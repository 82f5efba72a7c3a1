// The course of a link between two cards, as points.

import { h } from "./dom.js";

/** @import { Box, Point } from "./types.js" */

const CLEARANCE = 22;

/**
 * From the right of one card to the left of another, round those in the way.
 * @param {Point} start
 * @param {Point} end
 * @param {Box[]} boxes Every card.
 * @returns {Point[]}
 */
export function route(start, end, boxes) {
  if (end[0] < start[0] + 12) return loopBack(start, end, boxes);
  const between = boxes.filter((box) => box.x > start[0] && box.x + box.w < end[0]).sort((a, b) => a.x - b.x);
  const stops = [start];
  for (const box of between) {
    const last = stops[stops.length - 1];
    const hit = box.x > last[0] && curve(last, end).find((point) => isIn(point, box));
    if (!hit) continue;
    const column = between.filter((other) => other.x < box.x + box.w && box.x < other.x + other.w);
    const lanes = column.flatMap((other) => [other.y - CLEARANCE, other.y + other.h + CLEARANCE]);
    const free = lanes.filter((y) => !column.some((other) => isIn([other.x, y], other)));
    const detour = (/** @type {number} */ y) =>
      Math.abs(y - last[1]) + Math.abs(y - end[1]) + Math.abs(y - hit[1]) / 100;
    const [y] = free.sort((a, b) => detour(a) - detour(b));
    stops.push([box.x, y], [box.x + box.w, y]);
  }
  return [...stops, end].flatMap((stop, index, all) => (index ? curve(all[index - 1], stop) : []));
}

/**
 * @param {Point} point
 * @param {Box} box
 */
function isIn([x, y], box) {
  return x > box.x - 8 && x < box.x + box.w + 8 && y > box.y - 10 && y < box.y + box.h + 10;
}

/**
 * An S that starts and ends level.
 * @param {Point} from
 * @param {Point} to
 * @returns {Point[]}
 */
export function curve([x0, y0], [x1, y1]) {
  return Array.from({ length: 25 }, (_, step) => {
    const t = step / 24;
    return [x0 + (x1 - x0) * (1.5 * t * (1 - t) + t ** 3), y0 + (y1 - y0) * t * t * (3 - 2 * t)];
  });
}

/**
 * Back along the first free lane under the upper of the two.
 * @param {Point} start
 * @param {Point} end
 * @param {Box[]} boxes
 */
function loopBack(start, end, boxes) {
  const [right, left] = [start[0] + 26, end[0] - 26];
  const passed = boxes.filter((box) => box.x < right && box.x + box.w > left);
  const lanes = passed.map((box) => box.y + box.h + CLEARANCE).filter((y) => y > Math.min(start[1], end[1]));
  const y = lanes.sort((a, b) => a - b).find((y) => !passed.some((box) => isIn([box.x, y], box))) ?? start[1] + 70;
  /** @type {Point[]} */
  let points = [start, [right, start[1]], [right, y], [left, y], [left, end[1]], end];
  // Cutting each corner a few times rounds it.
  for (const most of [14, 6, 3]) {
    points = points.flatMap((point, index, all) =>
      index === 0 || index === all.length - 1
        ? [point]
        : [towards(point, all[index - 1], most), towards(point, all[index + 1], most)],
    );
  }
  return points;
}

/**
 * @param {Point} from
 * @param {Point} to
 * @param {number} most
 * @returns {Point}
 */
function towards([x0, y0], [x1, y1], most) {
  const share = Math.min(0.4, most / (Math.hypot(x1 - x0, y1 - y0) || 1));
  return [x0 + (x1 - x0) * share, y0 + (y1 - y0) * share];
}

/**
 * Splits a course at a share of its length.
 * @param {Point[]} points
 * @param {number} share
 * @returns {Point[]} The point there, and those still to come.
 */
export function ahead(points, share) {
  const lengths = points.slice(1).map(([x, y], index) => Math.hypot(x - points[index][0], y - points[index][1]));
  let left = share * lengths.reduce((sum, length) => sum + length, 0);
  for (const [index, length] of lengths.entries()) {
    if (left < length) {
      const [[x0, y0], [x1, y1]] = points.slice(index);
      return [[x0 + ((x1 - x0) * left) / length, y0 + ((y1 - y0) * left) / length], ...points.slice(index + 1)];
    }
    left -= length;
  }
  return points.slice(-1);
}

/** @param {Point[]} points */
export function pathOf(points) {
  return `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
}

/**
 * A link with its arrowhead, and a label halfway.
 * @param {Point[]} points
 * @param {string | null} label
 */
export function wire(points, label) {
  const [[x, y], [middle]] = [points[points.length - 1], ahead(points, 0.5)];
  const width = label ? [...label].length * 6.2 + 10 : 0;
  return [
    h("path.wire", { d: pathOf(points) }),
    h("path.head", { d: `M${x} ${y}l-8 -4.5v9z` }),
    label && h("rect.label", { x: middle[0] - width / 2, y: middle[1] - 8, width, height: 16, rx: 8 }),
    label && h("text.label", { x: middle[0], y: middle[1] + 3.5 }, label),
  ].filter((part) => part !== "");
}
