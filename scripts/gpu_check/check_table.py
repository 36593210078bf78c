"""The check's record, for people."""

from collections.abc import Iterator
from typing import Any

Record = dict[str, Any]


def lines(record: Record) -> Iterator[str]:
    adapter = record["devices"]["adapters"][0]
    yield f"gpu: {adapter['name']} ({adapter['kind']}; {adapter['api']}, {adapter['driver']})"
    yield f"cpu: {record['devices']['cpu']['threads']} threads"
    if adapter["software"]:
        yield "The adapter is software, so its times are no GPU's."
    if tests := record.get("tests"):
        yield f"\nBackend tests: {tests['passed']} passed, {len(tests['failed'])} failed"
    if bench := record.get("bench"):
        yield from kernels(bench)
    if measured := record.get("distances"):
        yield from distances(measured)
    yield from solves(record["solves"])
    yield ""
    yield from (f"FAILED: {failure}" for failure in record["failures"])
    yield f"{'Failed' if record['failures'] else 'Passed'}, in {record['seconds']:.0f} s."


def row(label: str, *cells: str) -> str:
    return f"{label:26}" + "".join(f"{cell:>11}" for cell in cells)


def number(value: float | None, digits: int) -> str:
    return "-" if value is None else f"{value:.{digits}f}"


def kernels(bench: Record) -> Iterator[str]:
    copy = bench["copy_bytes_per_second"]
    yield f"\nStart-up takes {bench['start_up_seconds']:.2f} s; a copy moves {copy / 1e9:.1f} GB/s."
    for size in bench["sizes"]:
        yield "\n" + row(
            f"Kernels at n = {size['n']}", "dispatches", "us each", "GB/s", "of a copy"
        )
        for kernel in size["kernels"]:
            count, moved = kernel["dispatches"], kernel["bytes_per_second"]
            each = number(1e6 * kernel["seconds"] / count if count else None, 1)
            speeds = number(moved and moved / 1e9, 1), number(moved and moved / copy, 2)
            yield row(f"  {kernel['name']}", str(count), each, *speeds)


def distances(measured: Record) -> Iterator[str]:
    gpu, cpu = (measured["seconds"].get(backend) for backend in ("gpu", "cpu"))
    agree = {True: "the same", False: "DIFFER", None: "-"}[measured["agree"]]
    yield "\n" + row("Edit distances", "gpu", "cpu", "cpu / gpu", "tables")
    label = f"  {measured['pairs']} pairs of {measured['vertices']}"
    yield row(label, number(gpu, 2), number(cpu, 2), number(gpu and cpu and cpu / gpu, 2), agree)


def solves(runs: list[Record]) -> Iterator[str]:
    yield "\n" + row("Solves", "backend", "accuracy", "start-up", "solve", "files", "cpu / this")
    for case in dict.fromkeys(run["case"] for run in runs):
        own = {run["backend"]: run for run in runs if run["case"] == case}
        for backend, run in own.items():
            if "stages" not in run:
                yield row(f"  {case}", backend) + f"  {run['status']}"
                continue
            seconds = [number(run[f"{part}_seconds"], 2) for part in ("start_up", "solve", "other")]
            gain = number(speed_up(own.get("cpu", {}), run), 2)
            cut = "" if run["status"] == "finished" else f"  {run['status']}"
            yield row(f"  {case}", backend, number(run["accuracy"], 4), *seconds, gain) + cut
            longest = sorted(run["stages"], key=lambda stage: -stage["seconds"])[:5]
            yield " " * 6 + ", ".join(f"{s['name']} {s['seconds']:.2f}" for s in longest)


def speed_up(cpu: Record, other: Record) -> float | None:
    """Without the start-up. After a time limit, it is for a step of the CPU's longest stage."""
    if "stages" not in cpu:
        return None
    if cpu["status"] == other["status"] == "finished":
        return float(cpu["solve_seconds"] / other["solve_seconds"])
    slow = max(cpu["stages"], key=lambda stage: stage["seconds"])
    for fast in other["stages"]:
        if fast["name"] == slow["name"] and fast["steps"] and slow["steps"]:
            return float(slow["seconds"] / slow["steps"] / (fast["seconds"] / fast["steps"]))
    return None
