// Movers and sensor ranges, to scale.

import { h } from "../dom.js";
import { cut, number, roundUp } from "../format.js";
import { card } from "../icons.js";

/** @import { Box, Plane, Point } from "../types.js" */

export const planeSize = { w: 640, h: 460 };
const [SIDE, TOP] = [10, 36];
/** With more movers under way than this, their names would hide them. */
const MOST_NAMED = 20;

/**
 * @param {Plane} plane
 * @param {Box} box
 */
export function drawPlane({ extent: [left, bottom, right, top], movers, sensors, count }, box) {
  const [width, height] = [box.w - 2 * SIDE, box.h - TOP - SIDE];
  const fitting = Math.min((width - 60) / (right - left), (height - 50) / (top - bottom));
  const scale = Number.isFinite(fitting) ? fitting : 1;
  /** @type {(point: Point) => Point} */
  const project = ([x, y]) => [
    width / 2 + (x - (left + right) / 2) * scale,
    height / 2 - (y - (bottom + top) / 2) * scale,
  ];

  const step = roundUp(50 / scale);
  /** @type {(middle: number, pixels: number) => number[]} */
  const ticks = (middle, pixels) => {
    const first = Math.ceil((middle - pixels / 2 / scale) / step);
    return Array.from({ length: Math.ceil(pixels / scale / step) }, (_, index) => (first + index) * step);
  };
  const grid = [
    ticks((left + right) / 2, width).map((tick) => {
      const [x] = project([tick, 0]);
      return [
        h("path.grid", { d: `M${x} 0v${height}` }),
        x < width - 30 && h("text.tick", { x: x + 4, y: height - 5 }, number(tick)),
      ];
    }),
    ticks((bottom + top) / 2, height).map((tick) => {
      const [, y] = project([0, tick]);
      return [
        h("path.grid", { d: `M0 ${y}h${width}` }),
        y < height - 20 && h("text.tick", { x: 5, y: y - 4 }, number(tick)),
      ];
    }),
  ];
  const ranges = sensors.map(({ name, at, range, contacts }) => {
    const [cx, cy] = project(at);
    const label = `${name}: ${contacts} ${contacts === 1 ? "contact" : "contacts"}`;
    return h(
      "g.sensor",
      { class: contacts > 0 && "alert" },
      h("circle", { cx, cy, r: range * scale }),
      sensors.length <= MOST_NAMED && h("text", { x: cx, y: cy - range * scale - 6 }, cut(label, 40)),
    );
  });
  const moves = (/** @type {Plane["movers"][number]} */ { velocity }) => velocity[0] !== 0 || velocity[1] !== 0;
  const named = new Set(
    [movers, movers.filter((it) => moves(it) || it.senses), []].find(
      (some) => some.length <= MOST_NAMED / (some === movers ? 3 : 1),
    ),
  );
  const marks = movers.map((mover) => {
    const [x, y] = project(mover.at);
    const heading = (Math.atan2(-mover.velocity[1], mover.velocity[0]) * 180) / Math.PI;
    return h(
      "g.mover",
      { key: mover.name, class: mover.senses ? "senses" : !moves(mover) && "resting" },
      h("title", {}, `${mover.name} at (${number(mover.at[0])}, ${number(mover.at[1])})`),
      moves(mover) && h("path.wake", { d: `M${project(mover.from)}L${x} ${y}` }),
      mover.to && h("path.bound", { d: `M${x} ${y}L${project(mover.to)}` }),
      moves(mover)
        ? h("path.hull", { d: "M9 0L-6 6L-3 0L-6 -6z", transform: `translate(${x} ${y}) rotate(${heading})` })
        : h("circle.hull", { cx: x, cy: y, r: mover.senses ? 6 : 3.5 }),
      named.has(mover) && h("text", { x: x + 10, y: y + 16 }, cut(mover.name, 20)),
    );
  });
  const tally = count > movers.length ? `${number(movers.length)} of ${number(count)}` : number(count);
  return card(
    box,
    "plane",
    "plane",
    { key: "plane" },
    h("text.foot.end", { x: box.w - 12, y: 22 }, `${tally} ${count === 1 ? "mover" : "movers"}`),
    h(
      "svg.plane",
      { x: SIDE, y: TOP, width, height },
      h("rect.ground", { width, height, rx: 6 }),
      grid,
      ranges,
      marks.reverse(),
    ),
  );
}
