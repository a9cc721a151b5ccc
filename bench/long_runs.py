#!/usr/bin/env python3
"""What dividing a count costs: checkpoints, two MPI ranks, 64 shards, and a projection to 1,000 cores."""
import os
import statistics
import tempfile
from pathlib import Path

from families import write_instance
from measure import Word, argument_parser, figure, gatesat, print_table, run

SHARDS = 64
CORES = 1000
BLOCK_SECONDS = 2  # what the coordinator aims for at first; later blocks are longer


def mpirun(program: Path, ranks: int, *arguments: Word) -> float:
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    done = run(["mpirun", *as_root, "--mca", "btl", "self,vader", "--mca", "pml", "ob1", "--mca", "oob_tcp_if_include",
                "lo", "-n", ranks, program.with_name("gatesat-mpi"), *arguments, "--threads", 1])
    if done.code:
        raise SystemExit("gatesat-mpi failed")
    return done.seconds


def seconds_per_block(program: Path, folder: Path, seed: int) -> float:
    """An upper bound on the coordinator's work for a block: the whole cost of blocks that hold next to nothing."""
    path = write_instance(folder, "formula", 16, seed)
    reply = gatesat(program, "count", path, "--engine", "enumerate", "--threads", 1, "--shard", "1/2", repeats=5)
    return float(reply.json["seconds"] / reply.stats["blocks"])


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--size", type=int, default=38, help="the inputs of the multiplier")
    arguments = parser.parse_args()
    program = arguments.gatesat
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        question = ["count", str(write_instance(folder, "multiplier", arguments.size, arguments.seed)),
                    "--engine", "enumerate"]
        plain, saving = [], []
        for round_number in range(3):
            plain.append(gatesat(program, *question, "--threads", 2).seconds)
            saving.append(gatesat(program, *question, "--threads", 2, "--checkpoint", folder / f"{round_number}.state",
                                  "--checkpoint-interval", 4).seconds)
        one, two = (mpirun(program, ranks, *question) for ranks in (1, 2))
        shards = [gatesat(program, *question, "--threads", 1, "--shard", f"{index}/{SHARDS}").seconds
                  for index in range(1, SHARDS + 1)]
        overhead = seconds_per_block(program, folder, arguments.seed)
    print_table(["", "seconds", "against", "ratio"], [
        ["with a checkpoint every 4 s, against none", min(saving), min(plain), f"{min(saving) / min(plain):.3f}"],
        ["one rank, against two", one, two, one / two],
        [f"slowest of {SHARDS} shards, against their mean", max(shards), statistics.mean(shards),
         max(shards) / statistics.mean(shards)],
        ["all shards, against one rank", sum(shards), one, sum(shards) / one]])
    load = CORES * overhead / BLOCK_SECONDS
    print(f"A block costs the coordinator at most {figure(1000 * overhead)} ms, so {CORES} ranks with blocks of "
          f"{BLOCK_SECONDS} s keep it at most {load:.0%} busy.")
    work = CORES * 3600
    projected = (work / CORES * max(1, 2 * two / one) + BLOCK_SECONDS) * max(1, load)
    print(f"Projection, not a measurement: {CORES} core-hours take {projected / 60:.0f} minutes on {CORES} cores.")


if __name__ == "__main__":
    main()
