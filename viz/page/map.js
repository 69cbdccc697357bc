
// The drawing of the map, and its key.

const MOST_KEYS = 30; // actions in the key
const SMALLEST = 0.4, LARGEST = 0.95; // the side of the square in a cell that is never visited, and in the most visited
const SHRINKING_STEPS = 16; // of frequency: four powers of ten
const WIDTH = 460, MOST_HEIGHT = 340, LARGEST_CELL = 52, LEFT = 52, BOTTOM = 38, TOP = 4; // pixels
const LABEL_SPACE = 30;

function fill(play) {
  return play.kind === FORCED ? "var(--forced)" : play.kind === ENDED ? "var(--ended)" : play.colour;
}

// The marks, in a cell of side 1.
const outlined = {stroke: "var(--paper)", "stroke-width": 0.03, fill: "var(--ink)"};
const marks = {
  fallback: (x, y) => make("circle", {class: "fallback", cx: x + 0.5, cy: y + 0.5, r: 0.14, fill: "#fff", stroke: "#222", "stroke-width": 0.05}),
  differs: (x, y) => make("path", {class: "differs", d: `M${x + 0.66} ${y + 0.02}h.32v.32z`, ...outlined}),
  initial: (x, y) => make("path", {class: "initial", d: `M${x + 0.08} ${y + 0.62}l.26 .15l-.26 .15z`, ...outlined}),
};

function square(x, y, side, colour) {
  const margin = (1 - side) / 2;
  return make("rect", {class: "cell", x: x + margin, y: y + margin, width: side, height: side, fill: colour});
}

function axisLabels(cellWidth, cellHeight) {
  const width = cellWidth * grid.xs.length, height = cellHeight * grid.ys.length;
  const ticks = (values, size, space) => [...values.entries()].filter(([i]) => i % Math.ceil(space / size) === 0);
  const labels = ticks(grid.xs, cellWidth, across.numbers ? 1.6 * LABEL_SPACE : LABEL_SPACE).map(([i, x]) =>
    make("text", {x: LEFT + (i + 0.5) * cellWidth, y: TOP + height + 14, "text-anchor": "middle"}, shown(across, x)));
  labels.push(make("text", {x: LEFT + width / 2, y: TOP + height + 31, "text-anchor": "middle", "font-weight": "bold"}, across.name));
  if (!up) return labels;
  for (const [i, y] of ticks(grid.ys, cellHeight, LABEL_SPACE / 2)) {
    labels.push(make("text", {x: LEFT - 5, y: TOP + (i + 0.5) * cellHeight + 4, "text-anchor": "end"}, shown(up, y)));
  }
  labels.push(make("text", {transform: `translate(12 ${TOP + height / 2}) rotate(-90)`, "text-anchor": "middle", "font-weight": "bold"}, up.name));
  return labels;
}

// A colour means an action and nothing else, so the visits of a state are shown by the size of its square.
function sideOf(panel, row) {
  if (data.table) return 1;
  const strength = panel.frequency[row] === 0 ? 0 : Math.max(0, 1 - (panel.top - panel.frequency[row]) / SHRINKING_STEPS);
  return data.plays[panel.plays[row]].kind >= FORCED ? LARGEST : SMALLEST + (LARGEST - SMALLEST) * strength;
}

function draw(panel) {
  const LONGEST = 3; // times the other side of a cell
  const fitAcross = (WIDTH - LEFT) / (grid.xs.length || 1), fitUp = MOST_HEIGHT / (grid.ys.length || 1);
  const side = Math.min(fitAcross, fitUp, LARGEST_CELL), isThin = side < LARGEST_CELL / LONGEST;
  const cellWidth = isThin ? Math.min(fitAcross, LARGEST_CELL / 2) : side, cellHeight = isThin ? Math.min(fitUp, LARGEST_CELL / 2) : side;
  const cells = make("g", {transform: `translate(${LEFT} ${TOP}) scale(${cellWidth} ${cellHeight})`}), under = [], over = [];
  if (data.table) cells.setAttribute("shape-rendering", "crispEdges");
  panel.rects = grid.cells.map(({row, rows, x, y}) => {
    const play = data.plays[panel.plays[row]];
    if (!data.table) under.push(make("rect", {x: x + 0.025, y: y + 0.025, width: 0.95, height: 0.95, fill: "var(--panel)"}));
    if (play.kind === FALLBACK || play.kind === MIXED) over.push(marks.fallback(x, y));
    if (rows.some(differs)) over.push(marks.differs(x, y));
    if (rows.some(row => initial[row])) over.push(marks.initial(x, y));
    return square(x, y, sideOf(panel, row), fill(play));
  });
  panel.cursor = make("rect", {class: "cursor", width: 0, height: 1});
  panel.pin = make("rect", {class: "pin", width: 0, height: 1});
  for (const e of [...under, ...panel.rects, ...over, panel.pin, panel.cursor]) cells.append(e);
  const svg = make("svg", {viewBox: `0 0 ${WIDTH} ${TOP + cellHeight * grid.ys.length + BOTTOM}`, tabindex: 0, role: "application",
    "aria-label": panel.title + ". The arrow keys move between states, and Enter pins one."}, cells, ...axisLabels(cellWidth, cellHeight));
  panel.cells = cells;
  listenTo(svg, cells);
  return make("div", {class: "panel"}, make("h3", {}, panel.title), svg);
}

function showKey() {
  const item = (text, colour, mark, side = 1) => make("span", {}, make("svg", {viewBox: "0 0 1 1", "aria-hidden": true},
    square(0, 0, side, colour), ...(mark ? [mark(0, 0)] : [])), text);
  const plays = [...new Set(panels.flatMap(p => grid.cells.map(cell => data.plays[p.plays[cell.row]])))];
  const has = (...kinds) => plays.some(play => kinds.includes(play.kind));
  const hasRow = test => grid.cells.some(cell => cell.rows.some(test));
  const actions = new Map(plays.filter(play => play.kind <= MIXED).map(play => [play.action, play.colour]));
  const items = [...actions].slice(0, MOST_KEYS).sort().map(([action, colour]) => item(action, colour));
  const grey = "#c8c8c8";
  if (actions.size > MOST_KEYS) items.push(make("span", {}, `${actions.size - MOST_KEYS} more actions`));
  if (has(FORCED)) items.push(item("only one choice", fill({kind: FORCED})));
  if (has(ENDED)) items.push(item("the outcome is settled", fill({kind: ENDED})));
  if (has(FALLBACK, MIXED)) items.push(item("left to chance", grey, marks.fallback));
  if (hasRow(differs)) items.push(item("the two differ", grey, marks.differs));
  if (hasRow(row => initial[row])) items.push(item("the system starts here", grey, marks.initial));
  if (!data.table) items.push(item("smaller: less often visited", grey, null, SMALLEST));
  byId("key").replaceChildren(...items);
}

function showLeftOut() {
  const notes = [];
  if (data.rows < data.states) {
    notes.push(`The map leaves out ${(data.states - data.rows).toLocaleString("en")} of the ${count(data.states, "state")}: ` +
      (data.table ? "it keeps an even sample." : "first those with no choice, then the least visited."));
  }
  if (grid.places > grid.cells.length) {
    notes.push(`Of ${count(grid.places, "cell")}, only the ${MOST_CELLS.toLocaleString("en")} ${data.table ? "first" : "most visited"} are drawn.`);
  }
  if (grid.matching > grid.places) {
    notes.push("Where a cell has several states, its colour is that of " + (data.table ? "the first." : "the most visited one that has a choice."));
  }
  if (grid.cells.length === 0) {
    notes.push("No state has these values together. ", button("Set them all to any", () => {
      chosen.clear();
      show();
    }));
  } else if (grid.cells.length < grid.xs.length * grid.ys.length) {
    notes.push("A blank place has no state with these values.");
  }
  byId("left-out").replaceChildren(...notes.flatMap(note => [note, " "]));
}

function show() {
  layOut();
  showControls();
  byId("panels").replaceChildren(...panels.map(draw));
  showKey();
  showLeftOut();
  forgetCells();
}
