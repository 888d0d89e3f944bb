// What every page has: downloads, tables that fit the screen or say that they do not, and printing.
const PAPER_WIDTH = 690; // pixels within the margins of A4

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function button(text, onclick) {
  return Object.assign(element("button", "", text), { type: "button", onclick });
}

// As storage/tsv.py does, give an apostrophe to text that a spreadsheet would run as a formula.
function guarded(text) {
  const plain = text.replace(/[\t\r\n]+/g, " ").trim();
  const isHarmless = /^([+-]+|[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?)$/.test(plain);
  return /^[=+\-@]/.test(plain) && !isHarmless ? `'${plain}` : plain;
}

function download(file, rows) {
  const quoted = (text) => (text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text);
  const lines = rows.map((row) => row.map((text) => quoted(guarded(text))).join("\t") + "\n");
  const href = URL.createObjectURL(new Blob(lines, { type: "text/tab-separated-values;charset=utf-8" }));
  Object.assign(element("a"), { href, download: `${file}.tsv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function copyButton(label, text) {
  const made = button(label, async () => {
    try {
      await navigator.clipboard.writeText(text());
      made.textContent = "Copied";
    } catch {
      made.textContent = "The browser refused to copy";
    }
    setTimeout(() => (made.textContent = label), 2000);
  });
  return made;
}

const textOf = (node) => node.textContent.replaceAll("\u00ad", "").replace(/\s+/g, " ").trim();

// On a phone, a table that is too wide becomes a block for each row. A grid scrolls instead.
function fit(box) {
  const table = box.querySelector("table");
  box.classList.remove("stacked");
  if (box.scrollWidth > box.clientWidth + 1 && innerWidth < 640 && !table.matches(".grid")) {
    const headings = [...table.rows[0].cells].map(textOf);
    for (const cell of table.querySelectorAll("tbody td:not([colspan])")) cell.dataset.label = headings[cell.cellIndex];
    box.classList.add("stacked");
  }
  markEdge(box);
}

function markEdge(box) {
  box.parentNode.classList.toggle("wider", box.scrollWidth > box.clientWidth + 1);
  box.classList.toggle("cut", box.scrollWidth - box.scrollLeft > box.clientWidth + 1);
}

const resizing = new ResizeObserver((changes) => requestAnimationFrame(() => changes.forEach(({ target }) => fit(target))));

function watch(box) {
  box.onscroll = () => markEdge(box);
  resizing.observe(box);
}

document.querySelectorAll(".scroll").forEach(watch);
document.addEventListener("toggle", (event) => event.target.querySelectorAll(".scroll").forEach(fit), true);

for (const table of document.querySelectorAll("table[data-file]")) {
  const rows = () => [...table.rows].map((row) => [...row.cells].map(textOf));
  table.closest(".table").append(element("div", "tools", button("Download", () => download(table.dataset.file, rows()))));
}

for (const figure of document.querySelectorAll("figure")) {
  Object.assign(figure.querySelector(".downloads a"), { href: figure.querySelector("img").src, hidden: false });
  const enlarge = button("Enlarge or shrink", () => figure.classList.toggle("enlarged"));
  figure.prepend(element("div", "tools enlarge", enlarge));
}

for (const passage of document.querySelectorAll("[data-copy]")) {
  const text = () => [...passage.querySelectorAll("p, li")].map(textOf).join("\n\n");
  passage.before(element("div", "tools", copyButton(passage.dataset.copy, text)));
}

let unfolded = [];

addEventListener("beforeprint", () => {
  unfolded.push(...document.querySelectorAll("details:not([open])"));
  for (const details of unfolded) details.open = true;
  dispatchEvent(new CustomEvent("printing", { detail: true }));
  document.body.classList.add("measuring");
  const tables = [...document.querySelectorAll(".scroll table")];
  const widths = tables.map((table) => table.offsetWidth);
  tables.forEach((table, at) => table.style.setProperty("--fit", Math.min(1, PAPER_WIDTH / widths[at])));
  document.body.classList.remove("measuring");
});

addEventListener("afterprint", () => {
  for (const details of unfolded.splice(0)) details.open = false;
  dispatchEvent(new CustomEvent("printing", { detail: false }));
});
