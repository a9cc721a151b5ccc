#!/usr/bin/env python3
"""The published algorithms for polynomial thresholds.

Counts the queries of a walk through ptf-tree's decision tree against the 2^m that labelling every point takes
(docs/images/ptf.svg), and times the three engines against `lanes`, the tuned kernel for sums. Queries do not depend on
the machine; times are for one thread.
"""
import tempfile
from argparse import Namespace
from pathlib import Path
from random import Random

from families import threshold, write_instance
from measure import IMAGES, Reply, Word, argument_parser, figure, gatesat, print_table
from plot import Panel, Series, write_plot

# For each degree, the numbers of free inputs. Each setting of the other inputs is one walk; the slowest have one only.
FREE = {1: range(3, 13), 2: range(3, 12)}
INPUTS = {1: 14, 2: 9}
# The tuned kernel is timed on more inputs, or its time would be all start-up.
RACES = [("linear", "ptf-tree", 22), ("linear", "ptf-modular", 16), ("linear", "ptf-depth", 22),
         ("knapsack", "ptf-tree", 22), ("knapsack", "ptf-modular", 14), ("knapsack", "ptf-depth", 22),
         ("quadratic", "ptf-tree", 17), ("quadratic", "ptf-modular", 14), ("quadratic", "ptf-depth", 19),
         ("cubic", "ptf-tree", 15), ("cubic", "ptf-modular", 14), ("cubic", "ptf-depth", 17),
         ("network", "ptf-depth", 16)]
TUNED_INPUTS = 32


def count(options: Namespace, path: Path, engine: str, *flags: Word) -> Reply:
    reply = gatesat(options.gatesat, "count", path, "--engine", engine, "--threads", 1, "--stats", *flags)
    expected = gatesat(options.gatesat, "count", path).result["count"]
    if reply.result["count"] != expected:
        raise SystemExit(f"{engine} counts {reply.result['count']} on {path.name}, but auto {expected}")
    return reply


def report_queries(options: Namespace, folder: Path, degree: int) -> Panel:
    rows: list[list[Word]] = []
    queries: dict[int, float] = {}
    for free in FREE[degree]:
        path = folder / "threshold.opb"
        path.write_text(threshold(max(free, INPUTS[degree]), Random(options.seed), degree, 1 << 20))
        stats = count(options, path, "ptf-tree", "--free", free).stats
        queries[free] = stats["queries_per_walk"]
        rows.append([free, stats["sample"], round(queries[free]), 1 << free, queries[free] / (1 << free),
                     float(stats["share_decided"]["1"])])
    last_loss = max(free for free in queries if queries[free] >= 1 << free)
    verdict = f"from m = {last_loss + 1}" if last_loss + 1 in queries else "at none of these sizes"
    print(f"Degree {degree}: the tree asks fewer than 2^m queries {verdict}\n")
    print_table(["m", "sample", "queries per walk", "2^m", "ratio", "share decided at level 1"], rows)
    return Panel(f"degree {degree}", "free inputs (m)", "queries",
                 [Series("one walk of the tree", list(queries.items())),
                  Series("every point: 2^m", [(free, 1 << free) for free in queries], "dashed")])


def nanoseconds_per_point(options: Namespace, folder: Path, family: str, engine: str, size: int) -> float:
    reply = count(options, write_instance(folder, family, size, options.seed), engine)
    return 1e9 * float(reply.json["seconds"]) / (1 << size)


def report_times(options: Namespace, folder: Path) -> None:
    tuned = {family: nanoseconds_per_point(options, folder, family, "lanes", TUNED_INPUTS)
             for family in dict.fromkeys(family for family, _, _ in RACES)}
    rows: list[list[Word]] = []
    for family, engine, size in RACES:
        time = nanoseconds_per_point(options, folder, family, engine, size)
        rows.append([family, engine, size, time, figure(tuned[family]), time / tuned[family]])
    print(f"Nanoseconds for each assignment, against lanes on {TUNED_INPUTS} inputs\n")
    print_table(["family", "engine", "inputs", "ns", "lanes, ns", "times slower"], rows)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--only", choices=["queries", "times"], help="run one half")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if options.only != "times":
            write_plot(IMAGES / "ptf.svg", [report_queries(options, Path(folder), degree) for degree in FREE])
        if options.only != "queries":
            report_times(options, Path(folder))


if __name__ == "__main__":
    main()
