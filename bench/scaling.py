#!/usr/bin/env python3
"""Reads and counts chains of gates, to show that ten times the gates costs about ten times the time and memory."""
import tempfile
from pathlib import Path
from random import Random

from families import Netlist
from measure import Word, argument_parser, gatesat, print_table, run


def write_chain(path: Path, gates: int, random: Random) -> None:
    netlist = Netlist(16)
    wire = netlist.inputs[0]
    for _ in range(gates):
        wire = netlist.gate(random.choice(["XOR", "XOR", "NAND", "NOR"]), wire, random.choice(netlist.inputs))
    path.write_text(netlist.text(wire))


def main() -> None:
    arguments = argument_parser(__doc__).parse_args()
    rows: list[list[Word]] = []
    last: tuple[float, ...] = ()
    with tempfile.TemporaryDirectory() as folder:
        path, peak = Path(folder) / "chain.bench", Path(folder) / "peak"
        for gates in (10 ** 4, 10 ** 5, 10 ** 6):
            write_chain(path, gates, Random(arguments.seed))
            seconds = gatesat(arguments.gatesat, "count", path, repeats=3).seconds
            run(["time", "--format", "%M", "--output", peak, arguments.gatesat, "count", path])
            memory = int(peak.read_text()) / 1024
            rows.append([gates, seconds, seconds / last[0] if last else "", memory, memory / last[1] if last else ""])
            last = (seconds, memory)
    print_table(["gates", "seconds", "times the last", "peak MiB", "times the last"], rows)


if __name__ == "__main__":
    main()
