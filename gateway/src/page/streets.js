// Finds streets by name, in the browser alone.

const MOST_SUGGESTIONS = 12;
// Lines of one name belong to one street if they come within about this of each other, some 300 m.
const GAP_DEGREES = 0.003;

export class Streets {
  constructor(roads) {
    const byName = new Map();
    for (const { name, line } of roads.filter((road) => road.name && road.class !== "ferry")) {
      if (!byName.has(name)) byName.set(name, { name, key: plain(name), lines: [] });
      byName.get(name).lines.push(line);
    }
    this.all = [...byName.values()].sort((a, b) => a.key.length - b.key.length);
  }

  // Those with every word of the text: the very name first, and then the shortest.
  matching(text) {
    const words = plain(text).split(" ").filter(Boolean);
    const found = this.all.filter(({ key }) => words.length > 0 && words.every((word) => key.includes(word)));
    return found.sort((a, b) => (b.name === text) - (a.name === text)).slice(0, MOST_SUGGESTIONS);
  }
}

// The separate streets that share a name, as in two towns, those with the most points first.
export function namesakes({ lines }) {
  const cellsOf = (line) => line.map((place) => place.map((degrees) => Math.floor(degrees / GAP_DEGREES)));
  const around = ([x, y]) => [-1, 0, 1].flatMap((dx) => [-1, 0, 1].map((dy) => `${x + dx},${y + dy}`));
  const byCell = new Map();
  for (const line of lines) {
    for (const cell of new Set(cellsOf(line).map(String))) byCell.set(cell, [...(byCell.get(cell) ?? []), line]);
  }
  const left = new Set(lines);
  const streets = [];
  for (const first of left) {
    // Iterating over a set also visits what is added meanwhile.
    const street = new Set([first]);
    for (const line of street) {
      left.delete(line);
      for (const cell of new Set(cellsOf(line).flatMap(around))) byCell.get(cell)?.forEach((near) => street.add(near));
    }
    streets.push([...street]);
  }
  return streets.sort((a, b) => b.flat().length - a.flat().length);
}

// The point of a street that is nearest to its centre, which itself may lie on another street.
export function middleOf(lines) {
  const halfway = (a, b) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
  const points = lines.flatMap((line) => line.slice(1).map((point, at) => halfway(line[at], point)));
  const centre = [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
  const off = (point) => Math.hypot(point[0] - centre[0], point[1] - centre[1]);
  return points.reduce((best, point) => (off(point) < off(best) ? point : best));
}

// Without case, accents and punctuation.
function plain(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ").trim();
}
