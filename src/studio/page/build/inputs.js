// The rows of the property sheet.

import { h, prose, valueOf } from "../dom.js";

/** @import { Child } from "../dom.js" */
/** @import { Build } from "./build.js" */
/** @typedef {{name: string, label?: string, help?: string, required?: boolean}} Row */
/** @typedef {Record<string, unknown>} Props */

/**
 * A label, its controls, and what is wrong with the field.
 * @param {Build} build
 * @param {Row} row
 * @param {(props: Props) => Child} controls Gets the props that tie a control to the label and the error.
 */
export function row(build, { name, label = name, help, required }, controls) {
  const block = build.selection?.block ?? null;
  const problem = build.draft.outline.problems.find((it) => it.block === block && it.field === name);
  const message = (build.refusal?.field === name ? build.refusal : problem)?.message;
  const id = `field-${encodeURIComponent(name)}`;
  return h(
    "div.field",
    { key: name, class: message && "bad" },
    h("label", { for: id, class: required && "required" }, label),
    controls({
      id,
      "aria-invalid": message && "true",
      "aria-describedby": message ? `${id}-error` : help && `${id}-help`,
    }),
    message ? h("p.error", { id: `${id}-error` }, prose(message)) : null,
    help ? h("p.help", { id: `${id}-help` }, prose(help)) : null,
  );
}

/**
 * @param {Props} props
 * @param {string} value
 * @param {(value: string) => void} commit Called on Enter, and on leaving the field.
 */
export function textInput(props, value, commit) {
  const onchange = (/** @type {Event} */ event) => commit(valueOf(event));
  return h("input", { spellcheck: "false", autocomplete: "off", value, onchange, ...props });
}

/**
 * @param {Props} props
 * @param {string} value
 * @param {string} blank What to call the absence of a value.
 * @param {string[]} choices
 * @param {(value: string) => void} commit
 */
export function choice(props, value, blank, choices, commit) {
  const onchange = (/** @type {Event} */ event) => commit(valueOf(event));
  // A value from the file that is no choice must still show.
  const options = [...new Set([...choices, value])]
    .filter(Boolean)
    .map((word) => h("option", { key: word, value: word }, word));
  return h("select", { value, onchange, ...props }, h("option", { key: "", value: "" }, blank), options);
}

/**
 * @param {string} label
 * @param {() => void} onclick
 */
export function removeButton(label, onclick) {
  return h("button.plain", { type: "button", "aria-label": label, title: label, onclick }, "×");
}
