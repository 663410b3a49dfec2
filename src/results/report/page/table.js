// The table of candidates, to sort and filter.

const column = (name, of, title = name) => ({ name, of, title });
const valueColumns = [...run.objectives, ...run.constraints.map(({ name }) => name)].map((name, k) => ({
  ...column(name, (candidate) => valuesOf(candidate)[k], valueNames[k]),
  better: betterOf(k) && ` (${betterOf(k)})`,
  limits: limitsOf(k),
}));
const [objectiveColumns, constraintColumns] = [valueColumns.slice(0, run.objectives.length), valueColumns.slice(run.objectives.length)];
const volumeColumn = column("volume_fraction", ({ volume }) => volume);
const modelColumn = (name, k) => column(name, ({ model }) => model[k], run.qualifiers[k] + name);
const field = (name) => column(name, (candidate) => candidate[name]);
const columns = [
  field("id"),
  field("standing"),
  ...objectiveColumns,
  ...constraintColumns,
  volumeColumn,
  ...(showsModel ? [column("error_percent", largestModelError)] : []),
  ...run.objectives.map((name, k) => column(`w_${name}`, ({ weights }) => weights[k])),
  ...["level", "steps", "status"].map(field),
  ...(run.fitted ? run.objectives.map((name, k) => column(`fitted_${name}`, ({ fitted }) => fitted[k])) : []),
  column(run.verifiedName, ({ verified }) => String(verified)),
  ...(showsModel ? run.modelNames.map(modelColumn) : []),
];
const sorting = { by: undefined, sign: 1 };
// The candidates that the table shows, in its order.
let listed = run.candidates;

function cellText({ of }, candidate) {
  const value = of(candidate);
  if (of === largestModelError) return value?.toFixed(1) ?? "–";
  return typeof value === "string" || (Number.isSafeInteger(value) && value < 1e6) ? String(value) : number(value);
}

function compare(a, b) {
  // Until a heading is clicked, the front comes first, from end to end.
  const rank = ({ standing }) => -Object.keys(MARKS).indexOf(standing);
  if (!sorting.by) return rank(a) - rank(b) || a.objectives[0] - b.objectives[0];
  const [first, second] = [sorting.by.of(a), sorting.by.of(b)];
  // Missing values come last in either direction.
  if (first == null || second == null) return (first == null) - (second == null);
  return sorting.sign * ((first > second) - (first < second));
}

function drawRows() {
  const { tests, faults } = parseFilter(byId("filter").value);
  listed = run.candidates.filter((candidate) => tests.every((test) => test(candidate))).sort(compare);
  const cell = (candidate) => (column) => {
    const content = column === columns[1] ? badge(candidate.standing) : cellText(column, candidate);
    return html("td", misses(candidate, valueColumns.indexOf(column)) ? { class: "missed" } : {}, content);
  };
  byId("table").tBodies[0].replaceChildren(...listed.map((it) => html("tr", { "data-id": it.id }, ...columns.map(cell(it)))));
  byId("shown").textContent = `${listed.length} of ${run.candidates.length}`;
  byId("filter-faults").textContent = faults.join(" ");
  byId("filter").ariaInvalid = faults.length > 0;
  byId("table").querySelectorAll("th").forEach((heading, k) => {
    heading.ariaSort = columns[k] !== sorting.by ? "none" : sorting.sign > 0 ? "ascending" : "descending";
  });
  highlight();
}

// Left and right follow the table from anywhere, and up and down from within it.
function walkTable(event) {
  const isInTable = byId("table").tBodies[0].contains(event.target);
  if (event.altKey || event.ctrlKey || event.metaKey || event.target.matches("input, select")) return;
  if (isInTable && event.key === "Enter") return pick(candidateUnder(event), event);
  const step = { ArrowLeft: -1, ArrowRight: 1, ...(isInTable && { ArrowUp: -1, ArrowDown: 1 }) }[event.key];
  if (!step) return;
  event.preventDefault();
  const at = listed.indexOf(panel.chosen);
  choose(at < 0 ? listed.at(step > 0 ? 0 : -1) : listed[at + step]);
  if (isInTable) byId("table").querySelector("tr.chosen")?.focus();
}

// Scrolls the table alone, and not the page.
function revealChosen() {
  const [row, box] = [byId("table").querySelector("tr.chosen"), byId("table").parentElement];
  if (row) box.scrollTop = clamp(box.scrollTop, row.offsetTop + row.offsetHeight - box.clientHeight, row.offsetTop - box.querySelector("th").offsetHeight);
}

function drawTable() {
  const heading = (by) => {
    const onclick = () => {
      Object.assign(sorting, { by, sign: by === sorting.by ? -sorting.sign : 1 });
      drawRows();
    };
    const aside = by.better ? betterOf(valueColumns.indexOf(by)) : by.limits?.map(({ text }) => text).join(", ");
    return Object.assign(html("th", { "data-aside": aside ?? "" }, html("button", {}, by.title)), { onclick });
  };
  const body = byId("table").tBodies[0];
  byId("table").tHead.append(html("tr", {}, ...columns.map(heading)));
  byId("filter").oninput = drawRows;
  pointAt(body, candidateUnder);
  // The values above the table must not move it from under the pointer.
  const { style } = byId("values-section");
  body.addEventListener("pointerenter", () => (style.height = `${byId("values-section").getBoundingClientRect().height}px`));
  body.addEventListener("pointerleave", () => (style.height = ""));
  drawRows();
}
