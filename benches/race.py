#!/usr/bin/env python3
"""Races wsimply against peers, or against itself under other flags, on a folder of instances.

The folder has an expected.tsv with the columns `file`, optionally `data`, `status`, and the best known value under
`score`, `cost` or `objective`. generate.py writes one. Contestants take turns on each instance, so that noise hits all
alike. Our time is the whole process's; a peer's is its search alone. PAR2 counts an unfinished run as twice the limit.
Quality is the mean of (best known + 1) / (value + 1) for each model, with 0 for no solution. It assumes minimising.
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import os
import re
import shlex
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

PEERS = Path(__file__).resolve().parent / "peers"
COLOURS = ["#1b6ca8", "#d1495b", "#2a9d8f", "#e9a23b", "#7b5ea7", "#555555"]
Row = dict[str, str]


@dataclass
class Result:
    """`seconds` is None unless the run finished. `value` is the first objective, or else the cost."""

    seconds: float | None
    value: int | None
    megabytes: int = 0


def run_wsimply(args: argparse.Namespace, flags: str, files: list[Path]) -> Result:
    limits = ["-t", str(int(args.limit * 1000)), "-p", str(args.threads)]
    began = time.monotonic()
    with subprocess.Popen(
        [args.wsimply, *files, "--json", *limits, *shlex.split(flags)], stdout=subprocess.PIPE
    ) as process:
        assert process.stdout
        lines = process.stdout.read().splitlines()
        megabytes = os.wait4(process.pid, 0)[2].ru_maxrss // 1024
    seconds = min(time.monotonic() - began, args.limit)
    answer = json.loads(lines[-1]) if lines else {}
    finished = answer.get("status") in ("optimal", "unsatisfiable")
    return Result(seconds if finished else None, (answer.get("objectives") or [answer.get("cost")])[0], megabytes)


def run_peer(args: argparse.Namespace, peer: str, files: list[Path]) -> Result:
    is_cpsat = files[0].suffix == ".wsy"
    words = [PEERS / "wsy_peer.py", *files, args.limit] if is_cpsat else [PEERS / "maxsat_peer.py", peer, *files]
    try:
        patience = args.limit + (30 if is_cpsat else 4)
        printed = subprocess.run(
            [sys.executable, "-B", *map(str, words)], capture_output=True, text=True, timeout=patience
        ).stdout
    except subprocess.TimeoutExpired:
        return Result(None, None)
    if is_cpsat and printed:
        answer = json.loads(printed)
        finished = answer["status"] in ("optimal", "unsatisfiable")
        return Result(min(answer["seconds"], args.limit) if finished else None, (answer["score"] or [None])[0])
    seconds, cost = re.search(r"c solve ([\d.]+)", printed), re.search(r"(?m)^o (\d+)", printed)
    return Result(
        float(seconds[1]) if seconds and float(seconds[1]) <= args.limit else None, int(cost[1]) if cost else None
    )


def best_known(row: Row) -> str:
    return (row.get("score") or row.get("cost") or row.get("objective") or "-").split(",")[0]


def qualities(rows: list[Row], runs: list[Result]) -> str:
    ratios: dict[str, list[float]] = {}
    for row, run in zip(rows, runs, strict=True):
        if "data" in row and best_known(row).isdigit():
            ratio = 0 if run.value is None else (int(best_known(row)) + 1) / (abs(run.value) + 1)
            ratios.setdefault(Path(row["file"]).stem, []).append(ratio)
    return ", ".join(f"{model} {sum(own) / len(own):.3f}" for model, own in ratios.items())


def is_wrong(row: Row, result: Result) -> bool:
    """Whether a finished run contradicts a known optimum or a known refutation."""
    expected = {"OPTIMUM": best_known(row), "UNSAT": "None"}.get(row["status"])
    return result.seconds is not None and expected is not None and str(result.value) != expected


def cactus(results: dict[str, list[Result]], limit: float) -> str:
    """An SVG of the instances solved within each time, on a logarithmic axis from 10 ms."""
    count = max(map(len, results.values()))

    def place(seconds: float, solved: int) -> tuple[int, int]:
        return round(50 + 440 * math.log(max(seconds, 0.01) / 0.01, limit / 0.01)), round(270 - 250 * solved / count)

    parts = ['<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 620 310" font-family="sans-serif" font-size="12">']
    parts.append('<rect width="620" height="310" fill="white"/>')
    for seconds in (tick for tick in (0.01, 0.1, 1, 10, 100) if tick <= limit):
        x = place(seconds, 0)[0]
        parts.append(
            f'<path d="M{x} 20V270" stroke="#ddd"/><text x="{x}" y="288" text-anchor="middle">{seconds} s</text>'
        )
    for solved in range(0, count + 1, 10):
        y = place(limit, solved)[1]
        parts.append(f'<path d="M50 {y}H490" stroke="#ddd"/><text x="42" y="{y + 4}" text-anchor="end">{solved}</text>')
    parts.append(f'<text x="270" y="305" text-anchor="middle">instances solved within each time, of {count}</text>')
    for index, (name, runs) in enumerate(results.items()):
        times = sorted(run.seconds for run in runs if run.seconds is not None)
        steps = "".join("H{}V{}".format(*place(seconds, solved)) for solved, seconds in enumerate(times, 1))
        colour = COLOURS[index % len(COLOURS)]
        parts.append(f'<path d="M50 270{steps}H490" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts.append(f'<text x="500" y="{40 + 18 * index}" fill="{colour}">{name}: {len(times)}</text>')
    return "\n".join([*parts, "</svg>\n"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("wsimply")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--limit", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--only", default="", help="the instances whose name matches")
    parser.add_argument(
        "--flags", action="append", help="a contestant: wsimply with these flags, as in --flags='--algorithm oll'"
    )
    parser.add_argument(
        "--peer", action="append", default=[], help="cpsat for .wsy; for WCNF, a name of peers/maxsat_peer.py"
    )
    parser.add_argument("--plot", type=Path, help="write a cactus plot")
    args = parser.parse_args()
    with open(args.folder / "expected.tsv") as table:
        rows = [
            row for row in csv.DictReader(table, delimiter="\t") if re.search(args.only, row.get("data", row["file"]))
        ]
    contestants = [(flags or "wsimply", run_wsimply, flags) for flags in args.flags or [""]]
    peers = [(peer, run_peer, peer) for peer in args.peer]
    results: dict[str, list[Result]] = {}
    for row in rows:
        files, cells = [args.folder / row[column] for column in ("file", "data") if column in row], []
        for name, run, choice in [*contestants, *peers]:
            result = run(args, choice, files)
            results.setdefault(name, []).append(result)
            cells.append(f"{'-' if result.seconds is None else f'{result.seconds:.2f}':>6} {result.value!s:>10}")
        print(f"{files[-1].name[-40:]:40}", *cells, sep=" | ", flush=True)
    wrong = 0
    for name, runs in results.items():
        faults, solved = sum(map(is_wrong, rows, runs)), sum(run.seconds is not None for run in runs)
        par2 = sum(2 * args.limit if run.seconds is None else run.seconds for run in runs) / len(runs)
        peak = max(run.megabytes for run in runs)
        print(
            f"{name}: {solved}/{len(runs)} solved, {faults} wrong, PAR2 {par2:.2f}"
            + (f", peak {peak} MB" if peak else "")
        )
        if quality := qualities(rows, runs):
            print(f"  quality: {quality}")
        wrong += faults
    if args.plot:
        args.plot.write_text(cactus(results, args.limit))
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
