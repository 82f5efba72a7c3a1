// The Build tab: what is selected, and the actions that the palette, the canvas, the sheet and the keys share.

import { reason } from "../api.js";
import { announce, find, h, isTyping, render } from "../dom.js";
import { cardSize, icon } from "../icons.js";
import { overlaps } from "../layout.js";
import { Canvas } from "./canvas.js";
import { palette } from "./palette.js";
import { sheet } from "./sheet.js";

/** @import { Edit, Point } from "../types.js" */
/** @import { Draft } from "./draft.js" */
/** @typedef {{block: string, output?: string, way?: number}} Selection A block, or one of its links. */

const GRID = 8;

/** @type {Record<string, Point | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class Build {
  /** @type {Selection | null} */
  selection = null;
  /** Changes with the selection but not with a block's name, so that the sheet keeps the focus. */
  sheetKey = 0;
  /** @type {{field: string, message: string} | null} A change that the server has refused. */
  refusal = null;
  #renamed = ["", ""];
  #root;

  /**
   * @param {HTMLElement} root
   * @param {Draft} draft
   */
  constructor(root, draft) {
    this.#root = root;
    this.draft = draft;
    render(
      root,
      h("div.toolbar"),
      h("aside.palette", { "aria-label": "Palette" }),
      h("div.canvas"),
      h("aside.sheet", { "aria-label": "Properties" }),
    );
    this.canvas = new Canvas(find(".canvas", root), this);
    draft.onChange(() => this.draw());
  }

  open() {
    this.draw();
  }

  /** @param {string} name */
  block(name) {
    return this.draft.outline.blocks.find((block) => block.name === name);
  }

  /** @param {string} name */
  kind(name) {
    return this.draft.outline.palette.find((kind) => kind.name === name);
  }

  /** @param {Selection | null} selection */
  select(selection) {
    // Leaving a field hands in what was typed, while the sheet is still that block's.
    if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
    if (selection?.block !== this.selection?.block) [this.sheetKey, this.refusal] = [this.sheetKey + 1, null];
    this.selection = selection;
    this.draw();
  }

  /**
   * A change from the sheet, whose refusal is shown at its field.
   * @param {string} field
   * @param {Edit[]} edits
   * @param {() => void} [done]
   */
  edit(field, edits, done) {
    const { sheetKey } = this;
    this.refusal = null;
    this.draft
      .change(() => edits.map((edit) => this.#afterRenaming(edit)), done)
      .catch((error) => {
        if (sheetKey === this.sheetKey) this.refusal = { field, message: reason(error) };
        else announce(reason(error));
        this.draw();
      });
  }

  /**
   * @param {string} block
   * @param {string} name
   */
  rename(block, name) {
    this.edit(" name", [{ do: "rename", block, name }], () => {
      this.#renamed = [block, name];
      if (this.selection?.block === block) this.selection = { block: name };
    });
  }

  /**
   * A quick typist is in the next field before the block has its new name.
   * @param {Edit} edit
   */
  #afterRenaming(edit) {
    const [from, to] = this.#renamed;
    return edit.block === from && !this.block(from) ? { ...edit, block: to } : edit;
  }

  /**
   * A change to the diagram. It first writes down where the blocks are, so that none of them jumps.
   * @param {() => Edit[]} edits
   * @param {() => void} [done]
   */
  rearrange(edits, done) {
    const pin = () =>
      this.draft.outline.blocks
        .filter((block) => !block.at)
        .map(({ name }) => this.placing(name, this.canvas.corner(name)));
    this.canvas.viewport.follows = false;
    return this.draft.change(() => [...pin(), ...edits()], done).catch((error) => announce(reason(error)));
  }

  /**
   * @param {string} block
   * @param {Point} at
   * @param {number} [grid]
   */
  placing(block, at, grid = 1) {
    return { do: "place", block, at: at.map((part) => Math.round(part / grid) * grid) };
  }

  /**
   * @param {string} kind
   * @param {Point} [at] Without it, the block goes beside the selected one, or else where there is room.
   */
  add(kind, at) {
    let block = kind;
    const edits = () => {
      for (let number = 2; this.block(block); number++) block = `${kind}${number}`;
      return [{ do: "add", kind, block }, at ? this.placing(block, at, GRID) : this.placing(block, this.#room(kind))];
    };
    this.rearrange(edits, () => this.select({ block })).then(() => this.canvas.reveal(block));
  }

  /**
   * @param {string} kind
   * @returns {Point}
   */
  #room(kind) {
    const [view, boxes, size] = [this.canvas.viewport.visible, this.canvas.boxes, cardSize(kind)];
    const beside = boxes.get(this.selection?.block ?? "");
    const box = beside
      ? { x: beside.x + beside.w + 64, y: beside.y + (beside.h - size.h) / 2, ...size }
      : { x: Math.round((view.x + 48) / GRID) * GRID, y: Math.round((view.y + view.h / 3) / GRID) * GRID, ...size };
    while ([...boxes.values()].some((other) => overlaps(box, other))) box.y += 2 * GRID;
    return [box.x, box.y];
  }

  /**
   * @param {string} block
   * @param {Point} at
   */
  move(block, at) {
    return this.rearrange(() => [this.placing(block, at, GRID)]);
  }

  /**
   * @param {string} block
   * @param {string} output
   * @param {string} to
   */
  connect(block, output, to) {
    this.rearrange(() => [{ do: "connect", block, output, to }]);
  }

  /** @param {Selection} selection */
  remove(selection) {
    const isLink = selection.way !== undefined;
    this.rearrange(
      () => [{ do: isLink ? "disconnect" : "remove", ...selection }],
      () => this.select(isLink ? { block: selection.block } : null),
    );
  }

  #tidy() {
    const edits = () => [...this.canvas.layOut(false)].map(([block, { x, y }]) => this.placing(block, [x, y]));
    this.rearrange(edits).then(() => this.canvas.viewport.fit());
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const { selection } = this;
    const [key, arrow] = [
      `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${event.key.toLowerCase()}`,
      ARROWS[event.key],
    ];
    if (key === "escape") return isTyping(event) && selection ? this.canvas.reveal(selection.block) : this.select(null);
    if (isTyping(event)) return;
    const onCanvas = event.target instanceof SVGElement || event.target === document.body;
    if (key === "Ctrl+y" || (key === "Ctrl+z" && event.shiftKey)) this.draft.redo();
    else if (key === "Ctrl+z") this.draft.undo();
    else if (!selection || !onCanvas) return;
    else if (key === "delete" || key === "backspace") this.remove(selection);
    else if (key === "enter") find(".sheet input", this.#root).focus();
    else if (key === "c") /** @type {HTMLElement | null} */ (this.#root.querySelector(".sheet .connect"))?.focus();
    else if (arrow) this.#nudge(selection.block, arrow, event.shiftKey ? 6 * GRID : GRID);
    else return;
    event.preventDefault();
  }

  /**
   * @param {string} block
   * @param {Point} direction
   * @param {number} step
   */
  #nudge(block, [right, down], step) {
    this.rearrange(() => {
      const [x, y] = this.canvas.corner(block);
      return [this.placing(block, [x + right * step, y + down * step])];
    });
  }

  draw() {
    const { draft } = this;
    if (this.selection && !this.block(this.selection.block)) this.selection = null;
    const [{ selection }, { problems, blocks }] = [this, draft.outline];
    const verdict =
      problems.length === 0 ? "No mistakes" : `${problems.length} ${problems.length === 1 ? "mistake" : "mistakes"}`;
    render(
      find(".toolbar", this.#root),
      h(
        "button",
        { title: "Ctrl+Z", disabled: draft.past.length === 0, onclick: () => draft.undo() },
        icon("undo"),
        "Undo",
      ),
      h(
        "button",
        { title: "Ctrl+Y", disabled: draft.future.length === 0, onclick: () => draft.redo() },
        icon("redo"),
        "Redo",
      ),
      h(
        "button",
        { title: "Delete", disabled: !selection, onclick: () => selection && this.remove(selection) },
        "Delete",
      ),
      h(
        "button",
        { title: "Lay the blocks out afresh", disabled: blocks.length === 0, onclick: () => this.#tidy() },
        "Tidy",
      ),
      blocks.length + problems.filter((it) => it.field).length > 0 &&
        h("button.verdict", { class: problems.length > 0 && "bad", onclick: () => this.select(null) }, verdict),
    );
    render(find(".palette", this.#root), palette(this));
    this.canvas.draw();
    render(find(".sheet", this.#root), sheet(this));
  }
}
