// What is drawn over a part: supports, loads, masses, peaks and the axes.

// A face that has several roles gets the colour of the first.
const ROLES = { load: "load", heat: "heat", support: "support", spring: "spring", sink: "cooled", mass: "mass", rigid: "rigid", solid: "kept solid", void: "kept empty" };
const GLYPHS = {
  load: "M-8 0h9v-4l7 4l-7 4v-4",
  heat: "M-8 0h9v-4l7 4l-7 4v-4",
  sink: "M-6 5v-10h2v7h3v-7h2v7h3v-7h2v10z",
  support: "M0-5l6 10h-12z",
  spring: "M-8 0h2l2-4l3 8l3-8l3 8l2-4h2",
  mass: "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0",
  rigid: "M0-6l6 6l-6 6l-6-6z",
  solid: "M-5-5h10v10h-10z",
  void: "M-5-5h10v10h-10z",
};
const glyph = (role, more = {}) => svg("path", { d: GLYPHS[role], class: `symbol ${role}`, ...more });
const amountOf = ({ amount }) => (amount.length > 1 ? `(${numbers(amount)})` : numbers(amount));
const describe = (condition) => `${condition.case == null ? "" : `${condition.case}: `}${condition.text} ${amountOf(condition)}`.trim();
const conditionsOn = (names, conditions = run.conditions) => conditions.filter(({ on }) => on.some((name) => names.includes(name)));

// A pen for one frame of a pane. `hides` says whether material covers a projected point.
function penFor(layer, seen, hides, isCutAway) {
  const at = (point) => seen.project(toModel(point));
  // A direction as the screen shows it: shorter as it turns to the eye.
  const way = (vector) => seen.basis.map((axis, k) => (k === 1 ? -1 : 1) * dot(axis, unit(vector)));
  const add = (element, point) => {
    if (point && isCutAway(point)) return;
    element.classList.toggle("covered", Boolean(point) && hides(point));
    layer.append(element);
  };
  // The pane's title and the buttons have their corners.
  const taken = [{ column: 60, row: 20, half: 60 }, ...[8, 22].map((up) => ({ column: seen.width - 80, row: seen.height - up, half: 80 }))];
  // A caption takes the nearest row that is clear of other captions and, if there is one, of the part.
  const write = ([x, y], text, kind) => {
    if (x < -40 || y < -40 || x > seen.width + 40 || y > seen.height + 40) return;
    const shown = shorten(text, Math.min(46, Math.floor(seen.width / 7.5)));
    const half = 3.6 * shown.length + 4;
    const column = clamp(x, half, seen.width - half);
    const rows = Array.from({ length: 60 }, (_, k) => y + 4 + (k % 2 ? 1 : -1) * (16 + 7 * (k >> 1)))
      .filter((row) => row > 14 && row < seen.height - 6)
      .filter((row) => taken.every((other) => Math.abs(other.row - row) >= 15 || Math.abs(other.column - column) >= other.half + half));
    const isClear = (row) => [-1, -0.5, 0, 0.5, 1].every((share) => [-14, 5].every((dy) => !hides([column + share * half, row + dy, -1e9])));
    const row = rows.find(isClear) ?? rows[0] ?? y;
    taken.push({ column, row, half });
    const side = Math.sign(row - y);
    if (Math.abs(row - y) > 28) add(line([[x, y + 8 * side], [x, row - 4 - 9 * side]], `leader ${kind}`));
    add(label(column, row, shown, "middle", { class: `caption ${kind}` }));
  };
  return { at, way, add, write, seen };
}

// An arrow along `vector` that ends at a point of the screen or, if it `pulls`, starts there. Returns its free end.
function drawArrow(pen, point, vector, { length, kind, pulls, heads = 1 }) {
  const [dx, dy, out] = pen.way(vector);
  const [span, head] = [length * Math.hypot(dx, dy), length > 40 ? 13 : 7];
  const end = [point[0] + (pulls ? 1 : -1) * length * dx, point[1] + (pulls ? 1 : -1) * length * dy];
  const tip = pulls ? end : point;
  const barb = (k) => `M${-k * head} 0l${-head} ${-0.38 * head}v${0.76 * head}z`;
  // Seen end on, it is a circle with its point or its feathers.
  const endOn = `M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0${out > 0 ? "M-1 0h2" : "M-4-4l8 8m0-8l-8 8"}`;
  const d = span < head ? endOn : `M${-span} 0H${-head}${[0, 1].slice(0, heads).map(barb).join("")}`;
  const transform = `translate(${tip[0]} ${tip[1]}) rotate(${(Math.atan2(dy, dx) * 180) / Math.PI})`;
  pen.add(svg("path", { d, transform, class: `symbol arrow ${kind}${span < head ? " hollow" : ""}` }), length > 40 ? undefined : point);
  return end;
}

// The spots that do not crowd one another on the screen.
function spaced(pen, spots) {
  const kept = [];
  for (const [point, normal] of spots) {
    const at = pen.at(point);
    if (kept.every(([other]) => Math.hypot(other[0] - at[0], other[1] - at[1]) > 16)) kept.push([at, normal]);
  }
  return kept;
}

// Draws a condition on one region, and returns the place for its caption.
function drawCondition(pen, { role, arrows, at: lever }, { centre, spots }) {
  const [[style, vector] = [], middle] = [Object.entries(arrows ?? {})[0], pen.at(lever ?? centre)];
  // On a face, an arrow stays outside the part.
  const outward = spots.reduce((sum, [, normal]) => plus(sum, 1 / spots.length, normal), [0, 0, 0]);
  const place = ([x, y], turned = 0) => ({ transform: `translate(${x} ${y}) rotate(${turned})` });
  let caption = middle;
  if (lever) pen.add(line([pen.at(centre).slice(0, 2), middle.slice(0, 2)], `symbol outline ${role}`));
  if (role === "support") {
    for (const [point, normal] of lever ? [[middle, [0, 0, 0]]] : spaced(pen, spots)) {
      const [dx, dy] = pen.way(normal);
      const turned = Math.hypot(dx, dy) > 0.1 ? (Math.atan2(-dx, dy) * 180) / Math.PI : 0;
      pen.add(glyph(role, { d: "M0 0l4.5 9h-9z", ...place(point, turned) }), point);
    }
  }
  if (["mass", "rigid", "sink"].includes(role)) pen.add(glyph(role, place(middle)));
  if (role === "spring") {
    const [dx, dy] = pen.way(dot(vector, outward) < 0 ? plus(vector, -2, vector) : vector);
    pen.add(glyph(role, { d: "M0 0h6l3-6l5 12l5-12l5 12l3-6h6v-7v14", ...place(middle, (Math.atan2(dy, dx) * 180) / Math.PI) }));
  } else if (style === "total" || style === "about") {
    const pulls = dot(unit(vector), outward) > -0.3;
    caption = drawArrow(pen, middle, vector, { length: 50, kind: role, pulls, heads: style === "about" ? 2 : 1 });
  } else if (style) {
    for (const [point, normal] of spaced(pen, spots).reverse()) {
      const along = style === "spread" ? vector : plus([0, 0, 0], -vector, normal);
      caption = drawArrow(pen, point, along, { length: 30, kind: role, pulls: dot(unit(along), normal) > -0.3 });
    }
  }
  return caption;
}

// The edges of a shape of `[regions]`, as lists of points.
function edgesOf({ box, centres, radius }) {
  if (box) {
    const within = (along, axis) => clamp(along, space.low[axis], space.low[axis] + sides[axis]);
    const corner = (bits) => [0, 1, 2].map((axis) => within(box[(bits >> axis) & 1][axis], axis));
    return [0, 1, 2, 3, 4, 5, 6, 7].flatMap((bits) => [1, 2, 4].filter((bit) => bits & bit).map((bit) => [corner(bits), corner(bits ^ bit)]));
  }
  const circle = (centre, normal) => {
    const u = unit(cross(normal, Math.abs(normal[0]) < 0.7 ? [1, 0, 0] : [0, 1, 0]));
    const angles = Array.from({ length: 49 }, (_, k) => (k * Math.PI) / 24);
    return angles.map((angle) => plus(plus(centre, radius * Math.cos(angle), u), radius * Math.sin(angle), cross(normal, u)));
  };
  if (centres.length === 1) return [[0, 0, 1], [0, 1, 0], [1, 0, 0]].slice(0, isFlat ? 1 : 3).map((normal) => circle(centres[0], normal));
  const ends = centres.map((centre) => circle(centre, unit(plus(centres[1], -1, centres[0]))));
  return [...ends, ...[0, 12, 24, 36].map((k) => ends.map((end) => end[k]))];
}

function drawOutline(pen, name, kind) {
  for (const edge of run.outlines.filter((outline) => outline.name === name).flatMap(edgesOf)) {
    pen.add(line(edge.map((point) => pen.at(point).slice(0, 2)), `symbol outline ${kind}`));
  }
}

function drawConditions(pen, conditions, scene) {
  const regions = new Map((scene?.regions ?? []).map((region) => [region.name, region]));
  const captions = [];
  let corner = 0;
  for (const condition of conditions) {
    const { role, on, arrows } = condition;
    // What acts everywhere is drawn in a corner.
    if (!on.length) {
      const middle = [pen.seen.width - 50, 70 + 78 * corner++];
      const [dx, dy] = pen.way(arrows.total);
      drawArrow(pen, [middle[0] - 22 * dx, middle[1] - 22 * dy], arrows.total, { length: 44, kind: role, pulls: true });
      captions.push([[middle[0], middle[1] - 14], describe(condition), role]);
    }
    if (role === "void") on.forEach((name) => drawOutline(pen, name, role));
    const places = on.filter((name) => regions.has(name)).map((name) => drawCondition(pen, condition, regions.get(name)));
    // The colour of a plain support or of a solid region says all.
    if (places.length && role !== "solid" && condition.text !== "fixed") captions.push([places[0], describe(condition), role]);
  }
  captions.forEach((caption) => pen.write(...caption));
}

// A peak shows through the material.
function drawPeak(pen, { name, point }) {
  const [cx, cy] = pen.at(point);
  pen.add(svg("circle", { cx, cy, r: 8, class: "peak" }));
  pen.write([cx, cy], name, "chosen");
}

function drawAxes(pen) {
  const origin = [34, pen.seen.height - 34];
  [..."xyz"].slice(0, space.dimension).forEach((name, axis) => {
    const [dx, dy] = pen.way([0, 1, 2].map((k) => Number(k === axis)));
    if (Math.hypot(dx, dy) < 0.05) return;
    pen.add(line([origin, [origin[0] + 20 * dx, origin[1] + 20 * dy]], "axis"));
    pen.add(label(origin[0] + 27 * dx, origin[1] + 27 * dy + 4, name));
  });
}
