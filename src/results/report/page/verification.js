// How a design's verified values stand to the optimiser's own, and where its peaks lie.

// In the order of a candidate's `model` and `positions`.
const valueNames = [...run.objectives, ...run.constraints.map(({ name }) => name)].map((name, k) => run.qualifiers[k] + name);
const valuesOf = ({ objectives, constraints }) => [...objectives, ...constraints];
const showsModel = run.candidates.some(({ verified }) => verified);

// By how many percent the optimiser's own value differs from the verified one.
function modelError(candidate, k) {
  const [own, verified] = [candidate.model[k], valuesOf(candidate)[k]];
  if (!candidate.verified) return undefined;
  return own === verified ? 0 : (100 * (own - verified)) / Math.abs(verified);
}
// A buckling factor that is far above its limit keeps the optimiser's own value.
const isEstimate = (candidate, k) => run.mayEstimateLast && k === valueNames.length - 1 && modelError(candidate, k) === 0;
const largestModelError = (candidate) =>
  candidate.verified ? Math.max(...valueNames.map((_, k) => Math.abs(modelError(candidate, k)))) : undefined;
const percent = (value) => (Number.isFinite(value) ? `${value > 0 ? "+" : ""}${value.toFixed(1)} %` : "–");

function verdict({ verified, status }) {
  if (status === "failed") return "";
  if (status === "broken") return "Broken: these values, the optimiser's own, mean nothing.";
  if (verified) return "Verified on the exported shape, with quadratic elements. The model is the optimiser's own.";
  return `Not verified: these are the optimiser's own values${status === "unverified" ? "; run.log says why" : ""}.`;
}

const FLAWS = {
  thin_share: "of its volume is too thin",
  unextruded_share: "may differ between two of its sections",
  undercut_share: "of its area along the draw is undercut",
  overhang_share: "of its surface overhangs",
};
const flawsOf = ({ flaws }) => flaws.map((share, k) => `${(100 * share).toFixed(2)} % ${FLAWS[run.flaws[k]]}.`);

const peaksOf = ({ positions }) => positions.flatMap((point, k) => (point ? [{ name: valueNames[k], point }] : []));

// `project` takes a point, as shares of the picture's sides, to the canvas.
function drawPeaks(canvas, candidate, project) {
  const [{ low, size }, context] = [candidate.stored.picture, canvas.getContext("2d")];
  context.resetTransform();
  Object.assign(context, { globalCompositeOperation: "source-over", globalAlpha: 1, lineJoin: "round" });
  Object.assign(context, { font: "600 24px system-ui", textBaseline: "middle", fillStyle: colour("ink") });
  const taken = [];
  for (const { name, point } of peaksOf(candidate)) {
    const [x, y] = project(point.map((coordinate, axis) => (coordinate - low[axis]) / size[axis]));
    const ring = new Path2D();
    ring.arc(x, y, 13, 0, 2 * Math.PI);
    Object.assign(context, { strokeStyle: colour("card"), lineWidth: 9 }).stroke(ring);
    // Labels lean towards the middle, and step aside for one another.
    const [side, step] = [x < canvas.width / 2 ? 1 : -1, y < canvas.height / 2 ? 28 : -28];
    let row = y + step;
    while (taken.some((other) => Math.abs(other - row) < 28)) row += step;
    taken.push(row);
    context.textAlign = side > 0 ? "left" : "right";
    for (const draw of ["strokeText", "fillText"]) context[draw](shorten(name, 24), x + 18 * side, row);
    Object.assign(context, { strokeStyle: colour("chosen"), lineWidth: 5 }).stroke(ring);
  }
}
