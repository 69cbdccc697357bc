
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
  const end = byId("n" + panel.nodes[row]);
  return end ? pathTo(end) : [];
}

function light(path) {
  for (const line of path) {
    for (const e of [line, ...all(`.drawing [data-line="${line.id.slice(1)}"]`)]) e.classList.add("lit");
  }
}

function unlight() {
  for (const e of all(".lit, .picking")) e.classList.remove("lit", "picking");
}

const joined = parts => parts.length < 2 ? parts.join() : parts.slice(0, -1).join(", ") + " and " + parts.at(-1);

// sentence says what a policy does in a state, and by which answers its tree comes to that.
function sentence(panel, row) {
  const {kind, action} = data.plays[panel.plays[row]], path = pathOf(panel, row), visits = visitsOf(panel, row);
  const conditions = path.slice(1).map(line => line.dataset.if), leaf = path.at(-1)?.querySelector(".leaf")?.textContent;
  if (path.length > 0 && leaf === undefined && !path.at(-1).matches("summary")) conditions.push("further tests that are not listed");
  const asked = leaf && leaf !== "__random__" ? `asks for ${leaf}, which settles nothing here, so it ` : "";
  const what = {
    [CHOSEN]: data.table && path.length === 0 ? `allows ${action}` : `plays ${action}`,
    [MIXED]: `plays ${action}, at random`,
    [FALLBACK]: asked + "picks a choice at random",
    [FORCED]: `plays ${action}, the only choice`,
    [ENDED]: "has nothing to decide, since the outcome is settled",
  }[kind];
  const text = conditions.length > 0 ? `Since ${joined(conditions)}, it ${what}.` : `It ${what}.`;
  if (data.table) return text;
  if (panel.frequency[row] <= 1) return text + (visits === 0 ? " No run comes here." : " A run hardly ever comes here.");
  const rounded = Number(visits.toPrecision(1));
  return `${text} A run comes here about ${rounded === 1 ? "once" : rounded + " times"}.`;
}

function among(cell) {
  if (cell.rows.length === 1) return "";
  const differing = cell.rows.filter(differs);
  return `This is ${data.table ? "one" : "the most visited"} of the cell's ${count(cell.rows.length, "state")}.` +
    (differing.length > 0 ? ` The two differ in ${differing.length} of them, such as ${stateOf(differing[0])}.` : "");
}

function frame(name, cell) {
  for (const panel of panels) {
    for (const [key, value] of Object.entries({x: cell?.x ?? 0, y: cell?.y ?? 0, width: cell ? 1 : 0})) panel[name].setAttribute(key, value);
  }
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

// forgetCells is called when the map has new cells. A pinned state stays pinned if the map still has it.
function forgetCells() {
  const row = pinned?.row, same = pinned && grid.cells.find(cell => cell.rows.includes(row));
  cursor = pinned = null;
  pin(same ? {...same, row} : null);
}

function moveCursor(step) {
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

function listenTo(svg, cells) {
  const cellAt = event => {
    const {x, y} = new DOMPoint(event.clientX, event.clientY).matrixTransform(cells.getScreenCTM().inverse());
    return grid.at.get(Math.floor(x) + "," + Math.floor(y));
  };
  svg.addEventListener("pointermove", event => pointAt(cellAt(event) ?? cursor));
  svg.addEventListener("click", event => {
    if (cellAt(event)) pin(cursor = cellAt(event));
  });
  svg.addEventListener("focus", () => pointAt(cursor ?? pinned ?? grid.cells[0] ?? null));
  svg.addEventListener("keydown", event => {
    const step = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}[event.key];
    if (!cursor || !step && event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    if (step) moveCursor(step);
    else pin(cursor);
  });
}

// pointAtLine lights the cells that come to a leaf, or to any leaf below a test.
function pointAtLine(line) {
  if (pinned || !line) return;
  const numbers = new Set((line.matches("summary") ? all("[id]", line.parentElement) : [line]).map(e => Number(e.id.slice(1))));
  const comesThere = row => panels.some(panel => numbers.has(panel.nodes[row]));
  cursor = null;
  showReading();
  light(pathTo(line));
  let lit = 0;
  grid.cells.forEach((cell, i) => {
    if (!cell.rows.some(comesThere)) return;
    lit++;
    for (const panel of panels) panel.rects[i].classList.add("lit");
  });
  for (const panel of panels) panel.cells.classList.add("picking");
  byId("state").textContent = `${line.querySelector("b").textContent}: ${lit} of these cells, ` +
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
show();
