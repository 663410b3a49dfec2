// The filter's terms: comparisons such as `steps<200` or `status=converged`, ids, and the starts of standings and statuses.

const RELATIONS = { "<": [-1], "<=": [-1, 0], "=": [0], "==": [0], "!=": [-1, 1], ">=": [0, 1], ">": [1] };
const WORDS = [...Object.keys(MARKS), "converged", "max-steps", "verified", "true", "false"];

// A test for each term that makes sense, and a message for each other.
function parseFilter(text) {
  const spelt = text.toLowerCase().replaceAll("≤", "<=").replaceAll("≥", ">=");
  const terms = spelt.replace(/\s*(!=|[<>=]+)\s*/g, "$1").split(/,?\s+|,$/).filter(Boolean);
  const parsed = terms.map(parseTerm);
  return {
    tests: parsed.filter((it) => typeof it === "function"),
    faults: parsed.flatMap((it, k) => (typeof it === "string" ? [`“${terms[k]}” is left out: ${it}.`] : [])),
  };
}

function parseTerm(term) {
  const [, name, relation, bound] = term.match(/^(.+?)(<=|>=|==|!=|<|>|=)([^<>=]*)$/) ?? [];
  const isWord = (start) => start && WORDS.some((word) => word.startsWith(start));
  if (!name) {
    if (/^\d+$/.test(term)) return ({ id }) => id === Number(term);
    if (!isWord(term)) return "it is no standing, status, id or comparison";
    return ({ standing, status, verified }) => [standing, status, verified ? "verified" : "unverified"].some((word) => word.startsWith(term));
  }
  const spelling = (column) => column.name.toLowerCase().replace(/\s/g, "_");
  const exact = columns.find((column) => spelling(column) === name);
  const named = exact ? [exact] : columns.filter((column) => spelling(column).startsWith(name));
  if (!named.length) return `no column starts with “${name}”`;
  if (named.length > 1) return `“${name}” could be ${named.map((column) => column.name).join(" or ")}`;
  const [column] = named;
  if (run.candidates.some((candidate) => typeof column.of(candidate) === "string")) {
    if (!relation.match(/^[=!]/) || !isWord(bound)) return `${column.name} takes = or != and a word, such as ${column.of(run.candidates[0])}`;
    return (candidate) => column.of(candidate).startsWith(bound) === (relation !== "!=");
  }
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(bound)) return "its comma could mark decimals or thousands";
  const value = bound ? Number(bound.replace(",", ".")) : NaN;
  if (!Number.isFinite(value)) return `${column.name} takes a number`;
  // A row is judged by the number that it shows.
  return (candidate) => RELATIONS[relation].includes(Math.sign(Number(cellText(column, candidate)) - value));
}
