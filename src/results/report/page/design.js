// The design on show. Pointing shows one for the moment, a click chooses it, and a pinned one stays beside it.

const panel = { chosen: undefined, shown: undefined, pinned: undefined };

const candidateUnder = (event) => candidateOf.get(Number(event.target.closest("[data-id]")?.dataset.id));

function pointAt(element, find) {
  element.onpointermove = (event) => show(find(event) ?? panel.chosen);
  element.onpointerleave = () => show(panel.chosen);
  // Shift would select the text between two clicks.
  element.onmousedown = (event) => void (event.shiftKey && event.preventDefault());
  element.onclick = (event) => pick(find(event), event);
}

function pick(candidate, { shiftKey }) {
  choose(candidate, shiftKey ? (panel.pinned ?? panel.chosen) : panel.pinned);
}

function choose(candidate, pinned = panel.pinned) {
  if (!candidate) return;
  Object.assign(panel, { chosen: candidate, pinned, shown: undefined });
  byId("address").hidden = true;
  history.replaceState(null, "", `#${[candidate, pinned].filter(Boolean).map(({ id }) => id)}`);
  show(candidate);
  revealChosen();
}

// Starts with a neighbour, so that there is something to compare with at once.
function toggleComparison() {
  const at = listed.indexOf(panel.chosen);
  if (panel.pinned) choose(panel.chosen, null);
  else choose(listed[at + 1] ?? listed[at - 1] ?? panel.chosen, panel.chosen);
}

function highlight() {
  const kept = new Set(listed);
  // Tab stops at one row, and chooses none.
  const stop = kept.has(panel.chosen) ? panel.chosen : listed[0];
  for (const element of document.querySelectorAll("[data-id]")) {
    const candidate = candidateOf.get(Number(element.dataset.id));
    element.classList.toggle("current", candidate === panel.shown);
    element.classList.toggle("chosen", candidate === panel.chosen);
    element.classList.toggle("pinned", candidate === panel.pinned && candidate !== panel.shown);
    element.classList.toggle("dimmed", !kept.has(candidate));
    if (element.tagName === "TR") element.tabIndex = candidate === stop ? 0 : -1;
  }
}

const onShow = () => [panel.pinned, panel.shown].filter(Boolean);

function show(candidate) {
  if (!candidate || candidate === panel.shown) return;
  panel.shown = candidate;
  const { id, level, steps, status, standing, stored } = candidate;
  const facts = [`level ${level}`, counted(steps, "step"), status];
  byId("design-title").replaceChildren(`Candidate ${id} `, html("small", {}, facts.join(" · ")));
  byId("design-standing").replaceChildren(badge(standing));
  byId("compare").ariaPressed = Boolean(panel.pinned);
  byId("objections").replaceChildren(...objectionsOf(candidate).map((text) => html("li", {}, text)));
  byId("hint").textContent = stored?.picture
    ? "Drawn from a raster, so thin walls may be missing, and without stresses."
    : stored ? (stored.error ?? "") : "This candidate failed and has no design; run.log says why.";
  highlight();
  showValues(candidate);
  drawHistory(onShow());
  showCommand();
  const title = (it) => (panel.pinned ? [key(svg("circle", { r: 5, class: `ring ${it === candidate ? "current" : "pinned"}` }), `Candidate ${it.id}`)] : []);
  const contents = onShow().map((it) => ({ stored: it.stored, peaks: peaksOf(it), title: title(it) }));
  showShapes(contents).then((isShown) => isShown && (byId("stage").dataset.candidate = id));
}

// Each column is a heading, its cell for the value `k`, and its cell for the volume fraction.
function ownColumns(candidate) {
  const { weights, fitted, verified } = candidate;
  const ofObjective = (values, digits) => (k) => (k < run.objectives.length ? number(values[k], digits) : "");
  return [
    valueColumn(verified ? "verified" : "value", candidate),
    verified && ["model", (k) => number(candidate.model[k])],
    verified && ["off by", (k) => (isEstimate(candidate, k) ? "estimate" : percent(modelError(candidate, k)))],
    ["weight", ofObjective(weights, 3)],
    run.fitted && ["fitted", ofObjective(fitted)],
  ].filter(Boolean);
}

function valueColumn(heading, candidate) {
  const cell = (k) => html("span", misses(candidate, k) ? { class: "missed" } : {}, number(valuesOf(candidate)[k]));
  return [heading, cell, number(candidate.volume)];
}

function comparedColumns(pinned, shown) {
  const change = (from, to, sense) => {
    const share = from == null || to == null ? NaN : from === to ? 0 : (100 * (to - from)) / Math.abs(from);
    const verdict = sense && Math.abs(share) >= 0.05 ? (sense * share > 0 ? "better" : "worse") : "";
    return html("span", { class: verdict }, `${percent(share)} ${verdict}`.trim());
  };
  const difference = (k) => change(valuesOf(pinned)[k], valuesOf(shown)[k], senseOf(k));
  return [...[pinned, shown].map((it) => valueColumn(`#${it.id}`, it)), ["difference", difference, change(pinned.volume, shown.volume, 0)]];
}

function showValues(candidate) {
  const { pinned } = panel;
  const aim = (k) => ["minimise", limitsOf(k).map(({ text }) => text).join(", "), "maximise"][senseOf(k) + 1];
  const columns = [["", (k) => valueNames[k], "volume fraction"], ...(pinned ? comparedColumns(pinned, candidate) : ownColumns(candidate)), ["aim", aim]];
  const row = (tag, cell) => html("tr", {}, ...columns.map((column) => html(tag, { "data-heading": column[0] }, cell(column))));
  byId("values-title").textContent = pinned ? `Candidate ${candidate.id} against ${pinned.id}` : `Values of candidate ${candidate.id}`;
  byId("values").classList.toggle("compared", Boolean(pinned));
  byId("values").replaceChildren(
    row("th", ([heading]) => heading),
    ...valueNames.map((_, k) => row("td", ([, of]) => of(k))),
    row("td", ([, , last = ""]) => last),
  );
  fitValues();
  const place = ({ name, point }) => `The peak of ${name} is at (${numbers(point.slice(0, space.dimension))}).`;
  const unlike = pinned && pinned.verified !== candidate.verified ? [`Candidate ${pinned.id} is ${pinned.verified ? "" : "not "}verified.`] : [];
  byId("verdict").textContent = [verdict(candidate), ...unlike, ...flawsOf(candidate), ...peaksOf(candidate).map(place)].join(" ");
  byId("verdict").classList.toggle("warning", candidate.status === "broken" || candidate.status === "unverified");
}

function fitValues() {
  const { classList } = byId("values-section");
  classList.remove("narrow");
  classList.toggle("narrow", byId("values").offsetWidth > byId("values-title").offsetWidth + 1);
}
