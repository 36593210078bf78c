#!/usr/bin/env python3
"""Checks and times softmatch's GPU path, within eight minutes.

It writes gpu-check.json and gpu-check.txt, and exits with 1 if anything failed. Real pairs come
from data/NAME/, in this folder or beside it: a.*, b.*, truth.txt, and seeds.txt if there is one.
"""

import argparse
import json
import re
import sys
import tempfile
import time
from pathlib import Path

import check_cases
import check_table
from check_cases import Case
from check_machine import Machine
from check_table import Record

HERE = Path(__file__).resolve().parent
#: The accuracy by which the GPU may fall short of the CPU.
SHORTFALL = 0.05


class Check:
    def __init__(self, machine: Machine, output: Path, start: float, seconds: float) -> None:
        self.machine, self.output, self.start, self.end = machine, output, start, start + seconds
        self.failures: list[str] = []
        self.runs: list[Record] = []
        self.record: Record = {
            "devices": machine.devices,
            "libraries_lent": machine.lent,
            "solves": self.runs,
            "failures": self.failures,
        }

    def left(self) -> float:
        return self.end - time.monotonic()

    def save(self) -> str:
        """Called after each part, so that a check that is stopped leaves what it had."""
        self.record["seconds"] = time.monotonic() - self.start
        table = "\n".join(check_table.lines(self.record)) + "\n"
        (self.output / "gpu-check.json").write_text(json.dumps(self.record, indent=1) + "\n")
        (self.output / "gpu-check.txt").write_text(table)
        return table

    def test(self) -> None:
        say("backend tests")
        # Those of `drivers` need the validation layer and SwiftShader.
        ran = self.machine.run("tests", ["backend::", "--skip", "::drivers::"], self.left() / 3)
        outcomes = re.findall(r"^test (\S+) \.\.\. (ok|FAILED)$", ran.output, re.MULTILINE)
        failed = [name for name, outcome in outcomes if outcome != "ok"]
        passed = len(outcomes) - len(failed)
        self.record["tests"] = {"passed": passed, "failed": failed, "seconds": ran.seconds}
        if ran.code != 0 or not passed:
            self.record["tests"]["output"] = ran.output + ran.errors
            self.failures.append(f"the backend tests: {', '.join(failed) or ending(ran.code)}")

    def bench(self, is_small: bool) -> None:
        say("softmatch bench")
        sizes = "48" if is_small else "1000,4000"
        ran = self.machine.run("softmatch", ["bench", "--json", "--sizes", sizes], self.left() / 4)
        if ran.code is not None and ran.output:
            self.record["bench"] = json.loads(ran.output)
        if ran.code != 0:
            self.failures.append(f"bench: {ending(ran.code)}; {ran.errors.strip()}")

    def distances(self, is_small: bool) -> None:
        say("edit distances")
        count, size = (3, 26) if is_small else (64, 50)
        check_cases.write_small_graphs(self.machine.scratch / "graphs.tsv", count, size)
        ran = {
            backend: self.machine.run(
                "softmatch", ["distance", "graphs.tsv", f"--backend={backend}"], self.left() / 6
            )
            for backend in ("gpu", "cpu")
        }
        ended = {backend: run for backend, run in ran.items() if run.code == 0}
        agree = ran["gpu"].output == ran["cpu"].output if len(ended) == 2 else None
        self.record["distances"] = {
            "pairs": count * (count - 1) // 2,
            "vertices": size,
            "seconds": {backend: run.seconds for backend, run in ended.items()},
            "agree": agree,
        }
        if "gpu" not in ended:
            self.failures.append(
                f"distance: {ending(ran['gpu'].code)}; {ran['gpu'].errors.strip()}"
            )
        elif agree is False:
            self.failures.append("distance: the GPU's table differs from the CPU's")

    def solve(self, case: Case, backend: str, seconds: float) -> Record:
        report = self.machine.scratch / "report.json"
        flags = [f"--backend={backend}", f"--time-limit={seconds:.1f}", f"--report={report}"]
        arguments = ["align", *case.arguments(), *flags, "--output=matching.tsv"]
        ran = self.machine.run("softmatch", arguments, min(2 * seconds + 5, self.left()))
        if ran.code != 0:
            return {"status": ending(ran.code), "code": ran.code, "errors": ran.errors}
        found = json.loads(report.read_text())
        stages = [{key: stage[key] for key in stage if key != "curve"} for stage in found["stages"]]
        start_up = sum(stage["seconds"] for stage in stages if stage["name"] == "start-up")
        return {
            **{key: found[key] for key in ("status", "adapter", "kernel_share", "notes")},
            "accuracy": found["metrics"]["accuracy"],
            "start_up_seconds": start_up,
            "solve_seconds": found["totals"]["seconds"] - start_up,
            "other_seconds": ran.seconds - found["totals"]["seconds"],
            "stages": stages,
        }

    def solve_all(self, cases: list[Case], has_card: bool) -> None:
        """The GPU goes first, since its figures are the ones that no other machine can give."""
        jobs = [(case, backend) for backend in ("gpu", "cpu") for case in cases]
        jobs += [(case, "auto") for case in cases if has_card and not case.flags]
        for done, (case, backend) in enumerate(jobs):
            say(f"{case.name} on {backend}")
            # Most solves leave most of their share to the later ones.
            share = self.left() / max((len(jobs) - done) / 2, 2)
            run = self.solve(case, backend, share) if share > 1 else {"status": "no time was left"}
            self.runs.append({"case": case.name, "backend": backend} | run)
            if run.get("code") or (backend == "gpu" and "stages" not in run):
                self.failures.append(f"{case.name} on {backend}: {run['status']}")
            self.save()
        for case in cases:
            own = [run for run in self.runs if run["case"] == case.name]
            reached = {
                run["backend"]: run["accuracy"] for run in own if run["status"] == "finished"
            }
            if not case.is_chancy and reached.get("gpu", 1) < reached.get("cpu", 0) - SHORTFALL:
                self.failures.append(f"{case.name}: the GPU is less accurate than the CPU")


def ending(code: int | None) -> str:
    return "out of time" if code is None else f"exit code {code}"


def say(doing: str) -> None:
    print(f"== {doing}", file=sys.stderr, flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true", help="the default on software Vulkan")
    parser.add_argument("--output", type=Path, default=Path(), help="the folder for the results")
    parser.add_argument("--minutes", type=float, default=8, help="the most that it may take")
    args, start = parser.parse_args(), time.monotonic()
    args.output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        machine = Machine(HERE, Path(scratch))
        adapters, advice = machine.devices["adapters"], machine.devices["advice"]
        if advice or not adapters:
            print(advice or "no GPU, and no software Vulkan either", file=sys.stderr)
            return 1
        has_card = not adapters[0]["software"]
        is_small = args.small or not has_card
        check = Check(machine, args.output, start, 60 * args.minutes - 10)
        check.test()
        check.save()
        for part in (check.bench, check.distances):
            part(is_small)
            check.save()
        say("generating graphs")
        cases = list(check_cases.generated(machine.scratch, is_small))
        cases += [case for top in (HERE, HERE.parent) for case in check_cases.real(top / "data")]
        check.solve_all(cases, has_card)
        print(check.save(), end="")
    return int(bool(check.failures))


if __name__ == "__main__":
    sys.exit(main())
