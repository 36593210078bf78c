#!/usr/bin/env python3
"""Write the made-up data of the manual's examples. Nothing here was measured.

python3 examples/synthetic.py KIND, where --help lists the kinds
"""

import argparse
import json
import math
import operator
import random
import statistics
from collections.abc import Callable, Iterable
from pathlib import Path

rng = random.Random(0)


def write(path: Path, rows: Iterable[tuple[object, ...]], header: str = "") -> None:
    """Writes the rows in random order, so that the order is no hint."""
    lines = ["\t".join(map(str, row)) + "\n" for row in rows]
    rng.shuffle(lines)
    path.write_text(header + "".join(lines))


def names(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number:03}" for number in rng.sample(range(count), count)]


def proteins(folder: Path, count: int = 300, family: int = 5) -> None:
    """Two species keep 80% each of an ancestor's interactions. Relatives have similar sequences."""
    ancestor = {(1, 0)}
    for protein in range(2, count):
        ends = [end for edge in sorted(ancestor) for end in edge]
        ancestor |= {(protein, rng.choice(ends)) for _ in range(3)}
    a, b = names("A", count), names("B", count)
    seen = []
    for file, name in (("species-a.tsv", a), ("species-b.tsv", b)):
        kept = [edge for edge in sorted(ancestor) if rng.random() < 0.8]
        write(folder / file, ((name[i], name[k]) for i, k in kept))
        seen.append({end for edge in kept for end in edge})

    write(folder / "truth.tsv", ((a[i], b[i]) for i in sorted(seen[0] & seen[1])))
    families = count // family
    hits = [(i, j) for i in sorted(seen[0]) for j in sorted(seen[1]) if (i - j) % families == 0]
    bits = [(a[i], b[j], round(rng.gauss(300 if i == j else 240, 50))) for i, j in hits]
    write(folder / "blast.tsv", (blast_row(*hit) for hit in bits))


def blast_row(query: str, subject: str, bits: int) -> tuple[object, ...]:
    """The twelve columns of BLAST's tabular output. Only the last two say much here."""
    identity, length = round(rng.uniform(30, 90), 1), rng.randrange(150, 400)
    span = (length, round(length * (1 - identity / 100)), 0, 1, length, 1, length)
    return (query, subject, identity, *span, f"{1e8 * 2.0**-bits:.1e}", bits)


def connectomes(folder: Path, count: int = 120) -> None:
    """Two hemispheres follow one sparse plan, and each keeps 70% of it, with noisy counts."""
    left, right = names("L", count), names("R", count)
    wired: dict[str, set[object]] = {}

    def grow(density: float, files: dict[str, tuple[list[str], list[str]]], header: str) -> None:
        links = [(i, k) for i in range(count) for k in range(count) if i != k]
        plan = {link: rng.lognormvariate(1, 0.8) for link in links if rng.random() < density}
        for file, (tails, heads) in files.items():
            arcs = [
                (tails[i], heads[k], math.ceil(strength * rng.lognormvariate(0, 0.6)))
                for (i, k), strength in plan.items()
                if rng.random() < 0.7
            ]
            write(folder / file, arcs, header)
            wired[file] = {end for arc in arcs for end in arc[:2]}

    synapses = "pre\tpost\tsyn_count\n"
    grow(0.02, {"left.tsv": (left, left), "right.tsv": (right, right)}, synapses)
    grow(0.008, {"left-right.tsv": (left, right), "right-left.tsv": (right, left)}, synapses)
    junctions = {"left-gap.tsv": (left, left), "right-gap.tsv": (right, right)}
    grow(0.004, junctions, "source\ttarget\tweight\n")

    kinds = [rng.choice(["sensory", "inter", "motor"]) for _ in range(count)]
    places = [(rng.uniform(0, 500), rng.uniform(0, 80)) for _ in range(count)]
    for side, name in (("left", left), ("right", right)):
        write(folder / f"{side}-types.tsv", zip(name, kinds, strict=True), "neuron\ttype\n")
        somata = (
            (neuron, round(rng.gauss(x, 25)), round(rng.gauss(y, 8)), rng.choice("ABC"))
            for neuron, (x, y) in zip(name, places, strict=True)
        )
        write(folder / f"{side}-somata.tsv", somata, "neuron\tx\tdepth\tbatch\n")
    pairs = zip(left, right, strict=True)
    known = ((u, v) for u, v in pairs if u in wired["left.tsv"] and v in wired["right.tsv"])
    write(folder / "truth.tsv", known)


def animals(folder: Path, half: int = 50) -> None:
    """Two animals keep 90% each of one plan, whose left and right sides are mirror images."""
    sides = [
        (i, k, rng.random() < 0.2) for i in range(half) for k in range(i) if rng.random() < 0.2
    ]
    plan = [
        (i + at, k + (half - at if crosses else at)) for i, k, crosses in sides for at in (0, half)
    ]
    known = [f"N{number:02}{side}" for side in "LR" for number in range(half)]
    new = names("cell", 2 * half)
    for file, name in (("known.tsv", known), ("new.tsv", new)):
        write(folder / file, ((name[i], name[k]) for i, k in plan if rng.random() < 0.9))
    write(folder / "truth.tsv", zip(known, new, strict=True))


def scans(folder: Path, count: int = 40, signals: int = 6, samples: int = 100) -> None:
    """Two correlation matrices of regions that each follow their own mixture of a few signals."""
    mixtures = [[rng.gauss(0, 1) for _ in range(signals)] for _ in range(count)]
    first, second = names("p", count), names("q", count)
    for file, name in (("first.csv", first), ("second.csv", second)):
        moments = [[rng.gauss(0, 1) for _ in range(signals)] for _ in range(samples)]
        series = {
            region: [sum(map(operator.mul, mixture, now)) + rng.gauss(0, 1) for now in moments]
            for region, mixture in sorted(zip(name, mixtures, strict=True))
        }
        rows = [["", *series]]
        for u in series:
            row = (statistics.correlation(series[u], series[v]) for v in series)
            rows.append([u, *(f"{value:.3f}" for value in row)])
        (folder / file).write_text("".join(",".join(row) + "\n" for row in rows))
    write(folder / "truth.tsv", zip(first, second, strict=True))


def versions(folder: Path, count: int = 200, gone: int = 8, new: int = 10) -> None:
    """Two call graphs of one program. Twelve functions were renamed, and three changed."""
    calls = {(f, int(f * rng.random() ** 2)) for f in range(1, count + new) for _ in range(5)}
    removed = set(rng.sample(range(count // 2, count), gone))
    rewritten = rng.sample(sorted(set(range(count // 4, count // 2)) - removed), 3)
    added = {(f, rng.randrange(count)) for f in rewritten for _ in range(6)}
    later = {call for call in calls | added if rng.random() < 0.98 and not removed & set(call)}
    verbs = "read write parse check open close load save find sort merge draw send copy"
    nouns = "file line header token config cache index table image socket query user path "
    nouns += "buffer record schema packet window"
    unused = [f"{verb}_{noun}" for verb in verbs.split() for noun in nouns.split()]
    rng.shuffle(unused)
    a = [unused.pop() for _ in range(count + new)]
    b = a.copy()
    for at, f in enumerate(rng.sample(sorted(set(range(count)) - removed), 12)):
        b[f] = f"try_{a[f]}" if at % 2 else unused.pop()
    header = "# directed\ncaller\tcallee\n"
    write(folder / "old.tsv", ((a[f], a[g]) for f, g in sorted(calls) if f < count), header)
    write(folder / "new.tsv", ((b[f], b[g]) for f, g in sorted(later) if f != g), header)
    write(folder / "truth.tsv", ((a[f], b[f]) for f in range(count) if f not in removed))


def ontologies(folder: Path) -> None:
    """Two ontologies of the limbs. They differ in their ids, in some words and in some classes."""
    parts = {
        "arm": "shoulder, upper arm/brachium, elbow, forearm/antebrachium, wrist/carpus, hand",
        "leg": "hip, thigh, knee, shin/crus, ankle/tarsus, foot, heel",
    }
    # The two labels of each class, its superclass, and the class that it is a part of.
    classes = {"region": ("body region", "region of body", "", "")}
    for tissue in ("bone", "muscle", "artery", "nerve", "skin"):
        classes[tissue] = (tissue, tissue, "", "")
    tissues = list(classes)[1:]
    for limb, listed in parts.items():
        classes[limb] = (limb, limb, "region", "")
        for part in listed.split(", "):
            plain, latin = part.split("/")[0], part.split("/")[-1]
            classes[plain] = (plain, latin, "region", limb)
            for tissue in tissues:
                classes[f"{plain} {tissue}"] = (
                    f"{plain} {tissue}",
                    f"{tissue} of {latin}",
                    tissue,
                    plain,
                )
    iris = []
    for side, file in enumerate(("mouse", "human")):
        kept = [
            name for name, own in classes.items() if own[2] not in tissues or rng.random() < 0.9
        ]
        iri = dict(zip(kept, names(f"http://example.org/{file}#C", len(kept)), strict=True))
        lines = [
            '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"',
            ' xmlns:rdfs="http://www.w3.org/2000/01/rdf-schema#"',
            ' xmlns:skos="http://www.w3.org/2004/02/skos/core#"',
            ' xmlns:owl="http://www.w3.org/2002/07/owl#">',
        ]
        for name in sorted(kept, key=iri.__getitem__):
            label, (parent, whole) = classes[name][side], classes[name][2:]
            label = label.title().replace(" ", "_") if side else label
            lines.append(f'<owl:Class rdf:about="{iri[name]}"><rdfs:label>{label}</rdfs:label>')
            if side and parent == "region":
                lines.append(f"<skos:altLabel>{name}</skos:altLabel>")
            if parent:
                lines.append(f'<rdfs:subClassOf rdf:resource="{iri[parent]}"/>')
            if whole:
                lines += [
                    "<rdfs:subClassOf><owl:Restriction>",
                    f'<owl:onProperty rdf:resource="http://example.org/{file}#part_of"/>',
                    f'<owl:someValuesFrom rdf:resource="{iri[whole]}"/>',
                    "</owl:Restriction></rdfs:subClassOf>",
                ]
            lines.append("</owl:Class>")
        (folder / f"{file}.owl").write_text("\n".join([*lines, "</rdf:RDF>\n"]))
        iris.append(iri)
    a, b = iris
    write(folder / "truth.tsv", ((a[name], b[name]) for name in a if name in b))


def knowledge(folder: Path) -> None:
    """Two knowledge graphs keep 75% each of one set of facts, in English and in French."""
    sizes = {"person": 200, "film": 100, "city": 40, "country": 8}
    entities = [(kind, number) for kind, size in sizes.items() for number in range(size)]
    # The kinds of the two ends, the facts for each head, and the relation's two names.
    schema = [
        ("person", "city", 1, "born in", "lieu de naissance"),
        ("person", "city", 1, "lives in", "domicile"),
        ("film", "person", 4, "stars", "joue dans"),
        ("film", "person", 1, "directed by", "réalisation"),
        ("film", "city", 1, "set in", "lieu de l'action"),
        ("city", "country", 1, "lies in", "pays"),
    ]
    facts = [
        ((head, number), english, french, (tail, other))
        for head, tail, each, english, french in schema
        for number in range(sizes[head])
        for other in rng.sample(range(sizes[tail]), each)
    ]
    a, b = (dict(zip(entities, names(prefix, len(entities)), strict=True)) for prefix in "EF")
    ours = [(a[u], name, a[v]) for u, name, _, v in facts if rng.random() < 0.75]
    theirs = [(b[u], name, b[v]) for u, _, name, v in facts if rng.random() < 0.75]
    theirs = [fact[::-1] if fact[1] == "joue dans" else fact for fact in theirs]
    for file, triples in (("english.tsv", ours), ("french.tsv", theirs)):
        write(folder / file, triples, "head\trelation\ttail\n")
    seen = {end for fact in ours + theirs for end in fact[::2]}
    pairs = [(a[entity], b[entity]) for entity in entities if {a[entity], b[entity]} <= seen]
    write(folder / "truth.tsv", pairs)


def nuclei(folder: Path, count: int = 150, nearest: int = 5) -> None:
    """Two images show 90% each of one worm's nuclei. The second is turned, scaled and mirrored."""
    ganglia = [(rng.uniform(0, 120), rng.gauss(0, 9), rng.gauss(0, 5)) for _ in range(7)]
    plan = [[rng.gauss(c, 5) for c in rng.choice(ganglia)] for _ in range(count)]
    labels, shown = (names("n", count), names("spot", count)), []
    for image, name, turn, zoom in zip(("first", "second"), labels, (0, 2), (1, -3), strict=True):
        points = {}
        for cell in (cell for cell in range(count) if rng.random() < 0.9):
            x, y, z = (zoom * rng.gauss(c, 0.7) for c in plan[cell])
            cosine, sine = math.cos(turn), math.sin(turn)
            points[name[cell]] = (cosine * x - sine * y, sine * x + cosine * y, z)
        rows = ((cell, *(f"{c:.2f}" for c in point)) for cell, point in points.items())
        write(folder / f"{image}-positions.tsv", rows, "name\tx\ty\tz\n")
        edges = set()
        for u, point in points.items():
            distances = sorted((math.dist(point, other), v) for v, other in points.items())
            edges |= {(min(u, v), max(u, v)) for _, v in distances[1 : nearest + 1]}
        write(folder / f"{image}.tsv", sorted(edges))
        shown.append(points)
    pairs = zip(*labels, strict=True)
    write(folder / "truth.tsv", ((u, v) for u, v in pairs if u in shown[0] and v in shown[1]))


def town(folder: Path, side: int = 12) -> None:
    """Two surveys of a town, each a few metres off. Five streets have gone, and eight are new."""
    junctions = [(x, y) for x in range(side) for y in range(side)]
    plan = [((x, y), to) for x, y in junctions for to in ((x + 1, y), (x, y + 1)) if max(to) < side]
    rng.shuffle(plan)
    for survey, streets in (("old", plan[8:]), ("new", plan[:-5])):
        place = {
            (x, y): [round(rng.gauss(c, 2e-5), 6) for c in (11 + x / 600, 48 + y / 900)]
            for x, y in junctions
        }
        lines = [{"type": "LineString", "coordinates": [place[u], place[v]]} for u, v in streets]
        features = [{"type": "Feature", "geometry": line, "properties": {}} for line in lines]
        whole = {"type": "FeatureCollection", "features": features}
        (folder / f"{survey}.geojson").write_text(json.dumps(whole))


def views(folder: Path, count: int = 120, copies: int = 4) -> None:
    """Each view of one network has 90% of its vertices, and 80% of the edges among those."""
    plan = sorted({(v, int(v * rng.random() ** 2)) for v in range(1, count) for _ in range(6)})
    columns = []
    for view in range(1, copies + 1):
        name = {v: own for v, own in enumerate(names("v", count)) if rng.random() < 0.9}
        edges = [(u, v) for u, v in plan if u in name and v in name and rng.random() < 0.8]
        write(folder / f"view{view}.tsv", ((name[u], name[v]) for u, v in edges))
        columns.append({end: name[end] for edge in edges for end in edge})
    write(folder / "truth.tsv", (tuple(own.get(v, "") for own in columns) for v in range(count)))


def molecules(folder: Path, count: int = 300) -> None:
    """Chains of 6 to 18 atoms with branches, and some with a ring."""
    atoms, bonds = ["graph\tvertex\tlabel\n"], ["graph\tsource\ttarget\tlabel\n"]
    for name in sorted(names("m", count)):
        size = rng.randint(6, 18)
        atoms += [f"{name}\t{atom}\t{rng.choice('CCCCCNO')}\n" for atom in range(size)]
        ends = [(max(atom - rng.choice([1, 1, 2]), 0), atom) for atom in range(1, size)]
        ends += [(atom - 5, atom) for atom in rng.sample(range(5, size), rng.randint(0, 1))]
        bonds += [f"{name}\t{i}\t{k}\t{rng.choice(['single'] * 4 + ['double'])}\n" for i, k in ends]
    (folder / "atoms.tsv").write_text("".join(atoms))
    (folder / "bonds.tsv").write_text("".join(bonds))


if __name__ == "__main__":
    kinds: list[Callable[[Path], None]] = [proteins, connectomes, animals, scans, versions]
    kinds += [ontologies, knowledge, nuclei, town, views, molecules]
    makers = {make.__name__: make for make in kinds}
    parser = argparse.ArgumentParser(description="Write synthetic data to a folder of this name.")
    parser.add_argument("kind", choices=makers)
    kind = parser.parse_args().kind
    Path(kind).mkdir(exist_ok=True)
    makers[kind](Path(kind))
