// The Run tab: the whole experiment, its progress and its report.

import { ask, reason } from "./api.js";
import { h, render } from "./dom.js";
import { number } from "./format.js";
import { icon } from "./icons.js";

/** @import { Draft } from "./build/draft.js" */
/** @typedef {{state: string, planned?: number, finished?: number, work?: number, clock?: number, error?: string}} Status */

export class Runner {
  /** @type {Status} */
  #status = { state: "none" };
  /** Counts runs, so that each gets a fresh frame for its report. */
  #runs = 0;
  /** @type {string | undefined} */
  #ranText;
  #timer = 0;
  #root;
  #draft;

  /**
   * @param {HTMLElement} root
   * @param {Draft | null} draft
   */
  constructor(root, draft) {
    this.#root = root;
    this.#draft = draft;
  }

  open() {
    this.#ask("run");
  }

  async #start() {
    this.#runs++;
    this.#ranText = await this.#draft?.settledText();
    this.#ask("run", { text: this.#ranText });
  }

  /**
   * @param {string} name
   * @param {object} [body]
   */
  async #ask(name, body) {
    this.#status = await ask(name, body).catch((error) => ({ state: "failed", error: reason(error) }));
    clearTimeout(this.#timer);
    if (this.#status.state === "running") this.#timer = setTimeout(() => this.#ask("run"), 150);
    this.#draw();
  }

  #draw() {
    const { state, planned = 0, finished = 0, work = 0, clock = 0, error } = this.#status;
    const link = (/** @type {string} */ name, /** @type {string} */ label) =>
      h("a", { href: `results/${name}`, download: name }, label);
    const progress = planned
      ? `${number(finished)} of ${number(planned)} replications, at time ${number(clock)}`
      : "Preparing";
    const isStale = this.#ranText !== this.#draft?.outline.text;
    render(
      this.#root,
      h(
        "div.toolbar",
        {},
        h(
          "button.primary",
          { disabled: state === "running", onclick: () => this.#start() },
          icon("play"),
          "Run the experiment",
        ),
        state === "running" && [
          h("button", { onclick: () => this.#ask("cancel", {}) }, "Cancel"),
          h("progress", { "aria-label": "Progress", max: Math.max(planned, 1), value: work }),
          h("span.soft", { role: "status" }, progress),
        ],
        state === "finished" && [
          isStale && h("span.stale", {}, "The model may have changed since this run."),
          h(
            "span.links",
            {},
            "Download",
            link("report.html", "report"),
            link("results.json", "JSON"),
            link("results.csv", "CSV"),
          ),
        ],
      ),
      state === "finished" &&
        h("iframe", { key: this.#runs, title: "Report", sandbox: "allow-same-origin", src: "results/report.html" }),
      state === "failed" && h("pre.failure", {}, error),
      state === "cancelled" && h("p.empty", { role: "status" }, "The run was cancelled."),
      state === "none" &&
        h("p.empty", {}, "Run every replication at full speed, for estimates with confidence intervals."),
    );
  }
}
