// The table of candidates, to sort and filter.

const column = (name, of, title = name) => ({ name, of, title });
const objectiveColumns = run.objectives.map((name, k) => column(name, ({ objectives }) => objectives[k], valueNames[k]));
const constraintColumns = run.constraints.map(({ name }, k) =>
  column(name, ({ constraints }) => constraints[k], valueNames[run.objectives.length + k]),
);
const volumeColumn = column("volume_fraction", ({ volume }) => volume);
const modelColumn = (name, k) => column(name, ({ model }) => model[k], run.qualifiers[k] + name);
const field = (name) => column(name, (candidate) => candidate[name]);
const columns = [
  field("id"),
  field("standing"),
  ...objectiveColumns,
  ...(showsModel ? [column("error_percent", largestModelError)] : []),
  ...run.objectives.map((name, k) => column(`w_${name}`, ({ weights }) => weights[k])),
  ...constraintColumns,
  volumeColumn,
  ...["level", "steps", "status"].map(field),
  ...(run.fitted ? run.objectives.map((name, k) => column(`fitted_${name}`, ({ fitted }) => fitted[k])) : []),
  column(run.verifiedName, ({ verified }) => String(verified)),
  ...(showsModel ? run.modelNames.map(modelColumn) : []),
];
const sorting = { by: columns[0], sign: 1 };

function cell({ of }, candidate) {
  const value = of(candidate);
  if (of === columns[1].of) return badge(value);
  if (of === largestModelError) return value?.toFixed(1) ?? "–";
  return typeof value === "string" || Number.isSafeInteger(value) && value < 1e6 ? String(value) : number(value);
}

// A term is a comparison such as `steps<200`, or the start of a standing, a status, an id or `unverified`.
function matches(candidate, term) {
  const [, name, relation, bound] = term.match(/^(.+?)(<=|>=|<|>|=)([-+.\de]+)$/) ?? [];
  const words = [candidate.standing, candidate.status, String(candidate.id), candidate.verified ? "verified" : "unverified"];
  if (!name) return words.some((text) => text.startsWith(term));
  const value = columns.find((column) => column.name.toLowerCase().replaceAll(" ", "_") === name)?.of(candidate);
  const order = Number.isFinite(value) ? { "-1": "<", 0: "=", 1: ">" }[Math.sign(value - Number(bound))] : undefined;
  return order !== undefined && relation.includes(order);
}

function compare(a, b) {
  const [first, second] = [sorting.by.of(a), sorting.by.of(b)];
  // Missing values come last in either direction.
  if (first == null || second == null) return (first == null) - (second == null);
  return sorting.sign * ((first > second) - (first < second));
}

function drawRows() {
  const terms = byId("filter").value.toLowerCase().replace(/\s*([<>=]+)\s*/g, "$1").split(/\s+/).filter(Boolean);
  const kept = run.candidates.filter((candidate) => terms.every((term) => matches(candidate, term))).sort(compare);
  const row = (candidate) =>
    html("tr", { "data-id": candidate.id, tabindex: 0 }, ...columns.map((column) => html("td", {}, cell(column, candidate))));
  byId("table").tBodies[0].replaceChildren(...kept.map(row));
  byId("shown").textContent = `${kept.length} of ${run.candidates.length}`;
  byId("table").querySelectorAll("th").forEach((heading, k) => {
    heading.ariaSort = columns[k] !== sorting.by ? "none" : sorting.sign > 0 ? "ascending" : "descending";
  });
  highlight();
}

function drawTable() {
  const heading = (by) => {
    const onclick = () => {
      Object.assign(sorting, { by, sign: by === sorting.by ? -sorting.sign : 1 });
      drawRows();
    };
    return Object.assign(html("th", {}, html("button", {}, by.title)), { onclick });
  };
  const body = byId("table").tBodies[0];
  byId("table").tHead.append(html("tr", {}, ...columns.map(heading)));
  byId("filter").oninput = drawRows;
  pointAt(body, candidateUnder);
  body.addEventListener("focusin", (event) => choose(candidateUnder(event)));
  drawRows();
}
