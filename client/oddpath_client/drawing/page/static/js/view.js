// The map itself, with the network on it: on the Earth, or on a plain plane.

import { Hover } from "./hover.js";
import { Labels } from "./labels.js";
import { Streets } from "./streets.js";

// Zooming stops when a typical street is this many pixels long.
const LONGEST_STREET = 6000;
// An answer is framed no closer than this, so that its surroundings show.
const LONGEST_FRAMED_STREET = 170;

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
    this.map.attributionControl.setPrefix("Leaflet");
    L.control.zoom({ position: "bottomleft" }).addTo(this.map);
    if (frame.onEarth) L.control.scale({ imperial: false, position: "bottomleft" }).addTo(this.map);
    this.map.fitBounds(this.bounds, { padding: [40, 60] });
    this.streets = new Streets(this.map, network, fetchLines);
    this.labels = new Labels(this.map, network, this.streets);
    this.hover = new Hover(this.map, this.streets);
  }

  /** Frames some positions. */
  show(positions, animate = true) {
    if (!positions.length) return;
    const maxZoom = Math.max(this.closestFraming, this.map.getBoundsZoom(this.bounds));
    // The margins keep the toolbar and the key off the answer, as far as the window has room.
    const right = Math.min(230, this.map.getSize().x / 4);
    const margins = { paddingTopLeft: [50, 125], paddingBottomRight: [right, 40] };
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

  /** How many pixels a position is from the nearest of some lines. */
  pixelsFrom(position, parts) {
    const point = this.map.project(position);
    let least = Infinity;
    for (const part of parts) {
      const line = part.map((each) => this.map.project(each));
      for (let at = 1; at < line.length; at++) {
        least = Math.min(least, L.LineUtil.pointToSegmentDistance(point, line[at - 1], line[at]));
      }
    }
    return least;
  }
}

/** The plane's top left corner is pixel 0, 0, and its longer side is 256 pixels at zoom 0. */
function plane({ bounds: [[, left], [top]], scale }) {
  const transformation = new L.Transformation(scale, -left * scale, -scale, top * scale);
  return L.extend({}, L.CRS.Simple, { transformation, unitsScale: scale });
}
