// One gene's edges at a time. The address ends with the gene's name, so that the browser can go back.
const byId = (id) => document.getElementById(id);

Promise.all(["genes", "edges"].map(blockOf)).then(([genes, edges]) => {
  const names = new GeneNames(genes);
  const ofPartner = (key) => [key, (edge) => genes.cells[key](edges.to[edge])];
  const cells = { ...edges.cells, ...Object.fromEntries(["gene", "title"].map(ofPartner)) };
  const edgesWith = (ends, gene) => [...ends.keys()].filter((edge) => ends[edge] === gene);
  const link = (gene) => Object.assign(element("a", "", names.label(gene)), { href: "#" + encodeURIComponent(names.onlyName(gene)) });
  const listing = (start, some) => (some.length ? [start, ...some.flatMap((gene) => [", ", link(gene)]).slice(1), ". "] : []);

  function headline(gene, count) {
    if (!edges.targets.includes(gene)) return `${names.label(gene)} was not among the targets`;
    return `${names.label(gene)} has ${count ? counted(count, "edge") : "no edges"}`;
  }

  function show(text) {
    const meanings = text.trim() ? names.find(text) : [];
    const measured = meanings.filter((meaning) => typeof meaning === "number");
    const [gene] = meanings.length === 1 ? measured : [];
    const alike = text.trim() ? names.like(text, 12) : [];
    const shared = meanings.length > 1 ? listing("Several genes have this name, among them ", measured) : [];
    byId("matches").replaceChildren(...shared, ...listing("Names that begin alike: ", alike));

    const rows = edgesWith(edges.from, gene);
    const unknown = text.trim() && !measured.length && !alike.length ? "No measured gene has that name" : "";
    byId("heading").textContent = gene === undefined ? unknown : headline(gene, rows.length);
    byId("heading").hidden = !byId("heading").textContent;
    byId("partners").hidden = !rows.length;
    if (rows.length) {
      const list = { file: `${names.symbol(gene)}_edges`, noun: "edge", copied: "symbols", columns: edges.columns, rows, limit: FURTHER };
      new RowList(byId("partners"), cells, { ...list, linkOf: (edge) => link(edges.to[edge]) });
    }

    const partners = new Set(rows.map((edge) => edges.to[edge]));
    const others = edgesWith(edges.to, gene).map((edge) => edges.from[edge]).filter((target) => !partners.has(target));
    byId("chosen-by").replaceChildren(...listing("It is also linked from ", others));
  }

  function followAddress() {
    if (location.hash) byId("query").value = new URLSearchParams("gene=" + location.hash.slice(1)).get("gene");
    show(byId("query").value);
  }

  byId("query").oninput = () => show(byId("query").value);
  document.addEventListener("click", (event) => event.target.hash === location.hash && followAddress());
  addEventListener("hashchange", followAddress);
  followAddress();
});
