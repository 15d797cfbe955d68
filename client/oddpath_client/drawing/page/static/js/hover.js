// Lights up the street under the pointer, and names it.

import { element } from "./dom.js";
import { PASSABLE } from "./lines.js";

const REACH = 10;

export class Hover {
  constructor(map, streets) {
    Object.assign(this, { map, streets, isOn: true });
    this.glow = L.polyline([], { color: "#1f2933", opacity: 0.3, weight: 8, interactive: false });
    this.tooltip = L.tooltip({ direction: "top", offset: [0, -10], className: "street-name" });
    map.on("mousemove", (event) => {
      this.latest = event;
      this.frame ??= requestAnimationFrame(() => this.follow());
    });
    map.on("mouseout movestart click", () => this.hide());
  }

  follow() {
    const { map, streets, latest } = this;
    this.frame = null;
    if (!latest || !streets.lines) return;
    const { buttons, target } = latest.originalEvent;
    if (!this.isOn || buttons || target.closest(".marker, .leaflet-control")) return this.hide();
    const scale = 2 ** map.getZoom();
    const line = streets.lines.nearest(map.project(latest.latlng, 0), REACH / scale);
    if (line === null) return this.hide();
    const points = streets.lines.pixels(line, 1).map((point) => map.unproject(point, 0));
    this.glow
      .setLatLngs(points)
      .setStyle({ weight: streets.width(scale) + 5 })
      .addTo(map);
    this.tooltip.setLatLng(latest.latlng).setContent(words(streets.lines, line)).addTo(map);
  }

  hide() {
    this.latest = null;
    this.glow.remove();
    this.tooltip.remove();
  }
}

function words(lines, line) {
  const isPassable = lines.kind(line) === PASSABLE;
  const remark = isPassable ? "passable, but no legal route" : lines.isOneWay(line) && "one-way";
  const name = lines.name(line) || (isPassable ? "Unnamed way" : "Unnamed street");
  return element("span", {}, name, remark && element("small", {}, ` · ${remark}`));
}
