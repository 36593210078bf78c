// The table of groups, a page at a time, and the marking of a group in the pictures.
"use strict";

const PAGE = 25;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const groups = data.rows.map((cells, at) => {
  const members = cells.filter(Boolean);
  const least = members.reduce((least, [, chance]) => Math.min(least, chance), 1);
  return { number: at + 1, cells, least, text: members.map(([name]) => name.toLowerCase()).join("\n") };
});
let shown = groups;
let first = 0;

function append(parent, tag, text) {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
}

function draw() {
  const body = byId("groups").tBodies[0];
  body.replaceChildren();
  for (const { number, cells } of shown.slice(first, first + PAGE)) {
    const row = body.insertRow();
    append(row, "th", number);
    for (const member of cells) {
      const cell = append(row, "td", member ? `${member[0]} ` : "");
      if (member) {
        append(cell, "small", member[1].toFixed(2));
        cell.classList.toggle("doubtful", member[1] < 0.5);
      }
    }
  }
  const last = Math.min(first + PAGE, shown.length);
  const cut = groups.length < data.count ? `; the page holds the first ${groups.length} of ${data.count}` : "";
  byId("count").textContent = `${Math.min(first + 1, last)} to ${last} of ${shown.length} groups${cut}`;
  byId("previous").disabled = first === 0;
  byId("next").disabled = last === shown.length;
}

function select() {
  const wanted = byId("search").value.toLowerCase();
  shown = groups.filter((group) => group.text.includes(wanted));
  if (byId("doubtful").checked) shown.sort((one, other) => one.least - other.least);
  first = 0;
  draw();
}

for (const title of ["group", ...data.titles]) append(byId("groups").tHead.rows[0], "th", title);
byId("search").addEventListener("input", select);
byId("doubtful").addEventListener("change", select);
byId("previous").addEventListener("click", () => { first -= PAGE; draw(); });
byId("next").addEventListener("click", () => { first += PAGE; draw(); });
byId("places").addEventListener("pointerover", ({ target }) => {
  document.querySelectorAll(".pointed").forEach((circle) => circle.classList.remove("pointed"));
  const group = document.querySelectorAll(`[data-group="${target.dataset.group}"]`);
  group.forEach((circle) => circle.classList.add("pointed"));
});
draw();
