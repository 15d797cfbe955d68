// Markers. Each role has its own shape as well as its colour: see `.symbol` in map.css.

import { element } from "./dom.js";

const LETTERS = { source: "A", target: "B", cut: "×", stranded_junction: "×" };
const ON_TOP = { source: 3000, target: 3000, checkpoint: 2000, barrier: 1000 };

export function symbol(role, text = "") {
  return element("span", { className: `symbol ${role}` }, text || LETTERS[role]);
}

export function marker(role, position, { text, title, draggable = false }) {
  // A trip's ends stand on stems, so that a barrier right beside one is not hidden.
  const lift = role === "source" || role === "target" ? 26 : 0;
  const size = { iconSize: [28, 28], iconAnchor: [14, 14 + lift] };
  const icon = L.divIcon({ html: symbol(role, text), className: `marker marker-${role}`, ...size });
  const zIndexOffset = ON_TOP[role] ?? 0;
  const made = L.marker(position, { icon, draggable, zIndexOffset, keyboard: false });
  const above = { direction: "top", offset: [0, -14 - lift] };
  return title ? made.bindTooltip(element("span", {}, title), above) : made;
}
