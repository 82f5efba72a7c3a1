// The property sheet: of the selected block, or else of the model.

import { h, prose } from "../dom.js";
import { lead } from "../format.js";
import { icon, tone } from "../icons.js";
import { choice, removeButton, row, textInput } from "./inputs.js";

/** @import { Block, Field, Output } from "../types.js" */
/** @import { Build } from "./build.js" */

const UNITS = ["milliseconds", "seconds", "minutes", "hours", "days"];
const SETTINGS = [
  { name: "until", help: "The end time, warm-up included, such as 480 or 8h." },
  { name: "warm_up", help: "Statistics start afresh at this time. `auto` chooses it." },
  { name: "replications", help: "A confidence interval takes at least two." },
  { name: "seed", help: "Every random stream is derived from it." },
];
const DISTRIBUTIONS = [
  "exponential(mean=5)",
  "uniform(min=2, max=8)",
  "triangular(min=1, mode=4, max=10)",
  "lognormal(mean=5, sd=2)",
  "gamma(shape=2, scale=2.5)",
];

/** @param {Build} build */
export function sheet(build) {
  const block = build.selection && build.block(build.selection.block);
  return [
    h("div.form", { key: build.sheetKey }, block ? ofBlock(build, block) : ofModel(build)),
    h(
      "datalist",
      { id: "distributions" },
      DISTRIBUTIONS.map((value) => h("option", { value })),
    ),
  ];
}

/** @param {Build} build */
function ofModel(build) {
  const { settings, problems, blocks } = build.draft.outline;
  const set = (/** @type {string} */ setting) => (/** @type {string} */ value) =>
    build.edit(setting, [{ do: "configure", setting, value }]);
  const text = (/** @type {{name: string, help?: string}} */ it) =>
    row(build, it, (props) => textInput(props, settings[it.name] ?? "", set(it.name)));
  const listed = problems.filter(
    ({ block, field, message }) => block || (!field && (blocks.length > 0 || !message.includes("has no blocks"))),
  );
  const entry = (/** @type {(typeof problems)[number]} */ { block, field, message }) =>
    block === null
      ? h("p.error", {}, prose(message))
      : h(
          "button.problem",
          { onclick: () => build.select({ block }) },
          h("b", {}, field ? `${block}.${field}` : block),
          " ",
          prose(message),
        );
  return [
    h("h2", {}, "Model"),
    text({ name: "name" }),
    row(build, { name: "time_unit", help: "With one, times may carry a unit, as in 90s." }, (props) =>
      choice(props, settings.time_unit ?? "", "(none)", UNITS, set("time_unit")),
    ),
    SETTINGS.map(text),
    listed.length > 0 && [h("h2", {}, "Mistakes"), listed.map(entry)],
  ];
}

/**
 * @param {Build} build
 * @param {Block} block
 */
function ofBlock(build, block) {
  const kind = build.kind(block.kind);
  const fields = kind?.fields ?? [];
  // A field that the kind does not have is shown too, so that it can be removed.
  const strays = block.fields.filter(({ name }) => !fields.some((field) => field.name === name));
  const blank = {
    type: "text",
    choices: null,
    description: "Clear it to remove it.",
    default: null,
    required: false,
    table: false,
    list: false,
  };
  const all = [...fields, ...strays.map(({ name }) => ({ name, ...blank }))];
  const isShown = (/** @type {string | null} */ name) => [...all, ...block.outputs].some((it) => it.name === name);
  const general = build.draft.outline.problems.filter(
    (problem) => problem.block === block.name && !isShown(problem.field),
  );
  const rename = (/** @type {string} */ name) => name.trim() !== block.name && build.rename(block.name, name.trim());
  // The fields that a first model needs come before the links, and the long tail after them.
  const [first, rest] = [all.slice(0, 3), all.slice(3)].map((some) => some.map((it) => field(build, block, it)));
  return [
    h(`h2.heading.${tone(block.kind)}`, {}, icon(block.kind), block.kind),
    kind && h("p.about", { title: kind.description }, prose(lead(kind.description))),
    general.map(({ message }) => h("p.error", {}, prose(message))),
    row(build, { name: " name", label: "name" }, (props) => textInput(props, block.name, rename)),
    first,
    block.outputs.map((output) => links(build, block, output)),
    rest,
  ];
}

/**
 * @param {Build} build
 * @param {Block} block
 * @param {Field} field
 */
function field(build, block, { name, type, choices, description, required, table, list: takesList, default: preset }) {
  const { value = "", entries = null } = block.fields.find((it) => it.name === name) ?? {};
  const set = (/** @type {string | null} */ key) => (/** @type {string} */ value) =>
    build.edit(name, [{ do: "set", block: block.name, field: name, key, value }]);
  const list = type === "distribution" && "distributions";
  const pools =
    type === "pool name" ? build.draft.outline.blocks.filter((it) => it.kind === "pool").map((it) => it.name) : null;
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    const form = /** @type {HTMLFormElement} */ (event.target);
    const [key, text] = [...new FormData(form).values()].map(String);
    set(key)(text);
    form.reset();
  };
  const adder = h(
    "form.entry",
    { onsubmit },
    h("input", { name: "key", required: true, placeholder: "name", "aria-label": `Name of a new entry of ${name}` }),
    h("input", {
      name: "text",
      required: true,
      placeholder: type,
      list,
      "aria-label": `Value of a new entry of ${name}`,
    }),
    h("button.plain", { "aria-label": `Add the entry to ${name}` }, "+"),
  );
  const entry = (/** @type {[string, string]} */ [key, text]) =>
    h(
      "div.entry",
      { key },
      h("span", {}, key),
      textInput({ list, "aria-label": `${name}.${key}` }, text, set(key)),
      removeButton(`Remove ${name}.${key}`, () => set(key)("")),
    );
  return row(build, { name, help: description, required }, (props) => {
    const words = choices ?? pools;
    if (entries) return [entries.map(entry), adder];
    if (words) {
      const asList = textInput({ placeholder: "first, second", "aria-label": `${name} as a list` }, value, set(null));
      return [
        choice(props, value, `(${preset ?? "none"})`, words, set(null)),
        takesList && h("details", {}, h("summary", {}, "as a list"), asList),
      ];
    }
    return [
      textInput({ ...props, list, placeholder: preset ?? type }, value, set(null)),
      table && h("details", {}, h("summary", {}, "as a table"), adder),
    ];
  });
}

/**
 * @param {Build} build
 * @param {Block} block
 * @param {Output} output
 */
function links(build, block, { name: output, form, ways }) {
  const { description: help, branching } = build.kind(block.kind)?.outputs.find((it) => it.name === output) ?? {};
  const rule = block.fields.find((it) => it.name === "by")?.value ?? "probability";
  const label = form === "classes" || (form === "plain" && rule === "class") ? "class" : "probability";
  const unlabel = () => build.edit(output, [{ do: "unlabel", block: block.name, output }]);
  const hasLabels = form !== "plain" || rule === "class" || (rule === "probability" && ways.length > 1);
  const way = (/** @type {Output["ways"][number]} */ { to, label: text }, /** @type {number} */ way) => {
    const place = { block: block.name, output, way };
    const relabel = (/** @type {string} */ label) => build.edit(output, [{ do: "label", ...place, label }]);
    return h(
      "div.entry.way",
      { key: way },
      h("span", {}, `→ ${to}`),
      hasLabels && textInput({ placeholder: label, "aria-label": `The ${label} for ${to}` }, text ?? "", relabel),
      removeButton(`Remove the link to ${to}`, () => build.remove(place)),
    );
  };
  const targets = build.draft.outline.blocks.filter((it) => build.kind(it.kind)?.input).map((it) => it.name);
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    const form = /** @type {HTMLFormElement} */ (event.target);
    build.connect(block.name, output, String(new FormData(form).get("to")));
    form.reset();
  };
  /** @param {KeyboardEvent} event */
  const onkeydown = (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    /** @type {HTMLSelectElement} */ (event.target).form?.requestSubmit();
  };
  const options = ["", ...targets].map((name) => h("option", { key: name, value: name }, name || "Choose a block"));
  return row(build, { name: output, help, required: output === "to" }, (props) => [
    ways.map(way),
    branching &&
      form !== "plain" &&
      h("button.unlabel", { onclick: unlabel }, `Drop the ${form === "classes" ? "classes" : "probabilities"}`),
    h(
      "form.linker",
      { onsubmit },
      h("select.connect", { ...props, name: "to", required: true, onkeydown }, options),
      h("button", {}, "Link"),
    ),
  ]);
}
