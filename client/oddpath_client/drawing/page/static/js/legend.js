// The key to what is on the map.

import { element, fill, svgElement } from "./dom.js";
import { symbol } from "./markers.js";

// On a map narrower than this many pixels, the key starts folded, or it would hide the answer.
const ROOMY = 700;

export class Legend {
  constructor(map) {
    this.rows = element("section");
    const properties = { className: "legend", hidden: true, open: map.getSize().x >= ROOMY };
    this.box = element("details", properties, element("summary", {}, "Key"), this.rows);
    L.DomEvent.disableClickPropagation(this.box).disableScrollPropagation(this.box);
    const control = L.control({ position: "bottomright" });
    control.onAdd = () => this.box;
    control.addTo(map);
  }

  show({ lines, markers, areas }) {
    const rows = new Map();
    const add = (label, swatch) =>
      !label || rows.has(label) || rows.set(label, element("div", {}, swatch, label));
    for (const { label, role, text } of markers.toReversed()) add(label, symbol(role, text && "1"));
    for (const line of lines.toReversed()) {
      if (line.scale) add(line.scale, null);
      add(line.label, lineSwatch(line));
    }
    for (const area of areas) add(area.label, lineSwatch({ ...area, width: 2, dashes: [6, 4] }));
    fill(this.rows, [...rows.values()]);
    this.box.hidden = !rows.size;
  }
}

function lineSwatch({ colour, width, dashes }) {
  const look = { stroke: colour, "stroke-width": width, "stroke-dasharray": dashes.join(" ") };
  const line = svgElement("line", { x1: 0, y1: 7, x2: 28, y2: 7, ...look });
  return svgElement("svg", { width: 28, height: 14 }, line);
}
