// Arrows along lines of pixels: for one-way streets, and for the direction of a route.

const ROUTE_GAP = 110;

export function lengthOf(points) {
  return points.reduce((sum, point, at) => sum + (at && point.distanceTo(points[at - 1])), 0);
}

/** An arrow in the middle of a one-way street. */
export function oneWayArrow(context, points, size) {
  const [spot] = along(points, lengthOf(points) / 2, Infinity);
  if (!spot) return;
  draw(context, spot, () => {
    context.fillStyle = "#56616d";
    context.fillRect(-1.6 * size, -0.6, 2 * size, 1.2);
    triangle(context, 0.2 * size, 1.7 * size, 0.72 * size);
    context.fill();
  });
}

/** Arrowheads all along a route. `phase` staggers those of routes that share a street. */
export function routeArrows(context, points, { colour, width }, phase, size) {
  const reach = 3.5 + width / 2;
  for (const spot of along(points, ROUTE_GAP * phase, ROUTE_GAP)) {
    if (spot.x < 0 || spot.y < 0 || spot.x > size.x || spot.y > size.y) continue;
    draw(context, spot, () => {
      Object.assign(context, { fillStyle: colour, strokeStyle: "#ffffff", lineWidth: 2.5 });
      triangle(context, -0.7 * reach, reach, 0.85 * reach);
      context.stroke();
      context.fill();
    });
  }
}

/** The spots at `first` pixels along a line and at every `gap` after, with the angle there. */
export function* along(points, first, gap) {
  let ahead = first;
  for (let at = 1; at < points.length; at++) {
    const start = points[at - 1];
    const step = points[at].subtract(start);
    const length = Math.hypot(step.x, step.y);
    for (; ahead < length; ahead += gap) {
      yield { ...start.add(step.multiplyBy(ahead / length)), angle: Math.atan2(step.y, step.x) };
    }
    ahead -= length;
  }
}

function triangle(context, back, tip, halfWidth) {
  context.beginPath();
  context.moveTo(tip, 0);
  context.lineTo(back, halfWidth);
  context.lineTo(back, -halfWidth);
  context.closePath();
}

function draw(context, { x, y, angle }, shape) {
  context.save();
  context.translate(x, y);
  context.rotate(angle);
  shape();
  context.restore();
}
