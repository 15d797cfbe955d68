// The network's lines, in the world's pixels at zoom 0. network.py packs them.

export const MINOR = 0;
export const MIDDLING = 1;
export const MAJOR = 2;
export const PASSABLE = 3;
const ONE_WAY = 4;
const TUNNEL = 8;

export class Lines {
  constructor(packed) {
    const offsets = new Float32Array(bytes(packed.points));
    this.points = Float64Array.from(offsets, (offset, at) => offset + packed.origin[at % 2]);
    this.starts = new Uint32Array(bytes(packed.starts));
    this.styles = new Uint8Array(bytes(packed.styles));
    this.named = new Uint32Array(bytes(packed.named));
    this.names = packed.names;
    this.areMerged = packed.merged;
    this.boxes = boxesOf(this.points, this.starts);
  }

  name(line) {
    return this.names[this.named[line]];
  }

  /** MINOR, MIDDLING, MAJOR or PASSABLE. */
  kind(line) {
    return this.styles[line] % ONE_WAY;
  }

  isOneWay(line) {
    return Boolean(this.styles[line] & ONE_WAY);
  }

  isTunnel(line) {
    return Boolean(this.styles[line] & TUNNEL);
  }

  /** The lines whose boxes meet a box, which is an `L.Bounds`. */
  within({ min, max }) {
    const { boxes } = this;
    const found = [];
    for (let at = 0; at < boxes.length; at += 4) {
      const across = boxes[at] <= max.x && boxes[at + 2] >= min.x;
      if (across && boxes[at + 1] <= max.y && boxes[at + 3] >= min.y) found.push(at / 4);
    }
    return found;
  }

  /** A line's points at some scale, measured from `corner`. */
  pixels(line, scale, corner = { x: 0, y: 0 }) {
    const found = [];
    for (let at = 2 * this.starts[line]; at < 2 * this.starts[line + 1]; at += 2) {
      found.push(
        L.point(this.points[at] * scale - corner.x, this.points[at + 1] * scale - corner.y),
      );
    }
    return found;
  }

  /** The nearest line within `reach` of a point, of those that it `accepts`, or null. */
  nearest(point, reach, accepts) {
    const box = L.bounds(point.subtract([reach, reach]), point.add([reach, reach]));
    let best = null;
    for (const line of this.within(box).filter(accepts)) {
      const points = this.pixels(line, 1);
      for (let at = 1; at < points.length; at++) {
        const away = L.LineUtil.pointToSegmentDistance(point, points[at - 1], points[at]);
        if (away < reach) [best, reach] = [line, away];
      }
    }
    return best;
  }
}

function bytes(base64) {
  const text = atob(base64);
  const found = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) found[at] = text.charCodeAt(at);
  return found.buffer;
}

function boxesOf(points, starts) {
  const boxes = new Float64Array(4 * (starts.length - 1));
  for (let line = 0; line + 1 < starts.length; line++) {
    let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
    for (let at = 2 * starts[line]; at < 2 * starts[line + 1]; at += 2) {
      left = Math.min(left, points[at]);
      right = Math.max(right, points[at]);
      top = Math.min(top, points[at + 1]);
      bottom = Math.max(bottom, points[at + 1]);
    }
    boxes.set([left, top, right, bottom], 4 * line);
  }
  return boxes;
}
