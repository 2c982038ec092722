// Which part of the arena the canvas shows, and the mouse and touch gestures that change it.

const MARGIN = 18, FOOTER = 26; // pixels around the arena, and more below it for the ruler
const MOST_ZOOM = 2000;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

class Camera {
  constructor(canvas, arena, { onChange, onTap }) {
    Object.assign(this, { canvas, arena, onChange, width: 0, height: 0 });
    this.listen(onTap);
    this.fit();
    new ResizeObserver(() => {
      [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
      this.centreOn(this.x, this.y);
    }).observe(canvas);
  }

  screenX(x) {
    return this.width / 2 + (x - this.x) * this.scale;
  }

  screenY(y) {
    return (this.height - FOOTER) / 2 - (y - this.y) * this.scale;
  }

  /** Return the x and the y, in metres, of a pixel. */
  pointAt(x, y) {
    return [this.x + (x - this.screenX(this.x)) / this.scale, this.y - (y - this.screenY(this.y)) / this.scale];
  }

  /** Return the box, in metres, that the canvas covers. */
  inView() {
    const { x, y, scale } = this, across = this.width / 2 / scale;
    const above = (this.height - FOOTER) / 2 / scale, below = above + FOOTER / scale;
    return [x - across, y - below, x + across, y + above];
  }

  /** Look at a point, or as near to it as keeps the arena in view. */
  centreOn(x, y) {
    const [xmin, ymin, xmax, ymax] = this.arena;
    const width = Math.max(1, this.width - 2 * MARGIN);
    const height = Math.max(1, this.height - 2 * MARGIN - FOOTER);
    this.scale = this.zoom * Math.min(width / (xmax - xmin), height / (ymax - ymin));
    const dx = Math.min(width / this.scale, xmax - xmin) / 2;
    const dy = Math.min(height / this.scale, ymax - ymin) / 2;
    this.x = clamp(x, xmin + dx, xmax - dx);
    this.y = clamp(y, ymin + dy, ymax - dy);
    this.canvas.classList.toggle("zoomed", this.zoom > 1);
    this.onChange();
  }

  fit() {
    this.zoom = 1;
    this.centreOn(0, 0);
  }

  /** Move the picture by so many pixels. */
  pan(dx, dy) {
    this.centreOn(this.x - dx / this.scale, this.y + dy / this.scale);
  }

  /** Zoom, keeping what is at the pixel (x, y) where it is. */
  zoomBy(factor, x = this.screenX(this.x), y = this.screenY(this.y)) {
    const zoom = clamp(this.zoom * factor, 1, MOST_ZOOM);
    const shift = (1 - this.zoom / zoom) / this.scale;
    this.zoom = zoom;
    const dx = x - this.screenX(this.x), dy = y - this.screenY(this.y);
    this.centreOn(this.x + dx * shift, this.y - dy * shift);
  }

  listen(onTap) {
    const { canvas } = this, pointers = new Map();
    let travelled = 0;
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      canvas.setPointerCapture(event.pointerId);
      travelled = pointers.size ? Infinity : 0;
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    });
    canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
      if (!pointers.has(pointerId)) return;
      const [x0, y0] = pointers.get(pointerId);
      pointers.delete(pointerId);
      const [other] = pointers.values();
      pointers.set(pointerId, [x, y]);
      travelled += Math.hypot(x - x0, y - y0);
      if (!other) return this.pan(x - x0, y - y0);
      const apart = (px, py) => Math.max(1, Math.hypot(px - other[0], py - other[1]));
      this.zoomBy(apart(x, y) / apart(x0, y0), ...other);
    });
    canvas.addEventListener("pointerup", ({ pointerId, offsetX, offsetY }) => {
      if (pointers.delete(pointerId) && travelled < 6) onTap(offsetX, offsetY);
    });
    canvas.addEventListener("pointercancel", ({ pointerId }) => pointers.delete(pointerId));
    const onWheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      this.zoomBy(Math.exp(-pixels / 400), event.offsetX, event.offsetY);
    };
    canvas.addEventListener("wheel", onWheel, { passive: false });
  }
}
