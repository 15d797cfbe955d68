// Draws an answer over the streets. overlay.py says what is in one.

import { Legend } from "./legend.js";
import { marker } from "./markers.js";

export const NOTHING = { lines: [], markers: [], areas: [] };

// An SVG path with more parts than this slows every pan, so it is painted on a canvas instead.
const MOST_SVG_PARTS = 1500;

export class Overlay {
  /** `onMarkerClick` gets the position of a marker that is clicked. */
  constructor(view, onMarkerClick = () => {}) {
    Object.assign(this, { view, onMarkerClick, shown: NOTHING });
    this.group = L.layerGroup().addTo(view.map);
    this.legend = new Legend(view.map);
    view.map.createPane("many-lines").style.zIndex = 390;
    this.svg = L.svg({ padding: 0.25 });
    this.canvas = L.canvas({ padding: 0.3, pane: "many-lines" });
  }

  /** Markers whose roles are in `pinned` are left to the page's own pins, but still in the key. */
  show(overlay, pinned = []) {
    this.shown = overlay;
    this.group.clearLayers();
    for (const area of overlay.areas) this.addArea(area);
    for (const line of overlay.lines) this.addLine(line);
    for (const { role, position, text, title } of overlay.markers) {
      if (pinned.includes(role)) continue;
      const made = marker(role, position, { text, title }).addTo(this.group);
      made.on("click", () => this.onMarkerClick(L.latLng(position)));
    }
    this.legend.show(overlay);
    const routes = overlay.lines.filter(
      (line) => line.arrows && line.parts.length < MOST_SVG_PARTS,
    );
    this.view.labels.setOverlay(
      routes,
      overlay.markers.map((each) => each.position),
    );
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

  addLine({ role, parts, colour, width, dashes }) {
    const isLarge = parts.length > MOST_SVG_PARTS;
    L.polyline(parts, {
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
