// The panel of one design. Pointing shows a design for the moment, and a click chooses it.

const panel = { chosen: undefined, shown: undefined, solid: undefined, view: { yaw: -0.55, pitch: 0.4 } };
const SERIES = ["#2f7de1", "#f0561d", "#189b78", "#a23fc4", "#c99a08", "#d6458f", "#4aaec4", "#8892a3"];

const candidateUnder = (event) => candidateOf.get(Number(event.target.closest("[data-id]")?.dataset.id));

function pointAt(element, find) {
  element.onpointermove = (event) => show(find(event) ?? panel.chosen);
  element.onpointerleave = () => show(panel.chosen);
  element.onclick = (event) => choose(find(event) ?? panel.chosen);
}

function choose(candidate) {
  panel.chosen = candidate;
  if (candidate) history.replaceState(null, "", `#${candidate.id}`);
  show(candidate);
}

function highlight() {
  for (const element of document.querySelectorAll("[data-id]")) {
    element.classList.toggle("current", Number(element.dataset.id) === panel.shown?.id);
  }
}

function show(candidate) {
  if (!candidate || candidate === panel.shown) return;
  Object.assign(panel, { shown: candidate, solid: undefined });
  const { id, level, steps, status, standing } = candidate;
  byId("design-title").replaceChildren(`Candidate ${id} `, html("small", {}, `level ${level} · ${steps} steps · ${status}`));
  byId("design-standing").replaceChildren(badge(standing));
  highlight();
  showValues(candidate);
  showHistory();
  showFormats(candidate.stored?.picture);
  showShape(candidate);
}

function showValues(candidate) {
  const { weights, fitted, volume, verified, status } = candidate;
  const limits = [...run.objectives.map(() => ({})), ...run.constraints];
  const bounds = ({ min, max }) => [min != null && `≥ ${number(min)}`, max != null && `≤ ${number(max)}`].filter(Boolean).join(", ");
  const ofObjective = (values, digits) => (k) => (k < run.objectives.length ? number(values[k], digits) : "");
  const columns = [
    ["", (k) => valueNames[k], "volume fraction"],
    [verified ? "verified" : "value", (k) => number(valuesOf(candidate)[k]), number(volume)],
    verified && ["model", (k) => number(candidate.model[k])],
    verified && ["off by", (k) => (isEstimate(candidate, k) ? "estimate" : percent(modelError(candidate, k)))],
    ["weight", ofObjective(weights, 4)],
    ["limit", (k) => bounds(limits[k])],
    run.fitted && ["fitted", ofObjective(fitted)],
  ].filter(Boolean);
  const row = (tag, cell) => html("tr", {}, ...columns.map((column) => html(tag, {}, cell(column))));
  byId("values").replaceChildren(
    row("th", ([heading]) => heading),
    ...valueNames.map((_, k) => row("td", ([, of]) => of(k))),
    row("td", ([, , last = ""]) => last),
  );
  const dimension = candidate.stored?.picture?.counts[2] === 1 ? 2 : 3;
  const place = ({ name, point }) => `The peak of ${name} is at (${point.slice(0, dimension).map((x) => number(x, 4)).join(", ")}).`;
  byId("verdict").textContent = [verdict(candidate), ...flawsOf(candidate), ...peaksOf(candidate).map(place)].join(" ");
  byId("verdict").classList.toggle("warning", status === "broken" || status === "unverified");
  byId("objections").replaceChildren(...objectionsOf(candidate).map((text) => html("li", {}, text)));
}

function showHistory() {
  const quantity = byId("quantity").value;
  const { steps = [], [quantity]: series = [] } = panel.shown?.stored?.history ?? {};
  const names = { constraints: valueNames.slice(run.objectives.length), volume: ["volume fraction"] }[quantity] ?? valueNames;
  const at = frame(byId("history"), { title: "step", values: steps, whole: true }, { values: series.flat(), logarithmic: true });
  const style = (k) => ({ style: `color: ${SERIES[k % SERIES.length]}` });
  const points = (values) => values.flatMap((value, k) => (value === null ? [] : [at(steps[k], value)]));
  byId("history").append(...series.map((values, k) => line(points(values), "line", style(k))));
  byId("history-legend").replaceChildren(...series.map((_, k) => key(dash("", style(k)), names[k])));
}

async function showShape(candidate) {
  const canvas = byId("shape");
  const field = candidate.stored?.picture && (await unpack(candidate.stored.picture));
  const mode = byId("mode").checked && candidate.stored?.mode ? await unpackMode(candidate.stored.mode) : undefined;
  if (candidate !== panel.shown) return;
  byId("mode").parentElement.hidden = !candidate.stored?.mode;
  panel.solid = field && !field.flat ? surface(field, mode) : undefined;
  canvas.classList.toggle("solid", Boolean(panel.solid));
  if (field) drawPeaks(canvas, candidate, panel.solid ? drawSolid(canvas, panel.solid, panel.view) : drawFlat(canvas, field, mode));
  else canvas.getContext("2d").reset();
  byId("hint").textContent = field
    ? `${field.flat ? "" : "Drag to turn. "}Point at a candidate to see it, click to choose it; ← and → walk the front.`
    : (candidate.stored?.error ?? "This candidate failed and has no design; run.log says why.");
  Object.assign(canvas.dataset, { candidate: candidate.id, mode: Boolean(mode) });
}

function turnShape(event) {
  if (!panel.solid || !event.buttons) return;
  byId("shape").setPointerCapture(event.pointerId);
  panel.view.yaw += event.movementX / 120;
  panel.view.pitch = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, panel.view.pitch + event.movementY / 120));
  drawPeaks(byId("shape"), panel.shown, drawSolid(byId("shape"), panel.solid, panel.view));
}

function showFormats(picture) {
  byId("export").hidden = !picture;
  if (!picture) return;
  const formats = [...(picture.counts[2] === 1 ? ["svg", "dxf"] : []), "stl", "vtu", "msh", "inp"];
  if (!byId("format").length) byId("format").append(...formats.map((format) => html("option", {}, format)));
  showCommand();
}

// The page's own address names the run folder, wherever it has moved.
function showCommand() {
  const path = location.pathname.replace(/\/[^/]*$/, "").replace(/(%[0-9a-f]{2})+/gi, (escapes) => {
    const bytes = Uint8Array.from(escapes.slice(1).split("%"), (digits) => parseInt(digits, 16));
    return new TextDecoder().decode(bytes);
  });
  const folder = location.protocol === "file:" ? path || "/" : ".";
  const quoted = /^[\w./-]+$/.test(folder) ? folder : `'${folder.replaceAll("'", "'\\''")}'`;
  const { id } = panel.shown;
  byId("command").textContent = `topofront export ${quoted} --candidate ${id} --to design-${id}.${byId("format").value}`;
  byId("copy").textContent = "Copy";
}

async function copyCommand() {
  getSelection().selectAllChildren(byId("command"));
  await navigator.clipboard?.writeText(byId("command").textContent);
  byId("copy").textContent = navigator.clipboard ? "Copied" : "Selected";
}
