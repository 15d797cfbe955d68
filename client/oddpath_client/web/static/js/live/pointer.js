// Clicks and drags on the map. Each is aimed once, for the preview and for the deed alike.

import { REACH } from "../hover.js";
import { markerUnder } from "../markers.js";
import { seenAt } from "../spread.js";
import { tell } from "./notice.js";

// A trip's end may be a building, or a marker may be dropped, this many pixels from its street.
const LONG_REACH = 40;
const FINGER_REACH = 22;

const CLOSURES = ["barrier", "filter", "existing"];

const NO_STREET = { words: "There is no street here", isRefused: true };
const PIN = { words: "Drag to move it. Right-click to remove it.", isRefused: true };

export class Pointer {
  constructor({ view, store, tools, areas, pins, edits }) {
    Object.assign(this, { view, store, tools, areas, pins, edits, takeBack: null });
    view.hover.describe = (event) => this.aim(event);
    view.map.on("click", ({ originalEvent }) => this.click(originalEvent));
  }

  /** What a mouse event is on, and the edit that a click there makes. Null on empty ground. */
  aim(event) {
    const { view } = this;
    const { tool } = this.tools;
    if (tool?.endsWith("_area")) return null;
    const marker = markerUnder(event);
    if (marker?.field) return { title: marker.title, ...PIN };
    if (marker?.role === "corner") return null;
    if (marker?.role === "site") return { ...marker, ...this.edits.of(tool, marker) };
    if (CLOSURES.includes(marker?.role)) {
      const isUsed = ["protect", "works", "close"].includes(tool);
      return { ...marker, ...(isUsed && this.edits.of(tool, { position: marker.middle })) };
    }
    if (marker?.text) return marker;
    const isEnd = tool === "source" || tool === "target";
    const reach = isEnd ? LONG_REACH : event.pointerType === "touch" ? FINGER_REACH : REACH;
    const street = view.streetAt(
      view.map.mouseEventToLatLng(event),
      reach,
      isEnd || tool === "via",
    );
    if (!street || !tool) return marker ?? street;
    if (!isEnd && view.streets.lines.areMerged)
      return { words: "Zoom in to pick a street", isRefused: true };
    return { ...street, ...this.edits.of(tool, street) };
  }

  click(event) {
    const { map, hover } = this.view;
    const position = map.mouseEventToLatLng(event);
    if (event.detail > 1) return this.clickAgain(event.detail, position);
    const [restore, { tool }] = [this.store.savepoint(), this.tools];
    this.takeBack = null;
    if (tool?.endsWith("_area")) return this.areas.addCorner(tool, position);
    this.takeBack = () => {
      restore();
      this.tools.choose(tool);
    };
    const edit = this.aim(event);
    if (edit?.changes) this.make(edit);
    else if (edit) hover.show(edit, position, markerUnder(event));
  }

  /** A double click ends an area. Elsewhere it zooms in, and its first click is taken back. */
  clickAgain(count, position) {
    const { map } = this.view;
    if (!this.takeBack) return this.areas.finish();
    if (count > 2) return;
    this.takeBack();
    map.setZoomAround(position, map.getZoom() + 1);
  }

  make({ changes, notice, title, parts = [] }) {
    this.view.hover.hide();
    this.pins.expect(changes, title, parts);
    this.store.change(changes);
    if (notice) tell(notice);
  }

  /** Lets a marker be dragged to a street, for `editOf(street)`. Elsewhere it goes back. */
  drag(marker, editOf, isLegalOnly = true) {
    const { view } = this;
    const home = marker.getLatLng();
    const aimed = () => {
      const street = view.streetAt(seenAt(view.map, marker), LONG_REACH, isLegalOnly);
      return street ? { ...street, ...editOf(street) } : NO_STREET;
    };
    marker.on("dragstart", () => (view.isDragging = true));
    marker.on("drag", () => view.hover.show(aimed(), seenAt(view.map, marker)));
    marker.on("dragend", () => {
      view.isDragging = false;
      view.hover.hide();
      const edit = aimed();
      if (edit.changes) return this.make(edit);
      marker.setLatLng(home);
      tell(`${edit.words}, so the marker went back.`);
      view.map.fire("dropped");
    });
    return marker;
  }
}
