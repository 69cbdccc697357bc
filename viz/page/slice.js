
// The states of the map, and the slice of them that it shows. The data comes from map.go.

const CHOSEN = 0, MIXED = 1, FALLBACK = 2, FORCED = 3, ENDED = 4; // statemap.Kind
const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const ANY = "any";
const MOST_CELLS = 10000; // more are slow to draw, and too small to see
const MOST_OPTIONS = 1000; // values in one list
const SPARSE = 0.5; // a slice with a smaller share of the cells is no good start

const data = JSON.parse(byId("map-data").textContent);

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
const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
const allRows = Array.from({length: data.rows}, (_, row) => row);
const initial = decode(data.initial);
const vars = data.vars.map(v => ({name: v.name, bool: v.bool, numbers: v.numbers, values: decode(v.values)}));
const panels = data.panels.map(p => {
  const frequency = decode(p.frequency);
  return {title: p.title, frequency, plays: decode(p.plays), nodes: decode(p.nodes), differs: decode(p.differs),
    top: frequency.reduce((a, b) => Math.max(a, b))};
});
const last = panels.at(-1);
const hasChoice = row => data.plays[last.plays[row]].kind < FORCED;
const differs = row => panels.some(p => p.differs[row]);
const shown = (v, x) => v.bool ? String(x !== 0) : String(v.numbers ? v.numbers[x] : x);
const stateOf = row => vars.map(v => v.name + "=" + shown(v, v.values[row])).join(", ");

function visitsOf(panel, row) {
  return panel.frequency[row] === 0 ? 0 : 10 ** ((panel.frequency[row] - 1) / 4 - 9); // as frequency in map.go
}

// The view: two axes, of which the second may be missing, and a value or ANY for each other variable. A variable keeps
// its value while it is an axis.
let [across, up] = data.axes.map(i => vars[i]);
const chosen = new Map();
let grid = {xs: [], ys: [], cells: [], matching: 0};

const varying = vars.filter(v => v.values.some(x => x !== v.values[0]));
const others = () => varying.filter(v => v !== across && v !== up);
const settings = () => others().map(v => [v, chosen.get(v) ?? ANY]).filter(([, x]) => x !== ANY);
const placeOf = row => across.values[row] + "," + (up ? up.values[row] : 0);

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
  for (const v of best ? free : []) chosen.set(v, v.values[best.row]);
}

// Rows come in the order of their weight, so the first one in a place stands for all that are there.
function layOut() {
  const set = settings(), cells = new Map();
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
    const values = distinct(v.values);
    return values.length <= Math.sqrt(MOST_CELLS) ? values : distinct(kept.map(cell => v.values[cell.row]));
  };
  const xs = axis(across), ys = up ? axis(up).reverse() : [0];
  const columns = new Map(xs.map((x, i) => [x, i])), lines = new Map(ys.map((y, i) => [y, i]));
  for (const cell of kept) {
    cell.x = columns.get(across.values[cell.row]);
    cell.y = lines.get(up ? up.values[cell.row] : 0);
  }
  grid = {xs, ys, cells: kept, matching, places: cells.size, at: new Map(kept.map(cell => [cell.x + "," + cell.y, cell]))};
}

// valuesWithStates returns, for each variable that is no axis, the values that leave a state under the other settings.
function valuesWithStates() {
  const set = settings(), found = new Map(others().map(v => [v, new Set()]));
  for (const row of allRows) {
    const unmet = set.filter(([v, x]) => v.values[row] !== x).map(([v]) => v);
    if (unmet.length <= 1) for (const v of unmet.length ? unmet : found.keys()) found.get(v).add(v.values[row]);
  }
  return found;
}

function select(label, options, value, change) {
  const list = make("select", {name: label}, ...options.map(([key, text]) => make("option", {value: key}, text)));
  list.value = value;
  list.addEventListener("change", () => {
    change(list.value);
    show();
    all("select").find(e => e.name === label)?.focus({preventScroll: true});
  });
  return make("label", {}, label + " ", list);
}

function setAxes(newAcross, newUp) {
  [across, up] = newAcross === newUp ? [up, across] : [newAcross, newUp];
}

function showControls() {
  const names = vars.map((v, i) => [i, v.name]);
  const controls = [select("across", names, vars.indexOf(across), i => setAxes(vars[i], up))];
  if (up) controls.push(select("up", names, vars.indexOf(up), i => setAxes(across, vars[i])));
  for (const [v, filled] of valuesWithStates()) {
    const value = chosen.get(v) ?? ANY, common = [...new Set([...filled, ...v.values])].slice(0, MOST_OPTIONS);
    const values = distinct(value === ANY ? common : [value, ...common])
      .map(x => [x, shown(v, x) + (filled.has(x) ? "" : " (no state)")]);
    controls.push(select(v.name + " =", [[ANY, ANY], ...values], value, x => chosen.set(v, x === ANY ? ANY : Number(x))));
  }
  byId("controls").replaceChildren(...controls);
}
