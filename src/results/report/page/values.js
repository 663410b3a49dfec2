// The candidates' values: their limits, how they stand to the optimiser's own, and where their peaks lie.

const candidateOf = new Map(run.candidates.map((candidate) => [candidate.id, candidate]));
const efficient = run.candidates
  .filter((candidate) => candidate.standing === "efficient")
  .sort((a, b) => a.objectives[0] - b.objectives[0]);
const isFeasible = ({ objections }) => !objections.length;
// The message's own backticks, which set a name apart in a terminal.
const objectionsOf = ({ objections }) => objections.map((text) => text.replace(/`(.*)`/s, "$1"));

// In the order of a candidate's `model` and `positions`.
const valueNames = [...run.objectives, ...run.constraints.map(({ name }) => name)].map((name, k) => run.qualifiers[k] + name);
const valuesOf = ({ objectives, constraints }) => [...objectives, ...constraints];
// 1 if more of a value is better, -1 if less is, and 0 if it is no objective.
const senseOf = (k) => (k >= run.objectives.length ? 0 : run.maximised[k] ? 1 : -1);
const betterOf = (k) => ["lower is better", "", "higher is better"][senseOf(k) + 1];
const misses = (candidate, k) => candidate.missed.includes(k - run.objectives.length);

function limitsOf(k) {
  const { min, max } = run.constraints[k - run.objectives.length] ?? {};
  const limits = [[min, false], [max, true]].filter(([value]) => value != null);
  return limits.map(([value, isMost]) => ({ value, isMost, text: `${isMost ? "≤" : "≥"} ${number(value)}` }));
}

const showsModel = run.candidates.some(({ verified }) => verified);

// By how many percent the optimiser's own value differs from the verified one.
function modelError(candidate, k) {
  const [own, verified] = [candidate.model[k], valuesOf(candidate)[k]].map((value) => value - run.datums[k]);
  if (!candidate.verified) return undefined;
  return own === verified ? 0 : (100 * (own - verified)) / Math.abs(verified);
}
// A buckling factor that is far above its limit keeps the optimiser's own value.
const isEstimate = (candidate, k) => run.mayEstimateLast && k === valueNames.length - 1 && modelError(candidate, k) === 0;
const largestModelError = (candidate) =>
  candidate.verified ? Math.max(...valueNames.map((_, k) => Math.abs(modelError(candidate, k)))) : undefined;
const percent = (value) => (!Number.isFinite(value) ? "–" : Math.abs(value) < 0.05 ? "0.0 %" : `${value > 0 ? "+" : ""}${value.toFixed(1)} %`);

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
