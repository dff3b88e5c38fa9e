// Draws roads, a route and its ends on a canvas, in the Mercator projection.

// From the bottom up. Widths are in pixels, at about a metre to the pixel.
const STYLES = {
  ferry: { colour: "#7fa8d6", width: 2, dash: [6, 6] },
  service: { colour: "#ffffff", width: 3, edge: "#d3d6cf" },
  street: { colour: "#ffffff", width: 7, edge: "#c2c6bd" },
  main: { colour: "#fbe3a0", width: 10, edge: "#cdb36d" },
  motorway: { colour: "#f5b47c", width: 12, edge: "#c98548" },
};
const ROUTE_COLOUR = "#1a66e0";
const MARK_COLOUR = "#b04fd6";
const END_COLOURS = ["#188a4a", "#c5332b"];
const METRES_PER_RADIAN = 6378137;
const MOST_PIXELS_PER_METRE = 8;
// A short route or street is shown with its surroundings, and clear of the controls.
const MOST_FITTED_SCALE = 2;
const MARGIN_PIXELS = 56;
const MOST_LABELS = 80;
const RADIANS = Math.PI / 180;

export class RoadMap {
  route = [];
  ends = [];
  marked = new Path2D();

  constructor(canvas, roads) {
    this.canvas = canvas;
    // A path keeps single precision, so everything is measured from a place on the map.
    this.origin = mercator(roads[0].line[0]);
    this.roads = roads.map((road) => ({ ...road, line: road.line.map((place) => this.project(place)) }));
    this.paths = Object.fromEntries(Object.keys(STYLES).map((name) => [name, new Path2D()]));
    for (const road of this.roads) trace(this.paths[road.class], road.line);
    this.showAll();
    new ResizeObserver(() => this.redraw()).observe(canvas);
  }

  project(place) {
    const [x, y] = mercator(place);
    return [x - this.origin[0], y - this.origin[1]];
  }

  // The longitude and latitude under a pixel.
  placeAt(pixel) {
    const [x, y] = this.toMap(pixel).map((metres, axis) => (metres + this.origin[axis]) / METRES_PER_RADIAN);
    return [x / RADIANS, Math.atan(Math.sinh(-y)) / RADIANS];
  }

  pan(pixels) {
    this.centre = this.centre.map((metres, axis) => metres - pixels[axis] / this.scale);
    this.redraw();
  }

  // What is under the pixel stays there.
  zoom(factor, pixel = this.middle()) {
    const fixed = this.toMap(pixel);
    this.scale = Math.min(Math.max(this.scale * factor, this.leastScale), MOST_PIXELS_PER_METRE);
    const moved = this.toPixel(fixed);
    this.pan([pixel[0] - moved[0], pixel[1] - moved[1]]);
  }

  show(route, ends) {
    if (route.length > 0) this.marked = new Path2D();
    this.route = route.map((place) => this.project(place));
    this.ends = ends.map((place) => this.project(place));
    this.redraw();
  }

  bringIntoView(places) {
    this.fit(places.map((place) => this.project(place)), MARGIN_PIXELS);
  }

  // Colours a street's lines, and shows them all with `middle` in the middle.
  mark(lines, middle) {
    const projected = lines.map((line) => line.map((place) => this.project(place)));
    this.marked = projected.reduce(trace, new Path2D());
    const [x, y] = this.project(middle);
    const withMirrored = (point) => [point, [2 * x - point[0], 2 * y - point[1]]];
    this.fit(projected.flat().flatMap(withMirrored), MARGIN_PIXELS);
  }

  showAll() {
    // A long ferry would make the land small.
    const onLand = this.roads.filter((road) => road.class !== "ferry");
    this.fit((onLand.length ? onLand : this.roads).flatMap((road) => road.line), MARGIN_PIXELS / 4);
    this.leastScale = this.scale / 8;
  }

  fit(points, margin) {
    const low = [Infinity, Infinity];
    const high = [-Infinity, -Infinity];
    for (const point of points) {
      for (const axis of [0, 1]) {
        low[axis] = Math.min(low[axis], point[axis]);
        high[axis] = Math.max(high[axis], point[axis]);
      }
    }
    const room = this.middle().map((half) => Math.max(2 * (half - margin), half, 1));
    this.centre = [0, 1].map((axis) => (low[axis] + high[axis]) / 2);
    this.scale = Math.min(...room.map((pixels, axis) => pixels / (high[axis] - low[axis])), MOST_FITTED_SCALE);
    this.redraw();
  }

  middle() {
    return [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
  }

  toMap(pixel) {
    return this.middle().map((half, axis) => this.centre[axis] + (pixel[axis] - half) / this.scale);
  }

  toPixel(point) {
    return this.middle().map((half, axis) => half + (point[axis] - this.centre[axis]) * this.scale);
  }

  redraw() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  draw() {
    const { canvas, scale } = this;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineCap = pen.lineJoin = "round";

    pen.save();
    pen.translate(...this.toPixel([0, 0]));
    pen.scale(scale, scale);
    const stroke = (path, colour, pixels, dash = []) => {
      pen.strokeStyle = colour;
      pen.lineWidth = pixels / scale;
      pen.setLineDash(dash.map((length) => length / scale));
      pen.stroke(path);
    };
    const boldness = Math.min(Math.max(Math.sqrt(scale) * 1.3, 0.15), 2);
    const styles = Object.entries(STYLES);
    for (const [name, { edge, width }] of styles) {
      if (edge) stroke(this.paths[name], edge, width * boldness + 1.5);
    }
    for (const [name, { colour, width, dash }] of styles) {
      stroke(this.paths[name], colour, width * boldness, dash);
    }
    stroke(this.marked, MARK_COLOUR, 6);
    const route = trace(new Path2D(), this.route);
    stroke(route, "#ffffff", 9);
    stroke(route, ROUTE_COLOUR, 5.5);
    pen.restore();

    this.drawNames(pen);
    this.drawEnds(pen);
  }

  // Each name goes once along a straight part of its street, where it touches no other.
  drawNames(pen) {
    pen.font = "11px system-ui, sans-serif";
    pen.textAlign = "center";
    pen.textBaseline = "middle";
    pen.lineWidth = 3;
    pen.strokeStyle = "#ffffff";
    pen.fillStyle = "#39424d";
    const low = this.toMap([0, 0]);
    const high = this.toMap(this.middle().map((half) => 2 * half));
    const isInView = ([x, y]) => x > low[0] && y > low[1] && x < high[0] && y < high[1];
    const placed = new Map();
    for (const { name, line } of this.roads) {
      if (placed.size >= MOST_LABELS) break;
      if (!name || placed.has(name) || !line.some(isInView)) continue;
      const width = pen.measureText(name).width;
      const isFree = (spot) => [...placed.values()].every((other) => apart(spot.middle, other.middle) > (width + other.width) / 2);
      const spot = straightSpots(line.filter(isInView).map((point) => this.toPixel(point)), width).find(isFree);
      if (!spot) continue;
      placed.set(name, { ...spot, width });
      pen.save();
      pen.translate(...spot.middle);
      pen.rotate(spot.angle);
      pen.strokeText(name, 0, 0);
      pen.fillText(name, 0, 0);
      pen.restore();
    }
  }

  drawEnds(pen) {
    pen.strokeStyle = "#ffffff";
    pen.lineWidth = 3;
    for (const [number, end] of this.ends.entries()) {
      pen.beginPath();
      pen.arc(...this.toPixel(end), 8, 0, 2 * Math.PI);
      pen.fillStyle = END_COLOURS[number];
      pen.fill();
      pen.stroke();
    }
  }
}

// Metres at the equator, with y running down as on a screen.
function mercator([longitude, latitude]) {
  return [longitude * RADIANS, -Math.asinh(Math.tan(latitude * RADIANS))].map((radians) => radians * METRES_PER_RADIAN);
}

function trace(path, line) {
  for (const [number, [x, y]] of line.entries()) {
    if (number === 0) path.moveTo(x, y);
    else path.lineTo(x, y);
  }
  return path;
}

// The parts of a line that are at least this long, and hardly bend.
function straightSpots(line, width) {
  const spots = [];
  let from = line[0];
  let walked = 0;
  for (let next = 1; next < line.length; next++) {
    const to = line[next];
    walked += apart(line[next - 1], to);
    if (walked < width) continue;
    if (apart(from, to) > 0.97 * walked) {
      const middle = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
      spots.push({ middle, angle: Math.atan((to[1] - from[1]) / (to[0] - from[0])) });
    }
    from = to;
    walked = 0;
  }
  return spots;
}

export function apart(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}
