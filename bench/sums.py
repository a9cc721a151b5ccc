#!/usr/bin/env python3
"""Times `gatesat count` on sums against plain SIMD brute force, all on two threads.

The unit Y is the time that the baseline, plain_quadratic.c, takes on the dense quadratic threshold of 38 variables.
Each instance has a target in that unit. The script fails if the two counts of the quadratic differ.
"""
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from families import FAMILIES, write_instance
from measure import ROOT, Word, argument_parser, gatesat, print_table, run


@dataclass
class Case:
    family: str
    size: int
    target: float  # in Y


CASES = [Case("quadratic", 38, 1 / 1.5), Case("cubic", 38, 3.0), Case("network", 32, 1.0), Case("knapsack", 56, 4.0),
         Case("linear", 500, 1.0)]


def build_baseline(folder: Path) -> Path:
    program = folder / "plain_quadratic"
    source = ROOT / "bench" / "plain_quadratic.c"
    subprocess.run([os.environ.get("CC", "cc"), "-O3", "-march=native", "-pthread", str(source), "-o", str(program)],
                   check=True)
    return program


def instance_of(case: Case, given: Optional[Path], folder: Path, seed: int) -> Path:
    name = f"{case.family}-{case.size}.{FAMILIES[case.family][0]}"
    return given / name if given and (given / name).exists() else write_instance(folder, case.family, case.size, seed)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--baseline", type=Path, help="another program that prints the count of an OPB file")
    parser.add_argument("--instances", type=Path, metavar="FOLDER",
                        help="use the files there that are named like quadratic-38.opb, and generate only the others")
    parser.add_argument("--repeats", type=int, default=3, help="take the fastest of this many runs")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        paths = [instance_of(case, options.instances, Path(name), options.seed) for case in CASES]
        program = options.baseline.resolve() if options.baseline else build_baseline(Path(name))
        baseline = run([program, paths[0]], repeats=options.repeats)
        rows: list[list[Word]] = [["quadratic 38", "the baseline", baseline.seconds, 1.0, "", ""]]
        for case, path in zip(CASES, paths):
            reply = gatesat(options.gatesat, "count", path, "--threads", 2, "--memory", "1G", repeats=options.repeats)
            if case is CASES[0] and reply.result["count"] != baseline.output.strip():
                raise SystemExit(f"gatesat counts {reply.result['count']}, but the baseline {baseline.output.strip()}")
            ratio = reply.seconds / baseline.seconds
            met = "yes" if reply.finished and ratio <= case.target else "no"
            rows.append([f"{case.family} {case.size}", reply.json["engine"], reply.seconds, ratio, case.target, met])
    print_table(["instance", "engine", "seconds", "in Y", "target", "met"], rows)


if __name__ == "__main__":
    main()
