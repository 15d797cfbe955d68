// Drawing an area corner by corner, and moving its corners afterwards. An area is kept as WKT.

import { marker } from "../markers.js";

const COLOURS = { source_area: "#00875f", target_area: "#5b2a86", blocks_area: "#00875f" };
// A click this many pixels from the first or last corner ends the drawing.
const REACH = 12;

export class Areas {
  constructor(view, store) {
    Object.assign(this, { view, store, corners: [], field: null });
    this.group = L.layerGroup().addTo(view.map);
    this.sketch = L.polygon([], {
      weight: 2,
      dashArray: "6 4",
      fillOpacity: 0.1,
      interactive: false,
    });
    view.map.on("mousemove", ({ latlng }) => {
      if (this.corners.length) this.sketch.setLatLngs([...this.corners, latlng]);
    });
  }

  addCorner(field, position) {
    const { map } = this.view;
    const isNear = (corner) => map.project(corner).distanceTo(map.project(position)) < REACH;
    if (this.corners.length && [this.corners[0], this.corners.at(-1)].some(isNear))
      return this.finish();
    this.field = field;
    this.corners.push(position);
    this.sketch.setLatLngs(this.corners).setStyle({ color: COLOURS[field] }).addTo(map);
  }

  finish() {
    const { corners, field } = this;
    if (corners.length < 3) return;
    this.cancel();
    this.store.change({ [field]: this.written(corners) });
  }

  cancel() {
    this.corners = [];
    this.sketch.remove();
  }

  /** Draws the question's areas, with a handle at each corner. */
  show() {
    this.group.clearLayers();
    for (const field of Object.keys(COLOURS)) {
      const corners = this.store.takes(field) ? this.cornersOf(field) : [];
      if (corners.length < 3) continue;
      const look = { color: COLOURS[field], weight: 2, dashArray: "6 4", fillOpacity: 0.05 };
      const outline = L.polygon(corners, { ...look, interactive: false }).addTo(this.group);
      corners.forEach((corner, at) => {
        const handle = marker({ role: "corner", position: corner }, true).addTo(this.group);
        handle.on("drag", () => outline.setLatLngs(corners.with(at, handle.getLatLng())));
        handle.on("dragend", () => {
          this.store.change({ [field]: this.written(corners.with(at, handle.getLatLng())) });
        });
      });
    }
  }

  cornersOf(field) {
    const pairs = (this.store.asked[field] ?? "").replace(/[A-Z ]*\(+|\)/g, "").split(",");
    const corners = pairs.map((pair) => this.view.position(pair.trim().replace(" ", ","), true));
    return corners.slice(0, -1).filter(Boolean);
  }

  written(corners) {
    const pairs = [...corners, corners[0]].map((each) => this.view.written(each).replace(",", " "));
    return `POLYGON((${pairs.join(",")}))`;
  }
}
