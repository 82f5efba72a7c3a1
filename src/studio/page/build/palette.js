// The kinds of block, to drag to the canvas or to press.

import { h, prose } from "../dom.js";
import { lead } from "../format.js";
import { cardSize, icon, tone } from "../icons.js";
import { drag } from "../viewport.js";

/** @import { Build } from "./build.js" */

/** @param {Build} build */
export function palette(build) {
  const entries = build.draft.outline.palette.map(({ name, description }) => {
    const onpointerdown = (/** @type {PointerEvent} */ event) => carry(build, event, name);
    const props = {
      key: name,
      title: description,
      "aria-label": `Add a ${name}`,
      onpointerdown,
      onclick: () => build.add(name),
    };
    return h(`button.kind.${tone(name)}`, props, icon(name), h("b", {}, name), h("span", {}, prose(lead(description))));
  });
  return [h("h2", {}, "Blocks"), entries];
}

/**
 * @param {Build} build
 * @param {PointerEvent} press
 * @param {string} kind
 */
function carry(build, press, kind) {
  const [{ canvas }, { w, h }] = [build, cardSize(kind)];
  /** @param {PointerEvent} event */
  const follow = (event) => {
    const at = canvas.pointAt(event);
    canvas.ghost = at && { kind, at: [at[0] - w / 2, at[1] - h / 2] };
    canvas.draw();
  };
  drag(press, follow, (_, moved) => {
    if (moved && canvas.ghost) build.add(kind, canvas.ghost.at);
    canvas.ghost = null;
    canvas.draw();
  });
}
