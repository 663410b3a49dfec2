// One shape under the shared camera, and what the pointer finds on it.

// The longest displacement is drawn as up to this share of the diagonal.
const MOST_SWAY = 0.1;
const MOST_PIXELS = 4e6;
const HUES = [212, 28, 150, 286, 50, 338, 186, 95];

const rgb = (name) => [1, 3, 5].map((at) => parseInt(colour(name).slice(at, at + 2), 16));
const mix = (a, share, b) => plus(a, share, plus(b, -1, a));

// Soft colours that differ for neighbouring numbers.
function regionTint(number) {
  const hue = HUES[number % HUES.length] + 11 * Math.floor(number / HUES.length);
  return [0, 8, 4].map((phase) => 175 - 58 * clamp(Math.min(((phase + hue / 30) % 12) - 3, 9 - ((phase + hue / 30) % 12)), -1, 1));
}

function tintsOf({ names }, { conditions, lit, byRegion }) {
  const plain = rgb(isFlat ? "sheet" : "material");
  return names.map((regions, number) => {
    if (regions.includes(lit)) return rgb("chosen");
    if (byRegion) return regions.length ? regionTint(number) : plain;
    const role = Object.keys(ROLES).find((role) => conditionsOn(regions, conditions).some((it) => it.role === role));
    return role ? mix(plain, role === "void" ? 0.5 : 0.85, rgb(role)) : plain;
  });
}

// `content` is the model, its scene, its peaks and a title.
function makePane(content) {
  const [canvas, layer] = [html("canvas", { role: "img", "aria-label": "The part" }), svg("svg", { class: "layer" })];
  const [title, tip] = [html("div", { class: "pane-title" }, ...(content.title ?? [])), html("div", { class: "tip", hidden: "" })];
  return { ...content, canvas, layer, tip, element: html("div", { class: "pane" }, canvas, layer, title, tip) };
}

// A draft has one sample in a pixel, so that it keeps up with the pointer.
function drawPane(pane, look, isDraft) {
  const { canvas, layer, model, element } = pane;
  const [width, height] = [element.clientWidth, element.clientHeight];
  if (width < 3 || height < 3) return;
  const ratio = Math.min(isDraft ? 1 : Math.max(2, devicePixelRatio), Math.sqrt(MOST_PIXELS / (isDraft ? 4 : 1) / (width * height)));
  const seen = projection(width, height);
  const fine = { ...seen, scale: ratio * seen.scale, project: (point) => seen.project(point).map((along) => ratio * along) };
  Object.assign(canvas, { width: Math.round(ratio * width), height: Math.round(ratio * height) });
  const context = canvas.getContext("2d");
  const field = model?.fields.find(({ key }) => key === look.key);
  Object.assign(pane, { seen, ratio, field, frame: undefined });
  layer.replaceChildren();
  if (!model) return;

  const screen = projected(model, fine, field?.vectors, field && (look.sway * field.most) / (look.longest || 1));
  const plane = look.cut && cutPlane(fine, look.cut);
  pane.frame = rasterise(model, screen, canvas.width, canvas.height, plane);
  const style = { ...look, sizes: field?.sizes, tints: tintsOf(model, look), cap: rgb("cut"), hatch: Math.ceil(ratio) };
  context.putImageData(shade(model, pane.frame, fine, style), 0, 0);
  if (look.outline) {
    context.setTransform(fine.scale, 0, 0, -fine.scale, ...fine.project([0, 0, 0]).slice(0, 2));
    Object.assign(context, { globalCompositeOperation: "destination-over", fillStyle: colour("space") }).fill(look.outline);
  }

  const hides = ([x, y, z]) => pane.frame.depths[pixelOf(pane, x, y)] > ratio * (z + 0.012 * seen.scale + 2);
  const isCutAway = (point) => plane && ratio * dot(plane, point) + plane[3] > 0;
  const pen = penFor(layer, seen, hides, isCutAway);
  drawAxes(pen);
  drawConditions(pen, look.conditions, pane.scene);
  if (look.hasSymbols) pane.peaks?.forEach((peak) => drawPeak(pen, peak));
  const lit = pane.scene?.regions.find(({ name }) => name === look.lit);
  if (lit) {
    drawOutline(pen, lit.name, "chosen");
    for (const [[cx, cy, z]] of spaced(pen, lit.spots)) pen.add(svg("circle", { cx, cy, r: 2.5, class: "symbol chosen" }), [cx, cy, z]);
  }
}

function pixelOf({ frame, ratio }, x, y) {
  const [column, row] = [Math.round(ratio * x), Math.round(ratio * y)];
  return column >= 0 && column < frame.width ? column + frame.width * row : -1;
}

// The regions at a point of the pane. Those without faces, as the boundaries of a 2D part, are found by their spots.
function regionsAt(pane, t, x, y) {
  const { model, scene, seen } = pane;
  const isNear = ([point]) => {
    const [px, py] = seen.project(toModel(point));
    return Math.hypot(px - x, py - y) < 12;
  };
  const isOnFace = (name) => model.names.some((names) => names.includes(name));
  const spotted = (scene?.regions ?? []).filter(({ name, spots }) => !isOnFace(name) && spots.some(isNear));
  return [...new Set([...spotted.map(({ name }) => name), ...(t >= 0 ? model.names[model.labels[model.triangles[3 * t]]] : [])])];
}

// Names the regions at a point of the pane, and the field's value there.
function showTip(pane, x, y) {
  const { tip, model, frame, field, ratio, seen } = pane;
  if (!frame) return;
  const t = frame.ids[pixelOf(pane, x, y)] ?? NOTHING;
  const region = (name) => html("div", {}, html("strong", {}, name), ...conditionsOn([name]).map((it) => ` · ${describe(it)}`));
  tip.replaceChildren(...regionsAt(pane, t, x, y).map(region));
  if (t >= 0 && field) tip.prepend(html("div", {}, `${field.title} ≈ ${number(sizeAt(model, frame, field.sizes, t, ratio * x, ratio * y), 3)}`));
  tip.hidden = !tip.childElementCount;
  tip.style.left = `${clamp(x + 14, 0, seen.width - tip.offsetWidth)}px`;
  tip.style.top = `${y + 16 + tip.offsetHeight > seen.height ? y - 10 - tip.offsetHeight : y + 16}px`;
}
