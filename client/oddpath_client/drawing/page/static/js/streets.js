// Paints the network. A large one is fetched again for each view that the last did not cover.

import { Lines, MAJOR, MIDDLING, MINOR, PASSABLE } from "./lines.js";
import { Sheet } from "./sheet.js";

const BORE = { fill: "#f1efe8", dashes: [0.6, 0.5] };
// From the bottom up. Far off, a street is a line of `far`; close up, `fill` between two of `edge`.
const LOOKS = [
  { kind: "tunnel", width: 1, least: 0.7, far: "#c3c6ca", edge: "#8e959e", ...BORE },
  { kind: PASSABLE, width: 0.4, least: 0.5, far: "#cfccc4", edge: "#b5b1a8", dashes: [4, 3] },
  { kind: MINOR, width: 1, least: 0.7, far: "#8e959e", edge: "#adb1b6", fill: "#ffffff" },
  { kind: MIDDLING, width: 1.2, least: 1.1, far: "#7d8690", edge: "#a5a296", fill: "#fefadf" },
  { kind: MAJOR, width: 1.45, least: 1.6, far: "#68727e", edge: "#a09a85", fill: "#fbeebb" },
];

// Streets get two edges once a typical one is this many pixels long.
const CLOSE_UP = 22;
// A path with more lines than this takes the browser longer to stroke than several short ones.
const LINES_PER_STROKE = 200;

export class Streets extends L.Evented {
  constructor(map, network, fetchLines) {
    super();
    Object.assign(this, { map, fetchLines, spacing: network.spacing, painted: null });
    this.lines = network.lines && new Lines(network.lines);
    this.isWhole = Boolean(this.lines);
    this.sheet = new Sheet(map, "streets", 250, this.isWhole ? 0.6 : 0.3);
    const corners = network.frame.bounds.map((corner) => map.project(corner, 0));
    this.box = L.bounds(corners);
    map.on("moveend resize", () => this.refresh());
    map.on(
      "move",
      L.Util.throttle(() => this.followPan(), 300),
    );
    this.refresh();
  }

  /** The width of a minor street in pixels. */
  width(scale) {
    return Math.min(0.27 * (this.spacing * scale) ** 0.65, 13);
  }

  followPan() {
    if (this.isWhole && this.painted?.zoom === this.map.getZoom()) this.refresh();
  }

  async refresh() {
    if (this.covers(this.sheet.extent(0))) return;
    const extent = this.sheet.extent();
    if (!this.isWhole) {
      this.fetching?.abort();
      const { signal } = (this.fetching = new AbortController());
      try {
        this.lines = new Lines(await this.fetchLines(extent.box, 1 / extent.scale, signal));
      } catch (error) {
        if (!signal.aborted) this.fire("failed", { error });
        return;
      }
    }
    this.paint(extent);
  }

  /** Whether all of the network that is in view has been painted at this zoom. */
  covers({ zoom, box }) {
    if (this.painted?.zoom !== zoom) return false;
    if (!box.intersects(this.box)) return true;
    const [one, other] = [box, this.box];
    const min = [Math.max(one.min.x, other.min.x), Math.max(one.min.y, other.min.y)];
    const max = [Math.min(one.max.x, other.max.x), Math.min(one.max.y, other.max.y)];
    return this.painted.box.contains(L.bounds(min, max));
  }

  paint(extent) {
    const context = this.sheet.begin(extent);
    const { lines } = this;
    const byKind = Object.fromEntries(LOOKS.map(({ kind }) => [kind, []]));
    for (const line of lines.within(extent.box)) {
      const kind = lines.kind(line);
      byKind[lines.isTunnel(line) && kind !== PASSABLE ? "tunnel" : kind].push(line);
    }
    const isClose = this.spacing * extent.scale >= CLOSE_UP;
    context.lineJoin = isClose ? "round" : "bevel";
    const pass = (look, strokeStyle, extra, dashes = []) => {
      const lineWidth = Math.max(look.width * this.width(extent.scale), look.least) + extra;
      const lineCap = isClose && !dashes.length ? "round" : "butt";
      Object.assign(context, { strokeStyle, lineWidth, lineCap });
      context.setLineDash(dashes.map((each) => each * lineWidth));
      stroke(context, lines, byKind[look.kind], extent);
    };
    for (const look of LOOKS) {
      if (isClose) pass(look, look.edge, look.fill ? 2 : 0, look.dashes);
      else pass(look, look.far, 0);
    }
    for (const look of LOOKS) if (isClose && look.fill) pass(look, look.fill, 0);
    this.painted = extent;
    this.map.getContainer().dataset.paintedZoom = extent.zoom;
    this.fire("painted");
  }
}

function stroke(context, { points, starts }, chosen, { scale, pixels: { min } }) {
  for (let first = 0; first < chosen.length; first += LINES_PER_STROKE) {
    context.beginPath();
    for (const line of chosen.slice(first, first + LINES_PER_STROKE)) {
      const last = 2 * starts[line + 1] - 2;
      let x = points[2 * starts[line]] * scale - min.x;
      let y = points[2 * starts[line] + 1] * scale - min.y;
      context.moveTo(x, y);
      for (let at = 2 * starts[line] + 2; at <= last; at += 2) {
        const nextX = points[at] * scale - min.x;
        const nextY = points[at + 1] * scale - min.y;
        // A bend within a pixel of the last can't be seen.
        if (at < last && Math.abs(nextX - x) + Math.abs(nextY - y) < 1) continue;
        context.lineTo((x = nextX), (y = nextY));
      }
    }
    context.stroke();
  }
}
