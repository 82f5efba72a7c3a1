// Entities as dots, which travel along the links to their seats.

import { h, pressable, render } from "../dom.js";
import { ahead } from "../route.js";

/** @import { Move, Point } from "../types.js" */
/** @import { Seat } from "./cards.js" */

/**
 * @typedef {object} Dot
 * @property {number} id 0 for an item or an event.
 * @property {string | null} name
 * @property {number | null} home
 * @property {number} radius
 * @property {Point[]} course
 * @property {number} since
 * @property {number} takes In milliseconds.
 * @property {boolean} stays Whether it has a seat at the end.
 */

const COLOURS = ["#2f7ed8", "#e8833a", "#2aa37a", "#c9559c", "#8462d1", "#c9a21a", "#d9534f", "#2ba5b8"];
const MOST_PASSING = 80;
const stillness = matchMedia("(prefers-reduced-motion: reduce)");

/**
 * What is left of a dot's course.
 * @param {Dot} dot
 * @param {number} now
 */
function remaining({ course, since, takes }, now) {
  const share = takes > 0 ? Math.max(0, Math.min(1, (now - since) / takes)) : 1;
  return ahead(course, 1 - (1 - share) ** 2);
}

export class Tokens {
  /** @type {Map<string, Dot>} */
  #dots = new Map();
  /** @type {number[]} */
  #homes = [];
  /** @type {number | null} */
  #picked = null;
  #pulses = 0;
  #request = 0;
  #layer;
  #pick;

  /**
   * @param {Element} layer
   * @param {(id: number) => void} pick
   */
  constructor(layer, pick) {
    this.#layer = layer;
    this.#pick = pick;
  }

  /**
   * @param {Seat[]} seats
   * @param {Move[]} moves Since the last frame.
   * @param {Map<string, Point[]>} routes
   * @param {{homes: number[], picked: number | null, leisure: number}} manner
   */
  show(seats, moves, routes, { homes, picked, leisure }) {
    [this.#homes, this.#picked] = [homes, picked];
    const [now, pace] = [performance.now(), stillness.matches ? 0 : leisure];
    const before = pace > 0 ? this.#dots : new Map();
    /** @type {Map<string, {move: Move, points: Point[], hops: number}>} */
    const trips = new Map();
    for (const move of pace > 0 ? moves : []) {
      const key = move.id ? String(move.id) : `pulse ${this.#pulses++}`;
      const { points = [], hops = 0 } = trips.get(key) ?? {};
      trips.set(key, { move, points: [...points, ...(routes.get(`${move.from} ${move.to}`) ?? [])], hops: hops + 1 });
    }
    /** @type {(key: string, end: Point[]) => Pick<Dot, "course" | "since" | "takes">} */
    const travel = (key, end) => {
      const [old, trip] = [before.get(key), trips.get(key)];
      if (old && !trip && String(old.course.at(-1)) === String(end[0]))
        return { course: old.course, since: old.since, takes: old.takes };
      const course = [...(old ? remaining(old, now).slice(-100) : []), ...(trip?.points ?? []), ...end];
      const left = old ? old.since + old.takes - now : 0;
      return { course, since: now, takes: Math.max(left, pace * (300 + 450 * Math.min(2, trip?.hops ?? 0))) };
    };

    this.#dots = new Map();
    for (const { at, ...seat } of seats) {
      // One that holds two units sits in two places.
      const key = this.#dots.has(String(seat.id)) ? `${seat.id} ${at}` : String(seat.id);
      this.#dots.set(key, { ...seat, ...travel(key, [at]), stays: true });
    }
    const most = this.#dots.size + MOST_PASSING;
    for (const [key, { move, points }] of trips) {
      if (this.#dots.has(key) || this.#dots.size >= most || points.length === 0) continue;
      this.#dots.set(key, {
        id: move.id,
        name: null,
        home: move.home,
        radius: move.id ? 7 : 4.5,
        ...travel(key, []),
        stays: false,
      });
    }
    for (const [key, dot] of before) {
      if (!this.#dots.has(key) && this.#dots.size < most) this.#dots.set(key, { ...dot, stays: false });
    }
    this.#draw();
  }

  #draw() {
    const now = performance.now();
    for (const [key, dot] of this.#dots) {
      if (!dot.stays && now >= dot.since + dot.takes) this.#dots.delete(key);
    }
    const views = [...this.#dots].map(([key, dot]) => {
      const [[cx, cy]] = remaining(dot, now);
      const colour = COLOURS[Math.max(0, this.#homes.indexOf(dot.home ?? -1)) % COLOURS.length];
      const props = {
        key,
        cx,
        cy,
        r: dot.radius,
        fill: dot.id ? colour : null,
        class: dot.id === this.#picked && "picked",
      };
      if (dot.id === 0) return h("circle.pulse", props);
      return h(
        "circle.entity",
        { ...props, ...pressable(dot.name ?? "An entity", () => this.#pick(dot.id)) },
        h("title", {}, dot.name),
      );
    });
    render(this.#layer, views);
    cancelAnimationFrame(this.#request);
    if ([...this.#dots.values()].some((dot) => now < dot.since + dot.takes))
      this.#request = requestAnimationFrame(() => this.#draw());
  }
}
