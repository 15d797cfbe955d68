// What is written on the map: the names of places and streets, and arrows.

import { lengthOf, oneWayArrow, routeArrows } from "./arrows.js";
import { PASSABLE } from "./lines.js";
import { Sheet } from "./sheet.js";

const FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif";
// By rank: the font, and how many pixels long a typical street is when such labels appear.
const PLACES = [
  { font: `600 14px ${FONT}`, from: 0 },
  { font: `600 12px ${FONT}`, from: 2 },
  { font: `12px ${FONT}`, from: 45 },
  { font: `11px ${FONT}`, from: 170 },
];
const ARROWS_FROM = 36;
const STREET_NAMES_FROM = 24;
// Labels keep to squares of this many pixels, and no two share one.
const CELL = 13;
// A street's name is written again only this many pixels from where it already stands.
const REPEAT = 380;

export class Labels {
  constructor(map, network, streets) {
    Object.assign(this, { map, streets, places: network.labels, routes: [], obstacles: [] });
    this.sheet = new Sheet(map, "labels", 450, 0.15);
    const later = () => (this.frame ??= requestAnimationFrame(() => this.paint()));
    map.on("moveend resize", later);
    streets.on("painted", later);
    this.later = later;
    later();
  }

  /** Sets the overlay's lines that get arrows, and the markers' positions, which stay clear. */
  setOverlay(routes, obstacles) {
    Object.assign(this, { routes, obstacles });
    this.later();
  }

  paint() {
    this.frame = null;
    const extent = this.sheet.extent();
    const context = this.sheet.begin(extent);
    const { lines, spacing } = this.streets;
    const closeness = spacing * extent.scale;
    const onSheet = (position) => this.map.project(position).subtract(extent.pixels.min);
    Object.assign(context, { lineJoin: "round", textAlign: "center", textBaseline: "middle" });
    const near = lines && closeness >= STREET_NAMES_FROM ? lines.within(extent.box) : [];
    const pixels = new Map(
      near.map((at) => [at, lines.pixels(at, extent.scale, extent.pixels.min)]),
    );
    const size = Math.min(Math.max(this.streets.width(extent.scale) * 0.62, 3.2), 5.5);
    for (const [line, points] of closeness >= ARROWS_FROM ? pixels : []) {
      if (lines.isOneWay(line) && lengthOf(points) > 6 * size) oneWayArrow(context, points, size);
    }
    this.routes.forEach((route, at) => {
      for (const part of route.parts) {
        routeArrows(
          context,
          part.map(onSheet),
          route,
          0.3 + 0.45 * (at % 2),
          extent.pixels.getSize(),
        );
      }
    });
    const taken = new Set(
      this.obstacles.map(onSheet).flatMap((spot) => cellsUnder(spot.subtract([0, 8]), 0, 22, 14)),
    );
    this.paintPlaces(context, extent, closeness, taken);
    paintStreetNames(context, lines, pixels, size, taken);
  }

  paintPlaces(context, { box, scale, pixels }, closeness, taken) {
    for (const [x, y, text, rank] of this.places) {
      if (closeness < PLACES[rank].from || !box.contains([x, y])) continue;
      const spot = L.point(x * scale, y * scale).subtract(pixels.min);
      const hasDot = rank >= 2;
      Object.assign(context, {
        font: PLACES[rank].font,
        fillStyle: hasDot ? "#6b5b45" : "#2f3a45",
      });
      const shifts = hasDot ? [-12, 12, 26] : [0, 26, -26];
      if (shifts.some((down) => write(context, text, spot.add([0, down]), 0, taken)) && hasDot) {
        context.beginPath();
        context.arc(spot.x, spot.y, 2.2, 0, 2 * Math.PI);
        context.fill();
      }
    }
  }
}

function paintStreetNames(context, lines, pixels, arrowSize, taken) {
  Object.assign(context, { font: `11px ${FONT}`, fillStyle: "#48535e" });
  const runs = [...pixels]
    .filter(([line]) => lines.name(line) && lines.kind(line) !== PASSABLE)
    .map(([line, points]) => ({ name: lines.name(line), ...straightest(points) }))
    .filter((run) => run.length > 40)
    .sort((one, other) => other.length - one.length);
  const written = new Map();
  for (const { name, length, middle, angle } of runs) {
    const earlier = written.get(name) ?? [];
    if (earlier.some((spot) => spot.distanceTo(middle) < REPEAT)) continue;
    // A name may overhang its run, as the street mostly goes straight on.
    if (context.measureText(name).width > 1.5 * length) continue;
    // It stands beside the street, where it hides neither an arrow nor a route.
    const beside = L.point(Math.sin(angle), -Math.cos(angle)).multiplyBy(arrowSize + 8);
    if (write(context, name, middle.add(beside), angle, taken))
      written.set(name, [...earlier, middle]);
  }
}

/** The longest part of a line that is nearly straight, at an angle that reads left to right. */
function straightest(points) {
  let best = { length: 0 };
  for (let first = 0, last = 1, travelled = 0; last < points.length; last++) {
    const step = points[last].distanceTo(points[last - 1]);
    travelled += step;
    if (points[last].distanceTo(points[first]) < 0.985 * travelled)
      [first, travelled] = [last - 1, step];
    const { x, y } = points[last].subtract(points[first]);
    if (Math.hypot(x, y) > best.length) {
      const middle = points[first].add(points[last]).divideBy(2);
      best = { length: Math.hypot(x, y), middle, angle: Math.atan(y / x) };
    }
  }
  return best;
}

/** Writes text with a halo, unless it would touch other text. Says whether it did. */
function write(context, text, spot, angle, taken) {
  const cells = cellsUnder(spot, angle, context.measureText(text).width + 6, 5);
  if (cells.some((cell) => taken.has(cell))) return false;
  for (const cell of cells) taken.add(cell);
  context.save();
  context.translate(spot.x, spot.y);
  context.rotate(angle);
  Object.assign(context, { strokeStyle: "rgba(246, 244, 238, 0.92)", lineWidth: 3 });
  context.strokeText(text, 0, 0);
  context.fillText(text, 0, 0);
  context.restore();
  return true;
}

function cellsUnder({ x, y }, angle, width, halfHeight) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const cells = [];
  for (let on = -width / 2; on <= width / 2; on += CELL / 2) {
    for (const up of [-halfHeight, 0, halfHeight]) {
      const [column, row] = [x + on * cos - up * sin, y + on * sin + up * cos];
      cells.push(Math.floor(column / CELL) * 65536 + Math.floor(row / CELL));
    }
  }
  return cells;
}
