#!/usr/bin/env python3
"""Races gatesat, with no flags, against the fastest peer on each case of `count`, `compare` and `qbf`.

Peers are found on PATH and use one thread: ganak, sharpsat-td, d4, pbcount, vacsem (a command that takes two BLIF files
and prints "differing N"), quabs, qute and depqbf. BuDDy with sifting is compiled from buddy.c. A peer whose answer is
not gatesat's is reported and left out. `compare` is raced on the error rate, which all can do, from BLIF files.
"""
import math
import sys
import tempfile
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Optional

from cases import Case, add_case_options, load_cases
from measure import IMAGES, Reply, argument_parser, figure, gatesat, geometric_mean, on_path, print_table
from peers import PROGRAMS, Peer, Workshop, peers_for
from plot import Panel, Series, write_plot

THREADS = (1, 2)
KEYS = {"count": "count", "compare": "differing", "qbf": "value"}
WORTH_RACING = 0.1  # seconds of the fastest peer


@dataclass
class Row:
    case: Case
    ours: list[float]  # on each number of threads; infinite if unfinished
    engine: str
    peer: str
    theirs: float

    @property
    def group(self) -> str:
        if self.case.command != "count":
            return self.case.command
        return "count, " + ("CNF" if ".cnf" in self.case.name else
                            "sums" if self.case.name.endswith((".opb", ".gates")) else "circuits")


def agrees(found: list[Fraction], ours: Optional[list[Fraction]]) -> bool:
    """Some peers count in doubles."""
    if ours is None or len(found) != len(ours):
        return ours is None and bool(found)
    return all(abs(theirs - our) <= abs(our) / 10 ** 9 for theirs, our in zip(found, ours))


def fastest_peer(case: Case, peers: list[Peer], ours: Optional[list[Fraction]], limit: float) -> tuple[str, float]:
    """Tries all under a short limit first, so that the slow need not be waited for."""
    name, best, remaining = "none", math.inf, list(peers)
    for allowed in (limit / 16, limit):
        for peer in list(remaining):
            attempt = peer.attempt(min(allowed, best))
            if attempt.answers is not None and agrees(attempt.answers, ours):
                name, best = peer.name, attempt.seconds
            elif attempt.answers is not None:
                fault = "another answer" if attempt.answers else "no answer"
                print(f"{case.name}: {peer.name} gives {fault}", file=sys.stderr)
                remaining.remove(peer)
        if best < math.inf:
            break
    return name, best


def time_gatesat(program: Path, case: Case, threads: int, limit: float) -> Reply:
    reply = gatesat(program, *case.arguments, "--threads", threads, limit=limit)
    return gatesat(program, *case.arguments, "--threads", threads, repeats=3) if reply.seconds < 0.05 else reply


def race(shop: Workshop, case: Case, limit: float) -> Row:
    if case.command == "compare":
        case = Case("compare", [path if path.suffix == ".blif" else shop.convert(path, "blif") for path in case.files],
                    case.flags)
    replies = [time_gatesat(shop.program, case, threads, limit) for threads in THREADS]
    answers = [[Fraction(entry[KEYS[case.command]]) for entry in reply.json["results"]]
               for reply in replies if reply.finished]
    if answers[1:] not in ([], answers[:1]):
        raise SystemExit(f"{case.name}: gatesat's answer depends on the number of threads")
    peer, seconds = fastest_peer(case, peers_for(shop, case), answers[0] if answers else None, limit)
    return Row(case, [reply.seconds if reply.finished else math.inf for reply in replies], replies[-1].json["engine"],
               peer, seconds)


def summarise(title: str, rows: list[Row]) -> list[str]:
    floor = 0 if title == "qbf" else WORTH_RACING
    cells = [title, str(len(rows)), str(sum(row.theirs < math.inf for row in rows)),
             " / ".join(str(sum(row.ours[i] < math.inf for row in rows)) for i in range(len(THREADS)))]
    raced = [row for row in rows if floor < row.theirs < math.inf and max(row.ours) < math.inf]
    ratios = [[row.theirs / row.ours[i] for row in raced] for i in range(len(THREADS))]
    if not raced:
        return cells + ["0", "-", "-"]
    return cells + [str(len(raced)), " / ".join(figure(geometric_mean(column)) for column in ratios),
                    " / ".join(figure(min(column)) for column in ratios)]


def draw(path: Path, groups: dict[str, list[Row]], limit: float) -> None:
    series = [Series(title, [(min(row.theirs, limit), min(row.ours[-1], limit)) for row in rows], "points")
              for title, rows in groups.items()]
    series += [Series("equal", [(0.001, 0.001), (limit, limit)], "lines", 6),
               Series("10 times faster", [(0.01, 0.001), (limit, limit / 10)], "dashed", 6)]
    write_plot(path, [Panel(f"Each case; unfinished runs are drawn at the limit of {limit:g} s",
                            "fastest peer, seconds", f"gatesat on {THREADS[-1]} threads, seconds", series, "xy")])


def main() -> None:
    parser = argument_parser(__doc__)
    add_case_options(parser)
    parser.add_argument("--plot", type=Path, help=f"where to draw the times, as {IMAGES / 'race.svg'}")
    arguments = parser.parse_args()
    on_path(*PROGRAMS)
    rows: list[Row] = []
    with tempfile.TemporaryDirectory() as folder:
        shop = Workshop(arguments.gatesat, Path(folder))
        cases = [Case(case.command, case.files, [flag for flag in case.flags if flag != "--numeric"])
                 for case in load_cases(arguments, Path(folder)) if case.command in KEYS]
        for case in (case for position, case in enumerate(cases) if case not in cases[:position]):
            row = race(shop, case, arguments.limit)
            rows.append(Row(case, row.ours, row.engine, row.peer, row.theirs))
            print(case.name, *map(figure, row.ours), row.engine, row.peer, figure(row.theirs), file=sys.stderr)
    print_table(["case", *(f"gatesat, {threads}" for threads in THREADS), "engine", "fastest peer", "its seconds"],
                [[f"{row.case.command} {row.case.name}", *row.ours, row.engine, row.peer, row.theirs] for row in rows])
    groups = {title: [row for row in rows if row.group == title] for title in sorted({row.group for row in rows})}
    counting = {"count and compare": [row for row in rows if row.group != "qbf"]}
    print_table(["", "cases", "any peer solves", "gatesat solves", "raced", "times faster", "at worst"],
                [summarise(title, members) for title, members in {**groups, **counting}.items()])
    print(f"Pairs are for 1 / 2 threads. Raced: both finish and, but for qbf, the peer needs over {WORTH_RACING} s.")
    if arguments.plot:
        draw(arguments.plot, groups, arguments.limit)


if __name__ == "__main__":
    main()
