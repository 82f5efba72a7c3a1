// Values as numbers, gauges and charts.

import { h } from "../dom.js";
import { number, roundUp } from "../format.js";
import { icon } from "../icons.js";

/** @import { Frame, Run, Series, Tile, Value } from "../types.js" */
/** @import { Watch } from "./watch.js" */

/** @type {Tile["style"][]} */
const STYLES = ["number", "gauge", "chart"];

/**
 * Buttons that give a value a tile of each style, or take the one that it has away.
 * @param {Watch} watch
 * @param {Value} value
 */
export function styleButtons(watch, { path, sort }) {
  const own = watch.tiles.find((tile) => tile.path === path);
  return STYLES.slice(0, sort === "text" ? 1 : 3).map((style) => {
    const changed = own
      ? watch.tiles.map((tile) => (tile === own ? { ...tile, style } : tile))
      : [...watch.tiles, { path, style, range: null }];
    const onclick = () =>
      watch.attend({ tiles: own?.style === style ? watch.tiles.filter((tile) => tile !== own) : changed });
    return h(
      "button.plain",
      { title: style, "aria-label": `${path} as a ${style}`, "aria-pressed": String(own?.style === style), onclick },
      icon(style),
    );
  });
}

/**
 * @param {Watch} watch
 * @param {Frame} frame
 */
export function tiles(watch, frame) {
  return watch.tiles.map((tile) => {
    const { value = null, series = null } = Object.hasOwn(frame.tiles, tile.path) ? frame.tiles[tile.path] : {};
    const style = value?.sort === "text" ? "number" : tile.style;
    const aside =
      value &&
      { level: `mean ${number(value.aside)}`, tally: `mean of ${number(value.aside)}`, counter: "count", text: "" }[
        value.sort
      ];
    return h(
      `figure.tile.${style}`,
      { key: tile.path },
      h("figcaption", { title: tile.path }, tile.path),
      value && h("div.styles", {}, styleButtons(watch, value)),
      h(
        "p.reading",
        { class: value?.sort },
        h("b", {}, number(value?.value)),
        h("span.soft", {}, aside),
        style === "chart" && h("span.span", {}, `time 0 to ${number(frame.run.time, 3)}`),
      ),
      value && style === "gauge" && gauge(value, tile.range ?? span(value, series)),
      value && style === "chart" && chart(value, series, frame.run),
    );
  });
}

/**
 * Round bounds that take in 0 and every value so far.
 * @param {Value} value
 * @param {Series | null} series
 */
function span({ value }, series) {
  const seen = [0, Number(value), ...(series?.slices ?? []).flatMap((slice) => slice ?? [])];
  const [low, high] = [Math.min(...seen), Math.max(...seen)];
  return [low < 0 ? -roundUp(-low) : 0, high > 0 || low === 0 ? roundUp(high) : 0];
}

/**
 * @param {Value} value
 * @param {number[]} range
 */
function gauge({ value }, [low, high]) {
  const share = Math.max(0, Math.min(1, (Number(value) - low) / (high - low)));
  const arc = { d: "M14 56a46 46 0 0 1 92 0", pathLength: 1 };
  return h(
    "svg.dial",
    { viewBox: "0 0 120 72", "aria-hidden": "true" },
    h("path.track", arc),
    h("path.arc", { ...arc, "stroke-dasharray": `${share} 2` }),
    h("path.needle", { d: "M60 56h-34", transform: `rotate(${share * 180} 60 56)` }),
    h("text", { x: 14, y: 70 }, number(low)),
    h("text", { x: 106, y: 70 }, number(high)),
  );
}

/**
 * The run so far. A slice of time shows as the band of its values, with a line at the last of them.
 * @param {Value} value
 * @param {Series | null} series
 * @param {Run} run
 */
function chart(value, series, { time, warmUp }) {
  const [low, high] = span(value, series);
  const { width = 0, slices = [] } = series ?? {};
  const x = (/** @type {number} */ at) => (time > 0 ? Math.min(100, (at / time) * 100) : 0).toFixed(2);
  const y = (/** @type {number} */ level) => (((high - level) / (high - low)) * 100).toFixed(1);
  const bands = slices
    .map((slice, index) => (slice ? `M${x((index + 0.5) * width)} ${y(slice[0])}V${y(slice[1])}` : ""))
    .join("");
  const steps = slices.map((slice, index) => (slice ? `H${x((index + 0.5) * width)}V${y(slice[2])}` : "")).join("");
  const start = y(slices[0]?.[2] ?? Number(value.value));
  const line = `M0 ${start}${steps}V${y(Number(value.value))}H100`;
  return h(
    "div.plot",
    {},
    h("span.high", {}, number(high)),
    h("span.low", {}, number(low)),
    h(
      "svg",
      { viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": "true" },
      warmUp > 0 && h("rect.warm-up", { width: x(warmUp), height: 100 }),
      value.sort !== "tally" && [h("path.area", { d: `${line}V${y(0)}H0z` }), h("path.line", { d: line })],
      h("path.band", { d: bands, class: value.sort }),
    ),
  );
}
