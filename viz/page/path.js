
// Pointing at a cell shows its path through each tree. A pinned path stays until it is let go.

let cursor = null; // the cell that the pointer or the arrow keys are at
let pinned = null; // the cell whose path stays
const unfolded = []; // only to show the pinned path

// pathTo lists the lines of an outline from the root to one of them.
function pathTo(line) {
  const path = [line];
  for (let e = line.parentElement; e.matches("details"); e = e.parentElement) {
    if (e.firstElementChild !== line) path.unshift(e.firstElementChild);
  }
  return path;
}

function pathOf(panel, row) {
  const line = byId("n" + data.nodes[panel.nodes[row]].line);
  return line ? pathTo(line) : [];
}

// conditionsOf lists what holds on the way to a node. The bounds on one variable make one range.
function conditionsOf(node) {
  const edges = [], found = new Map();
  for (; node.parent; node = data.nodes[node.parent]) edges.unshift(node);
  for (const edge of edges) {
    const key = edge.var === undefined ? "if " + edge.if : "range " + edge.var, own = found.get(key) ?? {...edge};
    const [side, tighter] = edge.above ? ["low", Math.max] : ["high", Math.min];
    if (own[side] === undefined || tighter(edge.bound, own[side]) === Number(edge.bound)) own[side] = edge.bound;
    found.set(key, own);
  }
  return [...found.values()].map(({var: name, low, high, if: condition}) => name === undefined ? condition
    : high === undefined ? `${name} > ${low}` : low === undefined ? `${name} ≤ ${high}` : `${low} < ${name} ≤ ${high}`);
}

function light(path) {
  for (const line of path) {
    for (const e of [line, ...all(`.drawing [data-line="${line.id.slice(1)}"]`)]) e.classList.add("lit");
  }
}

function unlight() {
  for (const e of all(".lit, .picking")) e.classList.remove("lit", "picking");
  for (const panel of panels) panel.lit.replaceChildren();
}

const joined = parts => parts.length < 2 ? parts.join() : parts.slice(0, -1).join(", ") + " and " + parts.at(-1);

// sentence says what a policy does in a state, and by which answers its tree comes to that.
function sentence(panel, row) {
  const {kind, action} = playOf(panel, row), node = data.nodes[panel.nodes[row]], {leaf} = node;
  const conditions = conditionsOf(node), named = data.output ? `${data.output} = ${action}` : action;
  const asked = leaf && leaf !== "__random__" ? `asks for ${leaf}, which settles nothing here, so it ` : "";
  const what = {
    [CHOSEN]: data.table && panel !== last ? `allows ${named}` : `plays ${named}`,
    [MIXED]: `plays ${action}, at random`,
    [FALLBACK]: asked + "picks a choice at random",
    [FORCED]: `plays ${action}, the only choice`,
    [ENDED]: "has nothing to decide, since the outcome is settled",
  }[kind];
  const text = conditions.length > 0 ? `Since ${joined(conditions)}, it ${what}.` : `It ${what}.`;
  const figure = data.figure ? ` ${data.figure.name[0].toUpperCase() + data.figure.name.slice(1)}: ${figureOf(panel, row).text}.` : "";
  if (data.table) return text + figure + (panel.differs[row] ? " The tree is wrong in this state, or in a part of its cell." : "");
  const visits = panel.visits[row];
  return `${text} ${visits === 0 ? "No run comes here" : `A run comes here ${visits === 1 ? "once" : visits + " times"}, on average`}.`;
}

function among(cell) {
  if (cell.rows.length === 1) return "";
  const differing = cell.rows.filter(differs), who = data.table ? "The tree is wrong" : "The two differ";
  const which = data.table || !hasChoice(cell.row) ? "one" : "the most visited one that has a choice,";
  return `This is ${which} of the cell's ${count(cell.rows.length, "state")}.` +
    (differing.length > 0 ? ` ${who} in ${differing.length} of them, such as ${stateOf(differing[0])}.` : "");
}

// A frame lies around its cell, so that it hides none of a small one.
function frame(name, cell) {
  const CLEAR = {cursor: 5, pin: 7}, box = cell && boxOf(cell);
  for (const path of panels.flatMap(panel => [...panel[name].children])) {
    path.setAttribute("d", cell ? square(grown(box, box.w + CLEAR[name], box.h + CLEAR[name])) : "");
  }
}

// The reading sticks to the edge of the window. keepInSight scrolls a frame out from under it.
function keepInSight(frame) {
  const ROOM = 8, own = frame.getBoundingClientRect(), floor = Math.min(byId("reading").getBoundingClientRect().top, innerHeight);
  if (own.bottom + ROOM > floor) scrollBy(0, own.bottom + ROOM - floor);
  else if (own.top < ROOM) scrollBy(0, own.top - ROOM);
}

// showReading shows the path of the pinned cell, or else that of the cursor.
function showReading() {
  const cell = pinned ?? cursor;
  unlight();
  frame("cursor", cursor);
  frame("pin", pinned);
  byId("reading").classList.toggle("pinned", pinned !== null);
  byId("aside").textContent = cell ? among(cell) : "";
  byId("paths").replaceChildren(...(cell ? panels : []).map(panel => {
    light(pathOf(panel, cell.row));
    return make("p", {class: "path"}, ...(panel.title ? [make("b", {}, panel.title + ". ")] : []), sentence(panel, cell.row));
  }));
  if (pinned) {
    byId("state").replaceChildren(`Pinned: ${stateOf(pinned.row)}`, button("Let go", () => pin(null)));
  } else {
    byId("state").textContent = cell ? `${stateOf(cell.row)} (click or press Enter to pin it)`
      : "Point at a cell, or Tab to the map and use the arrow keys, to read why its action is taken. Click or press Enter to pin it.";
  }
  // What gets the focus is scrolled clear of a pinned reading.
  document.documentElement.style.scrollPaddingBlock = pinned ? byId("reading").offsetHeight + "px" : "";
}

function pointAt(cell) {
  if (cell === cursor) return;
  cursor = cell;
  if (pinned) frame("cursor", cursor);
  else showReading();
}

function pin(cell) {
  for (const details of unfolded.splice(0)) details.open = false;
  pinned = cell === pinned ? null : cell;
  for (const line of pinned ? panels.flatMap(panel => pathOf(panel, pinned.row)) : []) {
    if (line.matches("summary") && !line.parentElement.open) {
      line.parentElement.open = true;
      unfolded.push(line.parentElement);
    }
  }
  showReading();
}

// forgetCells is called when the map has new cells. The pin goes to the cell that now has its state, and so to
// the state that this cell shows.
function forgetCells() {
  const same = pinned && grid.cells.find(cell => cell.rows.includes(pinned.row));
  cursor = pinned = null;
  pin(same ?? null);
}

function moveCursor(step) {
  // The next cell in line, or else the nearest on that side, so that all can be reached.
  let best = cursor, least = Infinity;
  for (const cell of grid.cells) {
    const dx = cell.x - cursor.x, dy = cell.y - cursor.y;
    const ahead = dx * step[0] + dy * step[1], aside = Math.abs(dx * step[1] + dy * step[0]);
    const distance = ahead + aside * (grid.asPoints ? 2 : grid.xs.size + grid.ys.size);
    if (ahead > 0 && distance < least) [best, least] = [cell, distance];
  }
  pointAt(best);
}

function listenTo(panel) {
  const {svg} = panel;
  const cellAt = event => {
    const {x, y} = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const column = (x - grid.left) / grid.w - 0.5, line = (y - MARGIN) / grid.h - 0.5;
    let nearest, least = grid.asPoints ? POINT / grid.w : 0.5;
    for (const cell of grid.cells) {
      const distance = Math.max(Math.abs(cell.x - column), Math.abs(cell.y - line));
      if (distance <= least) [nearest, least] = [cell, distance];
    }
    return nearest;
  };
  svg.addEventListener("pointermove", event => pointAt(cellAt(event) ?? cursor));
  svg.addEventListener("click", event => {
    if (!cellAt(event)) return;
    pin(cursor = cellAt(event));
    keepInSight(panel.cursor);
  });
  svg.addEventListener("focus", () => pointAt(cursor ?? pinned ?? grid.cells[0] ?? null));
  svg.addEventListener("keydown", event => {
    const step = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}[event.key];
    if (!cursor || !step && event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    if (step) moveCursor(step);
    else pin(cursor);
    keepInSight(panel.cursor);
  });
}

// pointAtLine lights the cells that come to a leaf, or to any leaf below a test.
function pointAtLine(line) {
  if (pinned || !line) return;
  const numbers = new Set((line.matches("summary") ? all("[id]", line.parentElement) : [line]).map(e => Number(e.id.slice(1))));
  const comesThere = row => panels.some(panel => numbers.has(data.nodes[panel.nodes[row]].line));
  cursor = null;
  showReading();
  light(pathTo(line));
  const lit = grid.cells.filter(cell => cell.rows.some(comesThere));
  for (const panel of panels) {
    panel.cells.classList.add("picking");
    panel.lit.replaceChildren(...coloured(panel, lit));
  }
  byId("state").textContent = `${line.querySelector("b").textContent}: ${lit.length} of these cells, ` +
    `and ${allRows.filter(comesThere).length} of the map's states in all.`;
}

for (const outline of all(".outline")) {
  for (const leaf of all(".end", outline)) leaf.tabIndex = 0;
  for (const kind of ["pointerover", "focusin"]) {
    outline.addEventListener(kind, event => pointAtLine(event.target.closest("summary, .end")));
  }
  outline.addEventListener("pointerleave", () => pinned || showReading());
}
addEventListener("keydown", event => event.key === "Escape" && pinned && pin(null));
pickSlice();
layOut();
pickColouring();
show();
byId("no-script").remove();
