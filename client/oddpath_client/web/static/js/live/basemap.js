// The base map: the one thing that comes from the internet, and only once it is switched on.

import { byId } from "../dom.js";

const CREDIT =
  '© <a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noopener">' +
  "OpenStreetMap</a> contributors";

export function offerBaseMap({ map, onEarth }, server) {
  const toggle = byId("base-map");
  const remark = byId("base-map-remark");
  toggle.closest("label").hidden = !onEarth;
  // Some browsers restore a ticked box on reload.
  toggle.checked = false;
  const tiles = L.tileLayer(`${server}/{z}/{x}/{y}.png`, {
    attribution: CREDIT,
    maxNativeZoom: 19,
    maxZoom: 30,
    opacity: 0.6,
  });
  tiles.on("tileerror", () => (remark.textContent = "(can't be reached)"));
  tiles.on("tileload remove", () => (remark.textContent = ""));
  toggle.onchange = () => (toggle.checked ? tiles.addTo(map) : tiles.remove());
}
