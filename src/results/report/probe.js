// Appended to a report by the tests: uses the page as a reader would, and logs what it showed.

const one = (selector) => document.querySelector(selector);
const texts = (selector) => [...document.querySelectorAll(selector)].map((element) => element.textContent);
const until = async (isDone) => {
  while (!isDone()) await new Promise((resolve) => setTimeout(resolve, 10));
};
async function pixels() {
  await until(() => one("#stage").ariaBusy === "false");
  const canvas = one(".pane canvas");
  return canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
}
const seen = { headings: texts("#table th"), standings: texts("#table td:nth-child(2)"), bold: texts("b").length };

// Point at the mark of candidate 0, and wait for its shape.
const { x, y, width, height } = one('#front [data-id="0"]').getBoundingClientRect();
one("#front").dispatchEvent(new PointerEvent("pointermove", { clientX: x + width / 2, clientY: y + height / 2 }));
await until(() => one("#stage").dataset.candidate === "0");
const image = await pixels();
const count = (test) => image.filter((red, at) => at % 4 === 0 && image[at + 3] > 127 && test(red)).length;
seen.darkShare = count((red) => red < 136) / count(() => true);
if (one(".peak")) {
  // Its place between the first and the last pixel that is drawn, which in 2D are corners of the design space.
  const columns = one(".pane canvas").width;
  const isDrawn = (alpha, at) => at % 4 === 3 && alpha > 127;
  const [first, last] = [image.findIndex(isDrawn), image.findLastIndex(isDrawn)].map((at) => [(at >> 2) % columns, (at >> 2) / columns]);
  const ring = ["cx", "cy"].map((name) => (one(".peak").getAttribute(name) * columns) / one(".pane").clientWidth);
  seen.peak = ring.map((along, axis) => (along - first[axis]) / (last[axis] - first[axis]));
}
seen.values = [...one("#values").rows].map((row) => [...row.cells].map((cell) => cell.textContent));
seen.verdict = one("#verdict").textContent;
seen.empty = one("#empty").hidden ? null : one("#empty").textContent;
seen.objections = texts("#objections li");
seen.plane = one("#plane").textContent;
seen.unverified = texts("#front .unverified").length;
seen.command = one("#command").textContent;
seen.histories = texts("#history .line").length;
seen.gaps = texts("#front .gap").length;

one("#stage").dispatchEvent(new KeyboardEvent("keydown", { key: "x" }));
seen.turned = (await pixels()).some((value, at) => value !== image[at]);

const mode = texts("#field option").findLast((text) => text.includes("buckling mode"));
if (mode) {
  one("#stage").dispatchEvent(new KeyboardEvent("keydown", { key: "0" }));
  Object.assign(one("#field"), { value: mode }).dispatchEvent(new Event("input"));
  const swayed = await pixels();
  seen.modePixels = swayed.filter((red, at) => at % 4 === 0 && red > swayed[at + 2] + 60).length;
}

one("#filter").value = "efficient level <= 2";
one("#filter").dispatchEvent(new Event("input"));
one("#table th:nth-child(3)").click();
seen.filtered = texts("#table td:first-child").map(Number);
console.log(`seen ${JSON.stringify(seen)} seen`);
window.close();
