#!/usr/bin/env python3
"""Times `wsimply check` on a large generated FlatZinc file, and reports its peak memory.

usage: flatzinc_reading.py WSIMPLY [--megabytes 100] [--keep FILE]

The file is written as MiniZinc writes one, with the mix of a flattened scheduling model: reified comparisons,
clauses, coercions and linear rows, over introduced variables of which some have no declared bounds.
"""

from __future__ import annotations

import argparse
import os
import random
import subprocess
import tempfile
import time
from pathlib import Path

INTRODUCED = "::var_is_introduced :: is_defined_var"


def block(number: int, rng: random.Random) -> tuple[str, str]:
    """The declarations and the constraints of one new decision variable."""
    x, early, same, count, total = (f"X_INTRODUCED_{5 * number + offset}_" for offset in range(5))
    y, z = (f"X_INTRODUCED_{5 * rng.randint(max(0, number - 1000), number)}_" for _ in range(2))
    declarations = (
        f"var 0..7: {x};\n"
        f"var bool: {early} {INTRODUCED};\n"
        f"var bool: {same} {INTRODUCED};\n"
        f"var 0..1: {count} {INTRODUCED};\n"
        f"var int: {total} {INTRODUCED};\n"
    )
    constraints = (
        f"constraint int_lin_le_reif([1,-1],[{x},{y}],{rng.randint(-2, 2)},{early}):: defines_var({early});\n"
        f"constraint int_eq_reif({z},{rng.randint(0, 7)},{same}):: defines_var({same});\n"
        f"constraint bool_clause([{early}],[{same}]);\n"
        f"constraint bool2int({same},{count}):: defines_var({count});\n"
        f"constraint int_lin_eq([1,2,-1],[{x},{count},{total}],0):: defines_var({total});\n"
    )
    return declarations, constraints


def generate(path: Path, size: int) -> None:
    """Makes each block twice rather than hold the file: a child's peak memory starts from its parent's."""
    rng, blocks, written = random.Random(1), 0, 0
    with path.open("w") as file:
        while written < size:
            declarations, constraints = block(blocks, rng)
            written += file.write(declarations) + len(constraints)
            blocks += 1
        rng = random.Random(1)
        file.writelines(block(number, rng)[1] for number in range(blocks))
        file.write("solve satisfy;\n")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("wsimply")
    parser.add_argument("--megabytes", type=int, default=100)
    parser.add_argument("--keep", type=Path, help="write the file here, and leave it")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        path = args.keep or Path(scratch, "large.fzn")
        generate(path, args.megabytes * 10**6)
        start = time.monotonic()
        process = subprocess.Popen([args.wsimply, "check", path], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        print(
            f"{path.stat().st_size / 1e6:.0f} MB: {time.monotonic() - start:.1f} s, "
            f"{usage.ru_utime + usage.ru_stime:.1f} s of CPU, {usage.ru_maxrss / 1024:.0f} MiB at the peak"
        )
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    raise SystemExit(main())
