// Numbers and names for small spaces.

/**
 * A whole number in full, and any other to `digits` significant digits.
 * @param {number | string | null | undefined} value
 * @param {number} [digits]
 */
export function number(value, digits = 4) {
  if (typeof value !== "number") return value ?? "–";
  const size = Math.abs(value);
  if (size >= 1e12 || (size < 1e-4 && size > 0)) return value.toExponential(2);
  const style = size >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return value.toLocaleString("en", style);
}

/**
 * A time, with enough decimals to tell apart events that are `pace` apart.
 * @param {number} time
 * @param {number} pace
 */
export function clock(time, pace) {
  const decimals = Math.min(12, Math.max(0, 2 - Math.floor(Math.log10(pace))));
  return time.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

/**
 * SVG does not cut text that is too long.
 * @param {string} text
 * @param {number} most
 */
export function cut(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

/**
 * The least of 1, 2 and 5 times a power of ten that is at least `value`.
 * @param {number} value
 */
export function roundUp(value) {
  if (!(value > 0)) return 1;
  const power = 10 ** Math.floor(Math.log10(value));
  return ([1, 2, 5].find((step) => step * power >= value) ?? 10) * power;
}

/**
 * The first sentence of a description.
 * @param {string} text
 */
export function lead(text) {
  return text.split(/(?<=\.) /)[0];
}
