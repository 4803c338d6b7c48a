"""Prints the tables of docs/encodings.md: the size of a few standard constraints here and in PySAT.

    pip install "python-sat[pb]"
    python benches/encoding_sizes.py target/release/wsimply

Each constraint is written as OPB and converted to CNF, so the sizes are those that a user gets.
"""

import argparse
import random
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from pysat import card, pb


@dataclass(frozen=True)
class Constraint:
    title: str
    weights: list[int]
    bound: int


@dataclass(frozen=True)
class Table:
    flag: str
    constraints: list[Constraint]
    # Our name of each encoding, and PySAT's where it has one.
    encodings: dict[str, str | None]


def count(inputs: int, bound: int) -> Constraint:
    return Constraint(f"{bound} of {inputs}", [1] * inputs, bound)


def knapsack(items: int, heaviest: int) -> Constraint:
    generator = random.Random(1)
    weights = [generator.randint(1, heaviest) for _ in range(items)]
    return Constraint(f"{items} weights to {heaviest}", weights, sum(weights) // 3)


TABLES = [
    Table(
        "--amo-encoding",
        [count(20, 1), count(500, 1)],
        {"auto": None, "pairwise": "pairwise", "sequential": "seqcounter", "bitwise": "bitwise", "product": None},
    ),
    Table(
        "--card-encoding",
        [count(100, 10), count(1000, 500)],
        {
            "auto": None,
            "sequential-counter": "seqcounter",
            "parallel-counter": None,
            "totalizer": "totalizer",
            "modulo-totalizer": "kmtotalizer",
            "bdd": None,
            "sorting-network": "sortnetwrk",
            "cardinality-network": "cardnetwrk",
            "pairwise-network": None,
        },
    ),
    Table(
        "--pb-encoding",
        [knapsack(30, 20), knapsack(50, 1000)],
        {
            "auto": None,
            "bdd": "bdd",
            "power-of-two-bdd": None,
            "adders": "adder",
            "sorters": "sortnetwrk",
            "global-watchdog": "watchdog",
            "local-watchdog": None,
            "generalised-totalizer": "totalizer",
            "modulo-totalizer": "mixedradix",
        },
    ),
]


def cell(constraint: Constraint, variables: int, clauses: int) -> str:
    return f"{max(variables - len(constraint.weights), 0):,} / {clauses:,}"


def ours(binary: Path, constraint: Constraint, flag: str, encoding: str) -> str:
    terms = " ".join(f"-{weight} x{index}" for index, weight in enumerate(constraint.weights, 1))
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "row.opb"), Path(folder, "row.cnf")
        source.write_text(f"* #variable= {len(constraint.weights)} #constraint= 1\n{terms} >= -{constraint.bound} ;\n")
        subprocess.run([binary, "convert", source, "-o", target, flag, encoding], check=True, capture_output=True)
        header = next(line for line in target.read_text().splitlines() if line.startswith("p cnf"))
    variables, clauses = map(int, header.split()[2:])
    return cell(constraint, variables, clauses)


def theirs(constraint: Constraint, encoding: str | None) -> str:
    if encoding is None:
        return ""
    lits = list(range(1, len(constraint.weights) + 1))
    if max(constraint.weights) == 1:
        formula = card.CardEnc.atmost(lits, constraint.bound, encoding=getattr(card.EncType, encoding))
    else:
        formula = pb.PBEnc.atmost(lits, constraint.weights, constraint.bound, encoding=getattr(pb.EncType, encoding))
    return cell(constraint, formula.nv, len(formula.clauses))


def print_row(cells: list[str]) -> None:
    print("| " + " | ".join(cells) + " |")


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare the sizes of the encodings with PySAT's.")
    parser.add_argument("binary", type=Path)
    binary = parser.parse_args().binary
    for table in TABLES:
        print_row([f"`{table.flag}`", *(title for each in table.constraints for title in (each.title, "PySAT"))])
        print_row(["---"] + ["---:"] * 2 * len(table.constraints))
        for name, peer in table.encodings.items():
            pairs = [(ours(binary, each, table.flag, name), theirs(each, peer)) for each in table.constraints]
            print_row([f"`{name}`", *(size for pair in pairs for size in pair)])
        print()


if __name__ == "__main__":
    main()
