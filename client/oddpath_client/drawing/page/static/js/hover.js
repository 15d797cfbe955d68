// Names what is under the pointer. On the live page it also says what a click there will do.

import { element } from "./dom.js";
import { markerUnder } from "./markers.js";

export const REACH = 12;

export class Hover {
  constructor(view) {
    const { map } = (this.view = view);
    this.glow = L.polyline([], { className: "glow", opacity: 0.35, interactive: false });
    const above = { direction: "top", offset: [0, -14] };
    this.onStreet = L.tooltip({ ...above, className: "street-name" });
    this.onMarker = L.tooltip(above);
    map.on("mousemove", ({ originalEvent }) => {
      this.latest = originalEvent;
      this.frame ??= requestAnimationFrame(() => this.follow());
    });
    map.on("movestart", () => this.hide());
    map.getContainer().addEventListener("mouseleave", () => this.hide());
  }

  /**
   * What to show for a mouse event, if anything: a `title` with a `remark`, the `parts` to light
   * up, and the `words` for a click, which `isRefused` or not. The live page replaces this.
   */
  describe(event) {
    const { view } = this;
    return markerUnder(event) ?? view.streetAt(view.map.mouseEventToLatLng(event), REACH);
  }

  follow() {
    const { view, latest } = this;
    this.frame = null;
    if (!latest) return;
    // A marker that is being dragged shows where it would land.
    if (view.isDragging) return;
    const isBusy = latest.buttons || latest.target.closest(".leaflet-control");
    const found = !isBusy && this.describe(latest);
    if (found) this.show(found, view.map.mouseEventToLatLng(latest), markerUnder(latest));
    else this.hide();
  }

  show({ title, remark, parts = [], words, isRefused }, position, isOnMarker) {
    const { map, streets } = this.view;
    this.glow
      .setLatLngs(parts)
      .setStyle({ color: "#1f2933", weight: streets.width(2 ** map.getZoom()) + 6 })
      .addTo(map);
    const content = element(
      "span",
      {},
      title && element("span", { className: "what" }, title, remark && small(` · ${remark}`)),
      words && element("span", { className: isRefused ? "deed refused" : "deed" }, words),
    );
    const tooltips = [this.onStreet, this.onMarker];
    const [shown, other] = isOnMarker ? tooltips.toReversed() : tooltips;
    other.remove();
    if (title || words) shown.setLatLng(position).setContent(content).addTo(map);
    else shown.remove();
  }

  hide() {
    this.latest = null;
    for (const each of [this.glow, this.onStreet, this.onMarker]) each.remove();
  }
}

const small = (text) => element("small", {}, text);
