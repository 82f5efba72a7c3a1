// The Watch tab: the controls, and the loop that asks for one frame after another.

import { ask, reason } from "../api.js";
import { announce, find, h, isTyping, render, valueOf } from "../dom.js";
import { clock, number } from "../format.js";
import { icon } from "../icons.js";
import { Diagram } from "./diagram.js";
import { panel } from "./panel.js";
import { tiles } from "./tiles.js";

/** @import { Draft } from "../build/draft.js" */
/** @import { Frame, Tile } from "../types.js" */

/** At the middle of the slider, about so many events run each second. */
const EVENTS_A_SECOND = 8;
const FRAME_MS = 33;
const MOST_TILES = 24;

export class Watch {
  /** @type {Frame | null} */
  frame = null;
  /** @type {Tile[]} */
  tiles = [];
  /** @type {number | null} */
  entity = null;
  /** @type {string | null} The text to look for, while the list of values is open. */
  find = null;
  /** @type {number | null} The time that it is hurrying to. */
  #goal = null;
  #playing = false;
  #looping = false;
  /** The speed, as a power of ten. */
  #haste = 0;
  #failure = "";
  /** @type {string | undefined} */
  #loadedText;
  /** Requests go one at a time. */
  #queue = Promise.resolve();
  #root;
  #draft;
  #diagram;

  /**
   * @param {HTMLElement} root
   * @param {Draft | null} draft
   */
  constructor(root, draft) {
    this.#root = root;
    this.#draft = draft;
    render(
      root,
      h("div.toolbar"),
      h("div.stage", {}, h("div.canvas"), h("div.notes")),
      h("div.tiles"),
      h("aside.panel"),
    );
    this.#diagram = new Diagram(find(".canvas", root), (id) => this.attend({ entity: id, find: null }));
  }

  async open() {
    const text = await this.#draft?.settledText();
    this.#send(text === this.#loadedText && (this.frame || !this.#draft) ? { do: "look" } : { do: "load", text });
    this.#loadedText = text;
  }

  close() {
    this.#pause();
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    if (isTyping(event) || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === " " && !(event.target instanceof HTMLButtonElement)) this.#toggle();
    else if (event.key === "ArrowRight") this.#once("step");
    else if (event.key === "Home") this.#once("restart");
    else return;
    event.preventDefault();
  }

  /**
   * Changes what is shown beside the diagram.
   * @param {Partial<Pick<Watch, "tiles" | "entity" | "find">>} interests
   */
  attend(interests) {
    Object.assign(this, interests);
    this.tiles = this.tiles.slice(-MOST_TILES);
    this.#send({ do: "look" });
  }

  get #speed() {
    return (this.frame?.run.pace ?? 1) * EVENTS_A_SECOND * 10 ** this.#haste;
  }

  get #isMoving() {
    return this.#playing || this.#goal !== null;
  }

  /** @param {{do: string} & Record<string, unknown>} command */
  #send(command) {
    this.#queue = this.#queue.then(async () => {
      try {
        this.#take(
          await ask("watch", {
            ...command,
            tiles: this.tiles.map((tile) => tile.path),
            entity: this.entity,
            find: this.find,
          }),
        );
      } catch (error) {
        [this.#playing, this.#goal] = [false, null];
        if (command.do === "load") [this.frame, this.#failure] = [null, reason(error)];
        else announce(reason(error));
      }
      this.#draw();
    });
    return this.#queue;
  }

  /** @param {Frame} frame */
  #take(frame) {
    const before = this.frame?.run;
    this.frame = frame;
    this.#failure = frame.error ?? "";
    if (frame.run.over) [this.#playing, this.#goal] = [false, null];
    if (frame.run.edition !== before?.edition) this.attend({ tiles: frame.run.tiles, entity: null });
    const jumped =
      !before ||
      frame.run.edition !== before.edition ||
      frame.run.events < before.events ||
      frame.run.events > before.events + 400;
    this.#diagram.show(frame, this.entity, jumped ? 0 : 1 / Math.max(1, this.#playing ? 2 ** this.#haste : 1));
  }

  async #loop() {
    if (this.#looping) return;
    this.#looping = true;
    for (let last = performance.now(); this.#isMoving && this.frame;) {
      // The model's time follows the wall clock, but does not make up for a stall.
      const [now, goal] = [performance.now(), this.#goal];
      const until = goal ?? this.frame.run.time + (this.#speed * Math.min(now - last, 250)) / 1000;
      last = now;
      await this.#send({ do: "run", until });
      if (goal !== null && goal === this.#goal) this.#goal = this.frame?.run.goal ?? null;
      await new Promise((resume) => setTimeout(resume, this.#goal === null ? FRAME_MS - (performance.now() - now) : 0));
    }
    this.#looping = false;
    this.#draw();
  }

  #pause() {
    [this.#playing, this.#goal] = [false, null];
    this.#draw();
  }

  #toggle() {
    if (this.#isMoving) return this.#pause();
    this.#playing = this.frame?.run.over === false;
    this.#loop();
  }

  /** @param {string} action */
  #once(action) {
    this.#pause();
    if (this.frame) this.#send({ do: action });
  }

  /** @param {SubmitEvent} event */
  async #seek(event) {
    event.preventDefault();
    this.#pause();
    announce();
    const before = this.frame;
    await this.#send({ do: "seek", time: new FormData(/** @type {HTMLFormElement} */ (event.target)).get("time") });
    this.#goal = this.frame === before ? null : (this.frame?.run.goal ?? null);
    this.#loop();
  }

  #draw() {
    const { frame } = this;
    render(find(".toolbar", this.#root), frame && this.#controls(frame));
    render(
      find(".notes", this.#root),
      this.#failure ? h("pre.failure", { role: "alert" }, this.#failure) : null,
      frame?.notes.map((note) => h("p.stale", {}, note)),
    );
    find(".canvas", this.#root).hidden = !frame;
    render(find(".tiles", this.#root), frame && tiles(this, frame));
    render(find(".panel", this.#root), frame && panel(this, frame));
  }

  /** @param {Frame} frame */
  #controls({ run }) {
    const unit = run.unit ?? "time units";
    const phase = run.over ? "ended" : run.time < run.warmUp ? "warming up" : null;
    /** @param {Event} event */
    const oninput = (event) => {
      this.#haste = Number(valueOf(event));
      this.#draw();
    };
    const toggle = this.#isMoving ? [icon("pause"), "Pause"] : [icon("play"), "Play"];
    return [
      h("button.primary.toggle", { title: "Space", disabled: run.over, onclick: () => this.#toggle() }, toggle),
      h(
        "button",
        { title: "One event (→)", disabled: run.over, onclick: () => this.#once("step") },
        icon("step"),
        "Step",
      ),
      h("button", { title: "Home", onclick: () => this.#once("restart") }, icon("restart"), "Restart"),
      h(
        "label.speed",
        {},
        "Speed",
        h("input", { type: "range", min: -1.5, max: 4, step: 0.25, value: this.#haste, oninput }),
        h("span.soft", {}, `${number(this.#speed, 2)} ${unit} a second`),
      ),
      h(
        "form",
        { onsubmit: (/** @type {SubmitEvent} */ event) => this.#seek(event) },
        h("input", {
          name: "time",
          "aria-label": "Time to run to",
          placeholder: run.unit ? "480, 8h, end" : "480, end",
          required: true,
          size: 10,
        }),
        h("button", {}, "Run to"),
      ),
      h(
        "div.clock",
        { title: `Seed ${run.seed}, replication ${run.replication}` },
        phase && h("span.phase", {}, phase),
        h("output", { "aria-label": "Time", "aria-live": "off" }, clock(run.time, run.pace)),
        h("span.soft", {}, run.until === null ? unit : `of ${number(run.until)} ${unit}`),
        h("span.soft.events", {}, `${number(run.events)} events`),
      ),
    ];
  }
}
