#!/usr/bin/env python3
"""Measure the CPU path: its sweep, its threads, its start, and its time and memory against n.

Solves are whole processes in dense mode. A synthetic pair is a graph grown by preferential
attachment, 4 edges a vertex, and a copy with 20% of edges added.
"""

import argparse
import json
import random
import subprocess
import tempfile
from pathlib import Path

import measure
from measure import MB, Command, Pair, heading, row

ATTACHMENTS = 4
SIZES = [500, 1000, 2000, 4000, 7000, 10000]


def synthetic(size: int, program: Path, folder: Path) -> Pair:
    rng, edges = random.Random(0), [(0, 1)]
    for vertex in range(2, size):
        edges += [(vertex, rng.choice(rng.choice(edges))) for _ in range(ATTACHMENTS)]
    pair = Pair(f"synthetic, n = {size}", folder / "a.txt", folder / "b.txt", folder / "truth.txt")
    pair.a.write_text("".join(f"v{i} v{k}\n" for i, k in edges))
    perturb: Command = [program, "perturb", pair.a, "--add", "0.2"]
    measure.run([*perturb, "-o", pair.b, "--truth", pair.truth]).checked()
    return pair


def solve(program: Path, pair: Pair, folder: Path) -> Command:
    flags = ["--mode", "dense", "--backend", "cpu"]
    return [program, "align", pair.a, pair.b, "-o", folder / "matching.tsv", *flags]


def sweep(args: argparse.Namespace, _: Path) -> None:
    """one Sinkhorn sweep, against POT's in f32 and against a streaming read"""
    built = ["cargo", "bench", "--quiet", "--locked", "--bench", "sweep", "--"]
    command = [args.bench.resolve()] if args.bench else built
    ours = json.loads(subprocess.check_output([*command, str(args.size)], cwd=measure.ROOT))
    pot = float(measure.run([*measure.peers_command(), "sweep", str(args.size)]).checked().output)
    title = f"n = {args.size}, {ours['threads']} threads"
    heading(title, "Milliseconds", "GB of matrix a second", "Its time over our sweep's")
    for name, seconds in (("sweep", ours["sweep"]), ("POT", pot), ("read", ours["read"])):
        rate = 4 * args.size**2 / seconds / 1e9
        row(name, f"{seconds * 1e3:.3f}", f"{rate:.1f}", f"{seconds / ours['sweep']:.2f}")


def threads(args: argparse.Namespace, folder: Path) -> None:
    """a whole solve on two threads against one"""
    program = measure.binary(args.binary)
    pair = measure.known_pairs()[args.pair] if args.pair else synthetic(args.size, program, folder)
    one, two = (
        measure.median_run([*solve(program, pair, folder), "--threads", count], args.repeats)
        for count in "12"
    )
    heading("Pair", "Seconds on 1 thread", "On 2", "Ratio")
    row(pair.name, f"{one.seconds:.3f}", f"{two.seconds:.3f}", f"{one.seconds / two.seconds:.2f}")


def lesmis(args: argparse.Namespace, _: Path) -> None:
    """the whole process on the sample pair, with default settings"""
    pair = measure.LESMIS
    run = measure.median_run([measure.binary(args.binary), "align", pair.a, pair.b], args.repeats)
    heading("Pair", f"Milliseconds, median of {args.repeats}")
    row(pair.name, f"{run.seconds * 1e3:.1f}")


def scaling(args: argparse.Namespace, folder: Path) -> None:
    """time and peak memory against n, with a plot"""
    program, points = measure.binary(args.binary), []
    memory = "Peak MB", "16 n² + 100 MB", "Peak bytes / n²"
    heading("n", "Seconds", *memory, "Edge correctness", "Accuracy")
    for size in args.sizes:
        pair = synthetic(size, program, folder)
        run = measure.median_run(solve(program, pair, folder), args.repeats)
        peak, bound = run.peak_bytes, 16 * size**2 + 100 * MB
        memory = f"{peak / MB:.0f}", f"{bound / MB:.0f}", f"{peak / size**2:.1f}"
        quality = measure.quality(program, pair, folder / "matching.tsv")
        row(size, f"{run.seconds:.2f}", *memory, *quality)
        points.append((size, run.seconds))
    if args.plot:
        measure.run([*measure.peers_command(), "plot", json.dumps(points), args.plot]).checked()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    of = {}
    for task in (sweep, threads, lesmis, scaling):
        of[task] = commands.add_parser(task.__name__, help=task.__doc__)
        of[task].set_defaults(task=task)
    for task, repeats in ((threads, 3), (lesmis, 21), (scaling, 1)):
        measure.add_binary_option(of[task])
        of[task].add_argument("--repeats", type=int, default=repeats, help="the median counts")
    of[sweep].add_argument("--size", type=int, default=4096)
    of[sweep].add_argument("--bench", type=Path, help="benches/sweep.rs, already built")
    of[threads].add_argument("--size", type=int, default=2900)
    of[threads].add_argument("--pair", choices=measure.known_pairs(), help="instead of --size")
    of[scaling].add_argument("--sizes", type=int, nargs="+", default=SIZES)
    of[scaling].add_argument("--plot", type=Path, metavar="FILE.svg")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        args.task(args, Path(folder))


if __name__ == "__main__":
    main()
