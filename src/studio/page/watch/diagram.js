// The picture of a frame: links, cards, and the entities above them.

import { find, h, render } from "../dom.js";
import { number } from "../format.js";
import { card, cardSize } from "../icons.js";
import { bounds, layOut } from "../layout.js";
import { route, wire } from "../route.js";
import { Viewport } from "../viewport.js";
import { drawCard, drawShapes, kindOf } from "./cards.js";
import { drawPlane, planeSize } from "./plane.js";
import { Tokens } from "./tokens.js";

/** @import { Item } from "../layout.js" */
/** @import { Box, Frame, Point } from "../types.js" */

/** Room around a model's own picture, for the heading and the margins. */
const [INSET_X, INSET_Y] = [12, 36];

export class Diagram {
  /** @type {Map<string, Box>} */
  #boxes = new Map();
  /** @type {Map<string, Point[]>} */
  #routes = new Map();
  /** All that the layout depends on. */
  #shape = "";
  #edition = 0;
  #still;
  #viewport;
  #tokens;

  /**
   * @param {HTMLElement} root
   * @param {(id: number) => void} pick Called with the entity that is clicked.
   */
  constructor(root, pick) {
    render(
      root,
      h("svg.diagram", { "aria-label": "The model" }, h("g", {}, h("g.still"), h("g.tokens"))),
      h("div.zoom"),
    );
    this.#still = find(".still", root);
    this.#viewport = new Viewport(find("svg", root), 1.3);
    this.#tokens = new Tokens(find(".tokens", root), pick);
    render(find(".zoom", root), this.#viewport.controls());
  }

  /**
   * @param {Frame} frame
   * @param {number | null} picked
   * @param {number} leisure How long entities may take over their moves, from 0 to 1.
   */
  show(frame, picked, leisure) {
    const rearranged = this.#arrange(frame);
    const box = (/** @type {string | number} */ key) => this.#boxes.get(String(key)) ?? { x: 0, y: 0, w: 0, h: 0 };
    const cards = frame.nodes.map((node) => drawCard(node, box(node.id)));
    const links = frame.links.map(({ from, to, count, lends }) => {
      const look = lends ? "lends" : count === 0 && "unused";
      return h(
        "g.link",
        { key: `${from} ${to}`, class: look },
        wire(this.#routes.get(`${from} ${to}`) ?? [], count ? number(count) : null),
      );
    });
    const drawings = (frame.drawings ?? []).map(({ name, size: [width, height], shapes }) => {
      const place = box(`drawing ${name}`);
      const picture = h("svg.drawing", { x: (place.w - width) / 2, y: INSET_Y, width, height }, drawShapes(shapes));
      return card(place, "drawing", name, { key: `drawing ${name}` }, picture);
    });
    render(
      this.#still,
      links,
      cards.map(({ view }) => view),
      drawings,
      frame.plane && drawPlane(frame.plane, box("plane")),
    );
    const homes = frame.nodes.filter((node) => ["process", "source"].includes(kindOf(node))).map((node) => node.id);
    this.#tokens.show(
      cards.flatMap(({ seats }) => seats),
      frame.moves,
      this.#routes,
      { homes, picked, leisure: rearranged ? 0 : leisure },
    );
  }

  /**
   * Lays the diagram out again if its parts have changed, and says whether they have.
   * @param {Frame} frame
   */
  #arrange(frame) {
    /** @type {Item[]} */
    const items = frame.nodes.map((node) => ({ key: String(node.id), at: node.at, ...cardSize(kindOf(node)) }));
    for (const { name, at, size } of frame.drawings ?? []) {
      items.push({
        key: `drawing ${name}`,
        at,
        w: Math.max(132, size[0] + 2 * INSET_X),
        h: size[1] + INSET_Y + INSET_X,
      });
    }
    if (frame.plane) items.push({ key: "plane", at: null, ...planeSize });
    /** @type {[string, string][]} */
    const edges = frame.links.map(({ from, to }) => [String(from), String(to)]);
    const shape = JSON.stringify([items, edges]);
    if (shape === this.#shape) return false;

    this.#shape = shape;
    this.#boxes = layOut(items, edges);
    const boxes = [...this.#boxes.values()];
    this.#routes.clear();
    for (const [from, to] of edges) {
      const [a, b] = [this.#boxes.get(from), this.#boxes.get(to)];
      if (a && b) this.#routes.set(`${from} ${to}`, route([a.x + a.w, a.y + a.h / 2], [b.x, b.y + b.h / 2], boxes));
    }
    this.#viewport.follows ||= frame.run.edition !== this.#edition;
    this.#edition = frame.run.edition;
    this.#viewport.show(bounds(boxes));
    return true;
  }
}
