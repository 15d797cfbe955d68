// A canvas that lies on the map. Between paintings, Leaflet moves and scales it as a picture.

// A canvas with more pixels than this is slow to clear and to paint, so its resolution is lowered.
const MOST_PIXELS = 16e6;

export class Sheet {
  /** `margin` is the share of the view that is painted beyond each of its sides. */
  constructor(map, name, zIndex, margin) {
    Object.assign(this, { map, margin, canvas: document.createElement("canvas") });
    const pane = map.createPane(name);
    Object.assign(pane.style, { zIndex, pointerEvents: "none" });
    this.overlay = L.svgOverlay(this.canvas, map.getBounds(), { pane: name }).addTo(map);
  }

  /** What there is to paint now: `pixels` at this zoom, and the same `box` at zoom 0. */
  extent(margin = this.margin) {
    const zoom = this.map.getZoom();
    const scale = 2 ** zoom;
    const padded = this.map.getPixelBounds().pad(margin);
    const pixels = L.bounds(padded.min.floor(), padded.max.ceil());
    const box = L.bounds(pixels.min.divideBy(scale), pixels.max.divideBy(scale));
    return { zoom, scale, pixels, box };
  }

  /** Clears the canvas and lays it over `extent`. Its context has the extent's corner at 0, 0. */
  begin({ zoom, pixels }) {
    const { x, y } = pixels.getSize();
    const ratio = Math.min(window.devicePixelRatio, Math.sqrt(MOST_PIXELS / (x * y)));
    Object.assign(this.canvas, { width: Math.round(x * ratio), height: Math.round(y * ratio) });
    const corners = [pixels.min, pixels.max].map((corner) => this.map.unproject(corner, zoom));
    this.overlay.setBounds(L.latLngBounds(corners));
    const context = this.canvas.getContext("2d");
    context.scale(ratio, ratio);
    return context;
  }
}
