import { gap } from "./scene.js";

const PADDING = 24;
const CLICK_SLOP = 5;

/** Maps metres to pixels, and pans and zooms by mouse, wheel and touch. */
export class Camera {
  constructor(surface, corners, changed) {
    this.surface = surface;
    this.changed = changed;
    this.low = [0, 1].map((axis) => Math.min(...corners.map((corner) => corner[axis])));
    this.high = [0, 1].map((axis) => Math.max(...corners.map((corner) => corner[axis])));
    this.pointers = new Map();
    this.travel = 0;
    this.reset();
    this.measure();
    new ResizeObserver(() => {
      this.measure();
      changed();
    }).observe(surface.parentNode);
    surface.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    surface.addEventListener("pointerdown", (event) => this.press(event));
    surface.addEventListener("pointermove", (event) => this.drag(event));
    for (const type of ["pointerup", "pointercancel"])
      window.addEventListener(type, (event) => this.pointers.delete(event.pointerId));
  }

  measure() {
    this.size = [this.surface.parentNode.clientWidth, this.surface.parentNode.clientHeight];
    const room = (axis) => Math.max(this.size[axis] - 2 * PADDING, 1) / (this.high[axis] - this.low[axis]);
    this.fitted = Math.min(room(0), room(1));
  }

  reset() {
    this.zoom = 1;
    this.centre = [0, 1].map((axis) => (this.low[axis] + this.high[axis]) / 2);
  }

  get scale() {
    return this.fitted * this.zoom;
  }

  get dragged() {
    return this.travel > CLICK_SLOP;
  }

  get transform() {
    return `matrix(${this.scale} 0 0 ${-this.scale} ${this.pixel([0, 0]).join(" ")})`;
  }

  pixel([x, y]) {
    return [this.size[0] / 2 + (x - this.centre[0]) * this.scale, this.size[1] / 2 - (y - this.centre[1]) * this.scale];
  }

  pointOf(event) {
    const box = this.surface.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  pan(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
    this.changed();
  }

  /** What is under `pivot` stays there. */
  magnify(factor, pivot = this.size.map((length) => length / 2)) {
    const [right, down] = pivot.map((at, axis) => at - this.size[axis] / 2);
    this.pan(-right, -down);
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.25), 500);
    this.pan(right, down);
  }

  wheel(event) {
    event.preventDefault();
    this.magnify(Math.exp(-event.deltaY * (event.deltaMode === 0 ? 0.002 : 0.05)), this.pointOf(event));
  }

  press(event) {
    this.travel = 0;
    this.pointers.set(event.pointerId, this.pointOf(event));
  }

  drag(event) {
    const from = this.pointers.get(event.pointerId);
    if (!from) return;
    const to = this.pointOf(event);
    const other = [...this.pointers.values()].find((point) => point !== from);
    this.pointers.set(event.pointerId, to);
    this.travel += gap(from, to);
    if (!this.dragged) return;
    if (!other) this.pan(to[0] - from[0], to[1] - from[1]);
    else if (gap(from, other) > 0) this.magnify(gap(to, other) / gap(from, other), other);
  }
}
