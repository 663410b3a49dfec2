// Appended to a report by the tests: uses the page as a reader would, and logs what it showed.

const one = (selector) => document.querySelector(selector);
const texts = (selector) => [...document.querySelectorAll(selector)].map((element) => element.textContent);
const pixels = () => one("#shape").getContext("2d").getImageData(0, 0, one("#shape").width, one("#shape").height).data;
const seen = { headings: texts("#table th"), standings: texts("#table td:nth-child(2)"), bold: texts("b").length };

// Point at the mark of candidate 0, and wait for its shape.
const { x, y, width, height } = one('#front [data-id="0"]').getBoundingClientRect();
one("#front").dispatchEvent(new PointerEvent("pointermove", { clientX: x + width / 2, clientY: y + height / 2 }));
while (one("#shape").dataset.candidate !== "0") await new Promise((resolve) => setTimeout(resolve, 10));
const image = pixels();
const count = (test) => image.filter((red, at) => at % 4 === 0 && image[at + 3] > 127 && test(red)).length;
seen.darkShare = count((red) => red < 136) / count(() => true);
const ring = [...image.keys()].filter((at) => at % 4 === 0 && image[at] > 220 && image[at + 2] < 60).map((at) => at / 4);
const mean = (of) => ring.reduce((sum, pixel) => sum + of(pixel), 0) / ring.length;
seen.peak = [mean((pixel) => pixel % one("#shape").width), mean((pixel) => Math.floor(pixel / one("#shape").width))];
seen.values = [...one("#values").rows].map((row) => [...row.cells].map((cell) => cell.textContent));
seen.verdict = one("#verdict").textContent;
seen.empty = one("#empty").hidden ? null : one("#empty").textContent;
seen.objections = texts("#objections li");
seen.plane = one("#plane").textContent;
seen.unverified = texts("#front .unverified").length;
seen.command = one("#command").textContent;
seen.histories = texts("#history .line").length;
seen.gaps = texts("#front .gap").length;

one("#shape").setPointerCapture = () => {};
one("#shape").dispatchEvent(new PointerEvent("pointermove", { buttons: 1, movementX: 30 }));
seen.turned = pixels().some((value, at) => value !== image[at]);

if (!one("#mode").parentElement.hidden) {
  one("#mode").click();
  while (one("#shape").dataset.mode !== "true") await new Promise((resolve) => setTimeout(resolve, 10));
  const swayed = pixels();
  seen.modePixels = swayed.filter((red, at) => at % 4 === 0 && red > swayed[at + 2] + 60).length;
}

one("#filter").value = "efficient level <= 2";
one("#filter").dispatchEvent(new Event("input"));
one("#table th:nth-child(3)").click();
seen.filtered = texts("#table td:first-child").map(Number);
console.log(`seen ${JSON.stringify(seen)} seen`);
window.close();
