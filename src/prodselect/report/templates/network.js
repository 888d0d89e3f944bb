const element = (id) => document.getElementById(id);
const { genes, targets, edges, aliases } = JSON.parse(element("data").textContent);
const isTarget = new Set(targets);
const keys = genes.map(([name, symbol]) => [name.toUpperCase(), symbol.toUpperCase()]);

function label(gene) {
  const [name, symbol] = genes[gene];
  return symbol && keys[gene][0] !== keys[gene][1] ? `${symbol} (${name})` : name;
}

function link(gene) {
  const anchor = document.createElement("a");
  anchor.href = "#" + encodeURIComponent(genes[gene][0]);
  anchor.textContent = label(gene);
  return anchor;
}

function partnerRow([gene, isNeighbour, isConfirmed, replicates, ...numbers]) {
  const row = document.createElement("tr");
  const add = (content, kind = "") => {
    const cell = row.insertCell();
    cell.className = kind;
    cell.append(content);
  };
  add(link(gene));
  add(isNeighbour ? "neighbour" : "elsewhere");
  if (hasConfirmed) add(isConfirmed ? "yes" : "no");
  numbers.forEach((number) => add(number === null ? "\u2013" : number && Math.abs(number) < 1e-3 ? number.toExponential(0) : number, "number"));
  if (hasReplication) add(replicates === null ? "\u2013" : replicates ? "yes" : "no");
  genes[gene].slice(2).forEach((text) => add(text));
  return row;
}

function headline(gene, count) {
  if (!isTarget.has(gene)) return `${label(gene)} was not among the targets`;
  return `${label(gene)} has ${count || "no"} edge${count === 1 ? "" : "s"}`;
}

function show(text) {
  const query = text.trim().toUpperCase();
  const find = (side) => (query ? keys.findIndex((key) => key[side] === query) : -1);
  const gene = [find(0), find(1), aliases[query]].find((found) => found >= 0) ?? -1;
  const startsAlike = (other) => other !== gene && keys[other].some((key) => key.startsWith(query));
  const matches = query ? [...keys.keys()].filter(startsAlike).slice(0, 12) : [];
  element("matches").replaceChildren(...matches.flatMap((other) => [link(other), " "]));

  const own = edges[gene] || [];
  const unknown = query && !matches.length ? "No gene has that name" : "";
  element("heading").textContent = gene < 0 ? unknown : headline(gene, own.length);
  element("heading").hidden = !element("heading").textContent;
  element("partners").hidden = !own.length;
  element("partners").tBodies[0].replaceChildren(...own.map(partnerRow));

  const has = (target, partner) => (edges[target] || []).some(([other]) => other === partner);
  const choosers = targets.filter((target) => has(target, gene) && !has(gene, target));
  const list = choosers.flatMap((target) => [", ", link(target)]).slice(1);
  element("chosen-by").replaceChildren(...(list.length ? ["It is also linked from ", ...list, "."] : []));
}

function followAddress() {
  element("query").value = new URLSearchParams("gene=" + location.hash.slice(1)).get("gene");
  show(element("query").value);
}

element("query").addEventListener("input", (event) => show(event.target.value));
document.addEventListener("click", (event) => event.target.hash === location.hash && followAddress());
addEventListener("hashchange", followAddress);
followAddress();
