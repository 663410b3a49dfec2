// The run's data, and helpers that build elements. Users' text only ever enters as text nodes.

const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("data").textContent);
const candidateOf = new Map(run.candidates.map((candidate) => [candidate.id, candidate]));
const efficient = run.candidates
  .filter((candidate) => candidate.standing === "efficient")
  .sort((a, b) => a.objectives[0] - b.objectives[0]);
const isFeasible = ({ objections }) => !objections.length;
// The message's own backticks, which set a name apart in a terminal.
const objectionsOf = ({ objections }) => objections.map((text) => text.replace(/`(.*)`/s, "$1"));

function fill(element, attributes = {}, ...children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
const html = (tag, ...rest) => fill(document.createElement(tag), ...rest);
const svg = (tag, ...rest) => fill(document.createElementNS(byId("front").namespaceURI, tag), ...rest);
const label = (x, y, text, anchor = "middle", more = {}) => svg("text", { x, y, "text-anchor": anchor, ...more }, text);
const line = (points, kind, more = {}) => svg("polyline", { points: points.join(" "), class: kind, ...more });
const shorten = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

function number(value, digits = 5) {
  if (!Number.isFinite(value)) return "–";
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return plain ? String(rounded) : rounded.toExponential();
}

// Each standing has its own shape as well as its own colour.
const MARKS = {
  failed: "m-3.5-3.5l7 7m0-7l-7 7",
  broken: "m-4.5-4h3.2v8h-3.2zm5.8 0h3.2v8h-3.2z",
  unverified: "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
  infeasible: "m0-4.5l4.5 8h-9z",
  dominated: "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
  outside: "m-3-3h6v6h-6z",
  merged: "m0-5l5 5l-5 5l-5-5z",
  efficient: "m-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0",
};
const mark = (standing, [x, y]) => svg("path", { d: `M${x} ${y}${MARKS[standing]}`, class: `mark ${standing}` });
const key = (symbol, text) => html("span", {}, svg("svg", { viewBox: "-9 -7 18 14" }, symbol), text);
const badge = (standing) => key(mark(standing, [0, 0]), standing);
const dash = (kind, more) => line([[-9, 0], [9, 0]], `line ${kind}`, more);

// Maps the range of `values` to pixels, with round ticks. Wide positive ranges become logarithmic.
function scale(values, from, to, { whole = false, logarithmic = false } = {}) {
  const finite = values.filter(Number.isFinite);
  const [least, most] = finite.length ? [Math.min(...finite), Math.max(...finite)] : [0, 1];
  const log = logarithmic && least > 0 && most > 30 * least;
  const warp = log ? Math.log10 : (value) => value;
  const spread = warp(most) - warp(least);
  const margin = spread > 1e-9 * Math.abs(warp(most)) ? 0.05 * spread : 0.05 * Math.abs(most) || 1;
  const [low, high] = [warp(least) - margin, warp(most) + margin];
  const rough = Math.max((high - low) / Math.max(4, Math.abs(to - from) / 55), whole || log ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const ticks = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) ticks.push(log ? 10 ** (k * step) : k * step);
  return Object.assign((value) => from + ((to - from) * (warp(value) - low)) / (high - low), { ticks });
}

// Clears `chart`, draws a grid for the two axes, and returns the map from values to pixels.
function frame(chart, across, up) {
  const { width, height } = chart.viewBox.baseVal;
  const [left, right, top, bottom] = [up.title ? 66 : 48, width - 12, 10, height - 38];
  const [x, y] = [scale(across.values, left, right, across), scale(up.values, bottom, top, up)];
  chart.replaceChildren(
    ...x.ticks.flatMap((t) => [line([[x(t), top], [x(t), bottom]], "rule"), label(x(t), bottom + 15, number(t, 10))]),
    ...y.ticks.flatMap((t) => [line([[left, y(t)], [right, y(t)]], "rule"), label(left - 6, y(t) + 4, number(t, 10), "end")]),
    label((left + right) / 2, height - 5, across.title, "middle", { class: "title" }),
    label(-(top + bottom) / 2, 12, up.title ?? "", "middle", { class: "title", transform: "rotate(-90)" }),
  );
  return (a, b) => [x(a), y(b)];
}
