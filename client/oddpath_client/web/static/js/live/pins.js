// The question's own places on the map: markers that can be dragged, and marked streets.

import { marker } from "../markers.js";

const ROLES = { source: "source", target: "target", via: "checkpoint" };
const TITLES = { source: "Origin", target: "Destination", via: "Checkpoint" };
const LINES = {
  protect: { color: "#7cc6a4", weight: 9 },
  close: { color: "#d62828", weight: 4 },
  close_edges: { color: "#d62828", weight: 4 },
};
// A click this many pixels from a marked street is on it.
const REACH = 9;

export class Pins {
  constructor(view, store) {
    Object.assign(this, { view, store, pins: [], known: new Map() });
    view.map.createPane("marked-streets").style.zIndex = 380;
    this.group = L.layerGroup().addTo(view.map);
  }

  /** Shows the question at once: places where they were last found, and positions as clicked. */
  guess() {
    const { question, kind } = this.store;
    const fields = kind.takes.filter(
      (field) => field in question && (field in ROLES || field in LINES),
    );
    const pins = fields.flatMap((field) =>
      [question[field] ?? []].flat().map((text, index) => {
        const clicked = { position: this.view.position(text), label: text, text, parts: [] };
        return { ...(this.known.get(`${field} ${text}`) ?? clicked), field, index };
      }),
    );
    this.draw(pins.filter((pin) => pin.position));
  }

  /** Shows the pins as the server found them. An answer's own `markers` have the last word. */
  show(pins, markers = []) {
    const placed = pins.map((pin) => {
      const isEnd = pin.field === "source" || pin.field === "target";
      const exact = isEnd && markers.find(({ role }) => role === pin.field);
      return exact ? { ...pin, position: exact.position } : pin;
    });
    const given = ({ field, index }) => [this.store.question[field]].flat()[index];
    this.known = new Map(placed.map((pin) => [`${pin.field} ${given(pin)}`, pin]));
    this.draw(placed);
  }

  draw(pins) {
    this.pins = pins;
    // Redrawing would drop the marker that is being dragged. Its drop redraws them all.
    if (this.isDragging) return;
    this.group.clearLayers();
    for (const pin of pins) {
      if (pin.field in ROLES) this.addMarker(pin);
      const look = { ...LINES[pin.field], pane: "marked-streets", interactive: false };
      if (pin.field in LINES) L.polyline(pin.parts, look).addTo(this.group);
    }
  }

  addMarker({ field, index, position, label }) {
    const title = `${TITLES[field]}: ${label}`;
    const made = marker(ROLES[field], position, { title, draggable: true }).addTo(this.group);
    made.on("dragstart", () => {
      this.isDragging = true;
      made.unbindTooltip();
    });
    made.on("dragend", () => {
      this.isDragging = false;
      this.store.changeEntry(field, index, this.view.written(made.getLatLng()));
    });
    made.on("contextmenu", () => this.store.changeEntry(field, index, null));
  }

  /** The roles of the markers that are shown. */
  get roles() {
    return this.pins.map((pin) => ROLES[pin.field]).filter(Boolean);
  }

  find(field, index = 0) {
    return this.pins.find((pin) => pin.field === field && pin.index === index);
  }

  /** The pin of one of `fields` whose street a position is on, if there is one. */
  at(position, fields) {
    const ours = this.pins.filter((pin) => fields.includes(pin.field));
    return ours[
      this.nearest(
        position,
        ours.map((pin) => pin.parts),
      )
    ];
  }

  /** Which of some streets a position is on, or -1. Each street is a list of lines. */
  nearest(position, streets) {
    const away = streets.map((parts) => this.view.pixelsFrom(position, parts));
    const least = Math.min(...away);
    return least <= REACH ? away.indexOf(least) : -1;
  }
}
