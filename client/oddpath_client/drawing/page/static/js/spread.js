// Keeps numbered markers from hiding each other: they step aside, on a line to where they stand.

import { liftOf } from "./markers.js";

// The pixels between the middles of two markers that just don't touch.
const ROOM = 24;
// With more markers than this, stepping aside would hide the streets. They shrink instead.
const MOST_MOVED = 24;

const STEPS = [0, 1, 2, 3].flatMap((ring) =>
  Array.from({ length: 6 * ring || 1 }, (_, at) => {
    const angle = ring && (at * Math.PI) / (3 * ring);
    return L.point(Math.cos(angle), Math.sin(angle)).multiplyBy(1.1 * ROOM * ring);
  }),
);

/** `numbered` are Leaflet's markers, the first to be placed first. `fixed` are data of others. */
export function spread(map, numbered, fixed) {
  const taken = fixed.map(({ role, position }) =>
    map.project(position).subtract([0, liftOf(role)]),
  );
  const steps = numbered.length > MOST_MOVED ? STEPS.slice(0, 1) : STEPS;
  for (const each of numbered) {
    const own = map.project(each.getLatLng());
    const isFree = (spot) => taken.every((other) => other.distanceTo(spot) >= ROOM);
    const step = steps.find((step) => isFree(own.add(step)));
    if (step) taken.push(own.add(step));
    const { x, y } = step ?? STEPS[0];
    const { style, classList } = each.getElement();
    classList.toggle("crowded", !step);
    style.translate = `${x}px ${y}px`;
    style.setProperty("--leader", `${Math.hypot(x, y)}px`);
    style.setProperty("--towards", `${Math.atan2(-y, -x)}rad`);
  }
}
