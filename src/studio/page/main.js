// The page's frame: its heading, and the tabs.

import { ask, reason } from "./api.js";
import { Build } from "./build/build.js";
import { Draft } from "./build/draft.js";
import { announce, find, h, render } from "./dom.js";
import { Runner } from "./run.js";
import { Watch } from "./watch/watch.js";

/** @import { File } from "./types.js" */
/** @typedef {{open(): void, close?(): void, press?(event: KeyboardEvent): void}} Tab */

async function start() {
  /** @type {{name: string, file?: File}} */
  const model = await ask("model");
  const draft = model.file ? new Draft(model.name, model.file) : null;
  /** @type {Map<string, Tab>} */
  const tabs = new Map();
  if (draft) tabs.set("Build", new Build(find("#build"), draft));
  tabs.set("Watch", new Watch(find("#watch"), draft)).set("Run", new Runner(find("#run"), draft));
  let current = "";

  const drawTop = () => {
    document.title = `${draft?.isUnsaved ? "• " : ""}${model.name} – simweave studio`;
    const tab = (/** @type {string} */ name) =>
      h("button", { "aria-current": name === current && "page", onclick: () => open(name) }, name);
    render(
      find("#top"),
      h("img", { src: "icon.svg", alt: "", width: 26, height: 26 }),
      h("span.brand", {}, "simweave studio"),
      h("h1", {}, model.name),
      h("nav", { "aria-label": "Views" }, [...tabs.keys()].map(tab)),
      draft && h("span.saved", { role: "status" }, draft.status),
      draft && h("button.primary", { title: "Ctrl+S", onclick: () => draft.save() }, "Save"),
    );
  };

  /** @param {string} name */
  const open = (name) => {
    tabs.get(current)?.close?.();
    current = name;
    for (const other of tabs.keys()) find(`#${other.toLowerCase()}`).hidden = other !== name;
    history.replaceState(null, "", `#${name}`);
    tabs.get(name)?.open();
    drawTop();
  };

  draft?.onChange(drawTop);
  addEventListener("keydown", (event) => {
    if (!draft || !(event.ctrlKey || event.metaKey) || event.key !== "s") return tabs.get(current)?.press?.(event);
    event.preventDefault();
    // Leaving the field hands in what is being typed.
    const focused = /** @type {HTMLElement | null} */ (document.activeElement);
    focused?.blur();
    focused?.focus();
    draft.save();
  });
  // A clicked button gives the keys back, so that Space plays and Delete deletes.
  addEventListener(
    "click",
    ({ target, detail }) => detail > 0 && target instanceof Element && target.closest("button")?.blur(),
  );
  let isTyping = false;
  for (const name of ["input", "change"]) find("#build").addEventListener(name, () => (isTyping = name === "input"));
  addEventListener("beforeunload", (event) => (isTyping || draft?.isUnsaved) && event.preventDefault());
  open([location.hash.slice(1), ...tabs.keys()].find((name) => tabs.has(name)) ?? "Watch");
}

start().catch((error) => announce(reason(error)));
