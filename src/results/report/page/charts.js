// The charts of the whole front.

// Draws the gaps and a mark for each candidate that `place` gives a position, and lets the pointer pick one.
function scatter(chart, place) {
  const order = Object.keys(MARKS);
  const placed = run.candidates
    .filter((candidate) => place(candidate).every(Number.isFinite))
    .sort((a, b) => order.indexOf(a.standing) - order.indexOf(b.standing));
  const gaps = run.gaps.map((gap) => gap.ends.map((id) => candidateOf.get(id)));
  const ring = (id, [cx, cy]) => svg("circle", { cx, cy, r: 8, class: "ring", "data-id": id });
  chart.append(
    ...gaps.filter((ends) => ends.every((end) => placed.includes(end))).map((ends) => line(ends.map(place), "line gap")),
    ...placed.map((candidate) => fill(mark(candidate.standing, place(candidate)), { "data-id": candidate.id })),
    ...placed.map((candidate) => ring(candidate.id, place(candidate))),
  );
  pointAt(chart, (event) => {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.getScreenCTM().inverse());
    let [nearest, least] = [undefined, 30];
    for (const candidate of placed.filter((it) => listed.includes(it))) {
      const [px, py] = place(candidate);
      // Where marks coincide, the efficient one wins.
      const distance = Math.hypot(px - x, py - y) + (candidate.standing === "efficient" ? 0 : 1);
      if (distance < least) [nearest, least] = [candidate, distance];
    }
    return nearest;
  });
}

function drawFront(across, up) {
  const chart = byId("front");
  const feasible = run.candidates.filter(isFeasible);
  const axis = (column, candidates) => ({ ...column, values: candidates.map(column.of), logarithmic: true });
  // An infeasible design can lie so far off that the front would shrink to a dot.
  const isNear = (candidate) =>
    [across, up].every(({ of }) => {
      const [least, most] = [Math.min(...feasible.map(of)), Math.max(...feasible.map(of))];
      return least >= most || Math.abs(of(candidate) - (least + most) / 2) <= 1.5 * (most - least);
    });
  const shown = run.candidates.filter((candidate) => candidate.standing !== "failed" && isNear(candidate));
  const at = frame(chart, axis(across, shown), axis(up, shown));
  const place = (candidate) => (shown.includes(candidate) ? at(across.of(candidate), up.of(candidate)) : [NaN]);
  if (run.objectives.length === 2) {
    const gaps = run.gaps.map((gap) => gap.ends.map((id) => candidateOf.get(id).objectives[0]));
    efficient.slice(1).forEach((to, k) => {
      const middle = (efficient[k].objectives[0] + to.objectives[0]) / 2;
      if (!gaps.some(([a, b]) => a < middle !== b < middle)) chart.append(line([place(efficient[k]), place(to)], "line link"));
    });
  }
  const beyond = run.candidates.filter((candidate) => candidate.standing !== "failed" && !shown.includes(candidate));
  if (beyond.length) chart.append(label(chart.viewBox.baseVal.width - 20, 26, `${beyond.length} not feasible beyond these axes`, "end"));
  scatter(chart, place);
}

function drawParallel() {
  const [chart, count] = [byId("parallel"), valueNames.length];
  const { width, height } = cleared(chart);
  const [x, top, bottom] = [(k) => 20 + ((width - 20) * (k + 0.5)) / count, 12, height - 36];
  const axis = (k) => withLimits({ values: efficient.map((candidate) => valuesOf(candidate)[k]), limits: limitsOf(k) });
  const scales = valueNames.map((_, k) => scale(axis(k), bottom, top));
  for (const candidate of efficient) {
    chart.append(line(valuesOf(candidate).map((value, k) => [x(k), scales[k](value)]), "trace", { "data-id": candidate.id }));
  }
  scales.forEach((y, k) => {
    const name = label(x(k), height - 18, shorten(valueNames[k], Math.floor(width / count / 7)), "middle", { class: "title" });
    const bounds = limitsOf(k).filter(({ value }) => y(value) >= top && y(value) <= bottom);
    chart.append(
      line([[x(k), top], [x(k), bottom]], "axis"),
      name,
      label(x(k), height - 4, ["↓ better", limitsOf(k).map(({ text }) => text).join(", "), "↑ better"][senseOf(k) + 1]),
      ...y.ticks.map((t) => label(x(k) - 5, y(t) + 4, number(t), "end")),
      ...bounds.map(({ value }) => line([[x(k) - 4, y(value)], [x(k) + 22, y(value)]], "bound")),
    );
  });
  pointAt(chart, candidateUnder);
}

// Two weights lie on a line, drawn once for each level. More lie in a polygon with an objective at each corner.
function drawSimplex() {
  const chart = byId("simplex");
  const count = run.objectives.length;
  if (count === 2) {
    const levels = { title: "level", values: run.candidates.map(({ level }) => level), whole: true };
    const at = frame(chart, { title: `weight of ${run.objectives[0]}`, values: [0, 1] }, levels);
    return scatter(chart, ({ weights, level }) => at(weights[0], level));
  }
  const { width, height } = cleared(chart);
  const radius = Math.min((height - 44) / (count === 3 ? 1.5 : 2), width / 2 - 36);
  const middle = 22 + radius;
  const angle = (k) => (2 * Math.PI * k) / count;
  const corners = run.objectives.map((_, k) => [width / 2 + radius * Math.sin(angle(k)), middle - radius * Math.cos(angle(k))]);
  const name = ([x, y], k) => label(x, y + (y < middle ? -8 : 16), shorten(run.objectives[k], 18), "middle", { class: "title" });
  chart.append(line([...corners, corners[0]], "band"), ...corners.map(name));
  scatter(chart, ({ weights }) => [0, 1].map((axis) => weights.reduce((sum, w, k) => sum + w * corners[k][axis], 0)));
}

function drawLevels() {
  const chart = byId("levels");
  const levels = run.levels.filter(({ edges }) => edges > 0);
  const numbers = levels.map(({ level }) => level);
  const lengths = [0, run.maxEdge, ...levels.map((level) => level.mean_edge + level.std_edge)];
  const at = frame(chart, { title: "level", values: numbers, whole: true }, { title: "mean ± deviation", values: lengths });
  const curve = (sign) => levels.map((level) => at(level.level, Math.max(0, level.mean_edge + sign * level.std_edge)));
  const target = at(0, run.maxEdge)[1];
  chart.append(
    line([...curve(1), ...curve(-1).reverse()], "band"),
    line([[66, target], [chart.viewBox.baseVal.width - 14, target]], "limit"),
    label(70, target - 5, `max_edge ${number(run.maxEdge)}`, "start"),
    line(curve(0), "line efficient"),
    ...curve(0).map((point) => mark("efficient", point)),
  );
}

// Each value has a chart of its own, since their sizes have nothing in common.
function drawHistory(candidates) {
  const quantity = byId("quantity").value;
  const names = { values: valueNames, weights: run.objectives.map((name) => `weight of ${name}`), volume: ["volume fraction"] }[quantity];
  const drawn = candidates.filter(({ stored }) => stored?.history);
  const kindOf = (candidate) => (candidate !== panel.shown ? "pinned" : panel.pinned ? "rival" : "efficient");
  const seriesOf = ({ stored: { history } }) => (quantity === "values" ? valuesOf(history) : history[quantity]);
  const charts = names.map((name) => svg("svg", { role: "img", "aria-label": `${name} at each step` }));
  byId("history").replaceChildren(...charts.map((chart, k) => html("figure", {}, html("figcaption", {}, names[k]), chart)));
  byId("history-legend").replaceChildren("by step ", ...drawn.map((it) => key(dash(kindOf(it)), String(it.id))));
  charts.forEach((chart, k) => {
    const across = { values: [0, 1, ...drawn.flatMap(({ stored }) => stored.history.steps)], whole: true };
    const values = drawn.flatMap((candidate) => seriesOf(candidate)[k] ?? []);
    const at = frame(chart, across, { values, limits: quantity === "values" ? limitsOf(k) : [], logarithmic: true, spacing: 26 });
    for (const candidate of drawn) {
      const point = (value, step) => (value === null ? [] : [at(candidate.stored.history.steps[step], value)]);
      const points = (seriesOf(candidate)[k] ?? []).flatMap(point);
      chart.append(line(points, `line ${kindOf(candidate)}`), ...points.slice(-1).map(([cx, cy]) => svg("circle", { cx, cy, r: 2.5, class: `end ${kindOf(candidate)}` })));
    }
  });
}
