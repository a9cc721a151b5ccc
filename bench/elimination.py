#!/usr/bin/env python3
"""The gate elimination engines on unsatisfiable circuits.

Plots leaves against gates beside the proven bounds (docs/images/elimination.svg), fits the exponents, and races the
engines against `enumerate` and the SAT solvers on PATH. Leaves do not depend on the machine; times are for one thread.
"""
import math
import statistics
import tempfile
from argparse import Namespace
from pathlib import Path
from random import Random
from typing import Callable

from families import Netlist
from measure import IMAGES, Reply, Word, argument_parser, figure, gatesat, geometric_mean, on_path, print_table, run
from plot import Panel, Series, write_plot

PROVEN = {"nurk": 0.4058, "savinov": 0.389667, "unique": 0.374589}
PEERS = {"cadical": ["-q", "-n"], "kissat": ["-q", "-n"], "cryptominisat5": ["--verb", "0"]}
INSTANCES_PER_SIZE = 5
MOST_ENUMERATED_INPUTS = 40
Points = list[tuple[float, float]]


def chain(netlist: Netlist, kind: str, operands: list[str]) -> str:
    result = operands[0]
    for operand in operands[1:]:
        result = netlist.gate(kind, result, operand)
    return result


def regrouped(size: int, random: Random) -> str:
    """A read-once formula of three-input gates, grouped as (a b) c, against the same grouped as a (b c)."""
    netlist = Netlist(size | 1)
    pairs = [(name, name) for name in netlist.inputs]
    while len(pairs) > 1:
        random.shuffle(pairs)
        kind = random.choice(["AND", "OR", "XOR"])
        left, right = zip(*pairs[-3:])
        pairs[-3:] = [(chain(netlist, kind, list(left)), chain(netlist, kind, list(reversed(right))))]
    return netlist.text(netlist.gate("XOR", *pairs[0]))


def distributed(size: int, random: Random) -> str:
    """A sum of terms a (b + c) over GF(2) against the same sum multiplied out."""
    netlist = Netlist(size)
    triples = [random.sample(netlist.inputs, 3) for _ in range(size)]
    factored = [netlist.gate("AND", a, netlist.gate("XOR", b, c)) for a, b, c in triples]
    expanded = [netlist.gate("AND", a, other) for a, b, c in triples for other in (b, c)]
    return netlist.text(netlist.gate("XOR", chain(netlist, "XOR", factored), chain(netlist, "XOR", expanded)))


def odd_system(size: int, random: Random, reads: int) -> str:
    """Parities of four inputs, of which exactly one must be odd. Each input is in an even number of them."""
    netlist = Netlist(size)
    places = netlist.inputs * reads
    random.shuffle(places)
    parities = [chain(netlist, "XOR", places[start:start + 4]) for start in range(0, len(places), 4)]
    return netlist.text(chain(netlist, "AND", [parities[0]] + [netlist.gate("NOT", one) for one in parities[1:]]))


def reordered(size: int, random: Random) -> str:
    """The parity of all inputs against the same in a random order."""
    netlist = Netlist(size)
    orders = [netlist.inputs, random.sample(netlist.inputs, size)]
    return netlist.text(netlist.gate("XOR", *(chain(netlist, "XOR", order) for order in orders)))


FAMILIES: dict[str, Callable[[int, Random], str]] = {
    "regrouped": regrouped,
    "distributed": distributed,
    "four-fold": lambda size, random: odd_system(size, random, 4),
    "tseitin": lambda size, random: odd_system(size, random, 2),
    "reordered": reordered,
}
GROWTH = {"regrouped": range(15, 48, 8), "distributed": range(10, 27, 4), "four-fold": range(16, 33, 4),
          "tseitin": range(20, 101, 20)}
RACES = [("regrouped", 47), ("distributed", 30), ("four-fold", 36), ("tseitin", 100), ("tseitin", 2000),
         ("reordered", 60), ("reordered", 2000)]


def write_circuit(folder: Path, family: str, size: int, seed: int) -> Path:
    path = folder / f"{family}.bench"
    path.write_text(FAMILIES[family](size, Random(seed)))
    return path


def refute(options: Namespace, path: Path, engine: str, *flags: Word, limit: float = 600) -> Reply:
    promise = ["--assume-unique"] if engine == "unique" else []
    reply = gatesat(options.gatesat, "solve", path, "--engine", engine, "--threads", 1, "--stats", *promise, *flags,
                    limit=limit)
    if reply.finished and reply.result["satisfiable"]:
        raise SystemExit(f"{engine} calls {path.name} satisfiable")
    return reply


def measure_growth(options: Namespace, folder: Path, family: str) -> dict[str, Points]:
    """For each engine and size, the mean of the gates and the geometric mean of the leaves."""
    points: dict[str, Points] = {engine: [] for engine in PROVEN}
    for size in GROWTH[family]:
        for engine in PROVEN:
            runs = [refute(options, write_circuit(folder, family, size, options.seed + i), engine, "--no-kernel").stats
                    for i in range(INSTANCES_PER_SIZE)]
            points[engine].append((statistics.mean(stats["gates"] for stats in runs),
                                   geometric_mean(stats["leaves"] for stats in runs)))
    return points


def fitted_exponent(points: Points) -> float:
    return statistics.linear_regression([gates for gates, _ in points],
                                        [math.log2(leaves) for _, leaves in points]).slope


def growth_panel(family: str, points: dict[str, Points]) -> Panel:
    """Where Step 3 never fires `unique` has savinov's leaves, so it is drawn as dots on savinov's line."""
    top = 20
    series = [Series(f"{engine}: 2^({fitted_exponent(points[engine]):.3f} m)",
                     [(gates, math.log2(leaves)) for gates, leaves in points[engine]],
                     "points" if engine == "unique" else "lines", colour)
              for colour, engine in enumerate(PROVEN)]
    series += [Series(f"bound 2^({exponent:.4f} m)", [(0, 0), (top / exponent, top)], "dashed", colour)
               for colour, exponent in enumerate(PROVEN.values())]
    return Panel(family, "gates (m)", "log2 of leaves", series, log_axes="", key="below")


def report_growth(options: Namespace, folder: Path) -> None:
    growth = {family: measure_growth(options, folder, family) for family in GROWTH}
    print("The exponent e of the best fit leaves = c * 2^(e m), with the leaves at the largest size\n")
    rows: list[list[Word]] = [["proven bound", "", *map(str, PROVEN.values())]]
    for family, points in growth.items():
        rows.append([family, round(points["nurk"][-1][0]),
                     *(f"{fitted_exponent(curve):.3f} ({curve[-1][1]:.0f})" for curve in points.values())])
    print_table(["family", "largest m", *PROVEN], rows)
    write_plot(IMAGES / "elimination.svg", [growth_panel(family, growth[family]) for family in list(GROWTH)[:3]])


def race(options: Namespace, folder: Path, family: str, size: int, peers: list[str]) -> list[Word]:
    path = write_circuit(folder, family, size, options.seed)
    base = refute(options, path, "savinov")

    def ratio(seconds: float, finished: bool) -> str:
        return ("" if finished else "> ") + figure(seconds / base.seconds)

    row: list[Word] = [f"{family} {size}", base.stats["gates"], base.seconds]
    for engine in ["nurk", "unique", "enumerate"]:
        if engine == "enumerate" and size > MOST_ENUMERATED_INPUTS:
            row.append("-")
            continue
        reply = refute(options, path, engine, limit=options.limit)
        row.append(ratio(reply.seconds, reply.finished))
    clauses = path.with_suffix(".cnf")
    run([options.gatesat, "convert", path, clauses])
    for peer in peers:
        done = run([peer, *PEERS[peer], clauses], options.limit)
        if done.code not in (None, 20):
            raise SystemExit(f"{peer} does not refute {clauses.name} (exit code {done.code})")
        row.append(ratio(done.seconds, done.finished))
    return row


def report_races(options: Namespace, folder: Path) -> None:
    peers = on_path(*PEERS)
    print("Time as a multiple of savinov's, start-up included; above 1, savinov is faster\n")
    print_table(["family, inputs", "gates", "savinov, s", "nurk", "unique", "enumerate", *peers],
                [race(options, folder, family, size, peers) for family, size in RACES])


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--limit", type=float, default=4, help="seconds for each rival in a race")
    parser.add_argument("--only", choices=["leaves", "races"], help="run one half")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if options.only != "races":
            report_growth(options, Path(folder))
        if options.only != "leaves":
            report_races(options, Path(folder))


if __name__ == "__main__":
    main()
