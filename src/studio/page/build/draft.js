// The model file as it is being edited: its changes, their undoing, and saving.

import { ask, reason } from "../api.js";
import { announce, h } from "../dom.js";

/** @import { Edit, File, Outline } from "../types.js" */

const MOST_UNDOS = 200;

export class Draft {
  /** @type {Outline} */
  outline;
  /** @type {Outline[]} */
  past = [];
  /** @type {Outline[]} */
  future = [];
  /** @type {(() => void)[]} */
  #listeners = [];
  /** @type {Promise<unknown>} Each change starts from the outcome of the one before. */
  #queue = Promise.resolve();
  #name;
  #disk;

  /**
   * @param {string} name
   * @param {File} file
   */
  constructor(name, file) {
    this.#name = name;
    this.outline = file.draft;
    this.#disk = { version: file.version, exists: file.exists, text: file.draft.text };
  }

  /** @param {() => void} listener */
  onChange(listener) {
    this.#listeners.push(listener);
  }

  get isUnsaved() {
    return this.outline.text !== this.#disk.text;
  }

  get status() {
    return this.isUnsaved ? "Unsaved changes" : this.#disk.exists ? "Saved" : "New file";
  }

  /** The text, once the changes under way are in it. */
  async settledText() {
    await this.#queue;
    return this.outline.text;
  }

  /**
   * Makes one step of undo. It rejects if the server refuses, and then nothing has changed.
   * @param {() => Edit[]} edits Called when the changes before it are done.
   * @param {() => void} [done] Called before the page is redrawn.
   */
  change(edits, done) {
    return this.#enqueue(async () => {
      this.#advance(await ask("edit", { text: this.outline.text, edits: edits() }));
      done?.();
    });
  }

  undo() {
    this.#enqueue(async () => this.#travel(this.past, this.future));
  }

  redo() {
    this.#enqueue(async () => this.#travel(this.future, this.past));
  }

  save() {
    this.#enqueue(async () => {
      const { text } = this.outline;
      /** @type {{version?: string}} */
      const { version } = await ask("save", { text, version: this.#disk.version });
      if (version) this.#disk = { version, exists: true, text };
      if (version) return announce();
      announce(
        `${this.#name} has changed on disk since it was opened, so nothing was saved.`,
        h("button", { onclick: () => this.#reload() }, "Load the file from disk"),
        h("button", { onclick: () => this.#download() }, "Download my version"),
      );
    }).catch((error) =>
      announce(reason(error), h("button", { onclick: () => this.#download() }, "Download my version")),
    );
  }

  #reload() {
    this.#enqueue(async () => {
      /** @type {{file: File}} */
      const { file } = await ask("model");
      this.#advance(file.draft);
      this.#disk = { version: file.version, exists: file.exists, text: file.draft.text };
      announce("This is now the file on disk. Undo brings your version back.");
    }).catch((error) => announce(reason(error)));
  }

  #download() {
    const href = URL.createObjectURL(new Blob([this.outline.text], { type: "application/toml" }));
    Object.assign(document.createElement("a"), { href, download: this.#name }).click();
    URL.revokeObjectURL(href);
  }

  /** @param {Outline} outline */
  #advance(outline) {
    if (outline.text !== this.outline.text)
      [this.past, this.future] = [[...this.past, this.outline].slice(-MOST_UNDOS), []];
    this.outline = outline;
  }

  /**
   * @param {Outline[]} from
   * @param {Outline[]} to
   */
  #travel(from, to) {
    const outline = from.pop();
    if (outline) to.push(this.outline);
    this.outline = outline ?? this.outline;
  }

  /** @param {() => Promise<void>} work */
  #enqueue(work) {
    const done = this.#queue.then(work).then(() => this.#listeners.forEach((listener) => listener()));
    this.#queue = done.catch(() => {});
    return done;
  }
}
