
// The drawing of the map. All the cells of one colour are one path, so a slice may have hundreds of thousands.

const SMALLEST = 0.4, LARGEST = 0.95; // the side of the square in a cell that is never visited, and in the most visited
const DECADES = 4; // of visits, over which a square shrinks
const WIDTH = 480, MOST_HEIGHT = 340, LARGEST_CELL = 52, MARGIN = 10, BOTTOM = 22; // pixels
const POINT = 5, LEAST_MARK = 8; // pixels

const fixed = x => Math.round(x * 100) / 100;

// A box is a rectangle in pixels. The shapes are parts of a path.
const grown = (box, w, h = w) => ({x: box.x + (box.w - w) / 2, y: box.y + (box.h - h) / 2, w, h});
const atLeast = (box, side) => grown(box, Math.max(box.w, side), Math.max(box.h, side));
const polygon = (...corners) => box =>
  "M" + corners.map(([x, y]) => fixed(box.x + x * box.w) + " " + fixed(box.y + y * box.h)).join("L") + "z";

function square(box, side = 1) {
  const {x, y, w, h} = grown(box, side * box.w, side * box.h);
  return `M${fixed(x)} ${fixed(y)}H${fixed(x + w)}V${fixed(y + h)}H${fixed(x)}z`;
}

function circle(box, side = 1) {
  const r = fixed(side * Math.min(box.w, box.h) / 2);
  return `M${fixed(box.x + box.w / 2 - r)} ${fixed(box.y + box.h / 2)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0z`;
}

const marks = {
  fallback: {label: "left to chance", shape: box => circle(box, 0.3),
    isIn: (cell, panel) => [MIXED, FALLBACK].includes(playOf(panel, cell.row).kind) && !data.table},
  differs: {label: "the two differ", shape: polygon([0.64, 0.03], [0.97, 0.03], [0.97, 0.36]),
    isIn: cell => !data.table && cell.rows.some(differs)},
  wrong: {label: "the tree is wrong", least: LEAST_MARK, isIn: (cell, panel) => data.table && panel.differs[cell.row],
    shape: polygon([0.5, 0.35], [0.8, 0.05], [0.95, 0.2], [0.65, 0.5], [0.95, 0.8], [0.8, 0.95], [0.5, 0.65], [0.2, 0.95],
      [0.05, 0.8], [0.35, 0.5], [0.05, 0.2], [0.2, 0.05])},
  initial: {label: "the system starts here", shape: polygon([0.08, 0.62], [0.34, 0.77], [0.08, 0.92]), least: LEAST_MARK,
    isIn: cell => cell.rows.some(row => initial[row])},
};

// measure fits the slice into a width, with room for every label.
function measure(width) {
  const LINE = 16, LONGEST = 3; // the height of a label, and how many times its other side a cell may be
  const {xs, ys} = grid, widest = widestOf(ticksAcross(xs, width / 2));
  const left = Math.max(widestOf(ys.ticks(MOST_HEIGHT / LINE)) + MARGIN, widest / 2 + MARGIN), right = widest / 2 + MARGIN;
  const fitAcross = (width - left - right) / (xs.size || 1), fitUp = MOST_HEIGHT / (ys.size || 1);
  const side = Math.min(fitAcross, fitUp, LARGEST_CELL), isThin = side < LARGEST_CELL / LONGEST;
  const w = isThin ? Math.min(fitAcross, LARGEST_CELL / 2) : side, h = isThin ? Math.min(fitUp, LARGEST_CELL / 2) : side;
  Object.assign(grid, {width, left, w, h, xTicks: ticksAcross(xs, w * xs.size),
    yTicks: ys.ticks(Math.max(1, Math.floor(h * ys.size / LINE)))});
}

function boxOf({x, y}) {
  const box = {x: grid.left + x * grid.w, y: MARGIN + y * grid.h, w: grid.w, h: grid.h};
  return grid.asPoints ? grown(box, POINT) : box;
}

function axisLabels() {
  const DESCENT = 4, GAP = 5, {xs, ys, left, w, h} = grid, bottom = MARGIN + h * ys.size;
  const label = (text, x, y, anchor) => make("text", {x: fixed(x), y: fixed(y), "text-anchor": anchor}, text);
  return [
    make("rect", {class: "frame", x: left, y: MARGIN, width: w * xs.size, height: h * ys.size, "data-size": [xs.size, ys.size]}),
    ...grid.xTicks.map(t => label(t.label, left + (t.place + 0.5) * w, bottom + BOTTOM - GAP, "middle")),
    ...grid.yTicks.map(t => label(t.label, left - GAP, bottom - (t.place + 0.5) * h + DESCENT, "end")),
  ];
}

// A colour means an action and nothing else, so the visits of a state are shown by the size of its square.
function sideOf(panel, row) {
  const strength = Math.max(0, 1 + Math.log10(panel.visits[row] / panel.mostVisits) / DECADES) || 0;
  return playOf(panel, row).kind >= FORCED ? LARGEST : SMALLEST + (LARGEST - SMALLEST) * strength;
}

// shapeOf returns the path of some cells. In a table, it joins those that are side by side.
function shapeOf(panel, cells) {
  if (grid.asPoints) return cells.map(cell => circle(boxOf(cell))).join("");
  if (!data.table) return cells.map(cell => square(boxOf(cell), sideOf(panel, cell.row))).join("");
  const runs = [];
  for (const {x, y} of [...cells].sort((a, b) => a.y - b.y || a.x - b.x)) {
    const run = runs.at(-1);
    if (run?.y === y && run.x + run.cells === x) run.cells++;
    else runs.push({x, y, cells: 1});
  }
  return runs.map(run => square({...boxOf(run), w: run.cells * grid.w})).join("");
}

function coloured(panel, cells) {
  const colourOf = cell => colourIn(panel, cell.row);
  return groupsOf(cells, colourOf).map(own => make("path", {d: shapeOf(panel, own), fill: colourOf(own[0])}));
}

function draw(panel) {
  const cells = make("g", {class: "cells"}, ...coloured(panel, grid.cells));
  if (data.table && !grid.asPoints) cells.setAttribute("shape-rendering", "crispEdges");
  const ground = make("path", {class: "ground", d: data.table ? "" : grid.cells.map(c => square(boxOf(c), LARGEST)).join("")});
  const marked = Object.entries(marks).map(([kind, mark]) => make("path", {class: "mark " + kind,
    d: grid.cells.filter(cell => mark.isIn(cell, panel)).map(cell => mark.shape(atLeast(boxOf(cell), mark.least ?? 0))).join("")}));
  const frame = name => make("g", {class: name}, make("path", {class: "halo"}), make("path"));
  Object.assign(panel, {cells, lit: make("g", {class: "picked"}), pin: frame("pin"), cursor: frame("cursor")});
  panel.svg = make("svg", {viewBox: `0 0 ${grid.width} ${MARGIN + grid.h * grid.ys.size + BOTTOM}`, tabindex: 0,
    role: "application", style: "font: " + LABEL_FONT,
    "aria-label": panel.title + ". The arrow keys move between states, and Enter pins one."},
  ...axisLabels(), ground, cells, panel.lit, ...marked, panel.pin, panel.cursor);
  listenTo(panel);
  const centre = grid.left + grid.w * grid.xs.size / 2;
  return make("div", {class: "panel"}, make("h3", {}, panel.title), make("p", {class: "axis"}, up ? "↑ " + up.name : ""), panel.svg,
    make("p", {class: "axis across", style: `max-width: ${200 * centre / grid.width}%`}, across.name + " →"));
}

function showLeftOut() {
  const notes = [], wrong = data.table ? allRows.filter(differs).length : 0;
  if (wrong > 0) notes.push(`The tree is wrong in ${count(wrong, "state")}, and this slice has ${grid.matching.filter(differs).length} of them.`);
  if (allRows.length < data.states) {
    notes.push(`The map leaves out ${(data.states - allRows.length).toLocaleString("en")} of the ${count(data.states, "state")}: ` +
      (data.table ? "it keeps the slices nearest to the middle along its first axes, or a sample of one that is too large."
        : "first those with no choice, then the least visited."));
  }
  if (grid.matching.length > grid.cells.length) {
    notes.push("Where a cell has several states, its colour is that of " +
      (data.table ? "the first, or of a wrong one." : "the most visited one that has a choice."));
  }
  if (grid.cells.length === 0) {
    notes.push("No state has these values together. ", button("Set them all to any", () => {
      chosen.clear();
      show();
    }));
  } else if (grid.cells.length < grid.xs.size * grid.ys.size && !grid.asPoints) {
    notes.push("A blank place has no state with these values.");
  }
  byId("left-out").replaceChildren(...notes.flatMap(note => [note, " "]));
}

function show() {
  layOut();
  measure(Math.min(WIDTH, byId("panels").clientWidth));
  showControls();
  byId("panels").replaceChildren(...panels.map(draw));
  colourLeaves();
  showKey();
  showLeftOut();
  forgetCells();
}
