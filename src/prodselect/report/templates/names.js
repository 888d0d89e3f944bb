// Finding a gene by any of its names, in the order of GeneIndex.find. See page_genes.py.
const ENSEMBL = /(ENS[A-Z]*G\d{6,})(?:\.\d+)?(?:_\d+)?(?:_PAR_Y)?/;
const OTHER_ID = /^(\d+|HGNC:\d+)(?:\.0)?$|\|(\d+)$|^(\d+)\|| \((\d+)\)$/;

class GeneNames {
  constructor({ cells, keys, absent }) {
    this.parts = keys.map((_, row) => cells.gene(row));
    this.keys = keys;
    this.title = (row) => cells.title(row)[0];
    this.rows = new Map(this.parts.map((_, row) => [this.name(row).toUpperCase(), row]));
    this.meanings = new Map();
    for (const [meaning, names] of [...keys.entries(), ...Object.entries(absent)]) {
      for (const name of names) this.meanings.get(name)?.push(meaning) ?? this.meanings.set(name, [meaning]);
    }
  }

  // As the result files have it.
  name(row) {
    return this.parts[row].at(-1);
  }

  symbol(meaning) {
    return this.parts[meaning]?.[0] ?? meaning;
  }

  label(row) {
    const [symbol, name] = [this.symbol(row), this.name(row)];
    return `${name} (`.toUpperCase().startsWith(`${symbol} (`.toUpperCase()) ? name : `${symbol} (${name})`;
  }

  // Every gene that the text may mean: its row, or its symbol if no cohort measures it.
  find(text) {
    const key = text.trim().toUpperCase();
    const approved = (name) => this.meanings.get(name)?.filter((meaning) => this.symbol(meaning).toUpperCase() === name) ?? [];
    // A cohort may give a row the symbol that another gene has today. That gene then goes first.
    if (this.rows.has(key)) {
      const [row, [today]] = [this.rows.get(key), approved(key)];
      return [typeof today === "number" && this.symbol(row).toUpperCase() !== key ? today : row];
    }
    const id = key.match(ENSEMBL) ?? key.match(OTHER_ID);
    if (id) {
      const symbol = key.replace(id[0], "").replace(/^\W+|[\W_]+$/g, "");
      return this.meanings.get(id.slice(1).find(Boolean)) ?? (symbol ? this.find(symbol) : []);
    }
    const [hyphened, bare] = [approved(key.replace(/[._]/g, "-")), key.replace(/[._ ]/g, "-").replace(/(?<!\d)-|-(?!\d)/g, "")];
    if (hyphened.length) return hyphened;
    return this.meanings.get(key) ?? (ENSEMBL.test(bare) || OTHER_ID.test(bare) ? [] : this.meanings.get(bare) ?? []);
  }

  // A name that finds this row and no other.
  onlyName(row) {
    return [...this.parts[row], ...this.keys[row]].find((name) => String(this.find(name)) === String(row)) ?? this.name(row);
  }

  // Other rows whose names begin with the text, the shortest first.
  like(text, most) {
    const [key, found] = [text.trim().toUpperCase(), this.find(text)];
    const rows = [...this.parts.keys()].filter((row) => !found.includes(row) && this.parts[row].some((name) => name.toUpperCase().startsWith(key)));
    return rows.sort((a, b) => this.symbol(a).length - this.symbol(b).length).slice(0, most);
  }

  // The names in a pasted list. A space divides two only if the whole is no name, and most parts are.
  split(text) {
    const pieces = (whole) => {
      const parts = whole.trim().split(/\s+/);
      return !this.find(whole).length && 2 * parts.filter((part) => this.find(part).length).length > parts.length ? parts : [whole];
    };
    const isWhole = (piece) => this.rows.has(piece.trim().toUpperCase());
    // Beside a name in a spreadsheet's row, a number is a value and no Entrez id.
    const isName = (cell) => isWhole(cell) || Number.isNaN(Number(cell));
    const cells = text.split(/[\r\n]+/).map((line) => line.split("\t")).flatMap((row) => (row.some(isName) ? row.filter(isName) : row));
    const lines = cells.flatMap((line) => (isWhole(line) ? [line] : line.split(/[,;]/)));
    const names = lines.flatMap((line) => (ENSEMBL.test(line.toUpperCase()) && !isWhole(line) ? line.split(/\s+(?!\()/) : pieces(line)));
    return [...new Set(names.map((name) => (isWhole(name) ? name.trim() : name.trim().replace(/^["']|["']$/g, ""))).filter(Boolean))];
  }
}
