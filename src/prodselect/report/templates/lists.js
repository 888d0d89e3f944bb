// A whole list, which can be sorted, filtered, copied and downloaded. See page_lists.py.
const AT_FIRST = innerWidth < 640 ? 5 : 10;
const FURTHER = 50;
const PRINTED_WHOLE = 500;
const collator = new Intl.Collator("en", { numeric: true });

const isNumeric = (column) => ["number", "chance", "interval"].includes(column.kind);
const numberOf = (text) => parseFloat(text.replace(/^[<>]/, ""));
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const classOf = (column) => (isNumeric(column) ? "number" : column.kind);

// The macro `row_list` of analysis_macros.html writes the same.
function cellOf(column, [first, ...rest], classes = "") {
  const cell = element(column.kind === "name" ? "th" : "td", `${classOf(column)} ${classes}`.trim());
  cell.append(first || (isNumeric(column) && !column.classes ? "\u2013" : ""));
  const isShown = column.kind === "interval" || (column.kind === "name" && rest[0]?.toLowerCase() !== first.toLowerCase());
  if (rest.length && isShown) cell.append(" ", element("span", "muted", `(${rest.join(" to ")})`));
  return cell;
}

const headingOf = (column) => column.heading + (column.kind === "interval" ? " (95% interval)" : "");

// A download gives each part of a cell a column of its own.
function partsOf(column) {
  if (column.kind === "interval") return [column.heading, `${column.heading}, lower 95% limit`, `${column.heading}, upper 95% limit`];
  return column.second ? [column.heading, column.second] : [column.heading];
}

class RowList {
  constructor(holder, cells, list) {
    Object.assign(this, list, { holder, cells, order: null, limit: list.limit ?? AT_FIRST, isPrinting: false });
    this.filter = Object.assign(element("input"), { type: "search", placeholder: "Filter", ariaLabel: `Filter these ${this.noun}s` });
    this.direction = element("select", "", new Option("Up and down", ""), new Option("Up", "1"), new Option("Down", "-1"));
    Object.assign(this.direction, { ariaLabel: "Direction", hidden: !this.sign });
    this.filter.oninput = this.direction.onchange = () => this.choose();
    this.headings = this.columns.map((column) => element("th", classOf(column), button(headingOf(column), () => this.sortBy(column))));
    this.body = element("tbody");
    this.box = element("div", "scroll", element("table", "pinned", element("thead", "", element("tr", "", ...this.headings)), this.body));
    this.box.tabIndex = 0;
    this.count = Object.assign(element("span", "count"), { ariaLive: "polite" });
    this.more = button(`Show ${FURTHER} more`, () => this.show(this.limit + FURTHER));
    this.all = button("Show all", () => this.show(Infinity));
    this.fewer = button("Show fewer", () => (this.show(AT_FIRST), holder.scrollIntoView({ block: "nearest" })));
    const copy = this.copied ? [copyButton(`Copy ${this.copied}`, () => this.names())] : [];
    holder.replaceChildren(
      element("div", "tools", this.filter, this.direction, ...copy, button("Download", () => this.download())),
      element("div", "table", this.box),
      element("div", "tools ending", this.count, this.more, this.all, this.fewer),
    );
    holder.list = this;
    watch(this.box);
    this.choose();
  }

  sortBy(column) {
    const first = isNumeric(column) && column.kind !== "chance" ? -1 : 1;
    const sign = this.order?.column !== column ? first : this.order.sign === first ? -first : 0;
    this.order = sign ? { column, sign } : null;
    this.headings.forEach((heading, at) => {
      heading.ariaSort = sign && this.columns[at] === column ? (sign > 0 ? "ascending" : "descending") : null;
    });
    this.choose();
  }

  // The rows with a word that begins with one of the phrases, so that 1q does not take in 11q.
  having(phrases) {
    const escaped = phrases.filter(Boolean).map((phrase) => phrase.replace(/[^\w\s]/g, "\\$&"));
    const pattern = new RegExp(`(?<![a-z\\d])(${escaped.join("|")})`, "i");
    const texts = this.columns.filter((column) => !isNumeric(column)).map((column) => this.cells[column.key]);
    return escaped.length ? this.rows.filter((row) => texts.some((cell) => cell(row).some((text) => pattern.test(text)))) : this.rows;
  }

  // Commas divide the filter's phrases. Spaces do too, if no row has the whole.
  choose() {
    const typed = this.filter.value.trim();
    const found = this.having(typed.split(/\s*,\s*/));
    const goes = (row) => (this.cells[this.sign](row)[0][0] === "-" ? "-1" : "1") === this.direction.value;
    this.chosen = (found.length ? found : this.having(typed.split(/[\s,]+/))).filter((row) => !this.direction.value || goes(row));
    if (this.order) {
      const { column, sign } = this.order;
      const compare = isNumeric(column) ? (a, b) => a - b : collator.compare;
      const keyed = this.chosen.map((row) => [this.cells[column.key](row)[0], row]);
      const known = keyed.filter(([text]) => text).map(([text, row]) => [isNumeric(column) ? numberOf(text) : text, row]);
      known.sort(([a], [b]) => sign * compare(a, b));
      this.chosen = [...known, ...keyed.filter(([text]) => !text)].map(([, row]) => row);
    }
    this.show(this.limit);
  }

  show(limit) {
    const total = this.chosen.length;
    const printed = total <= PRINTED_WHOLE ? total : Math.max(limit, FURTHER);
    const rows = this.chosen.slice(0, this.isPrinting ? printed : limit);
    const cell = (column, row) => cellOf(column, this.cells[column.key](row), column.classes && this.cells[column.classes](row)[0]);
    this.limit = limit;
    this.body.replaceChildren();
    for (const row of rows) {
      const made = this.columns.map((column) => cell(column, row));
      if (this.cells.note?.(row)[0]) Object.assign(made[0], { title: this.cells.note(row)[0] }).classList.add("noted");
      if (this.linkOf) made[0].replaceChildren(this.linkOf(row));
      this.body.append(element("tr", "", ...made));
    }
    const rules = [this.filter.value.trim(), this.direction.value && this.direction.selectedOptions[0].text].filter(Boolean);
    const isCut = rows.length < total;
    this.count.textContent = [
      isCut ? `The first ${rows.length.toLocaleString("en")} of ` : "",
      counted(total, this.noun),
      rules.length ? `, filtered from ${this.rows.length.toLocaleString("en")} (${rules.join("; ")}).` : ".",
      isCut ? " A copy or download has them all." : "",
      printed < total ? ` A list of over ${PRINTED_WHOLE} prints its first ${FURTHER} rows, or all that you have shown.` : "",
    ].join("");
    this.all.hidden = !isCut;
    this.more.hidden = total <= limit + FURTHER;
    this.fewer.hidden = rows.length <= AT_FIRST;
    if (!this.isPrinting) fit(this.box);
  }

  names() {
    return [...new Set(this.chosen.map((row) => guarded(this.cells[this.columns[0].key](row)[0])))].join("\n");
  }

  download() {
    const texts = (column, row) => {
      const parts = this.cells[column.key](row);
      return partsOf(column).map((_, at) => parts[at] ?? (column.second ? parts[0] : ""));
    };
    download(this.file, [this.columns.flatMap(partsOf), ...this.chosen.map((row) => this.columns.flatMap((column) => texts(column, row)))]);
  }
}

addEventListener("printing", ({ detail: isPrinting }) => {
  for (const { list } of document.querySelectorAll(".list")) list && Object.assign(list, { isPrinting }).show(list.limit);
});

for (const holder of document.querySelectorAll(".list[data-block]")) {
  blockOf(holder.dataset.block).then((block) => new RowList(holder, block.cells, block.lists[holder.dataset.list]));
}
