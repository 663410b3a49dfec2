// The page's data, and helpers that build elements. Users' text only ever enters as text nodes.

const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("data").textContent);

function fill(element, attributes = {}, ...children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
const html = (tag, ...rest) => fill(document.createElement(tag), ...rest);
const svg = (tag, ...rest) => fill(document.createElementNS(byId("scale").namespaceURI, tag), ...rest);
const label = (x, y, text, anchor = "middle", more = {}) => svg("text", { x, y, "text-anchor": anchor, ...more }, text);
const line = (points, kind, more = {}) => svg("polyline", { points: points.join(" "), class: kind, ...more });
const shorten = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

function number(value, digits = 5) {
  if (!Number.isFinite(value)) return "–";
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return plain ? String(rounded) : rounded.toExponential();
}

const numbers = (values, digits = 4) => values.map((value) => number(value, digits)).join(", ");
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const key = (symbol, ...text) => html("span", { class: "key" }, svg("svg", { viewBox: "-9 -7 18 14" }, symbol), ...text);
const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

// The dimension and the extent of the design space.
function describeSpace() {
  const { dimension, size } = run.space;
  return `${dimension}D, ${size.slice(0, dimension).map((side) => number(side, 4)).join(" × ")}`;
}
