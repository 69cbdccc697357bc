
// The colours of the map, and its key. Numbers are on a scale, which shows one output and one end of a set at a time.

let output = 0, end = 0; // 0 for the least value in a set, and 1 for the greatest

const FIGURE = -1; // in the place of an output: the colours are those of the map's figure, such as the steps

const figureOf = (panel, row) => data.figure.values[panel.figures[row]];
const colourIn = (panel, row) =>
  (output === FIGURE ? data.figure.levels[figureOf(panel, row).level] : meaning(playOf(panel, row))).colour;
const levelOf = levels => data.scales[output].levels[levels[output][end]];

// meaning returns the colour of a play, with what that stands for.
function meaning(play) {
  if (play.kind === FORCED) return {colour: "var(--forced)", label: "only one choice"};
  if (play.kind === ENDED) return {colour: "var(--ended)", label: "the outcome is settled"};
  return play.levels ? levelOf(play.levels) : {colour: play.colour, label: play.key};
}

const hasSets = data.plays.some(play => play.levels?.some(([least, greatest]) => least !== greatest));

// pickColouring starts with the output and the end of a set that show most of the slice.
function pickColouring() {
  const plays = [...new Set(grid.cells.map(cell => playOf(last, cell.row)))].filter(play => play.levels);
  let most = 0;
  data.scales?.forEach((_, k) => [0, 1].forEach(side => {
    const colours = new Set(plays.map(play => play.levels[k][side])).size;
    if (colours > most) [most, output, end] = [colours, k, side];
  }));
}

function colourControls() {
  const controls = [];
  const options = data.scales?.length > 1 ? data.scales.map((s, i) => [i, s.name]) : [[0, data.output || "action"]];
  if (data.figure) options.push([FIGURE, data.figure.name]);
  if (options.length > 1) controls.push(select("colour by", options, output, i => output = Number(i)));
  if (hasSets && output !== FIGURE) controls.push(select("of a set", [[0, "the least"], [1, "the greatest"]], end, i => end = Number(i)));
  return controls;
}

// The leaves follow the map, or one colour would mean two things.
function colourLeaves() {
  const boxes = new Map(all(".drawing [data-line]").map(g => ["n" + g.dataset.line, g.querySelector(".box:not(.test)")]));
  for (const leaf of data.table ? all(".outline .leaf") : []) {
    const own = leaf.dataset.colour ??= leaf.style.background, {levels} = leaf.dataset;
    const colour = output === FIGURE ? "#fff" : levels ? levelOf(JSON.parse(levels)).colour : own;
    leaf.style.background = colour;
    boxes.get(leaf.parentElement.id)?.setAttribute("fill", colour);
  }
}

// The key has each colour once, whether or not this slice has it.
function showKey() {
  const SIDE = 14, box = {x: 0, y: 0, w: SIDE, h: SIDE};
  const item = (label, attributes) => make("span", {},
    make("svg", {viewBox: `0 0 ${SIDE} ${SIDE}`, "aria-hidden": true}, make("path", attributes)), label);
  const byKind = [...data.plays].sort((a, b) => Math.max(a.kind, MIXED) - Math.max(b.kind, MIXED) ||
    a.key.localeCompare(b.key, "en", {numeric: true}));
  const meanings = output === FIGURE ? data.figure.levels : [...(data.scales?.[output].levels ?? []), ...byKind.map(meaning)];
  const items = [...new Map(meanings.map(m => [m.colour, m.label]))]
    .map(([colour, label]) => item(label, {class: "swatch", d: square(box), fill: colour}));
  const name = output === FIGURE ? data.figure.name : data.scales?.length > 1 ? data.scales[output].name : data.output;
  const ofSet = hasSets && output !== FIGURE ? ["least", "greatest"][end] + " " + (name || "action") : name;
  if (ofSet) items.unshift(make("b", {}, ofSet + ":"));
  for (const [kind, mark] of Object.entries(marks)) {
    if (grid.cells.some(cell => panels.some(panel => mark.isIn(cell, panel)))) {
      items.push(item(mark.label, {class: "mark " + kind, d: mark.shape(box)}));
    }
  }
  if (!data.table) items.push(item("smaller: less often visited", {class: "mark", d: square(box, SMALLEST)}));
  byId("key").replaceChildren(...items);
  for (const mark of all("#key .differs, #key .initial, #key .fallback")) { // each fills only a part of its cell
    const {x, y, width, height} = mark.getBBox();
    mark.parentElement.setAttribute("viewBox", [x - 1, y - 1, width + 2, height + 2].join(" "));
  }
}
