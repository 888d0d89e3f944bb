// The search box: one gene's evidence, or a table of several. answer_search.py has its words.
const search = document.querySelector(".search");
const query = search.querySelector("textarea");
const ordinal = (rank) => rank.toLocaleString("en") + { one: "st", two: "nd", few: "rd", other: "th" }[new Intl.PluralRules("en", { type: "ordinal" }).select(rank)];

// Nothing, if the gene lacks a number that the template asks for.
function filled(template, words, cells, row) {
  let isWhole = true;
  const text = template.replace(/\{(\w+)\}/g, (_, key) => {
    if (key in words) return words[key];
    const [value, ...interval] = cells[key]?.(row) ?? [""];
    isWhole &&= Boolean(value);
    return interval.length ? `${value} (95% interval ${interval.join(" to ")})` : value;
  });
  return isWhole ? text : "";
}

function byCohort(target, row, file) {
  const { cells, cohorts } = target;
  const own = (key) => (at) => (cohorts[at] ? cells[key + at](row) : { effect: cells.effect ?? cells.correlation, z: cells.z }[key]?.(row) ?? [""]);
  const columns = {
    cohort: (at) => [cohorts[at]?.[0] ?? "Pooled"],
    samples: (at) => [String(cohorts[at]?.[1] ?? "")],
    ...Object.fromEntries(["effect", "adjusted", "z"].map((key) => [key, own(key)])),
  };
  const rows = [...cohorts.keys(), ...(cohorts.length > 1 ? [cohorts.length] : [])];
  const holder = element("div", "list small");
  new RowList(holder, columns, { file, noun: "row", columns: target.cohortColumns, rows, limit: Infinity });
  return holder;
}

function evidence(names, target, row) {
  const { cells } = target;
  const status = cells.status(row)[0];
  const words = {
    ...target.words,
    gene: names.label(row),
    moves: cells.z(row)[0].startsWith("-") ? "falls" : "rises",
    rank: ordinal(target.lists.broad.rows.indexOf(row) + 1),
  };
  const verdict = element("p", "note", `${filled(target.why[status], words, cells, row)} ${cells.note(row)[0]}`.trim());
  if (!status) return [verdict];
  const tests = target.tests.flatMap(([name, clauses]) => {
    const text = clauses.map((clause) => filled(clause, words, cells, row)).filter(Boolean).join("; ");
    return text ? [element("dt", "", name), element("dd", "", text)] : [];
  });
  const table = byCohort(target, row, `${target.file}_${names.symbol(row)}`);
  return [verdict, element("dl", "tests", ...tests), table, element("p", "muted", target.footnote)];
}

function table(target, rows) {
  const holder = element("div", "list");
  const status = (row) => [target.cells.status(row)[0] || "no candidate"];
  new RowList(holder, { ...target.cells, status }, { ...target.lists.pasted, rows, limit: FURTHER });
  return holder;
}

function answer(names, targets) {
  const typed = names.split(query.value);
  const choice = (name) => (meaning) => {
    if (typeof meaning === "string") return element("span", "muted", `${meaning} (not measured) `);
    const made = button(names.label(meaning), () => {
      query.value = typed.map((each) => (each === name ? names.onlyName(meaning) : each)).join("\n");
      answer(names, targets);
    });
    made.append(element("span", "muted", ` ${names.title(meaning)}`));
    return made;
  };
  const [parts, rows, unknown] = [[], new Set(), []];
  for (const name of typed) {
    const meanings = names.find(name);
    if (meanings.length > 1) parts.push(element("p", "choices", `${name} is a name of several genes. Choose one: `, ...meanings.map(choice(name))));
    else if (typeof meanings[0] === "number") rows.add(meanings[0]);
    else unknown.push(name);
  }
  if (unknown.length) parts.push(element("p", "unknown", `No measured gene has the name${unknown.length > 1 ? "s" : ""} ${unknown.join(", ")}.`));
  if (typed.length > 1) {
    for (const target of rows.size ? targets : []) {
      parts.push(element("h3", "", `${counted(rows.size, "gene")} against ${target.words.target}`), table(target, [...rows]));
    }
  } else if (rows.size) {
    const [row] = rows;
    const about = [names.title(row), targets[0].cells.band(row)[0]].filter(Boolean).join(", ");
    parts.push(element("h3", "", names.label(row), element("span", "muted", about && ` ${about}`)));
    parts.push(...targets.flatMap((target) => evidence(names, target, row)));
  }
  const others = typed.length === 1 ? names.like(typed[0], rows.size ? 4 : 8) : [];
  if (others.length) parts.push(element("p", "choices", "Names that begin alike: ", ...others.map(choice(typed[0]))));
  search.lastElementChild.replaceChildren(...parts);
  search.querySelectorAll(".scroll").forEach(fit);
  query.rows = Math.min(query.value.split("\n").length, 5);
}

Promise.all(["genes", ...search.dataset.targets.split(" ")].map(blockOf)).then(([genes, ...targets]) => {
  const names = (search.names = new GeneNames(genes));
  query.oninput = () => answer(names, targets);
  query.oninput();
});
