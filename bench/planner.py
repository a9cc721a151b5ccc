#!/usr/bin/env python3
"""Holds `auto` against gatesat's own best engine for each case. The aim is at most twice its time, plus 50 ms."""
import tempfile
from pathlib import Path

from cases import Case, add_case_options, load_cases
from measure import Word, argument_parser, gatesat, print_table, run

ALLOWANCE = 0.05


def best_engine(program: Path, case: Case, engines: list[str], threads: int, limit: float) -> tuple[str, float]:
    """The fastest that finishes within the limit, or none."""
    best = ("", limit)
    for engine in engines:
        done = run([program, *case.arguments, "--engine", engine, "--threads", threads, "--json"], best[1])
        if '"status": "done"' in done.output:
            best = (engine, done.seconds)
    return best


def main() -> None:
    parser = argument_parser(__doc__)
    add_case_options(parser)
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args()
    engines = gatesat(arguments.gatesat, "engines").json["results"]
    misses: list[list[Word]] = []
    solved = 0
    with tempfile.TemporaryDirectory() as folder:
        for case in load_cases(arguments, Path(folder)):
            auto = gatesat(arguments.gatesat, *case.arguments, "--threads", arguments.threads, limit=arguments.limit)
            solved += auto.finished
            if not auto.finished or auto.seconds <= ALLOWANCE:
                continue
            able = [engine["name"] for engine in engines if case.command in engine["answers"]
                    and (engine["automatic"] or engine["name"] == "propeller")]
            to_beat = (auto.seconds - ALLOWANCE) / 2
            name, seconds = best_engine(arguments.gatesat, case, able, arguments.threads, to_beat)
            if name:
                misses.append([f"{case.command} {case.name}", auto.seconds, name, seconds, auto.seconds / seconds])
    print_table(["missed", "auto", "best engine", "its seconds", "ratio"], misses)
    print(f"auto meets the aim on {solved - len(misses)} of the {solved} cases that it solves.")


if __name__ == "__main__":
    main()
