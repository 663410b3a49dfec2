// Puts the page of a setup together.

function regionItem({ name }) {
  const roles = conditionsOn([name]).map((condition) => html("div", { class: "note" }, key(glyph(condition.role), describe(condition))));
  const light = (lit) => () => {
    viewer.lit = lit;
    redraw();
  };
  const item = html("li", { tabindex: 0 }, html("strong", {}, name), ...roles);
  return Object.assign(item, { onpointerenter: light(name), onfocus: light(name), onpointerleave: light(), onblur: light() });
}

const facts = [describeSpace(), run.plane, counted(run.nodes, "node"), counted(run.cells, "cell"), `topofront ${run.version}`];
byId("summary").textContent = facts.filter(Boolean).join(" · ");
const isUsed = ({ name }) => conditionsOn([name]).length > 0;
byId("regions").append(...[...run.stored.scene.regions].sort((a, b) => isUsed(b) - isUsed(a)).map(regionItem));
if (!run.conditions.length) viewer.choice = BY_REGION;
startViewer();
showShapes([{ stored: run.stored }]);
