// The table of matches. Only one page of rows is ever in the document, so a million stay usable.
"use strict";
const PAGE = 20;
const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);

// A row for each vertex of A, then one for each vertex of B without a partner.
const truth = new Map(data.truth ?? []);
const taken = new Uint8Array(data.b.length);
const rows = data.partner.map((j, i) => {
  if (j !== null) taken[j] = 1;
  return { a: data.a[i], b: data.b[j] ?? "", confidence: j === null ? -1 : data.confidence[i], i };
});
data.b.forEach((b, j) => taken[j] || rows.push({ a: "", b, confidence: -1, i: -1 }));
let found = rows;
let first = 0;

function addCell(line, text, className = "") {
  return Object.assign(line.insertCell(), { textContent: text, className });
}

function show(from) {
  first = from;
  const body = element("matches").tBodies[0];
  const page = found.slice(first, first + PAGE);
  body.replaceChildren();
  for (const row of page) {
    const line = body.insertRow();
    addCell(line, row.a);
    addCell(line, row.b);
    const chance = addCell(line, row.confidence < 0 ? "no partner" : row.confidence.toFixed(4), "chance");
    chance.style.setProperty("--share", Math.max(row.confidence, 0));
    if (data.truth) {
      const partner = data.b[truth.get(row.i)] ?? "";
      addCell(line, partner && partner === row.b ? "✓" : partner, partner === row.b ? "" : "wrong");
    }
  }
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
