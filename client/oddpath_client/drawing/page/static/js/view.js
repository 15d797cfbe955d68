// The map itself, with the network on it: on the Earth, or on a plain plane.

import { along, lengthOf } from "./arrows.js";
import { element } from "./dom.js";
import { Hover } from "./hover.js";
import { Labels } from "./labels.js";
import { MAJOR, MIDDLING, PASSABLE } from "./lines.js";
import { Streets } from "./streets.js";

// Zooming stops when a typical street is this many pixels long.
const LONGEST_STREET = 6000;
// An answer is framed no closer than this, so that its surroundings show.
const LONGEST_FRAMED_STREET = 170;
// As shares of a typical street: how far a picked point keeps from a junction, so that it can mean
// only one street, and how near to a line a point must be to lie on it.
const CLEARANCE = 0.05;
const ON_THE_LINE = 0.004;

export class View {
  /** `fetchLines(box, pixel, signal)` gives the lines of one view, if the network has none. */
  constructor(container, network, fetchLines) {
    const { frame, spacing } = network;
    this.bounds = L.latLngBounds(frame.bounds);
    this.onEarth = frame.onEarth;
    this.closestFraming = Math.log2(LONGEST_FRAMED_STREET / spacing);
    this.map = L.map(container, {
      crs: frame.onEarth ? L.CRS.EPSG3857 : plane(frame),
      minZoom: frame.onEarth ? 0 : -1,
      maxZoom: Math.max(Math.ceil(Math.log2(LONGEST_STREET / spacing)), frame.onEarth ? 19 : 4),
      zoomSnap: 0.25,
      wheelPxPerZoomLevel: 90,
      zoomControl: false,
      doubleClickZoom: false,
    });
    // Leaflet takes its credits as markup.
    this.map.attributionControl.setPrefix("Leaflet");
    this.map.attributionControl.addAttribution(element("span", {}, network.credit).innerHTML);
    L.control.zoom({ position: "bottomleft" }).addTo(this.map);
    if (frame.onEarth) L.control.scale({ imperial: false, position: "bottomleft" }).addTo(this.map);
    this.map.fitBounds(this.bounds, { padding: [20, 30] });
    this.streets = new Streets(this.map, network, fetchLines);
    this.labels = new Labels(this.map, network, this.streets);
    this.hover = new Hover(this);
  }

  /** Frames some positions. */
  show(positions, animate = true) {
    if (!positions.length) return;
    const maxZoom = Math.max(this.closestFraming, this.map.getBoundsZoom(this.bounds));
    // The margins keep the hint and an open key off the answer.
    const key = this.map.getContainer().querySelector(".legend[open]");
    const right = key?.offsetWidth ? key.offsetWidth + 25 : 30;
    const margins = { paddingTopLeft: [50, 60], paddingBottomRight: [right, 35] };
    this.map.fitBounds(L.latLngBounds(positions), { ...margins, maxZoom, animate });
  }

  /** A position as the command line takes it, to about a tenth of a metre. */
  written(position) {
    if (this.onEarth) {
      const { lng, lat } = L.latLng(position).wrap();
      return `${lng.toFixed(6)},${lat.toFixed(6)}`;
    }
    const { lng, lat } = L.latLng(position);
    const pixel = 1 / (this.map.options.crs.unitsScale * 2 ** this.map.getMaxZoom());
    const decimals = Math.min(Math.max(Math.ceil(-Math.log10(pixel)), 0), 20);
    return `${lng.toFixed(decimals)},${lat.toFixed(decimals)}`;
  }

  /** The position that some text gives as `X,Y`, unless that is far off the map. */
  position(text, anywhere = false) {
    const [x, y, ...more] = text.split(",").map((part) => (part.trim() ? Number(part) : NaN));
    if (more.length || !Number.isFinite(x) || !Number.isFinite(y)) return null;
    const turns = this.onEarth ? Math.round((x - this.bounds.getCenter().lng) / 360) : 0;
    const position = L.latLng(y, x - 360 * turns);
    return anywhere || this.bounds.pad(1).contains(position) ? position : null;
  }

  /**
   * The nearest street within `reach` pixels, or null. It has a `title`, a `remark`, its line as
   * `parts`, the `nearest` point on that, and a `position` there that is clear of its junctions.
   */
  streetAt(position, reach, isLegalOnly = false) {
    const { map } = this;
    const { lines, spacing } = this.streets;
    const point = map.project(position, 0);
    const accepts = (line) => !isLegalOnly || lines.kind(line) !== PASSABLE;
    const line = lines?.nearest(point, reach / 2 ** map.getZoom(), accepts) ?? null;
    if (line === null) return null;
    const points = lines.pixels(line, 1);
    const [gone, length] = [distanceAlong(points, point), lengthOf(points)];
    const at = (margin) => {
      const [spot] = along(points, Math.min(Math.max(gone, margin), length - margin), Infinity);
      return map.unproject(spot ? L.point(spot.x, spot.y) : points.at(-1), 0);
    };
    const isPassable = lines.kind(line) === PASSABLE;
    const isOneWay = lines.isOneWay(line);
    const remarks = [isOneWay && "one-way", lines.isTunnel(line) && "in a tunnel"].filter(Boolean);
    return {
      isOneWay,
      isMain: [MIDDLING, MAJOR].includes(lines.kind(line)),
      isPassable,
      title: lines.name(line) || (isPassable ? "Unnamed way" : "Unnamed street"),
      remark: isPassable ? "passable, but no legal route" : remarks.join(", "),
      parts: [points.map((each) => map.unproject(each, 0))],
      nearest: at(0),
      position: at(Math.min(CLEARANCE * spacing, length / 2)),
    };
  }

  /** Whether a position lies on one of some lines, whatever the zoom. */
  isOn(position, parts) {
    const point = this.map.project(position, 0);
    const near = ON_THE_LINE * this.streets.spacing;
    return parts.some((part) => {
      const line = part.map((each) => this.map.project(each, 0));
      const away = (end, at) => L.LineUtil.pointToSegmentDistance(point, line[at], end);
      return line.slice(1).some((end, at) => away(end, at) <= near);
    });
  }
}

/** How far along a line its nearest point to another lies. */
function distanceAlong(points, point) {
  let [least, found, gone] = [Infinity, 0, 0];
  for (let at = 1; at < points.length; at++) {
    const foot = L.LineUtil.closestPointOnSegment(point, points[at - 1], points[at]);
    const away = foot.distanceTo(point);
    if (away < least) [least, found] = [away, gone + foot.distanceTo(points[at - 1])];
    gone += points[at].distanceTo(points[at - 1]);
  }
  return found;
}

/** The plane's top left corner is pixel 0, 0, and its longer side is 256 pixels at zoom 0. */
function plane({ bounds: [[, left], [top]], scale }) {
  const transformation = new L.Transformation(scale, -left * scale, -scale, top * scale);
  return L.extend({}, L.CRS.Simple, { transformation, unitsScale: scale });
}
