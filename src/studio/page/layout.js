// Lays a diagram out from left to right: a column for each step along its links.

/** @import { Box, Point } from "./types.js" */
/** @typedef {{key: string, w: number, h: number, at: Point | null}} Item */
/** @typedef {[string, string]} Edge */
/** @typedef {{item?: Item, h: number, y: number, before: Cell[], after: Cell[]}} Cell Without an item, a lane for a long link. */

const GAP_X = 64;
const GAP_Y = 34;
/** A diagram with more columns than this goes on in another row. */
const ROW = 6;

/**
 * @param {Item[]} items Those with `at` go there.
 * @param {Edge[]} edges
 * @returns {Map<string, Box>}
 */
export function layOut(items, edges) {
  const groups = connected(items, edges).map((group) => arrange(group, edges));
  const width = Math.max(940, ...groups.map((group) => bounds([...group.values()]).w));
  /** @type {Map<string, Box>} */
  const placed = new Map();
  /** @type {Box[]} */
  const taken = [];
  for (const { key, w, h, at } of items) {
    if (!at) continue;
    const box = { x: at[0], y: at[1], w, h };
    while (taken.some((other) => other.x === box.x && other.y === box.y)) box.y += h + GAP_Y;
    placed.set(key, box);
    taken.push(box);
  }
  const area = (/** @type {Map<string, Box>} */ group) =>
    [...group.values()].reduce((sum, box) => sum + box.w * box.h, 0);
  const pinned = new Set(placed.keys());
  const isPinned = (/** @type {Map<string, Box>} */ group) => [...group.keys()].some((key) => pinned.has(key));
  for (const group of groups.filter(isPinned)) {
    // Each of the others keeps its bearing from the nearest that has a place.
    const anchors = [...group].filter(([key]) => pinned.has(key));
    for (const [key, box] of [...group].filter(([key]) => !pinned.has(key))) {
      const distance = (/** @type {[string, Box]} */ [, other]) => Math.hypot(other.x - box.x, other.y - box.y);
      const [nearest, own] = anchors.reduce((best, other) => (distance(other) < distance(best) ? other : best));
      const anchor = placed.get(nearest) ?? own;
      const moved = { ...box, x: box.x + anchor.x - own.x, y: box.y + anchor.y - own.y };
      while (taken.some((other) => overlaps(moved, other))) moved.y += 16;
      placed.set(key, moved);
      taken.push(moved);
    }
  }
  for (const group of groups.filter((group) => !isPinned(group)).sort((a, b) => area(b) - area(a))) {
    const whole = bounds([...group.values()]);
    const room = findRoom(whole, taken, width);
    group.forEach((box, key) => placed.set(key, { ...box, x: box.x + room.x - whole.x, y: box.y + room.y - whole.y }));
    taken.push({ ...whole, ...room });
  }
  return placed;
}

/** @param {Box[]} boxes */
export function bounds(boxes) {
  if (boxes.length === 0) return { x: 0, y: 0, w: 0, h: 0 };
  const [x, y] = [Math.min(...boxes.map((box) => box.x)), Math.min(...boxes.map((box) => box.y))];
  return {
    x,
    y,
    w: Math.max(...boxes.map((box) => box.x + box.w)) - x,
    h: Math.max(...boxes.map((box) => box.y + box.h)) - y,
  };
}

/**
 * @param {Box} a
 * @param {Box} b
 */
export function overlaps(a, b) {
  const margin = 16;
  return a.x < b.x + b.w + margin && b.x < a.x + a.w + margin && a.y < b.y + b.h + margin && b.y < a.y + a.h + margin;
}

/**
 * The highest free corner beside or under what is there.
 * @param {Box} box
 * @param {Box[]} taken
 * @param {number} width
 */
function findRoom(box, taken, width) {
  const all = bounds(taken);
  const corners = taken.flatMap(({ x, y, w, h }) => [
    { x: x + w + GAP_X, y },
    { x, y: y + h + GAP_Y },
  ]);
  const fits = (/** @type {{x: number, y: number}} */ corner) =>
    corner.x + box.w <= all.x + Math.max(width, all.w) &&
    !taken.some((other) => overlaps({ ...box, ...corner }, other));
  return corners.sort((a, b) => a.y - b.y || a.x - b.x).find(fits) ?? { x: all.x, y: all.y + all.h + (all.h && GAP_Y) };
}

/**
 * @param {Item[]} items
 * @param {Edge[]} edges
 */
function connected(items, edges) {
  const groupOf = new Map(items.map((item) => [item.key, [item]]));
  for (const [from, to] of edges) {
    const [a, b] = [groupOf.get(from), groupOf.get(to)];
    if (!a || !b || a === b) continue;
    a.push(...b);
    b.forEach((item) => groupOf.set(item.key, a));
  }
  return [...new Set(groupOf.values())].map((group) => items.filter((item) => groupOf.get(item.key) === group));
}

/**
 * Each item's column, and the edges that go forward. Those that close a loop are left out.
 * @param {Item[]} items
 * @param {Edge[]} edges
 */
function rank(items, edges) {
  /** @type {Map<string, string[]>} */
  const next = new Map(items.map((item) => [item.key, []]));
  edges.forEach(([from, to]) => next.has(to) && next.get(from)?.push(to));
  const targets = new Set([...next.values()].flat());
  const [open, done, forward] = [new Set(), /** @type {Set<string>} */ (new Set()), /** @type {Edge[]} */ ([])];
  /** @param {string} key */
  const visit = (key) => {
    if (done.has(key)) return;
    open.add(key);
    for (const to of (next.get(key) ?? []).filter((to) => !open.has(to))) {
      forward.push([key, to]);
      visit(to);
    }
    open.delete(key);
    done.add(key);
  };
  [...items.filter((item) => !targets.has(item.key)), ...items].forEach((item) => visit(item.key));
  const columns = new Map(items.map((item) => [item.key, 0]));
  const column = (/** @type {string} */ key) => columns.get(key) ?? 0;
  const onward = (/** @type {string} */ key) => forward.filter(([from]) => from === key).map(([, to]) => to);
  for (const key of [...done].reverse())
    onward(key).forEach((to) => columns.set(to, Math.max(column(to), column(key) + 1)));
  // A start stands just before what it feeds.
  for (const key of [...done].filter((key) => !targets.has(key) && onward(key).length > 0)) {
    columns.set(key, Math.min(...onward(key).map(column)) - 1);
  }
  return { column, forward };
}

/**
 * @param {Item[]} items They are all connected.
 * @param {Edge[]} edges
 * @returns {Map<string, Box>}
 */
function arrange(items, edges) {
  const { column, forward } = rank(items, edges);
  /** @type {Cell[][]} */
  const columns = [];
  /** @type {(index: number, item?: Item) => Cell} */
  const addCell = (index, item) => {
    const cell = { item, h: item?.h ?? 0, y: 0, before: [], after: [] };
    (columns[index] ??= []).push(cell);
    return cell;
  };
  const cells = new Map(items.map((item) => [item.key, addCell(column(item.key), item)]));
  for (const [from, to] of forward) {
    // Lanes for very long links would cost more than they clear.
    const between = column(to) - column(from) > 8 ? 0 : column(to) - column(from) - 1;
    const lanes = Array.from({ length: between }, (_, step) => addCell(column(from) + step + 1));
    const chain = /** @type {Cell[]} */ ([cells.get(from), ...lanes, cells.get(to)]);
    chain.slice(1).forEach((cell, step) => {
      cell.before.push(chain[step]);
      chain[step].after.push(cell);
    });
  }
  for (let sweep = 0; sweep < 5; sweep++) {
    const side = sweep % 2 ? "after" : "before";
    (sweep % 2 ? [...columns].reverse() : columns).forEach((cells) => align(cells, side));
  }
  return inRows(columns);
}

/** @param {Cell[][]} columns */
function inRows(columns) {
  const widest = Math.max(ROW, Math.ceil(Math.sqrt(columns.length)));
  const length = Math.ceil(columns.length / Math.ceil(columns.length / widest));
  /** @type {Map<string, Box>} */
  const boxes = new Map();
  for (let [first, floor] = [0, 0]; first < columns.length; first += length) {
    const row = columns.slice(first, first + length);
    const drop = floor - Math.min(...row.flat().map(({ y, h }) => y - h / 2));
    let x = 0;
    for (const cells of row) {
      const width = Math.max(...cells.map((cell) => cell.item?.w ?? 0));
      for (const { item, y, h } of cells) {
        if (item) boxes.set(item.key, { x: x + (width - item.w) / 2, y: Math.round(y - h / 2 + drop), w: item.w, h });
        floor = Math.max(floor, y + h / 2 + drop + 2 * GAP_Y);
      }
      x += width + GAP_X;
    }
  }
  return boxes;
}

/**
 * Puts the middle of each cell as near to those of its neighbours as the others in its column allow.
 * @param {Cell[]} cells
 * @param {"before" | "after"} side
 */
function align(cells, side) {
  const mean = (/** @type {number[]} */ values) => values.reduce((sum, value) => sum + value, 0) / values.length;
  for (const cell of cells) cell.y = cell[side].length ? mean(cell[side].map((other) => other.y)) : cell.y;
  cells.sort((a, b) => a.y - b.y);
  // Cells that would overlap form a stack, which stands at the mean of their wishes.
  let offset = 0;
  /** @type {{cell: Cell, offset: number}[][]} */
  const stacks = [];
  const base = (/** @type {{cell: Cell, offset: number}[]} */ stack) =>
    mean(stack.map(({ cell, offset }) => cell.y - offset));
  cells.forEach((cell, index) => {
    offset += index && (cells[index - 1].h + cell.h) / 2 + GAP_Y;
    let stack = [{ cell, offset }];
    while (stacks.length && base(stacks[stacks.length - 1]) > base(stack)) stack = [...(stacks.pop() ?? []), ...stack];
    stacks.push(stack);
  });
  for (const stack of stacks) {
    const y = base(stack);
    stack.forEach(({ cell, offset }) => (cell.y = y + offset));
  }
}
