const { names, symbols, aliases, why, targets } = JSON.parse(document.getElementById("genes").textContent);
const MISSING = -32768;
const keys = names.map((name, gene) => [symbols[gene].toUpperCase(), name.toUpperCase()]);
const unpacked = new Map();

function value(packed, gene, scale) {
  if (!unpacked.has(packed)) {
    unpacked.set(packed, new DataView(Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0)).buffer));
  }
  const whole = unpacked.get(packed).getInt16(2 * gene, true);
  return whole === MISSING ? null : whole / scale;
}

const label = (gene) => (symbols[gene] && keys[gene][0] !== keys[gene][1] ? `${symbols[gene]} (${names[gene]})` : names[gene]);
const signed = (number, digits) => (number === null ? "\u2013" : (number < 0 ? "" : "+") + number.toFixed(digits));
const ordinal = (rank) => rank.toLocaleString("en") + { one: "st", two: "nd", few: "rd", other: "th" }[new Intl.PluralRules("en", { type: "ordinal" }).select(rank)];

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function find(query) {
  const tests = [
    (gene) => keys[gene][1] === query,
    (gene) => keys[gene][0] === query,
    (gene) => aliases[gene].split("|").includes(query),
  ];
  return tests.map((test) => names.findIndex((_, gene) => test(gene))).find((gene) => gene >= 0);
}

function sentence(target, gene) {
  const status = value(target.status, gene, 1);
  if (status === null) {
    return `${label(gene)} is no candidate for ${target.label}: it is the target or a part of it, or no cohort that has the target measures it.`;
  }
  const words = {
    gene: label(gene),
    target: target.label,
    moves: value(target.z, gene, 10) > 0 ? "rises" : "falls",
    support: target.canConfirm ? " in two or more cohorts" : "",
    r: signed(value(target.correlation, gene, 100), 2),
    rank: ordinal(value(target.rank, gene, 1) ?? 0),
  };
  return why[status].replace(/\{(\w+)\}/g, (_, key) => words[key]);
}

function evidence(target, gene) {
  const row = (tag, name, ...cells) => element("tr", "", element("th", "name", name), ...cells.map((cell) => element(tag, "number", cell)));
  const rows = target.cohorts.map((own) =>
    row("td", own.label + (own.filters && ` (${own.filters})`), own.samples.toLocaleString("en"),
      signed(value(own.correlation, gene, 100), 2), signed(value(own.adjusted_correlation, gene, 100), 2), signed(value(own.z, gene, 10), 1)));
  if (rows.length > 1) rows.push(row("td", "Pooled", "", signed(value(target.correlation, gene, 100), 2), "", signed(value(target.z, gene, 10), 1)));
  const head = element("thead", "", row("th", "Cohort", "Samples", "Corre\u00adlation", "Adjusted", "z"));
  const logQ = value(target.logQ, gene, 100);
  const q = logQ < -4 ? "below 0.0001" : (10 ** logQ).toPrecision(2);
  const probability = value(target.probability, gene, 100).toFixed(2);
  const rest = logQ === null ? "" : `Its q-value is ${q}, and the probability that it is needed is ${probability}. `;
  return [
    element("div", "scroll", element("table", "", head, element("tbody", "", ...rows))),
    element("p", "muted", rest + "A dash means that the cohort could not test the gene."),
  ];
}

function show(box, text) {
  const target = targets[box.dataset.target];
  const query = text.trim().toUpperCase();
  const gene = query ? find(query) : undefined;
  const parts = [];
  if (gene !== undefined) {
    if (!keys[gene].includes(query)) parts.push(element("p", "muted", `${query} is another name of ${label(gene)}.`));
    parts.push(element("p", "note", sentence(target, gene)));
    if (value(target.status, gene, 1) !== null) parts.push(...evidence(target, gene));
  } else if (query) {
    const near = [...keys.keys()].filter((other) => keys[other].some((key) => key.startsWith(query))).slice(0, 10);
    const buttons = near.map((other) => Object.assign(element("button", "", label(other)), { value: names[other] }));
    parts.push(element("p", "", ...(near.length ? buttons : ["No measured gene has that name. An id, or an alias that several genes share, is not found here: try the gene's symbol."])));
  }
  box.lastElementChild.replaceChildren(...parts);
}

for (const box of document.querySelectorAll(".search")) {
  const input = box.querySelector("input");
  input.addEventListener("input", () => show(box, input.value));
  box.addEventListener("click", (event) => event.target.matches("button") && show(box, (input.value = event.target.value)));
}
