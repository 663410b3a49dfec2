// What all charts are made of.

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
const badge = (standing) => key(mark(standing, [0, 0]), standing);
const dash = (kind, more) => line([[-9, 0], [9, 0]], `line ${kind}`, more);

// Maps the range of `values` to pixels, with round ticks. Wide positive ranges become logarithmic.
function scale(values, from, to, { whole = false, logarithmic = false, spacing = 44 } = {}) {
  const finite = values.filter(Number.isFinite);
  const [least, most] = finite.length ? [Math.min(...finite), Math.max(...finite)] : [0, 1];
  const log = logarithmic && least > 0 && most > 30 * least;
  const warp = log ? Math.log10 : (value) => value;
  const spread = warp(most) - warp(least);
  const margin = spread > 1e-9 * Math.abs(warp(most)) ? 0.05 * spread : 0.05 * Math.abs(most) || 1;
  const [low, high] = [warp(least) - margin, warp(most) + margin];
  const rough = Math.max((high - low) / Math.max(3, Math.abs(to - from) / spacing), whole || log ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const ticks = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) ticks.push(log ? 10 ** (k * step) : k * step);
  return Object.assign((value) => from + ((to - from) * (warp(value) - low)) / (high - low), { ticks });
}

// Clears `chart`, and makes its units pixels, so that its text has one size in any window.
function cleared(chart) {
  const [width, height] = [chart.clientWidth || 400, chart.clientHeight || 200];
  chart.setAttribute("viewBox", `0 0 ${width} ${height}`);
  chart.replaceChildren();
  return { width, height };
}

// Draws a grid for the two axes, with their limits, and returns the map from values to pixels.
function frame(chart, across, up) {
  const { width, height } = cleared(chart);
  const [left, right, top, bottom] = [up.title ? 66 : 54, width - 14, 10, height - (across.title ? 38 : 20)];
  const x = scale(withLimits(across), left, right, { ...across, spacing: 70 });
  const y = scale(withLimits(up), bottom, top, up);
  const title = ({ title = "", better = "" }, pixels) => shorten(title, Math.max(12, pixels / 6.2 - better.length)) + better;
  chart.append(
    ...x.ticks.flatMap((t) => [line([[x(t), top], [x(t), bottom]], "rule"), label(x(t), bottom + 15, number(t, 10))]),
    ...y.ticks.flatMap((t) => [line([[left, y(t)], [right, y(t)]], "rule"), label(left - 6, y(t) + 4, number(t, 10), "end")]),
    label((left + right) / 2, height - 5, title(across, right - left), "middle", { class: "title" }),
    label(-(top + bottom) / 2, 12, title(up, height), "middle", { class: "title", transform: "rotate(-90)" }),
  );
  // The side that a limit forbids is shaded.
  const shade = ([x0, y0], [x1, y1]) => line([[x0, y0], [x1, y0], [x1, y1], [x0, y1]], "forbidden");
  for (const { value, isMost, text } of across.limits ?? []) {
    if (!(x(value) >= left && x(value) <= right)) continue;
    const side = x(value) > (left + right) / 2 ? -1 : 1;
    chart.append(shade([x(value), top], [isMost ? right : left, bottom]), line([[x(value), top], [x(value), bottom]], "bound"));
    chart.append(label(x(value) + 4 * side, bottom - 5, text, side < 0 ? "end" : "start", { class: "bound" }));
  }
  for (const { value, isMost, text } of up.limits ?? []) {
    if (!(y(value) >= top && y(value) <= bottom)) continue;
    chart.append(shade([left, y(value)], [right, isMost ? top : bottom]), line([[left, y(value)], [right, y(value)]], "bound"));
    chart.append(label(right - 4, y(value) + (y(value) < top + 14 ? 12 : -4), text, "end", { class: "bound" }));
  }
  return (a, b) => [x(a), y(b)];
}

// An axis reaches out to a limit, unless that is so far off that the values would shrink to a dot.
function withLimits({ values, limits = [] }) {
  const finite = values.filter(Number.isFinite);
  const [least, most] = [Math.min(...finite), Math.max(...finite)];
  const reach = Math.max(3 * (most - least), 0.5 * Math.abs(most));
  return [...finite, ...limits.map(({ value }) => value).filter((value) => value > least - reach && value < most + reach)];
}
