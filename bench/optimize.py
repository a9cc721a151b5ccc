#!/usr/bin/env python3
"""Races `gatesat optimize` against toulbar2 and WMaxCDCL on Max-SAT, and against BiqBin on max-cut.

Without files it generates Max-3-SAT of 40 and 50 variables and max-cut of 60 and 70 vertices. A named file is Max-SAT
if it ends in .wcnf or .cnf, and otherwise a max-cut edge list. The peers use one thread. A peer that reaches the limit
counts as taking that long, so a ratio marked > is a lower bound; one that gives no answer or another is left out.
"""
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from families import write_instance
from measure import Run, Word, argument_parser, figure, gatesat, geometric_mean, on_path, print_table, run

GENERATED = [("max3sat", 40), ("max3sat", 50), ("maxcut", 60), ("maxcut", 70)]
THREADS = (1, 2)
QUICK_SECONDS = 0.5


@dataclass
class Peer:
    name: str
    optimum: str  # a pattern whose last match is the proven optimum


@dataclass
class Contest:
    title: str
    options: list[str]
    peers: list[Peer]


MAXSAT = Contest("Max-SAT", [], [Peer("toulbar2", r"Optimum: (\d+)"), Peer("wmaxcdcl", r"optimal: (\d+)")])
MAXCUT = Contest("Max-cut", ["--format", "maxcut"], [Peer("biqbin", r"Maximum value = (-?\d+)")])


def contest_of(path: Path) -> Contest:
    return MAXSAT if path.suffix in (".wcnf", ".cnf") else MAXCUT


def run_peer(peer: Peer, path: Path, optimum: str, limit: float) -> Optional[Run]:
    """None if the peer ends without the optimum."""
    done = run([peer.name, path], limit)
    if done.seconds < QUICK_SECONDS:
        done = run([peer.name, path], limit, repeats=3)
    return done if not done.finished or re.findall(peer.optimum, done.output)[-1:] == [optimum] else None


def marked(value: float, exact: bool) -> str:
    return figure(value) if exact else f"> {figure(value)}"


def race_file(program: Path, contest: Contest, peers: list[Peer], path: Path,
              limit: float) -> tuple[list[Word], list[float]]:
    """A row of the table, and how many times faster than the best peer gatesat is on each number of threads."""
    replies = [gatesat(program, "optimize", path, *contest.options, "--threads", threads, limit=limit, repeats=3)
               for threads in THREADS]
    if not all(reply.finished for reply in replies):
        raise SystemExit(f"gatesat does not solve {path} within the limit")
    optimum = replies[0].result["optimum"]
    runs = [run_peer(peer, path, optimum, limit) for peer in peers]
    best = min((one for one in runs if one), key=lambda one: one.seconds, default=None)
    ratios = [best.seconds / reply.seconds for reply in replies] if best else []
    row: list[Word] = [path.name, optimum, *(reply.seconds for reply in replies)]
    row += [marked(one.seconds, one.finished) if one else "no answer" for one in runs]
    row += [marked(ratio, best.finished) for ratio in ratios] if best else ["-"] * len(THREADS)
    return row, ratios


def race(program: Path, contest: Contest, paths: list[Path], limit: float) -> None:
    print(f"{contest.title}, in seconds\n")
    installed = on_path(*(peer.name for peer in contest.peers))
    peers = [peer for peer in contest.peers if peer.name in installed]
    results = [race_file(program, contest, peers, path, limit) for path in paths]
    print_table(["file", "optimum", *(f"gatesat, {threads}" for threads in THREADS), *installed,
                 *(f"times faster, {threads}" for threads in THREADS)], [row for row, _ in results])
    for threads, column in zip(THREADS, zip(*(ratios for _, ratios in results if ratios))):
        print(f"With --threads {threads}: {figure(geometric_mean(column))} times the best peer, in geometric mean\n")


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="Max-SAT files and max-cut edge lists")
    parser.add_argument("--limit", type=float, default=20, help="the seconds that each run may take")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        paths = arguments.files or [write_instance(Path(folder), *instance, arguments.seed) for instance in GENERATED]
        for contest in (MAXSAT, MAXCUT):
            entered = [path for path in paths if contest_of(path) is contest]
            if entered:
                race(arguments.gatesat, contest, entered, arguments.limit)


if __name__ == "__main__":
    main()
