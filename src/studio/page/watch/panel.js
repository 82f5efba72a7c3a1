// Beside the diagram: the event list, an entity's life, and every value.

import { h, valueOf } from "../dom.js";
import { clock, number } from "../format.js";
import { styleButtons } from "./tiles.js";

/** @import { Frame, Happening } from "../types.js" */
/** @import { Watch } from "./watch.js" */

/**
 * @param {Watch} watch
 * @param {Frame} frame
 */
export function panel(watch, frame) {
  /** @type {(name: string, find: string | null) => ReturnType<typeof h>} */
  const tab = (name, find) =>
    h(
      "button",
      { "aria-current": (find === null) === (watch.find === null) && "page", onclick: () => watch.attend({ find }) },
      name,
    );
  return [
    h("nav", { "aria-label": "Details" }, tab("Events", null), tab("Values", "")),
    watch.find === null ? [story(watch, frame), events(frame)] : values(watch, frame),
  ];
}

/**
 * @param {Watch} watch
 * @param {Frame} frame
 */
function story(watch, { story, run }) {
  if (watch.entity === null) return h("p.hint", {}, "Click an entity for its life so far.");
  const lines = (/** @type {[number, string][]} */ some) =>
    some.map(([time, words]) => h("li", {}, h("time", {}, clock(time, run.pace)), h("span", {}, words)));
  return h(
    "section.story",
    { "aria-label": "Lifecycle" },
    h(
      "h2",
      {},
      story?.name ?? "Not here at this time",
      story?.over && h("span.phase", {}, "ended"),
      h("button.plain", { "aria-label": "Close the lifecycle", onclick: () => watch.attend({ entity: null }) }, "×"),
    ),
    story &&
      h(
        "div.latest-in-view",
        {},
        h(
          "ol",
          {},
          lines(story.first),
          story.leftOut > 0 && h("li.soft", {}, `${number(story.leftOut)} steps left out`),
          lines(story.latest),
        ),
      ),
  );
}

/** @param {Frame} frame */
function events({ upcoming = [], pending = 0, recent, run }) {
  const line = (/** @type {Happening} */ { time, who, what, priority }) =>
    h(
      "li",
      {},
      h("time", {}, clock(time, run.pace)),
      h("span", {}, h("b", {}, who), " ", what, priority ? h("i", {}, ` priority ${priority}`) : null),
    );
  const count = pending > upcoming.length ? `first ${upcoming.length} of ${number(pending)}` : number(pending);
  return [
    h(
      "section.upcoming",
      { "aria-label": "Event list" },
      h("h2", {}, "Event list", h("span.soft", {}, count)),
      h("ol", {}, upcoming.map(line)),
    ),
    h(
      "section.recent",
      { "aria-label": "Latest steps" },
      h("h2", {}, "Latest steps"),
      h("ol", {}, recent.map(line).reverse()),
    ),
  ];
}

/**
 * @param {Watch} watch
 * @param {Frame} frame
 */
function values(watch, { found, matching }) {
  const oninput = (/** @type {Event} */ event) => watch.attend({ find: valueOf(event) });
  const row = (/** @type {Frame["found"][number]} */ value) =>
    h(
      "li",
      { key: value.path },
      h("span", {}, value.path),
      h("b", {}, number(value.value)),
      h("div.styles", {}, styleButtons(watch, value)),
    );
  return [
    h("input", { type: "search", "aria-label": "Find a value", placeholder: "Find a value", oninput }),
    h(
      "ul.values",
      {},
      found.map(row),
      matching > found.length && h("li.soft", {}, `${number(matching - found.length)} more: type part of a name`),
    ),
  ];
}
