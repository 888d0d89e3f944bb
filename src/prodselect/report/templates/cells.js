// Reading what page_cells.py packed. A column is a function from a row's number to its cell's parts.
const FIRST_DIGIT = 35;
const BASE = 90;
const blocks = new Map();

function columnOf([texts, digits]) {
  return (row) => texts[digits.reduceRight((code, digit) => code * BASE + digit.charCodeAt(row) - FIRST_DIGIT, 0)].split("\t");
}

async function unpack(id) {
  const letters = atob(document.getElementById(id).textContent);
  const bytes = new Uint8Array(letters.length).map((_, at) => letters.charCodeAt(at));
  const block = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
  for (const key in block.cells) block.cells[key] = columnOf(block.cells[key]);
  if (block.hasGenes) Object.assign(block.cells, (await blockOf("genes")).cells);
  return block;
}

function blockOf(id) {
  if (!blocks.has(id)) blocks.set(id, unpack(id));
  return blocks.get(id);
}
