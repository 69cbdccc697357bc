
// The axes of the map. An axis gives each value a place from 0 to its size - 1, and has labels for some places.

const STEADY = 100; // an axis with at most so many values stays as it is from slice to slice
const POINTS = 100; // places along an axis of scattered states
const FEW = 30; // values of a variable whose states are never taken for scattered
const SCATTERED = 1 / 8; // the largest share of the places that scattered states fill

const isIrregular = v => !v.step && v.distinct.length > FEW;
const isScattered = cells => data.table && up !== undefined && (isIrregular(across) || isIrregular(up)) &&
  cells.length < SCATTERED * across.distinct.length * up.distinct.length;

// labelsOf words some values with the fewest digits, from three, that tell them apart.
function labelsOf(v, values) {
  const FEWEST = 3, MOST = 17;
  const rounded = (x, digits) => Number.isInteger(x) ? String(x) : String(Number(x.toPrecision(digits)));
  for (let digits = FEWEST; ; digits++) {
    const labels = values.map(x => v.numbers ? rounded(v.numbers[x], digits) : shown(v, x));
    if (new Set(labels).size === labels.length || digits === MOST) return labels;
  }
}

// listedAxis puts the values side by side, however far apart they are. Its ticks are at most so many.
function listedAxis(v, values) {
  const places = new Map(values.map((x, i) => [x, i]));
  const ticks = most => {
    const some = values.filter((_, i) => i % Math.ceil(values.length / most) === 0);
    return labelsOf(v, some).map((label, i) => ({label, place: places.get(some[i])}));
  };
  return {size: values.length, place: x => places.get(x), ticks};
}

// scaledAxis puts each value where its number belongs. Its ticks are round numbers.
function scaledAxis(v, asPoints) {
  const low = v.numbers[0], high = v.numbers.at(-1), unit = asPoints ? (high - low) / (POINTS - 1) : v.step;
  const placeOf = number => (number - low) / unit;
  const ticks = most => {
    const rough = Math.max((high - low) / most, v.step ?? 0), power = 10 ** Math.floor(Math.log10(rough));
    const gap = [1, 2, 5, 10].map(x => x * power).find(x => x >= rough * (1 - 1e-9)), all = [];
    for (let i = Math.ceil(low / gap - 1e-9); i <= high / gap + 1e-9 && all.length <= most; i++) {
      all.push({label: String(Number((i * gap).toPrecision(15))), place: placeOf(i * gap)});
    }
    return all;
  };
  const place = asPoints ? x => placeOf(v.numbers[x]) : x => Math.round(placeOf(v.numbers[x]));
  return {size: Math.round(placeOf(high)) + 1, place, ticks};
}

function axisOf(v, cells, asPoints) {
  const LISTED = 12; // so few values of a grid with no gap are each labelled
  if (!v) return {size: 1, place: () => 0, ticks: () => []};
  const isShort = v.distinct.length <= LISTED && Math.round((v.numbers?.at(-1) - v.numbers?.[0]) / v.step) < v.distinct.length;
  if (v.distinct.length > 1 && (asPoints || v.step && !isShort)) return scaledAxis(v, asPoints);
  return listedAxis(v, v.distinct.length <= STEADY ? v.distinct : distinct(cells.map(cell => v.values[cell.row])));
}

const LABEL_FONT = "11px system-ui, sans-serif";
const ruler = document.createElement("canvas").getContext("2d");

function widestOf(ticks) {
  ruler.font = LABEL_FONT;
  return Math.ceil(largest(ticks.map(tick => ruler.measureText(tick.label).width)));
}

// ticksAcross returns as many ticks as fit side by side into a width.
function ticksAcross(axis, width) {
  const GAP = 10, MOST = 16;
  for (let most = MOST; ; most--) {
    const ticks = axis.ticks(most), apart = ticks.length > 1 ? (ticks[1].place - ticks[0].place) * width / axis.size : width;
    if (most === 1 || widestOf(ticks) + GAP <= apart) return ticks;
  }
}
