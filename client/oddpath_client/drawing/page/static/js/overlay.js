// Draws an answer over the streets. overlay.py says what is in one.

import { Legend } from "./legend.js";
import { marker } from "./markers.js";
import { spread } from "./spread.js";

export const NOTHING = { lines: [], markers: [], areas: [] };

// An SVG path with more parts than this slows every pan, so it is painted on a canvas instead.
const MOST_SVG_PARTS = 1500;

const isMovable = ({ role, middle }) => middle && role !== "checkpoint";

/** A line that runs `offset` pixels to the left of its points, as one direction of a road does. */
const Beside = L.Polyline.extend({
  _project() {
    L.Polyline.prototype._project.call(this);
    this._rings = this._rings.map((ring) =>
      ring.map((point, at) => {
        const { x, y } = (ring[at + 1] ?? point).subtract(ring[at - 1] ?? point);
        return point.add(L.point(y, -x).multiplyBy(this.options.offset / (Math.hypot(x, y) || 1)));
      }),
    );
  },
});

export class Overlay {
  /** `prepare(data)` makes each marker. The live page makes some that can be dragged. */
  constructor(view, prepare = marker) {
    Object.assign(this, { view, prepare, shown: NOTHING, movable: [] });
    view.map.on("zoomend", () => this.spread());
    this.group = L.layerGroup().addTo(view.map);
    this.legend = new Legend(view.map);
    view.map.createPane("many-lines").style.zIndex = 390;
    this.svg = L.svg({ padding: 0.25 });
    this.canvas = L.canvas({ padding: 0.3, pane: "many-lines" });
    view.map.createPane("dots").style.zIndex = 410;
    this.dots = L.canvas({ padding: 0.3, pane: "dots" });
  }

  /** A marker that `isPinned` is left to the page's own pins, but is still in the key. */
  show(overlay, isPinned = () => false) {
    this.shown = overlay;
    this.group.clearLayers();
    for (const area of overlay.areas) this.addArea(area);
    for (const line of overlay.lines) line.dots ? this.addDots(line) : this.addLine(line);
    this.movable = [];
    for (const data of overlay.markers.filter((each) => !isPinned(each))) {
      const made = this.prepare(data).addTo(this.group);
      if (isMovable(data)) this.movable.push(made);
    }
    this.spread();
    this.legend.show(overlay);
    const routes = overlay.lines.filter(
      (line) => line.arrows && line.parts.length < MOST_SVG_PARTS,
    );
    this.view.labels.setOverlay(
      routes,
      overlay.markers.map((each) => each.position),
    );
  }

  spread() {
    const fixed = this.shown.markers.filter((data) => !isMovable(data));
    spread(this.view.map, this.movable, fixed);
  }

  /** All the positions of what is shown. */
  get positions() {
    const { lines, markers, areas } = this.shown;
    return [
      ...lines.flatMap((line) => line.parts.flat()),
      ...markers.map((each) => each.position),
      ...areas.flatMap((area) => area.polygons.flat(2)),
    ];
  }

  addDots({ parts, colour, width }) {
    const look = {
      radius: width / 2,
      color: "white",
      weight: 1,
      fillColor: colour,
      fillOpacity: 1,
    };
    for (const [position] of parts)
      L.circleMarker(position, { ...look, renderer: this.dots, interactive: false }).addTo(
        this.group,
      );
  }

  addLine({ role, parts, colour, width, dashes, offset }) {
    const isLarge = parts.length > MOST_SVG_PARTS;
    new (offset ? Beside : L.Polyline)(parts, {
      offset,
      className: `line-${role}`,
      renderer: isLarge ? this.canvas : this.svg,
      color: colour,
      weight: isLarge ? width / 2 : width,
      dashArray: dashes.join(" ") || null,
      lineCap: dashes.length ? "butt" : "round",
      interactive: false,
    }).addTo(this.group);
  }

  addArea({ role, polygons, colour, outside }) {
    L.polygon(polygons, {
      className: `area-${role}`,
      renderer: this.svg,
      color: colour,
      weight: 2,
      dashArray: "6 4",
      fillOpacity: outside ? 0 : 0.1,
      interactive: false,
    }).addTo(this.group);
  }
}
