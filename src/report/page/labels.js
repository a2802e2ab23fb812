import { setAttribute, setText, svg } from "./dom.js";

const LABEL_HEIGHT = 16;
const MOST_LABELS = 150;
const SIDES = [
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
  [1, -1],
  [-1, -1],
  [1, 1],
  [-1, 1],
];

const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

/** Places labels in the order given, each clear of the marks and of those before it, or not at all. */
export class Labels {
  constructor(layer) {
    this.layer = layer;
    this.ruler = document.createElement("canvas").getContext("2d");
    this.widths = new Map();
  }

  begin(width, height) {
    this.frame = [width, height];
    this.taken = [
      [width - 46, 0, width, 112],
      [0, height - 22, 140, height],
    ]; // The zoom buttons and the scale.
    this.used = 0;
  }

  inView([x, y]) {
    return x >= 0 && y >= 0 && x <= this.frame[0] && y <= this.frame[1];
  }

  reserve([x, y], radius) {
    if (this.inView([x, y])) this.taken.push([x - radius, y - radius, x + radius, y + radius]);
  }

  widthOf(text, font) {
    if (!this.widths.has(font + text)) {
      this.ruler.font = font;
      this.widths.set(font + text, this.ruler.measureText(text).width + 4);
    }
    return this.widths.get(font + text);
  }

  roomFor([x, y], clearance, width) {
    for (const reach of [clearance, clearance + 9, clearance + 18]) {
      for (const [right, down] of reach === 0 ? [[0, 0]] : SIDES) {
        const away = right && down ? 0.8 * reach : reach;
        const left = x + right * (away + width / 2) - width / 2;
        const top = y + down * (away + LABEL_HEIGHT / 2) - LABEL_HEIGHT / 2;
        const box = [left, top, left + width, top + LABEL_HEIGHT];
        if (this.inView(box) && this.inView(box.slice(2)) && !this.taken.some((other) => overlap(box, other)))
          return box;
      }
    }
    return null;
  }

  /** The first of the `texts` that finds room is shown. */
  add(anchor, clearance, texts, { variant = "", style = "" } = {}) {
    if (this.used === MOST_LABELS || !this.inView(anchor)) return;
    const font = `${variant} 12px system-ui, sans-serif`;
    for (const text of texts) {
      const box = this.roomFor(anchor, clearance, this.widthOf(text, font));
      if (!box) continue;
      this.taken.push(box);
      const node = this.layer.children[this.used++] ?? this.layer.appendChild(svg("text", { class: "label" }));
      setText(node, text);
      setAttribute(node, "x", box[0] + 2);
      setAttribute(node, "y", box[1] + 12);
      setAttribute(node, "style", `font: ${font}; ${style}`);
      return;
    }
  }

  end() {
    while (this.layer.children.length > this.used) this.layer.lastChild.remove();
  }
}
