// Puts the page together.

const nearest = run.candidates.find(isFeasible) ?? [...run.candidates].sort((a, b) => a.usage - b.usage)[0];

function drawHeader() {
  const state = run.ending ? `Finished: ${run.ending}.` : "Not finished; reload to see later results.";
  byId("summary").textContent = `${state} Written by topofront ${run.version}.`;
  byId("plane").textContent = [run.plane && `In ${run.plane}.`, run.caveat && `Its ${run.caveat}.`].filter(Boolean).join(" ");
  const last = run.levels.at(-1);
  const figures = {
    "efficient designs": efficient.length,
    candidates: run.candidates.length,
    levels: run.levels.length,
    "mean edge": last?.edges ? number(last.mean_edge, 3) : "–",
    steps: run.candidates.reduce((sum, { steps }) => sum + steps, 0).toLocaleString("en"),
  };
  for (const [name, value] of Object.entries(figures)) {
    byId("figures").append(html("div", {}, html("dt", {}, name), html("dd", {}, String(value))));
  }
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

function drawObjectives() {
  const choices = [...objectiveColumns, ...constraintColumns, volumeColumn];
  const initial = run.objectives.length > 1 ? [0, 1] : [choices.length - 1, 0];
  const redraw = () => {
    drawFront(...menus.map((menu) => choices[menu.selectedIndex]));
    highlight();
  };
  const menus = initial.map((selectedIndex) =>
    Object.assign(html("select", {}, ...choices.map(({ title }) => html("option", {}, title))), { selectedIndex, onchange: redraw }),
  );
  byId("axes").append(html("label", {}, "across ", menus[0]), html("label", {}, "up ", menus[1]));
  for (const standing of Object.keys(MARKS).reverse()) {
    const count = run.candidates.filter((candidate) => candidate.standing === standing).length;
    if (count) byId("legend").append(key(mark(standing, [0, 0]), `${standing} (${count})`));
  }
  if (run.gaps.length) byId("legend").append(key(dash("gap"), `gap that refining does not close (${run.gaps.length})`));
  redraw();
}

function walkFront(event) {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!step || event.altKey || event.target.matches("input, select")) return;
  choose(efficient[efficient.indexOf(panel.chosen) + step] ?? panel.chosen);
}

drawHeader();
if (!efficient.length) drawEmptyFront();
drawObjectives();
byId("refinement").hidden = run.objectives.length < 2;
byId("parallel-section").hidden = run.objectives.length < 3;
if (run.objectives.length >= 2) [drawSimplex, drawLevels].forEach((draw) => draw());
if (run.objectives.length >= 3) drawParallel();
drawTable();

byId("quantity").onchange = showHistory;
byId("mode").onchange = () => showShape(panel.shown);
byId("format").onchange = showCommand;
byId("copy").onclick = copyCommand;
byId("shape").onpointermove = turnShape;
document.onkeydown = walkFront;
matchMedia("(prefers-color-scheme: dark)").onchange = () => panel.shown && showShape(panel.shown);
choose(candidateOf.get(parseInt(location.hash.slice(1))) ?? efficient[efficient.length >> 1] ?? nearest);
