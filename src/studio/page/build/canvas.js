// The diagram that is being assembled: dragging blocks, and drawing links between them.

import { find, h, render } from "../dom.js";
import { cut } from "../format.js";
import { card, cardSize } from "../icons.js";
import { bounds, layOut } from "../layout.js";
import { curve, pathOf, route, wire } from "../route.js";
import { Viewport, drag } from "../viewport.js";

/** @import { Block, Box, Outline, Point } from "../types.js" */
/** @import { Build } from "./build.js" */

export class Canvas {
  /** @type {Map<string, Box>} */
  boxes = new Map();
  /** @type {{kind: string, at: Point} | null} A block on its way from the palette. */
  ghost = null;
  /** @type {{name: string, at: Point} | null} */
  #carried = null;
  /** @type {{from: Point, to: Point} | null} A link that is being drawn. */
  #reaching = null;
  /** @type {Outline | null} */
  #laidOut = null;
  #root;
  #build;

  /**
   * @param {HTMLElement} root
   * @param {Build} build
   */
  constructor(root, build) {
    this.#root = root;
    this.#build = build;
    const svg = {
      "aria-label": "Canvas",
      onpointerdown: (/** @type {Event} */ event) => event.target === event.currentTarget && build.select(null),
    };
    render(root, h("svg.diagram", svg, h("g.world")), h("p.empty"), h("div.zoom"));
    this.viewport = new Viewport(find("svg", root), 1);
    render(find(".zoom", root), this.viewport.controls());
  }

  /** @param {boolean} keepPlaces */
  layOut(keepPlaces) {
    const { blocks } = this.#build.draft.outline;
    const items = blocks.map(({ name, kind, at }) => ({ key: name, at: keepPlaces ? at : null, ...cardSize(kind) }));
    const edges = (/** @type {Block} */ block) => [
      ...block.outputs.flatMap(({ ways }) => ways.map(({ to }) => /** @type {[string, string]} */ ([block.name, to]))),
      ...this.#pools(block).map((pool) => /** @type {[string, string]} */ ([pool, block.name])),
    ];
    return layOut(items, blocks.flatMap(edges));
  }

  /** @param {Block} block */
  #pools(block) {
    const fields = this.#build.kind(block.kind)?.fields ?? [];
    return block.fields
      .filter(({ name }) => fields.some((it) => it.name === name && it.type === "pool name"))
      .flatMap(({ value }) => value.split(",").map((name) => name.trim()));
  }

  /**
   * @param {string} name
   * @returns {Point}
   */
  corner(name) {
    const { x = 0, y = 0 } = this.boxes.get(name) ?? {};
    return [x, y];
  }

  /**
   * Brings a block into view, and gives it the focus.
   * @param {string} name
   */
  reveal(name) {
    const [box, view] = [this.boxes.get(name), this.viewport.visible];
    if (!box) return;
    if (box.x < view.x || box.y < view.y || box.x + box.w > view.x + view.w || box.y + box.h > view.y + view.h)
      this.viewport.fit();
    const cards = /** @type {NodeListOf<SVGElement>} */ (this.#root.querySelectorAll(".card"));
    [...cards].find((card) => card.dataset.block === name)?.focus({ preventScroll: true });
  }

  /**
   * Where a pointer is in the diagram, unless it is outside.
   * @param {PointerEvent} event
   */
  pointAt(event) {
    return this.#root.contains(document.elementFromPoint(event.clientX, event.clientY))
      ? this.viewport.at(event)
      : null;
  }

  draw() {
    const { outline } = this.#build.draft;
    if (outline !== this.#laidOut) [this.#laidOut, this.boxes] = [outline, this.layOut(true)];
    const boxes = new Map(this.boxes);
    const carried = this.#carried && boxes.get(this.#carried.name);
    if (this.#carried && carried)
      boxes.set(this.#carried.name, { ...carried, x: this.#carried.at[0], y: this.#carried.at[1] });
    const { ghost } = this;
    render(
      find(".world", this.#root),
      outline.blocks.map((block) => this.#links(block, boxes)),
      outline.blocks.map((block) => this.#card(block, /** @type {Box} */ (boxes.get(block.name)))),
      this.#reaching &&
        h("g.link.selected.reaching", { key: "reaching" }, wire(curve(this.#reaching.from, this.#reaching.to), null)),
      ghost &&
        card({ x: ghost.at[0], y: ghost.at[1], ...cardSize(ghost.kind) }, ghost.kind, ghost.kind, {
          key: "ghost",
          class: "ghost",
        }),
    );
    render(
      find(".empty", this.#root),
      outline.blocks.length === 0 &&
        outline.isToml &&
        "Drag a source, a server and a sink here, and join them from left to right.",
    );
    if (outline.blocks.length > 0) this.viewport.show(bounds([...this.boxes.values()]));
  }

  /**
   * @param {Block} block
   * @param {Box} box
   * @param {number} index
   * @returns {Point}
   */
  #outlet(block, box, index) {
    return [box.x + box.w, box.y + (box.h * (index + 1)) / (block.outputs.length + 1)];
  }

  /**
   * @param {Block} block
   * @param {Map<string, Box>} boxes
   */
  #links(block, boxes) {
    const [box, all, { selection }] = [/** @type {Box} */ (boxes.get(block.name)), [...boxes.values()], this.#build];
    const links = block.outputs.map(({ name: output, ways }, index) =>
      ways.map(({ to, label }, way) => {
        const target = boxes.get(to);
        if (!target) return null;
        const points = route(this.#outlet(block, box, index), [target.x - 5, target.y + target.h / 2], all);
        const isSelected = selection?.block === block.name && selection.output === output && selection.way === way;
        const onpointerdown = () => this.#build.select({ block: block.name, output, way });
        const props = {
          key: `${block.name} ${output} ${way}`,
          "aria-label": `${block.name} to ${to}`,
          class: isSelected && "selected",
          onpointerdown,
        };
        const words = [output === "to" ? null : output, label].filter(Boolean).join(" ");
        return h("g.link", props, h("path.grip", { d: pathOf(points) }), wire(points, cut(words, 14)));
      }),
    );
    const pools = this.#pools(block).flatMap((name) => boxes.get(name) ?? []);
    return [
      links,
      pools.map((pool) =>
        h(
          "g.link.lends",
          {},
          wire(route([pool.x + pool.w, pool.y + pool.h / 2], [box.x, box.y + box.h - 16], all), null),
        ),
      ),
    ];
  }

  /**
   * @param {Block} block
   * @param {Box} box
   */
  #card(block, box) {
    const { name } = block;
    const build = this.#build;
    const problems = build.draft.outline.problems.filter((problem) => problem.block === name).length;
    const isSelected = build.selection?.block === name && build.selection.way === undefined;
    const summary = block.fields.map((field) =>
      field.entries
        ? `${field.name} (${field.entries.length})`
        : /^[a-z_]+\(/.test(field.value)
          ? field.value
          : `${field.name} = ${field.value}`,
    );
    const lines = [block.kind, ...summary].slice(box.h < 80 && summary.length ? 1 : 0).slice(0, box.h < 80 ? 1 : 3);
    const props = {
      key: `block ${name}`,
      class: [isSelected && "selected", problems && "faulty"].filter(Boolean).join(" "),
      role: "button",
      tabindex: 0,
      "aria-label": `${name}, a ${block.kind}`,
      "data-block": name,
      onfocus: () => isSelected || build.select({ block: name }),
      onpointerdown: (/** @type {PointerEvent} */ event) => this.#carry(event, name, box),
    };
    const outlets = block.outputs.map((output, index) => {
      const from = this.#outlet(block, box, index);
      const onpointerdown = (/** @type {PointerEvent} */ event) => this.#reach(event, name, output.name, from);
      return h(
        "circle.outlet",
        { cx: box.w, cy: from[1] - box.y, r: 7, onpointerdown },
        h("title", {}, `Drag to link “${output.name}”`),
      );
    });
    return card(
      box,
      block.kind,
      name,
      props,
      lines.map((line, place) =>
        h(
          "text.row",
          { x: 11, y: 47 + place * 16.5, class: line === block.kind && "kind" },
          cut(line, Math.floor(box.w / 6.7)),
        ),
      ),
      build.kind(block.kind)?.input && h("circle.inlet", { cy: box.h / 2, r: 4.5 }),
      outlets,
      problems > 0 &&
        h("g.flag", { transform: `translate(${box.w - 4} 2)` }, h("circle", { r: 9 }), h("text", { y: 4 }, problems)),
    );
  }

  /**
   * @param {PointerEvent} press
   * @param {string} name
   * @param {Box} box
   */
  #carry(press, name, box) {
    this.#build.select({ block: name });
    /** @type {SVGElement} */ (press.currentTarget).focus({ preventScroll: true });
    const [x, y] = this.viewport.at(press);
    /** @param {PointerEvent} event */
    const follow = (event) => {
      const [toX, toY] = this.viewport.at(event);
      this.#carried = { name, at: [box.x + toX - x, box.y + toY - y] };
      this.draw();
    };
    drag(press, follow, async (_, moved) => {
      const carried = this.#carried;
      if (moved && carried) await this.#build.move(name, carried.at);
      if (this.#carried === carried) this.#carried = null;
      this.draw();
    });
  }

  /**
   * @param {PointerEvent} press
   * @param {string} name
   * @param {string} output
   * @param {Point} from
   */
  #reach(press, name, output, from) {
    press.stopPropagation();
    /** @param {PointerEvent} event */
    const follow = (event) => {
      this.#reaching = { from, to: this.viewport.at(event) };
      this.draw();
    };
    drag(press, follow, (event, moved) => {
      const [x, y] = this.viewport.at(event);
      const [to] =
        [...this.boxes].find(([, box]) => x > box.x - 14 && x < box.x + box.w - 10 && y > box.y && y < box.y + box.h) ??
        [];
      this.#reaching = null;
      this.draw();
      if (moved && to !== undefined) this.#build.connect(name, output, to);
    });
  }
}
