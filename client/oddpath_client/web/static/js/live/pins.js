// The question's own places on the map: markers that can be dragged, and marked streets.

import { marker } from "../markers.js";
import { TOOLS, roleOf, titleOf } from "./tools.js";

const MARKERS = ["source", "target", "via"];
const LINES = {
  blocks: { color: "#0a6ebd", weight: 12, opacity: 0.12 },
  promote: { color: "#4a5560", weight: 7, opacity: 0.6 },
  demote: { color: "#0a6ebd", weight: 9, opacity: 0.25 },
  protect: { color: "#7cc6a4", weight: 9 },
  two_way: { color: "#00a3a3", weight: 4 },
  works: { color: "#5b6773", weight: 5, dashArray: "3 4", lineCap: "butt" },
  close: { color: "#d62828", weight: 4 },
};

const FILTERED = { color: "#14532d" };

const toolOf = ({ field }) => field.replace("_edges", "");

export class Pins {
  /** `prepare(marker, pin)` makes a marker answer to dragging. */
  constructor(view, store, prepare) {
    Object.assign(this, { view, store, prepare, pins: [], known: new Map() });
    view.map.createPane("marked-streets").style.zIndex = 380;
    this.group = L.layerGroup().addTo(view.map);
  }

  /** Remembers the street that was clicked, so that it is marked before the server answers. */
  expect(changes, label, parts) {
    for (const [field, value] of Object.entries(changes)) {
      const old = [this.store.question[field]].flat();
      for (const text of [value].flat().filter((text) => !old.includes(text))) {
        const position = typeof text === "string" && this.view.position(text);
        if (position) this.known.set(`${field} ${text}`, { position, label, parts });
      }
    }
  }

  /** Shows the question at once: places where they were last found, and positions as clicked. */
  guess() {
    const { store } = this;
    const tools = [...MARKERS, ...Object.keys(LINES)].filter((tool) => store.takes(tool));
    const pins = tools
      .flatMap((tool) => store.entries(tool))
      .map(({ field, index, text }) => {
        const clicked = { position: this.view.position(text), label: text, parts: [] };
        return { ...(this.known.get(`${field} ${text}`) ?? clicked), field, index };
      });
    this.draw(pins.filter((pin) => pin.position));
  }

  /** Shows the pins as the server found them. An answer's own `markers` have the last word. */
  show(pins, markers = []) {
    const placed = pins.map((pin) => {
      const isEnd = pin.field === "source" || pin.field === "target";
      const exact = isEnd && markers.find(({ role }) => role === pin.field);
      return exact ? { ...pin, position: exact.position } : pin;
    });
    for (const pin of placed) {
      this.known.set(`${pin.field} ${[this.store.question[pin.field]].flat()[pin.index]}`, pin);
    }
    this.draw(placed);
  }

  draw(pins = this.pins) {
    this.pins = pins;
    // Redrawing would drop the marker that is being dragged. Its drop redraws them all.
    if (this.view.isDragging) return;
    this.group.clearLayers();
    for (const pin of pins) {
      const isFilter = toolOf(pin) === "close" && roleOf(this.store, "close") === "filter";
      const look = {
        ...LINES[toolOf(pin)],
        ...(isFilter && FILTERED),
        pane: "marked-streets",
        interactive: false,
      };
      if (MARKERS.includes(toolOf(pin))) this.addMarker(pin);
      else L.polyline(pin.parts, { ...look, className: `pin-${toolOf(pin)}` }).addTo(this.group);
    }
  }

  addMarker(pin) {
    const title = `${titleOf(this.store, toolOf(pin))}: ${pin.label}`;
    const made = marker({ ...pin, title, role: TOOLS[toolOf(pin)].role }, true);
    made.on("contextmenu", () => this.store.change(this.store.replacing(pin, null)));
    this.prepare(made, pin).addTo(this.group);
  }

  /** Whether one of these stands for a marker of the answer. */
  standsFor({ role, position }) {
    if (role === "checkpoint") return Boolean(this.on(position, "via"));
    return MARKERS.includes(role) && Boolean(this.find(role));
  }

  find(field, index = 0) {
    return this.pins.find((pin) => pin.field === field && pin.index === index);
  }

  /** The pin of a tool whose street a position is on, if there is one. */
  on(position, tool) {
    return this.pins.find((pin) => toolOf(pin) === tool && this.view.isOn(position, pin.parts));
  }
}
