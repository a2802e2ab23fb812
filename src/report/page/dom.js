// Users' text reaches the page through these alone, and only ever as text nodes.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS(document.querySelector("svg").namespaceURI, tag), attributes, children);

export const byId = (id) => document.getElementById(id);

/** Writing the same text again would lay the page out again. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
}

/** A path's data for a line through points. */
export const through = (points) => (points.length > 0 ? `M${points.join("L")}` : "");

export const outline = (points) => `${through(points)}Z`;

export const colourOf = (robot) => `color: var(--robot-${robot % 6})`;

export function digits(number, count = 3) {
  const size = Math.abs(number);
  return size > 0 && size < 1e-3 ? number.toExponential(1) : String(Number(number.toPrecision(count)));
}

export const percent = (probability) =>
  probability > 0.999 && probability < 1 ? ">99.9%" : `${digits(100 * probability, probability > 0.99 ? 3 : 2)}%`;

export function listOf(names, most = 3) {
  const shown = names.slice(0, most).join(", ");
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}
