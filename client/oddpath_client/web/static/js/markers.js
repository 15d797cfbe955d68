// Markers. Each role has its own shape as well as its colour: see `.symbol` in map.css.

import { element } from "./dom.js";

const LETTERS = { source: "A", target: "B", cut: "×", stranded_junction: "×" };
const ON_TOP = { source: 3000, target: 3000, checkpoint: 2000, barrier: 1000 };

export function symbol(role, text = "") {
  return element("span", { className: `symbol ${role}` }, text || LETTERS[role]);
}

export function marker(role, position, { text, title, draggable = false }) {
  const className = `marker marker-${role}`;
  const icon = L.divIcon({ html: symbol(role, text), className, iconSize: [28, 28] });
  const made = L.marker(position, { icon, draggable, keyboard: false, zIndexOffset: ON_TOP[role] ?? 0 });
  if (title) made.bindTooltip(element("span", {}, title), { direction: "top", offset: [0, -14] });
  return made;
}
