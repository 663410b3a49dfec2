// Puts the report together.

const nearest = run.candidates.find(isFeasible) ?? [...run.candidates].sort((a, b) => a.usage - b.usage)[0];

function drawHeader() {
  if (run.name) document.title = `${run.name} · topofront`;
  if (run.name) document.querySelector("h1").textContent = run.name;
  const cells = run.candidates.flatMap(({ stored }) => stored?.cells ?? []);
  const size = cells.length && `${Math.min(...cells) < Math.max(...cells) ? "up to " : ""}${counted(Math.max(...cells), "cell")}`;
  const state = !run.ending ? "not finished: reload to see later results" : run.candidates.length > 1 ? `finished: ${run.ending}` : "finished";
  byId("summary").textContent = [run.space && describeSpace(), size, state, `topofront ${run.version}`].filter(Boolean).join(" · ");
  byId("plane").textContent = [run.plane && `In ${run.plane}.`, run.caveat && `Its ${run.caveat}.`].filter(Boolean).join(" ");
  const last = run.levels.at(-1);
  const figures = {
    efficient: efficient.length,
    candidates: run.candidates.length,
    ...(last?.edges && { levels: run.levels.length, "mean edge": number(last.mean_edge, 3) }),
    steps: run.candidates.reduce((sum, { steps }) => sum + steps, 0).toLocaleString("en"),
  };
  for (const [name, value] of Object.entries(figures)) {
    byId("figures").append(html("div", {}, html("dt", {}, name), html("dd", {}, String(value))));
  }
}

function drawWarnings() {
  const [summary, list] = byId("warnings").children;
  summary.append(html("strong", {}, `${counted(run.warnings.length, "warning")} in run.log`), html("span", {}, `: ${run.warnings[0]}`));
  list.append(...run.warnings.map((warning) => html("li", {}, warning)));
  byId("warnings").hidden = false;
}

function drawEmptyFront() {
  const cause = !nearest
    ? ""
    : isFeasible(nearest)
      ? " No feasible design is within the objectives' ranges."
      : ` No design is feasible. Candidate ${nearest.id} came nearest, with the status ${nearest.status}: ${objectionsOf(nearest).join("; ")}.`;
  byId("empty").append(html("strong", { class: "warning" }, `The front is empty${run.ending ? "" : " so far"}.`), cause);
  byId("empty").hidden = false;
}

const choices = [...valueColumns, volumeColumn];
const axisMenus = (run.objectives.length > 1 ? [0, 1] : [run.constraints.length ? 1 : choices.length - 1, 0]).map((selectedIndex) =>
  Object.assign(html("select", {}, ...choices.map(({ title }) => html("option", {}, title))), { selectedIndex, onchange: drawCharts }),
);

function drawLegend() {
  byId("axes").append(html("label", {}, "across ", axisMenus[0]), html("label", {}, "up ", axisMenus[1]));
  for (const standing of Object.keys(MARKS).reverse()) {
    const count = run.candidates.filter((candidate) => candidate.standing === standing).length;
    if (count) byId("legend").append(key(mark(standing, [0, 0]), `${standing} (${count})`));
  }
  if (run.gaps.length) byId("legend").append(key(dash("gap"), `gap that refining does not close (${run.gaps.length})`));
}

function drawCharts() {
  drawFront(...axisMenus.map((menu) => choices[menu.selectedIndex]));
  if (run.objectives.length >= 2) [drawSimplex, drawLevels].forEach((draw) => draw());
  if (run.objectives.length >= 3) drawParallel();
  drawHistory(onShow());
  highlight();
}

// `#12` chooses candidate 12, and `#12,5` sets it beside candidate 5.
function followAddress() {
  const asked = location.hash.slice(1).split(/,|%2c/i).filter(Boolean).slice(0, 2);
  const found = asked.map((text) => (/^\d+$/.test(text) ? candidateOf.get(Number(text)) : undefined));
  choose(found[0] ?? panel.chosen ?? efficient[efficient.length >> 1] ?? nearest, found[1] ?? null);
  const lost = asked.filter((_, k) => !found[k]);
  byId("address").hidden = !lost.length;
  byId("address").textContent = `This run has no candidate ${lost.join(" or ")}.${panel.chosen ? ` The page shows candidate ${panel.chosen.id}.` : ""}`;
}

// The design's card ends within the first screen, whatever stands above it.
function fitDesign() {
  document.body.style.setProperty("--above", `${document.querySelector("main").offsetTop}px`);
}

drawHeader();
if (!efficient.length) drawEmptyFront();
if (run.warnings.length) drawWarnings();
document.body.classList.toggle("single", run.candidates.length < 2);
byId("refinement").hidden = run.objectives.length < 2;
byId("parallel-section").hidden = run.objectives.length < 3;
drawLegend();
drawTable();
startViewer();
startCommand();
followAddress();
drawCharts();
fitDesign();
new ResizeObserver(() => requestAnimationFrame(fitDesign)).observe(document.body);

byId("quantity").onchange = () => drawHistory(onShow());
byId("compare").onclick = toggleComparison;
document.onkeydown = walkTable;
window.onhashchange = followAddress;
for (const fit of [drawCharts, fitValues]) addEventListener("resize", fit);
