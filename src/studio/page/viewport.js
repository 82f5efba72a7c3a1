// Panning and zooming a diagram.

import { h } from "./dom.js";
import { icon } from "./icons.js";

/** @import { Box, Point } from "./types.js" */

const MARGIN = 32;

export class Viewport {
  x = MARGIN;
  y = MARGIN;
  scale = 1;
  /** It keeps the whole diagram in view, until the user moves it. */
  follows = true;
  /** @type {Box} */
  #content = { x: 0, y: 0, w: 0, h: 0 };
  #svg;
  #largest;

  /**
   * @param {HTMLElement} svg Its first child is what moves.
   * @param {number} largest The most that it magnifies of its own accord.
   */
  constructor(svg, largest) {
    this.#svg = svg;
    this.#largest = largest;
    new ResizeObserver(() => this.show(this.#content)).observe(svg);
    svg.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY / 600), this.at(event));
    });
    svg.addEventListener("pointerdown", (event) => {
      const [x, y] = [this.x - event.clientX, this.y - event.clientY];
      if (event.target === svg)
        drag(event, (moved) => this.#set(x + moved.clientX, y + moved.clientY, this.scale, false));
    });
  }

  /** @param {Box} content */
  show(content) {
    this.#content = content;
    const { width, height } = this.#svg.getBoundingClientRect();
    if (!this.follows || width === 0) return this.#set(this.x, this.y, this.scale, this.follows);
    const fitting = Math.min((width - 2 * MARGIN) / content.w, (height - 2 * MARGIN) / content.h);
    const scale = Math.max(0.15, Math.min(this.#largest, fitting));
    this.#set(
      (width - content.w * scale) / 2 - content.x * scale,
      (height - content.h * scale) / 2 - content.y * scale,
      scale,
      true,
    );
  }

  fit() {
    this.follows = true;
    this.show(this.#content);
  }

  /** The part of the diagram that is in view. */
  get visible() {
    const { width, height } = this.#svg.getBoundingClientRect();
    return { x: -this.x / this.scale, y: -this.y / this.scale, w: width / this.scale, h: height / this.scale };
  }

  /**
   * Where in the diagram the pointer is.
   * @param {MouseEvent} event
   * @returns {Point}
   */
  at(event) {
    const { left, top } = this.#svg.getBoundingClientRect();
    return [(event.clientX - left - this.x) / this.scale, (event.clientY - top - this.y) / this.scale];
  }

  /**
   * @param {number} factor
   * @param {Point} [around] The middle of the view, if not given.
   */
  zoom(factor, around) {
    const view = this.visible;
    const [x, y] = around ?? [view.x + view.w / 2, view.y + view.h / 2];
    const scale = Math.max(0.1, Math.min(3, this.scale * factor));
    this.#set(this.x + x * (this.scale - scale), this.y + y * (this.scale - scale), scale, false);
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} scale
   * @param {boolean} follows
   */
  #set(x, y, scale, follows) {
    Object.assign(this, { x, y, scale, follows });
    this.#svg.firstElementChild?.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }

  controls() {
    return [
      h("button", { "aria-label": "Zoom out", onclick: () => this.zoom(0.8) }, "−"),
      h("button", { "aria-label": "Zoom in", onclick: () => this.zoom(1.25) }, "+"),
      h("button", { "aria-label": "Fit to the window", onclick: () => this.fit() }, icon("fit")),
    ];
  }
}

/**
 * Follows the pointer from a press until it is let go. Nothing counts as a move until it has gone a few pixels.
 * @param {PointerEvent} press
 * @param {(event: PointerEvent) => void} move
 * @param {(event: PointerEvent, moved: boolean) => void} [drop]
 */
export function drag(press, move, drop) {
  if (press.button !== 0) return;
  const ended = new AbortController();
  let moved = false;
  /** @param {PointerEvent} event */
  const follow = (event) => {
    moved ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > 4;
    if (moved) move(event);
  };
  /** @param {PointerEvent} event */
  const end = (event) => {
    ended.abort();
    drop?.(event, moved && event.type === "pointerup");
  };
  addEventListener("pointermove", follow, ended);
  addEventListener("pointerup", end, ended);
  addEventListener("pointercancel", end, ended);
}
