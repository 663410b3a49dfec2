// The viewer's panes, and the controls, keys and gestures that they share.

const viewer = { panes: [], choice: "", lit: undefined, outline: undefined, request: 0, frame: 0, timer: 0 };
const BY_REGION = "regions";
const REST_MILLISECONDS = 140;

// Shows `contents` side by side. Each has what is `stored` of a shape. Says whether they are still the ones asked for.
async function showShapes(contents) {
  const request = ++viewer.request;
  const models = await Promise.all(contents.map(({ stored }) => modelOf(stored)));
  viewer.outline = space.picture && (await spaceOutline);
  if (request !== viewer.request) return false;
  viewer.panes = contents.map((content, k) => makePane({ ...content, model: models[k], scene: content.stored?.scene }));
  byId("stage").replaceChildren(...viewer.panes.map(({ element }) => element));
  const keys = new Set(models.flatMap((model) => model?.fields.map(({ key }) => key) ?? []));
  if (document.body.id === "setup") keys.add(BY_REGION);
  byId("field").replaceChildren(html("option", { value: "" }, "plain"), ...[...keys].map((key) => html("option", { value: key }, key)));
  byId("field").value = keys.has(viewer.choice) ? viewer.choice : "";
  byId("field").disabled = !keys.size;
  drawViewer(true);
  return true;
}

// What the controls ask for. Panes share one scale of colours and of displacements, so that they can be compared.
function currentLook() {
  const [key, axis, hasSymbols] = [byId("field").value, byId("cut").selectedIndex - 1, byId("symbols").checked];
  const fields = viewer.panes.flatMap(({ model }) => model?.fields.filter((field) => field.key === key) ?? []);
  const [least, longest] = [Math.min(...fields.map(({ least }) => least)), Math.max(...fields.map(({ most }) => most))];
  const top = byId("top").valueAsNumber;
  const { kind, case: name } = fields[0] ?? {};
  const applies = (it) => (kind === "vibration" ? it.role !== "load" : it.case == null || name == null || it.case === name);
  return {
    key, fields, least, longest, hasSymbols,
    most: top > least ? top : longest,
    sway: MOST_SWAY * byId("sway").valueAsNumber,
    cut: axis < 0 ? undefined : { axis, at: ((byId("depth").valueAsNumber - 0.5) * sides[axis]) / diagonal },
    conditions: hasSymbols ? run.conditions.filter(applies) : [],
    lit: viewer.lit, outline: viewer.outline, byRegion: key === BY_REGION,
  };
}

function drawViewer(isDraft) {
  cancelAnimationFrame(viewer.frame);
  clearTimeout(viewer.timer);
  const look = currentLook();
  drawScale(look);
  // Two panes stand one above the other where that shows the parts much larger.
  const { clientWidth: width, clientHeight: height, style } = byId("stage");
  style.flexDirection = projection(width, height / 2).scale > 1.3 * projection(width / 2, height).scale ? "column" : "row";
  viewer.panes.forEach((pane) => drawPane(pane, look, isDraft));
  byId("stage").ariaBusy = isDraft;
  if (isDraft) viewer.timer = setTimeout(() => drawViewer(false), REST_MILLISECONDS);
}

function redraw() {
  cancelAnimationFrame(viewer.frame);
  byId("stage").ariaBusy = true;
  viewer.frame = requestAnimationFrame(() => drawViewer(true));
}

function drawScale({ fields, least, most, longest, sway, cut, conditions }) {
  const [field] = fields;
  byId("depth").disabled = !cut;
  byId("cut-at").value = cut ? number(space.low[cut.axis] + sides[cut.axis] / 2 + cut.at * diagonal, 3) : "";
  byId("colours").hidden = !field;
  byId("swaying").hidden = !field?.vectors;
  const isDrawn = viewer.panes.some(({ scene }) => scene);
  const roles = Object.keys(ROLES).filter((role) => isDrawn && conditions.some((condition) => condition.role === role));
  byId("roles").replaceChildren(...roles.map((role) => key(glyph(role), ROLES[role])));
  byId("roles").hidden = Boolean(field);
  if (!field) return;
  const stops = RAMP_STOPS.map((stop, k) => svg("stop", { offset: k / (RAMP_STOPS.length - 1), "stop-color": `rgb(${stop})` }));
  const tick = (share, anchor) => label(`${100 * share}%`, 24, (share === 1 && most < longest ? "≥ " : "") + number(least + share * (most - least), 3), anchor);
  const bar = svg("rect", { width: "100%", height: 10, rx: 3, fill: "url(#ramp)" });
  byId("scale").replaceChildren(svg("linearGradient", { id: "ramp" }, ...stops), bar, tick(0, "start"), tick(0.5, "middle"), tick(1, "end"));
  byId("top").placeholder = number(longest, 4);
  const each = (of) => fields.map((it) => number(of(it), 4)).join(" and ");
  const what = { vibration: "frequency", buckling: "factor" }[field.kind];
  byId("extreme").value = !what ? `largest ${each((it) => it.most)}` : field.eigenvalue == null ? "" : `${what} ${each((it) => it.eigenvalue)}`;
  byId("factor").value = what ? "" : `× ${number((sway * diagonal) / longest, 2)}`;
}

function pressKey(event) {
  const { seen } = viewer.panes[0] ?? {};
  if (!seen || event.ctrlKey || event.metaKey || event.altKey) return;
  const [right, down] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key] ?? [];
  const cycle = (menu) => {
    menu.selectedIndex = (menu.selectedIndex + 1) % menu.length;
    menu.dispatchEvent(new Event("input"));
  };
  const actions = {
    "+": () => zoomAt(seen, 1.25),
    "=": () => zoomAt(seen, 1.25),
    "-": () => zoomAt(seen, 0.8),
    0: () => lookFrom(HOME),
    f: () => cycle(byId("field")),
    ...(isFlat ? {} : { c: () => cycle(byId("cut")), ",": () => byId("depth").stepDown(10), ".": () => byId("depth").stepUp(10) }),
  };
  if (right !== undefined) isFlat || event.shiftKey ? pan(seen, 30 * right, 30 * down) : turn((right * Math.PI) / 18, (down * Math.PI) / 18);
  else if (!isFlat && event.key in ALONG) lookFrom(ALONG[event.key]);
  else if (event.key in actions) actions[event.key]();
  else return;
  event.preventDefault();
  event.stopPropagation();
  redraw();
}

function followPointers(stage) {
  const held = new Map();
  const paneAt = ({ clientX, clientY }) => {
    const pane = viewer.panes.findLast(({ element }) => {
      const { left, top } = element.getBoundingClientRect();
      return left <= clientX && top <= clientY;
    });
    const { left, top } = pane?.element.getBoundingClientRect() ?? {};
    return pane?.seen ? [pane, [clientX - left, clientY - top]] : [];
  };
  const hideTips = () => viewer.panes.forEach(({ tip }) => (tip.hidden = true));
  stage.onpointerdown = (event) => {
    held.set(event.pointerId, [event.clientX, event.clientY]);
    stage.setPointerCapture(event.pointerId);
  };
  stage.onpointerup = stage.onpointercancel = (event) => held.delete(event.pointerId);
  stage.onpointerleave = hideTips;
  stage.onpointermove = (event) => {
    const [[pane, at], before, now] = [paneAt(event), held.get(event.pointerId), [event.clientX, event.clientY]];
    hideTips();
    if (!before) return pane && showTip(pane, ...at);
    const { seen } = pane ?? viewer.panes[0] ?? {};
    if (!seen) return;
    const [right, down] = [now[0] - before[0], now[1] - before[1]];
    const other = [...held].find(([id]) => id !== event.pointerId)?.[1];
    const apart = ([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
    held.set(event.pointerId, now);
    if (other) {
      pan(seen, right / 2, down / 2);
      zoomAt(seen, apart(now) / apart(before), at);
    } else if (isFlat || event.shiftKey || event.buttons > 1) pan(seen, right, down);
    else turn(right / 140, down / 140);
    redraw();
  };
  stage.oncontextmenu = (event) => event.preventDefault();
  stage.ondblclick = byId("home").onclick = () => {
    lookFrom(HOME);
    redraw();
  };
  // Until the view has been clicked, the wheel scrolls the page past it.
  const onWheel = (event) => {
    const [pane, at] = paneAt(event);
    if (!pane || !(event.ctrlKey || document.activeElement === stage)) return;
    event.preventDefault();
    zoomAt(pane.seen, Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -150, 150) / 500), at);
    redraw();
  };
  stage.addEventListener("wheel", onWheel, { passive: false });
}

function startViewer() {
  for (const element of document.querySelectorAll(isFlat ? ".in-3d" : ".in-2d")) element.hidden = true;
  for (const id of ["cut", "depth", "top", "sway", "symbols"]) byId(id).oninput = redraw;
  byId("field").oninput = () => {
    viewer.choice = byId("field").value;
    byId("top").value = "";
    redraw();
  };
  for (const [id, factor] of [["nearer", 1.25], ["farther", 0.8]]) {
    byId(id).onclick = () => {
      if (viewer.panes[0]?.seen) zoomAt(viewer.panes[0].seen, factor);
      redraw();
    };
  }
  byId("full").hidden = !document.fullscreenEnabled;
  byId("full").onclick = () => (document.fullscreenElement ? document.exitFullscreen() : byId("viewer").requestFullscreen());
  byId("stage").onkeydown = pressKey;
  followPointers(byId("stage"));
  new ResizeObserver(redraw).observe(byId("stage"));
  matchMedia("(prefers-color-scheme: dark)").onchange = redraw;
}
