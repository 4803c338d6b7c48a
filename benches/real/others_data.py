#!/usr/bin/env python3
"""Prints an instance of one of the four smaller benchmarks as JSON data for its model.

usage: others_data.py bacp bacp12.dat
       others_data.py celar scen06.dzn
       others_data.py spot5 28.dzn
       others_data.py tardiness wt40.txt JOBS INSTANCE
"""

from __future__ import annotations

import itertools
import json
import re
import sys
from pathlib import Path

Data = dict[str, object]


def numbers(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"-?\d+", text)]


def items(text: str) -> dict[str, str]:
    """The `name = value;` items of a MiniZinc or OPL data file."""
    return dict(re.findall(r"(\w+)\s*=\s*([^;=]*);", re.sub(r"%.*", "", text)))


def sets(text: str) -> list[list[int]]:
    return [numbers(members) for members in re.findall(r"\{([^}]*)\}", text)]


def rows(name: str, table: list[list[int]]) -> Data:
    return {f"n_{name}": len(table), name: table}


def bacp(text: str) -> Data:
    item = items(text)
    place = {name: at for at, name in enumerate(re.findall(r"\w+", item["courses"]), 1)}
    pairs = re.findall(r"<\s*(\w+)\s*,\s*(\w+)\s*>", item["prereq"])
    limits = {"n_periods": "p", "min_load": "a", "max_load": "b", "min_courses": "c", "max_courses": "d"}
    return {
        "n_courses": len(place),
        **{name: int(item[letter]) for name, letter in limits.items()},
        "credits": numbers(item["credit"]),
        **rows("prereqs", [[place[earlier], place[later]] for later, earlier in pairs]),
    }


def celar(text: str) -> Data:
    item = items(text)
    bands, costs = sets(item["categories"]), numbers(item["costs"])
    freqs = sorted({freq for band in bands for freq in band})
    duplex = zip(*(numbers(item[f"hardctr{column}"]) for column in "xyk"), strict=True)
    near = zip(*(numbers(item[f"softctr{column}"]) for column in "xykw"), strict=True)
    return {
        "n_links": int(item["num_variables"]),
        "n_bands": len(bands),
        "band": numbers(item["domains"]),
        "in_band": [[freq in band for freq in freqs] for band in bands],
        "n_freqs": len(freqs),
        "freqs": freqs,
        **rows("duplex", [list(row) for row in duplex]),
        **rows("near", [[a, b, distance, costs[kind - 1]] for a, b, distance, kind in near]),
    }


def spot5(text: str) -> Data:
    item = items(text)
    domains = sets(item["domains"])
    modes = sorted({mode for domain in domains for mode in domain})

    def forbidden(size: int) -> list[list[int]]:
        """The file lists the tuples that are allowed."""
        cells = numbers(item[f"constraints{size}"])
        tuples = [tuple(cells[at : at + size]) for at in range(0, len(cells), size)]
        columns = [f"cum_tuples{size}", f"num_tuples{size}", *(f"scopes{size}{axis}" for axis in "xyz"[:size])]
        return [
            [number for pair in zip(photos, cameras, strict=True) for number in pair]
            for first, count, *photos in zip(*(numbers(item[column]) for column in columns), strict=True)
            for cameras in itertools.product(*(domains[photo - 1] for photo in photos))
            if cameras not in tuples[first : first + count]
        ]

    return {
        "n_photos": len(domains),
        "worth": numbers(item["costs"]),
        "possible": [[mode in domain for mode in modes] for domain in domains],
        "n_modes": len(modes),
        "modes": modes,
        **rows("pairs", forbidden(2)),
        **rows("triples", forbidden(3)),
    }


def tardiness(text: str, jobs: int, instance: int) -> Data:
    """The instances follow one another, counted from 1."""
    own = numbers(text)[3 * jobs * (instance - 1) :][: 3 * jobs]
    if instance < 1 or len(own) < 3 * jobs:
        raise ValueError(f"there is no instance {instance} of {jobs} jobs")
    return {"n_jobs": jobs, "duration": own[:jobs], "weight": own[jobs : 2 * jobs], "due": own[2 * jobs :]}


def convert(words: list[str]) -> Data:
    match words:
        case ["tardiness", file, jobs, instance]:
            return tardiness(Path(file).read_text(), int(jobs), int(instance))
        case ["bacp" | "celar" | "spot5" as family, file]:
            return {"bacp": bacp, "celar": celar, "spot5": spot5}[family](Path(file).read_text())
    sys.exit(__doc__)


def main() -> None:
    try:
        print(json.dumps(convert(sys.argv[1:])))
    except KeyError as missing:
        sys.exit(f"{sys.argv[2]}: {missing} is missing")
    except (OSError, ValueError, IndexError) as error:
        sys.exit(f"{sys.argv[2]}: {error}")


if __name__ == "__main__":
    main()
