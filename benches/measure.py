"""What race.py and speed.py share: timed processes, the peers' environment, and tables.

It imports only the standard library, because a child's peak memory starts at its parent's.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
PEER_PACKAGES = ["scipy", "POT", "pygmtools", "matplotlib"]
MB = 1e6

Command = list[str | Path]


@dataclass(frozen=True)
class Pair:
    name: str
    a: Path
    b: Path
    truth: Path


LESMIS = Pair("lesmis", *(ROOT / "assets" / f"lesmis{n}.txt" for n in ("", "-noisy", "-truth")))


def known_pairs() -> dict[str, Pair]:
    """Those in $SOFTMATCH_DATA/pairs, or else the sample pair."""
    if not (data := os.environ.get("SOFTMATCH_DATA")):
        return {LESMIS.name: LESMIS}
    folders = sorted(path.parent for path in Path(data, "pairs").glob("*/a.txt"))
    if not folders:
        sys.exit(f"there are no pairs in {data}/pairs")
    return {f.name: Pair(f.name, f / "a.txt", f / "b.txt", f / "truth.txt") for f in folders}


@dataclass(frozen=True)
class Run:
    """One process, from its start to its end."""

    seconds: float
    peak_bytes: int
    output: str
    timed_out: bool
    #: The last line of its errors, if it failed.
    failure: str | None
    #: The time of all its threads together.
    busy_seconds: float

    def checked(self) -> "Run":
        if self.failure:
            sys.exit(self.failure)
        return self


def run(command: Command, limit: float | None = None) -> Run:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        timer = threading.Timer(limit or 0, os.kill, [process.pid, signal.SIGKILL])
        if limit:
            timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            timer.cancel()
        seconds = time.perf_counter() - start
        process.returncode = code = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        last_words = [f"exit code {code}", *errors.read().splitlines()][-1]
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        timed_out = code != 0 and limit is not None and seconds >= limit
        failure, busy = last_words if code else None, usage.ru_utime + usage.ru_stime
        return Run(seconds, peak, output.read(), timed_out, failure, busy)


def median_run(command: Command, repeats: int) -> Run:
    runs = sorted((run(command).checked() for _ in range(repeats)), key=lambda r: r.seconds)
    return runs[len(runs) // 2]


def add_binary_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--binary", type=Path, help="softmatch [default: build the release binary]")


def binary(given: Path | None) -> Path:
    if given:
        return given.resolve()
    subprocess.run(["cargo", "build", "--release", "--locked"], cwd=ROOT, check=True)
    return TARGET / "release" / "softmatch"


def softmatch_json(program: Path, *arguments: str | Path) -> Any:
    return json.loads(run([program, *arguments, "--json"]).checked().output)


def quality(program: Path, pair: Pair, matching: Path) -> list[str]:
    """The edge correctness and the accuracy of a matching."""
    metrics = softmatch_json(program, "score", pair.a, pair.b, matching, "--truth", pair.truth)
    return [f"{metrics[name]:.3f}" for name in ("edge_correctness", "accuracy")]


def peers_command() -> Command:
    """What runs peers.py, in an environment of its own that is made on first use."""
    venv = TARGET / "peers-venv"
    if not (venv / "complete").exists():
        subprocess.run([sys.executable, "-m", "venv", venv], check=True)
        subprocess.run([venv / "bin" / "pip", "install", "--quiet", *PEER_PACKAGES], check=True)
        (venv / "complete").touch()
    return [venv / "bin" / "python", ROOT / "benches" / "peers.py"]


def heading(*cells: str) -> None:
    """Starts a Markdown table."""
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
