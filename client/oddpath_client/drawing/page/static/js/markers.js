// Markers. Each role has its own shape as well as its colour: see `.symbol` in map.css.

import { element } from "./dom.js";

const LETTERS = { source: "A", target: "B", cut: "×", stranded_junction: "×" };
const ON_TOP = { source: 3000, target: 3000, checkpoint: 2000, barrier: 1000, site: 1000 };

const dataOf = new WeakMap();

export function symbol(role, text = "") {
  return element("span", { className: `symbol ${role}` }, text || LETTERS[role]);
}

/** The pixels by which a trip's ends stand above their positions, so as to hide no barrier. */
export function liftOf(role) {
  return role === "source" || role === "target" ? 26 : 0;
}

/** `data` has a `role` and a `position`, and may have a `text` and a `title`. */
export function marker(data, draggable = false) {
  const { role, position, text } = data;
  const html = symbol(role, text);
  dataOf.set(html, data);
  const size = { iconSize: [28, 28], iconAnchor: [14, 14 + liftOf(role)] };
  return L.marker(position, {
    icon: L.divIcon({ html, className: `marker marker-${role}`, ...size }),
    draggable,
    zIndexOffset: ON_TOP[role] ?? 0,
    keyboard: false,
    bubblingMouseEvents: true,
  });
}

/** The data of the marker that a mouse event is on, if it is on one. */
export function markerUnder({ target }) {
  return dataOf.get(target.closest?.(".marker")?.firstChild);
}

/** The data that one of Leaflet's markers was made from. */
export function dataIn(marker) {
  return dataOf.get(marker.getElement().firstChild);
}
