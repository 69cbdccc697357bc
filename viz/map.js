// The map of a report. Its data comes from map.go.
(() => {
"use strict";

const CHOSEN = 0, MIXED = 1, FALLBACK = 2, FORCED = 3, ENDED = 4; // chart.Kind
const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const ANY = "any";
const MOST_CELLS = 10000; // more are slow to draw, and too small to see
const MOST_OPTIONS = 1000; // values in one list
const MOST_KEYS = 30; // actions in the key
const SPARSE = 0.5; // a slice with a smaller share of the cells is no good start
const FADED = 0.25; // the opacity of a state that is never visited
const FADING_STEPS = 16; // of frequency: four powers of ten
const WIDTH = 460, MOST_HEIGHT = 340, LARGEST_CELL = 52, LEFT = 52, BOTTOM = 38, TOP = 4; // pixels
const LABEL_SPACE = 30;

const data = JSON.parse(document.getElementById("map-data").textContent);

function decode({least, width, digits}) {
  const numbers = new Float64Array(data.rows);
  for (let row = 0; row < data.rows; row++) {
    let x = 0;
    for (let place = 0; place < width; place++) x = x * DIGITS.length + DIGITS.indexOf(digits[row * width + place]);
    numbers[row] = least + x;
  }
  return numbers;
}

const distinct = numbers => [...new Set(numbers)].sort((a, b) => a - b);
const allRows = Array.from({length: data.rows}, (_, row) => row);
const initial = decode(data.initial);
const vars = data.vars.map(v => ({name: v.name, bool: v.bool, numbers: v.numbers, values: decode(v.values)}));
const panels = data.panels.map((p, i) => {
  const box = document.querySelector(`[data-panel="${i}"]`);
  const frequency = decode(p.frequency);
  return {box, frequency, plays: decode(p.plays), nodes: decode(p.nodes), differs: decode(p.differs),
    top: frequency.reduce((a, b) => Math.max(a, b)), outline: box.parentElement.querySelector(".outline")};
});
const last = panels.at(-1);
const hasChoice = row => data.plays[last.plays[row]].kind < FORCED;
const differs = row => panels.some(p => p.differs[row]);
const shown = (v, x) => v.bool ? String(x !== 0) : String(v.numbers ? v.numbers[x] : x);

// The view: two axes, of which the second may be missing, and a value or ANY for each other variable.
let [across, up] = data.axes.map(i => vars[i]);
const fixed = new Map();
let grid = {xs: [], ys: [], cells: [], matching: 0};
let cursor = null;

const others = () => vars.filter(v => v !== across && v !== up && v.values.some(x => x !== v.values[0]));
const placeOf = row => across.values[row] + "," + (up ? up.values[row] : 0);

function make(tag, attributes = {}, ...children) {
  const isSVG = ["svg", "g", "rect", "path", "circle", "text"].includes(tag);
  const e = isSVG ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) e.setAttribute(name, value);
  e.append(...children);
  return e;
}

// Of the values that fill much of the map, start with those of an initial state. Otherwise take those under which
// runs spend most time, but not where a policy does one thing throughout: there, it has often nothing left to gain.
function pickSlice() {
  const free = others(), slices = new Map(), places = new Set();
  for (const row of allRows.filter(hasChoice)) {
    const key = free.map(v => v.values[row]).join();
    if (!slices.has(key)) slices.set(key, []);
    slices.get(key).push(row);
    places.add(placeOf(row));
  }
  let best = null;
  for (const rows of slices.values()) {
    if (rows.length < SPARSE * places.size) continue;
    const slice = {
      row: rows[0],
      initial: rows.some(row => initial[row]),
      varied: panels.every(p => rows.some(row => p.plays[row] !== p.plays[rows[0]])),
      visits: rows.reduce((sum, row) => sum + visitsOf(last, row), 0),
    };
    if (!best || (slice.initial - best.initial || slice.varied - best.varied || slice.visits - best.visits) > 0) best = slice;
  }
  fixed.clear();
  for (const v of free) fixed.set(v, best ? v.values[best.row] : ANY);
}

function visitsOf(panel, row) {
  return panel.frequency[row] === 0 ? 0 : 10 ** ((panel.frequency[row] - 1) / 4 - 9); // as frequency in map.go
}

// Rows come in the order of their weight, so the first one in a place stands for all that are there.
function layOut() {
  const set = [...fixed].filter(([, x]) => x !== ANY), cells = new Map();
  let matching = 0;
  for (const row of allRows) {
    if (!set.every(([v, x]) => v.values[row] === x)) continue;
    matching++;
    const place = placeOf(row);
    if (!cells.has(place)) cells.set(place, {row, rows: []});
    cells.get(place).rows.push(row);
  }
  const kept = [...cells.values()].slice(0, MOST_CELLS);
  // The axes stay as they are from slice to slice, unless they are very long.
  const axis = v => {
    const all = distinct(v.values);
    return all.length <= Math.sqrt(MOST_CELLS) ? all : distinct(kept.map(cell => v.values[cell.row]));
  };
  const xs = axis(across), ys = up ? axis(up).reverse() : [0];
  const columns = new Map(xs.map((x, i) => [x, i])), lines = new Map(ys.map((y, i) => [y, i]));
  for (const cell of kept) {
    cell.x = columns.get(across.values[cell.row]);
    cell.y = lines.get(up ? up.values[cell.row] : 0);
  }
  grid = {xs, ys, cells: kept, matching, places: cells.size};
  cursor = null;
}

function fill(play) {
  return play.kind === FORCED ? "#f1f1f1" : play.kind === ENDED ? "#555555" : play.colour;
}

// The marks, in a cell of side 1.
const marks = {
  fallback: (x, y) => make("circle", {class: "mark fallback", cx: x + 0.5, cy: y + 0.5, r: 0.17, fill: "#fff", stroke: "#222", "stroke-width": 0.06}),
  differs: (x, y) => make("path", {class: "mark differs", d: `M${x + 0.62} ${y + 0.02}h.36v.36z`, fill: "#222"}),
  initial: (x, y) => make("path", {class: "mark initial", d: `M${x + 0.1} ${y + 0.62}l.24 .14l-.24 .14z`, fill: "#222"}),
};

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

function draw(panel) {
  const LONGEST = 3; // times the other side of a cell
  const fitAcross = (WIDTH - LEFT) / (grid.xs.length || 1), fitUp = MOST_HEIGHT / (grid.ys.length || 1);
  const side = Math.min(fitAcross, fitUp, LARGEST_CELL), isThin = side < LARGEST_CELL / LONGEST;
  const cellWidth = isThin ? Math.min(fitAcross, LARGEST_CELL / 2) : side, cellHeight = isThin ? Math.min(fitUp, LARGEST_CELL / 2) : side;
  const cells = make("g", {transform: `translate(${LEFT} ${TOP}) scale(${cellWidth} ${cellHeight})`}), over = [];
  panel.rects = grid.cells.map(cell => {
    const {row, x, y} = cell, play = data.plays[panel.plays[row]];
    const strength = panel.frequency[row] === 0 ? 0 : Math.max(0, 1 - (panel.top - panel.frequency[row]) / FADING_STEPS);
    const rect = make("rect", {class: "cell", x, y, width: 1, height: 1, fill: fill(play),
      "fill-opacity": play.kind >= FORCED ? 1 : (FADED + (1 - FADED) * strength).toFixed(2)});
    rect.addEventListener("pointerover", () => pointAt(cell));
    if (play.kind === FALLBACK || play.kind === MIXED) over.push(marks.fallback(x, y));
    if (differs(row)) over.push(marks.differs(x, y));
    if (initial[row]) over.push(marks.initial(x, y));
    return rect;
  });
  panel.cursor = make("rect", {class: "cursor", width: 0, height: 1});
  for (const e of [...panel.rects, ...over, panel.cursor]) cells.append(e);
  const svg = make("svg", {viewBox: `0 0 ${WIDTH} ${TOP + cellHeight * grid.ys.length + BOTTOM}`, tabindex: 0, role: "application",
    "aria-label": "Map of the policy. The arrow keys move between states."}, cells, ...axisLabels(cellWidth, cellHeight));
  svg.addEventListener("keydown", moveCursor);
  svg.addEventListener("focus", () => grid.cells.length > 0 && pointAt(cursor ?? grid.cells[0]));
  panel.cells = cells;
  panel.box.replaceChildren(svg);
}

function moveCursor(event) {
  const step = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}[event.key];
  if (!step || !cursor) return;
  event.preventDefault();
  // The next cell in line, or else the nearest on that side, so that all can be reached.
  let best = cursor, least = Infinity;
  for (const cell of grid.cells) {
    const dx = cell.x - cursor.x, dy = cell.y - cursor.y;
    const ahead = dx * step[0] + dy * step[1], aside = Math.abs(dx * step[1] + dy * step[0]);
    const distance = ahead + aside * MOST_CELLS;
    if (ahead > 0 && distance < least) [best, least] = [cell, distance];
  }
  pointAt(best);
}

function unlight() {
  for (const e of document.querySelectorAll("#policies .lit")) e.classList.remove("lit");
  for (const panel of panels) {
    panel.cells.classList.remove("picking");
    panel.cursor.setAttribute("width", 0);
  }
  for (const details of unfolded.splice(0)) details.open = false;
}

const unfolded = []; // only to show a path

// pathTo lists the lines of an outline from the root to one of them.
function pathTo(line) {
  const path = [line];
  for (let e = line.parentElement; e.matches("details"); e = e.parentElement) {
    if (e.firstElementChild !== line) path.unshift(e.firstElementChild);
  }
  return path;
}

function lightPath(panel, row) {
  const end = document.getElementById("n" + panel.nodes[row]);
  if (!end) return;
  for (const line of pathTo(end)) {
    line.classList.add("lit");
    if (line !== end && !line.parentElement.open) {
      line.parentElement.open = true;
      unfolded.push(line.parentElement);
    }
  }
  const box = panel.outline;
  if (box && (end.offsetTop < box.scrollTop || end.offsetTop + end.offsetHeight > box.scrollTop + box.clientHeight)) {
    box.scrollTop = end.offsetTop - box.clientHeight * 0.8;
  }
}

function words(panel, row) {
  const {kind, action} = data.plays[panel.plays[row]], visits = visitsOf(panel, row);
  const what = {[CHOSEN]: action, [MIXED]: action + ", at random", [FALLBACK]: "falls back",
    [FORCED]: action + ", the only choice", [ENDED]: "runs end here"}[kind];
  if (data.table) return what;
  if (visits === 0) return `${what} (never visited)`;
  if (panel.frequency[row] === 1) return `${what} (hardly ever visited)`;
  const rounded = Number(visits.toPrecision(1));
  return `${what} (about ${rounded} ${rounded === 1 ? "visit" : "visits"} a run)`;
}

const say = text => { document.getElementById("state").textContent = text; };

function pointAt(cell) {
  unlight();
  cursor = cell;
  for (const panel of panels) {
    for (const [name, value] of Object.entries({x: cell.x, y: cell.y, width: 1})) panel.cursor.setAttribute(name, value);
    lightPath(panel, cell.row);
  }
  const state = vars.map(v => v.name + "=" + shown(v, v.values[cell.row])).join(", ");
  const among = cell.rows.length > 1 ? ` ${data.table ? "One" : "The most visited"} of ${cell.rows.length} states here.` : "";
  say(`${state}: ${panels.map(panel => words(panel, cell.row)).join(" → ")}.${among}`);
}

// pointAtLine lights the cells that come to a leaf, or to any leaf below a test.
function pointAtLine(panel, line) {
  unfolded.length = 0; // the reader is using what was unfolded
  unlight();
  const below = line.matches("summary") ? line.parentElement.querySelectorAll("[id]") : [line];
  const numbers = new Set([...below].map(e => Number(e.id.slice(1))));
  for (const e of pathTo(line)) e.classList.add("lit");
  let lit = 0;
  grid.cells.forEach((cell, i) => {
    if (!cell.rows.some(row => numbers.has(panel.nodes[row]))) return;
    lit++;
    for (const p of panels) p.rects[i].classList.add("lit");
  });
  for (const p of panels) p.cells.classList.add("picking");
  const all = panel.nodes.filter(n => numbers.has(n)).length;
  say(`${line.querySelector("b").textContent}: ${lit} of these cells, and ${all} of the map's states in all.`);
}

function select(label, options, value, change) {
  const list = make("select", {name: label}, ...options.map(([key, text]) => make("option", {value: key}, text)));
  list.value = value;
  list.addEventListener("change", () => change(list.value));
  return make("label", {}, label + " ", list);
}

function setAxes(newAcross, newUp, focused) {
  if (newAcross === newUp) [newAcross, newUp] = [up, across];
  [across, up] = [newAcross, newUp];
  pickSlice();
  showControls();
  show();
  document.querySelector(`select[name="${focused}"]`).focus({preventScroll: true});
}

function showControls() {
  const names = vars.map((v, i) => [i, v.name]);
  const controls = [select("across", names, vars.indexOf(across), i => setAxes(vars[i], up, "across"))];
  if (up) controls.push(select("up", names, vars.indexOf(up), i => setAxes(across, vars[i], "up")));
  for (const [v, value] of fixed) {
    const common = [...new Set(v.values)].slice(0, MOST_OPTIONS);
    const values = distinct(value === ANY ? common : [value, ...common]).map(x => [x, shown(v, x)]);
    controls.push(select(v.name + " =", [[ANY, ANY], ...values], value, x => {
      fixed.set(v, x === ANY ? ANY : Number(x));
      show();
    }));
  }
  document.getElementById("controls").replaceChildren(...controls);
}

function showKey() {
  const item = (text, colour, mark, opacity = 1) => make("span", {}, make("svg", {viewBox: "0 0 1 1", "aria-hidden": true},
    make("rect", {width: 1, height: 1, fill: colour, "fill-opacity": opacity}), ...(mark ? [mark(0, 0)] : [])), text);
  const plays = [...new Set(panels.flatMap(p => grid.cells.map(cell => data.plays[p.plays[cell.row]])))];
  const has = (...kinds) => plays.some(play => kinds.includes(play.kind));
  const actions = new Map(plays.filter(play => play.kind <= MIXED).map(play => [play.action, play.colour]));
  const items = [...actions].slice(0, MOST_KEYS).sort().map(([action, colour]) => item(action, colour));
  const grey = "#dddddd";
  if (actions.size > MOST_KEYS) items.push(make("span", {}, `${actions.size - MOST_KEYS} more actions`));
  if (has(FORCED)) items.push(item("no choice", fill({kind: FORCED})));
  if (has(ENDED)) items.push(item("runs end", fill({kind: ENDED})));
  if (has(FALLBACK, MIXED)) items.push(item("at random", grey, marks.fallback));
  if (grid.cells.some(cell => differs(cell.row))) items.push(item("they differ", grey, marks.differs));
  if (grid.cells.some(cell => initial[cell.row])) items.push(item("start", grey, marks.initial));
  if (!data.table) items.push(item("faded: seldom visited", actions.values().next().value ?? grey, null, FADED));
  document.getElementById("key").replaceChildren(...items);
}

function showLeftOut() {
  const count = n => n.toLocaleString("en"), notes = [];
  if (data.rows < data.states) {
    notes.push(`The map leaves out ${count(data.states - data.rows)} of the ${count(data.states)} states: ` +
      (data.table ? "it keeps an even sample." : "first those with no choice, then the least visited."));
  }
  if (grid.places > grid.cells.length) notes.push(`Only the ${count(MOST_CELLS)} ${data.table ? "first" : "most visited"} of ${count(grid.places)} cells are drawn.`);
  if (grid.matching > grid.places) notes.push("Where a cell has several states, it shows " +
    (data.table ? "the first." : "the most visited one that has a choice."));
  document.getElementById("left-out").textContent = notes.join(" ");
}

function show() {
  layOut();
  panels.forEach(draw);
  unlight();
  showKey();
  showLeftOut();
  say(grid.cells.length === 0 ? "The map has no state with these values."
    : "Point at a cell to see its path, or at a leaf to see its cells. Tab and the arrow keys do the same.");
}

for (const panel of panels) {
  const point = event => {
    const line = event.target.closest("[id]");
    if (panel.outline.contains(line)) pointAtLine(panel, line);
  };
  for (const leaf of panel.outline?.querySelectorAll(".end") ?? []) leaf.tabIndex = 0;
  panel.outline?.addEventListener("pointerover", point);
  panel.outline?.addEventListener("focusin", point);
  panel.outline?.addEventListener("pointerleave", unlight);
}
pickSlice();
showControls();
show();
})();
