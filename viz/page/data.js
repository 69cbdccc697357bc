
// The states of the map. The data comes from map_data.go.

const CHOSEN = 0, MIXED = 1, FALLBACK = 2, FORCED = 3, ENDED = 4; // statemap.Kind

async function unpacked(text) {
  const bytes = Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), c => c.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

const data = await unpacked(byId("map-data").textContent);
const {vars, panels, initial} = data;
const distinct = numbers => [...new Set(numbers)].sort((a, b) => a - b);
const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
const largest = numbers => numbers.reduce((a, b) => Math.max(a, b), 0);
const allRows = initial.map((_, row) => row);
const last = panels.at(-1);
const playOf = (panel, row) => data.plays[panel.plays[row]];
const hasChoice = row => playOf(last, row).kind < FORCED;
const differs = row => panels.some(p => p.differs[row]); // in a table: the tree is wrong
const shown = (v, x) => v.bool ? String(x !== 0) : String(v.numbers ? v.numbers[x] : x);
const stateOf = row => vars.map(v => v.name + "=" + shown(v, v.values[row])).join(", ");

for (const v of vars) v.distinct = distinct(v.values);
for (const panel of panels) panel.mostVisits = largest(panel.visits ?? []);
