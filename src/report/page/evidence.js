// What a match shows when it is opened: its candidates, and the neighbours for and against each.
"use strict";
const MOST_NAMED = 12;
const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
// A vertex is shown by its name, and then any label.
const names = [data.a, data.b].map((all, side) => all.map((name, v) => (data.labels[side][v] ? `${name} (${data.labels[side][v]})` : name)));
// Of several true partners, the one that was found.
const truth = new Map();
for (const [i, j] of data.truth ?? []) if (!truth.has(i) || data.partner[i] === j) truth.set(i, j);

// For each side, the partner of each vertex on the other side, or null.
const across = [data.partner, new Array(data.b.length).fill(null)];
data.partner.forEach((j, i) => j === null || (across[1][j] = i));

function add(parent, tag, textContent = "", className = "") {
  const child = parent.appendChild(Object.assign(document.createElement(tag), { className }));
  return setBreakable(child, textContent);
}

// A long name then wraps after its slashes, dots and underscores, and not in mid-word.
function setBreakable(node, text) {
  const parts = String(text).split(/(?<=[/._:#])(?=\D)/);
  node.replaceChildren(...parts.flatMap((part, at) => (at ? [document.createElement("wbr"), part] : [part])));
  return node;
}
for (const cell of document.querySelectorAll(".list td:not(:has(*))")) setBreakable(cell, cell.textContent);

// The weight of the arc to each neighbour that `way` gives `vertex`.
function neighbours(way, side, vertex) {
  const row = way.rows[side][vertex] ?? [];
  const weights = new Map();
  for (let at = 0; at < row.length; at += way.weighted ? 2 : 1) weights.set(row[at], way.weighted ? row[at + 1] : 1);
  return weights;
}

// The matched neighbours of `pair`, if its two vertices were partners, and so were those that they leave.
function witnesses(pair) {
  const found = { for: [], against: [] };
  for (const way of data.ways) {
    const around = pair.map((vertex, side) => neighbours(way, side, vertex));
    for (const side of [0, 1]) {
      const home = way.crossed ? 1 - side : side;
      for (const [k, here] of around[side]) {
        const isDisplaced = across[home][k] === pair[1 - home];
        const l = k === pair[home] ? pair[1 - home] : across[home][isDisplaced ? pair[home] : k];
        if (l === null) continue;
        const there = around[1 - side].get(l);
        const name = way.label + names[home][k];
        if (there === undefined) {
          const weight = way.weighted ? `${here}, ` : "";
          found.against.push({ name, aside: `${weight}only ${"AB"[side]}`, size: Math.abs(here) });
        } else if (side === 0) {
          const aside = way.weighted ? `${here} and ${there}` : "";
          const size = Math.min(Math.abs(here), Math.abs(there));
          found[here > 0 === there > 0 ? "for" : "against"].push({ name: `${name} ↔ ${names[1 - home][l]}`, aside, size });
        }
      }
    }
  }
  return found;
}

// A count, and the heaviest few by name. A button names the rest.
function listWitnesses(cell, list, most = MOST_NAMED) {
  cell.replaceChildren();
  add(cell, "b", list.length.toLocaleString("en"));
  for (const { name, aside } of list.sort((x, y) => y.size - x.size).slice(0, most)) {
    const chip = add(cell, "span", name);
    if (aside) add(chip, "small", ` ${aside}`);
  }
  if (list.length > most) {
    const more = add(cell, "button", `${(list.length - most).toLocaleString("en")} more`);
    more.addEventListener("click", () => listWitnesses(cell, list, most * 10));
  }
}

function addChance(line, chance) {
  const cell = add(line, "td", chance < 0 ? "no partner" : chance.toFixed(4), "chance");
  cell.style.setProperty("--share", Math.max(chance, 0));
  return cell;
}

// Fills `cell` with what is known of vertex `i` of A.
function explain(cell, i) {
  const candidates = data.candidates[i];
  if (!candidates?.length) {
    const reason = candidates ? "This vertex has no candidates." : "To stay small, the page explains only the least sure matches.";
    return add(cell, "p", reason, "aside");
  }
  const table = add(cell, "table", "", "evidence");
  const head = add(add(table, "thead"), "tr");
  for (const heading of ["candidate", "confidence", "neighbours for", "neighbours against"]) add(head, "th", heading);
  const body = add(table, "tbody");
  for (const [j, chance] of candidates) {
    const line = add(body, "tr");
    const name = add(line, "td", names[1][j]);
    const owner = across[1][j];
    if (truth.get(i) === j) add(name, "small", " ✓ true");
    add(name, "small", owner === i ? "the match" : owner === null ? "free" : `taken by ${names[0][owner]}`, "below");
    addChance(line, chance);
    for (const [kind, list] of Object.entries(witnesses([i, j]))) listWitnesses(add(line, "td", "", kind), list);
  }
}
