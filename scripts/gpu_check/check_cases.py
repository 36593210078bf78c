"""The pairs that the check solves: generated ones, and real ones from a folder."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path


@dataclass(frozen=True)
class Case:
    name: str
    #: It holds `a.*`, `b.*`, `truth.txt`, and perhaps `seeds.txt`.
    folder: Path
    flags: tuple[str, ...] = ()
    #: Whether two sound runs may differ much in accuracy.
    is_chancy: bool = False

    def arguments(self) -> list[str]:
        graphs = [min(self.folder.glob(f"{side}.*"), key=graph_first) for side in "ab"]
        known = [name for name in ("truth", "seeds") if (self.folder / f"{name}.txt").exists()]
        flags = [f"--{name}={self.folder / name}.txt" for name in known]
        return [*map(str, graphs), *flags, *self.flags]


def graph_first(file: Path) -> int:
    """A graph's name is shorter than those of the tables about it, such as `a.labels.csv`."""
    return len(file.name)


def with_hubs(size: int, links: int, rng: random.Random) -> list[tuple[int, int]]:
    """Preferential attachment, in which a third of the edges close a triangle."""
    edges = [(1, 0)]
    for vertex in range(2, size):
        heads: set[int] = set()
        for _ in range(links):
            if not heads or rng.random() > 1 / 3:
                edge = rng.choice(edges)
                heads.add(edge[rng.getrandbits(1)])
            else:
                heads.update(edge)
        edges.extend((vertex, head) for head in heads)
    return edges


def write_views(folder: Path, size: int, links: int, kept: float, relations: int = 0) -> None:
    """Two views that each keep a share of one graph's edges. Knowledge graphs get seeds too."""
    rng = random.Random(size)
    edges = with_hubs(size, links, rng)
    shares = list(accumulate(1 / rank for rank in range(1, relations + 2)))
    kinds = rng.choices(range(relations + 1), cum_weights=shares, k=len(edges))
    names = {side: rng.sample(range(size), size) for side in "ab"}
    shared = set(range(size))
    folder.mkdir()
    for side, name in names.items():
        view = [fact for fact in zip(edges, kinds, strict=True) if rng.random() < kept]
        rng.shuffle(view)
        shared &= {end for edge, _ in view for end in edge}
        with (folder / f"{side}.tsv").open("w") as file:
            file.write("head\trelation\ttail\n" if relations else "")
            for (i, k), kind in view:
                relation = f"{side}-relation-{kind}\t" if relations else ""
                file.write(f"{side}{name[i]}\t{relation}{side}{name[k]}\n")
    truth = [f"a{names['a'][i]}\tb{names['b'][i]}\n" for i in sorted(shared)]
    (folder / "truth.txt").write_text("".join(truth))
    if relations:
        (folder / "seeds.txt").write_text("".join(rng.sample(truth, len(truth) // 10)))


def generated(scratch: Path, is_small: bool) -> Iterator[Case]:
    # A CPU would take many minutes for the paper's 2,000 steps.
    for size, steps in [(60, 24), (120, 8)] if is_small else [(3000, 400), (20_000, 16)]:
        write_views(scratch / f"paper-{size}", size, 4, 0.95)
        for method in ("nwda", "s-nwda"):
            flags = ("--relax", method, "--iters", str(steps), "--refine", "none")
            yield Case(f"{method} {size}", scratch / f"paper-{size}", flags)
    for name, sizes, links, kept, relations in [
        ("hard", (5000, 80), 4, 0.66, 0),
        ("knowledge", (20_000, 150), 4, 0.75, 200),
        ("views", (500_000, 400), 5, 0.75, 0),
    ]:
        size = sizes[is_small]
        write_views(scratch / name, size, links, kept, min(relations, size // 20))
        yield Case(f"{name} {size}", scratch / name, is_chancy=name == "hard" or is_small)


def write_small_graphs(file: Path, count: int, size: int) -> None:
    """Trees with a few rings, whose edges have two labels."""
    rng = random.Random(count)
    with file.open("w") as table:
        table.write("graph\tsource\ttarget\tlabel\n")
        for graph in range(count):
            edges = {(rng.randrange(max(k - 4, 0), k), k) for k in range(1, size)}
            edges |= {(k - 5, k) for k in rng.sample(range(5, size), size // 10)}
            table.writelines(f"{graph}\t{i}\t{k}\t{rng.choice('112')}\n" for i, k in sorted(edges))


def real(data: Path) -> Iterator[Case]:
    for truth in sorted(data.glob("*/truth.txt")):
        if all(any(truth.parent.glob(f"{side}.*")) for side in "ab"):
            yield Case(truth.parent.name, truth.parent.resolve(), is_chancy=True)
