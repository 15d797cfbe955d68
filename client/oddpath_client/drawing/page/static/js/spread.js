// Keeps numbered markers from hiding each other: they step aside, on a line to where they stand.

import { dataIn, liftOf } from "./markers.js";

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

// The pixels that a marker keeps from its junction, or it would seem to block the cross street.
const SETBACK = 19;

/** The step along its street that takes a marker clear of the junction. */
function setBack(map, { position, middle, ends }) {
  const [own, inward] = [position, middle ?? position].map((each) => map.project(each));
  const room = own.distanceTo(inward);
  if (room < 1) return L.point(0, 0);
  const lacking = SETBACK - Math.min(...ends.map((end) => map.project(end).distanceTo(own)));
  return inward.subtract(own).multiplyBy(Math.min(Math.max(lacking, 0) / room, 1));
}

/** Where a marker is seen to be, after any step aside. */
export function seenAt(map, marker) {
  return map.unproject(map.project(marker.getLatLng()).add(marker.step ?? [0, 0]));
}

/** `movable` are Leaflet's markers, and `fixed` are data of others. Numbers are placed first. */
export function spread(map, movable, fixed) {
  const taken = fixed.map(({ role, position }) =>
    map.project(position).subtract([0, liftOf(role)]),
  );
  const numbered = movable.filter((each) => dataIn(each).text);
  for (const each of new Set([...numbered, ...movable])) {
    const steps = dataIn(each).text && numbered.length <= MOST_MOVED ? STEPS : STEPS.slice(0, 1);
    const back = setBack(map, dataIn(each));
    const own = map.project(each.getLatLng()).add(back);
    const isFree = (spot) => taken.every((other) => other.distanceTo(spot) >= ROOM);
    const step = steps.find((step) => isFree(own.add(step)));
    if (step) taken.push(own.add(step));
    const { x, y } = (each.step = back.add(step ?? STEPS[0]));
    const { style, classList } = each.getElement();
    classList.toggle("crowded", !step);
    style.translate = `${x}px ${y}px`;
    style.setProperty("--leader", `${Math.hypot(x, y)}px`);
    style.setProperty("--towards", `${Math.atan2(-y, -x)}rad`);
  }
}
