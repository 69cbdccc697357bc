
// The slice of the states that the map shows, and the lists that choose it.

const ANY = "any";
const MOST_OPTIONS = 1000; // values in one list
const SPARSE = 0.5; // a slice of a model with a smaller share of the cells is no good start
const THIN = 0.25; // nor is a slice of a table with a smaller share of the states of the fullest one
const LONELY = 0.02; // if even that has a smaller share of the cells, the states are scattered and no slice is chosen

// The view: two axes, of which the second may be missing, and a value or ANY for each other variable. A variable keeps
// its value while it is an axis.
let [across, up] = data.axes.map(i => vars[i]);
const chosen = new Map();
let grid; // what layOut has found

const varying = vars.filter(v => v.distinct.length > 1);
const others = () => varying.filter(v => v !== across && v !== up);
const settings = () => others().map(v => [v, chosen.get(v) ?? ANY]).filter(([, x]) => x !== ANY);

// placeNumbers returns a function that gives the rows of one cell one number.
function placeNumbers() {
  const least = up?.distinct[0], span = up && up.distinct.at(-1) - least + 1;
  if (!up) return row => across.values[row];
  const ranks = new Map(across.distinct.map((x, i) => [x, i]));
  return row => ranks.get(across.values[row]) * span + up.values[row] - least;
}

function groupsOf(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) {
    const key = keyOf(row);
    if (groups.has(key)) groups.get(key).push(row);
    else groups.set(key, [row]);
  }
  return [...groups.values()];
}

// A model opens on a slice with an initial state. Otherwise it takes the one in which runs spend most time, but not
// where a policy does one thing throughout: there, it has often nothing left to gain.
const meritsInModel = rows => [
  rows.some(row => initial[row]),
  panels.every(p => rows.some(row => p.plays[row] !== p.plays[rows[0]])),
  rows.reduce((sum, row) => sum + last.visits[row], 0),
];

// A table opens near its middle, where a controller has its operating point, but on a wrong state if there is one.
const meritsInTable = rows => [
  rows.some(differs),
  -others().reduce((sum, v) => sum + (v.values[rows[0]] / (v.distinct.length - 1) - 0.5) ** 2, 0),
];

function pickSlice() {
  const free = others(), rows = allRows.filter(hasChoice), places = new Set(rows.map(placeNumbers())).size;
  const slices = groupsOf(rows, row => free.map(v => v.values[row]).join()), fullest = largest(slices.map(s => s.length));
  const isFull = data.table ? s => fullest >= LONELY * places && (s.length >= THIN * fullest || s.some(differs))
    : s => s.length >= SPARSE * places;
  let best = null;
  for (const slice of slices.filter(isFull)) {
    const merits = (data.table ? meritsInTable : meritsInModel)(slice);
    if (!best || merits.map((x, i) => x - best.merits[i]).find(gain => gain !== 0) > 0) best = {row: slice[0], merits};
  }
  for (const v of best ? free : []) chosen.set(v, v.values[best.row]);
}

// The rows of a model come in the order of their weight, so the first one in a cell stands for all that are there. In a
// table, a wrong one goes before that.
function layOut() {
  const set = settings(), matching = allRows.filter(row => set.every(([v, x]) => v.values[row] === x));
  const cells = groupsOf(matching, placeNumbers()).map(rows => ({rows, row: (data.table ? rows.find(differs) : null) ?? rows[0]}));
  const asPoints = isScattered(cells), xs = axisOf(across, cells, asPoints), ys = axisOf(up, cells, asPoints);
  for (const cell of cells) {
    cell.x = xs.place(across.values[cell.row]);
    cell.y = ys.size - 1 - ys.place(up?.values[cell.row]);
  }
  grid = {xs, ys, cells, asPoints, matching};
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
    const value = chosen.get(v) ?? ANY, common = [...new Set([...filled, ...v.distinct])].slice(0, MOST_OPTIONS);
    const values = distinct(value === ANY ? common : [value, ...common])
      .map(x => [x, shown(v, x) + (filled.has(x) ? "" : " (no state)")]);
    controls.push(select(v.name + " =", [[ANY, ANY], ...values], value, x => chosen.set(v, x === ANY ? ANY : Number(x))));
  }
  byId("controls").replaceChildren(...controls, ...colourControls());
}
