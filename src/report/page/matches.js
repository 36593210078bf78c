// The table of matches. Only one page of rows is ever in the document, so a million stay usable.
const PAGE = 20;

// A row for each vertex of A, then one for each vertex of B without a partner.
const seeds = new Set(data.seeds);
const rows = data.partner.map((j, i) => ({ a: names[0][i], b: names[1][j] ?? "", confidence: j === null ? -1 : data.confidence[i], i }));
names[1].forEach((b, j) => across[1][j] === null && rows.push({ a: "", b, confidence: -1, i: -1 }));
let found = rows;
let first = 0;

function toggle(line, button, i) {
  const open = button.ariaExpanded !== "true";
  button.ariaExpanded = String(open);
  if (!open) return line.nextSibling.remove();
  const below = Object.assign(document.createElement("tr"), { className: "opened" });
  explain(Object.assign(add(below, "td"), { colSpan: line.cells.length }), i);
  line.after(below);
}

function addRow(body, row) {
  const line = add(body, "tr", "", "match");
  const name = add(line, "td");
  if (row.i >= 0) {
    const button = Object.assign(add(name, "button", row.a), { ariaExpanded: "false" });
    // Selecting a name to copy it is no wish to open its row.
    line.addEventListener("click", (event) => (event.target === button || getSelection().isCollapsed) && toggle(line, button, row.i));
  }
  const partner = add(line, "td", row.b);
  if (seeds.has(row.i)) add(partner, "small", " seed");
  addChance(line, row.confidence);
  if (data.truth) {
    const right = names[1][truth.get(row.i)] ?? "";
    add(line, "td", right && right === row.b ? "✓" : right, right === row.b ? "" : "wrong");
  }
}

function show(from) {
  first = from;
  const body = element("matches").tBodies[0];
  const page = found.slice(first, first + PAGE);
  body.replaceChildren();
  for (const row of page) addRow(body, row);
  const [start, end, all] = [first + 1, first + page.length, found.length].map((n) => n.toLocaleString("en"));
  element("count").textContent = page.length ? `${start}–${end} of ${all}` : "No name holds this text";
  element("previous").disabled = first === 0;
  element("next").disabled = first + PAGE >= found.length;
}

// Whole names come first, or "7" would be lost among "17" and "70".
function search() {
  const text = element("search").value.toLowerCase();
  const whole = [];
  const partial = [];
  for (const row of text ? rows : []) {
    const a = row.a.toLowerCase();
    const b = row.b.toLowerCase();
    if (a === text || b === text) whole.push(row);
    else if (a.includes(text) || b.includes(text)) partial.push(row);
  }
  found = text ? whole.concat(partial) : rows;
  show(0);
}

function sortBy(button) {
  const { column } = button.dataset;
  const sign = button.parentNode.ariaSort === "ascending" ? -1 : 1;
  for (const heading of document.querySelectorAll("[aria-sort]")) heading.ariaSort = null;
  button.parentNode.ariaSort = sign > 0 ? "ascending" : "descending";
  rows.sort((x, y) => sign * ((x[column] > y[column]) - (x[column] < y[column])));
  search();
}

element("truth").hidden = !data.truth;
element("search").addEventListener("input", search);
element("previous").addEventListener("click", () => show(first - PAGE));
element("next").addEventListener("click", () => show(first + PAGE));
for (const button of document.querySelectorAll("[data-column]")) {
  button.addEventListener("click", () => sortBy(button));
}
search();
