// Describes HTML and SVG as values, and brings the page into line with them.
// Text only ever becomes a text node or an attribute, so no name can turn into markup.

/** @typedef {{tag: string, props: Record<string, any>, children: Child[]}} View */
/** @typedef {View | string | number | false | null | undefined | Children} Child */
/** @typedef {Child[]} Children */

const SVG = "http://www.w3.org/2000/svg";

/** @type {WeakMap<Node, View>} */
const shown = new WeakMap();

/**
 * @param {string} selector A tag, and classes after dots.
 * @param {Record<string, any>} [props] Attributes and `on...` handlers. `key` tells siblings apart,
 *   and `own` leaves the children to someone else.
 * @param {...Child} children
 * @returns {View}
 */
export function h(selector, props = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const names = [...classes, props.class].filter(Boolean).join(" ");
  return { tag, props: { ...props, class: names || null }, children };
}

/**
 * @param {Child} child
 * @returns {(View | string)[]}
 */
function flatten(child) {
  if (Array.isArray(child)) return child.flatMap(flatten);
  if (child === null || child === undefined || child === false) return [];
  return [typeof child === "number" ? String(child) : child];
}

/** @param {View | string | undefined} view */
function identity(view) {
  return typeof view === "object" ? `${view.tag} ${view.props.key ?? view.props.class?.split(" ")[0]}` : "";
}

/**
 * Keeps the elements that are still wanted, and with them the focus and what is being typed.
 * @param {Element} parent
 * @param {...Child} children
 */
export function render(parent, ...children) {
  /** @type {Map<string, ChildNode[]>} */
  const spare = new Map();
  for (const node of parent.childNodes) {
    const id = identity(shown.get(node));
    spare
      .set(id, spare.get(id) ?? [])
      .get(id)
      ?.push(node);
  }
  const wanted = flatten(children).map((view) => ({
    view,
    node: spare.get(identity(view))?.shift() ?? create(parent, view),
  }));
  for (const nodes of spare.values()) nodes.forEach((node) => node.remove());
  let next = parent.firstChild;
  for (const { view, node } of wanted) {
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
    if (typeof view !== "string") update(/** @type {Element} */ (node), view);
    else if (node.nodeValue !== view) node.nodeValue = view;
  }
}

/**
 * @param {Element} parent
 * @param {View | string} view
 */
function create(parent, view) {
  if (typeof view === "string") return document.createTextNode("");
  const isSvg = view.tag === "svg" || parent.namespaceURI === SVG;
  return isSvg ? document.createElementNS(SVG, view.tag) : document.createElement(view.tag);
}

/**
 * @param {Element} element
 * @param {View} view
 */
function update(element, view) {
  const [old, { key: _key, own, value, ...props }] = [shown.get(element)?.props ?? {}, view.props];
  for (const name of new Set([...Object.keys(old), ...Object.keys(props)])) {
    const now = props[name];
    if (now === old[name] || ["key", "own", "value"].includes(name)) continue;
    if (name.startsWith("on")) Reflect.set(element, name, now ?? null);
    else if (now === undefined || now === null || now === false) element.removeAttribute(name);
    else element.setAttribute(name, now === true ? "" : now);
  }
  shown.set(element, view);
  if (!own) render(element, view.children);
  if (value !== undefined && (value !== old.value || element !== document.activeElement)) {
    Reflect.set(element, "value", value);
  }
}

/**
 * The element that `selector` finds, which must be there.
 * @param {string} selector
 * @param {ParentNode} [within]
 * @returns {HTMLElement}
 */
export function find(selector, within = document) {
  const element = within.querySelector(selector);
  if (!element) throw new Error(`the page has no ${selector}`);
  return /** @type {HTMLElement} */ (element);
}

/** @param {Event} event */
export function valueOf(event) {
  return /** @type {HTMLInputElement} */ (event.target).value;
}

/**
 * Whether a key is meant for a text field or a list of choices.
 * @param {Event} event
 */
export function isTyping(event) {
  return event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement;
}

/**
 * Props that make an SVG shape act as a button.
 * @param {string} label
 * @param {() => void} press
 */
export function pressable(label, press) {
  /** @param {KeyboardEvent} event */
  const onkeydown = (event) => {
    if (event.key === "Enter") press();
  };
  return { role: "button", tabindex: 0, "aria-label": label, onpointerdown: press, onkeydown };
}

/**
 * Shows a message above everything, until the next or until it is closed.
 * @param {string} [message] None takes it away.
 * @param {...Child} actions
 */
export function announce(message, ...actions) {
  const close = h("button.plain", { "aria-label": "Close", onclick: () => announce() }, "×");
  render(find("#alert"), message ? [h("p", {}, message), actions, close] : []);
}

/**
 * Text whose parts between backticks are code.
 * @param {string} text
 */
export function prose(text) {
  return text.split(/`([^`]*)`/).map((part, place) => (place % 2 ? h("code", {}, part) : part));
}
