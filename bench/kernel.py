#!/usr/bin/env python3
"""Races the `enumerate` engine against the same circuit compiled as straight-line vector C.

Without files it generates a multiplier bit of 32 inputs, a cipher of 35 and a formula of 37. Named files are BENCH
circuits with one output and 10 to 63 inputs, whose gates follow their operands. The baseline is built by cc -O2
-march=native and runs on two threads. Its compiler's time is not counted, while gatesat's reading and compiling are.
"""
import re
import shlex
import subprocess
import tempfile
from pathlib import Path
from string import Template
from typing import Optional

from families import write_instance
from measure import Run, Word, argument_parser, figure, gatesat, geometric_mean, print_table, run

GENERATED = [("multiplier", 32), ("cipher", 35), ("formula", 37)]
THREADS = (1, 2)
VECTOR_SETS = ("avx512", "avx2", "portable")
LANE_INPUTS = 9
SYMBOLS = {"AND": "&", "NAND": "&", "OR": "|", "NOR": "|", "XOR": "^", "XNOR": "^", "BUFF": "&", "NOT": "&"}
NEGATING = {"NAND", "NOR", "XNOR", "NOT"}

BASELINE = Template("""
#include <inttypes.h>
#include <stdio.h>

typedef uint64_t Vector __attribute__((vector_size(64)));

int main(void) {
    Vector lanes[$lanes] = {0};
    for (unsigned point = 0; point < 512; point++) {
        for (unsigned lane = 0; lane < $lanes; lane++) lanes[lane][point / 64] |= (point >> lane & 1UL) << point % 64;
    }
    uint64_t solutions = 0;
#pragma omp parallel for num_threads(2) reduction(+ : solutions) firstprivate(lanes)
    for (uint64_t block = 0; block < 1UL << $loops; block++) {
        $statements
        for (unsigned word = 0; word < 8; word++) solutions += __builtin_popcountl($output[word]);
    }
    printf("%" PRIu64 "\\n", solutions);
}
""")


def baseline_source(netlist: str) -> str:
    inputs = re.findall(r"^INPUT\((.+)\)", netlist, re.MULTILINE)
    gates = {name: (kind, re.split(r"\s*,\s*", operands))
             for name, kind, operands in re.findall(r"^(\S+) = (\w+)\((.+)\)", netlist, re.MULTILINE)}
    variables = {name: f"signal{number}" for number, name in enumerate([*inputs, *gates])}
    values = {name: f"lanes[{i}]" if i < LANE_INPUTS else f"(Vector){{0}} - (block >> {i - LANE_INPUTS} & 1)"
              for i, name in enumerate(inputs)}
    for name, (kind, operands) in gates.items():
        joined = f" {SYMBOLS[kind]} ".join(variables[operand] for operand in operands)
        values[name] = f"~({joined})" if kind in NEGATING else joined
    statements = "\n".join(f"const Vector {variables[name]} = {value};" for name, value in values.items())
    output = variables[re.findall(r"^OUTPUT\((.+)\)", netlist, re.MULTILINE)[0]]
    return BASELINE.substitute(lanes=LANE_INPUTS, loops=len(inputs) - LANE_INPUTS, statements=statements, output=output)


def run_baseline(path: Path, executable: Path, builder: Optional[str], repeats: int) -> Run:
    if builder:
        subprocess.run([*shlex.split(builder), str(path), str(executable)], check=True)
    else:
        subprocess.run(["cc", "-O2", "-march=native", "-fopenmp", "-x", "c", "-", "-o", str(executable)],
                       input=baseline_source(path.read_text()), text=True, check=True)
    return run([executable], repeats=repeats)


def is_available(program: Path, vectors: str, folder: Path) -> bool:
    return run([program, "count", write_instance(folder, "formula", 4, 1), "--simd", vectors]).code == 0


def time_engine(program: Path, path: Path, vectors: str, threads: int, baseline: Run, repeats: int) -> float:
    reply = gatesat(program, "count", path, "--engine", "enumerate", "--simd", vectors, "--threads", threads,
                    repeats=1 if vectors == "portable" else repeats)
    if reply.result["count"] != baseline.output.strip():
        raise SystemExit(f"gatesat and the baseline disagree on {path}")
    return reply.seconds


def race(program: Path, vectors: str, baselines: dict[Path, Run], repeats: int) -> None:
    rows: list[list[Word]] = []
    ratios = []
    for path, baseline in baselines.items():
        one, two = (time_engine(program, path, vectors, threads, baseline, repeats) for threads in THREADS)
        ratios.append(baseline.seconds / two)
        rows.append([path.name, baseline.seconds, one, two, one / two, ratios[-1]])
    print(f"--simd {vectors}, in seconds: {figure(geometric_mean(ratios))} times the baseline in geometric mean\n")
    print_table(["file", "baseline, 2 threads", "1 thread", "2 threads", "gain from 2", "times the baseline"], rows)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="BENCH files")
    parser.add_argument("--baseline", metavar="COMMAND",
                        help="another baseline: COMMAND FILE EXECUTABLE must build a program that prints the count")
    parser.add_argument("--simd", action="append", choices=VECTOR_SETS, help="only this instruction set; may repeat")
    parser.add_argument("--repeats", type=int, default=2, help="the runs of which the fastest counts; 1 for portable")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = arguments.files or [write_instance(folder, *instance, arguments.seed) for instance in GENERATED]
        baselines = {path: run_baseline(path, folder / "baseline", arguments.baseline, arguments.repeats)
                     for path in paths}
        for vectors in arguments.simd or VECTOR_SETS:
            if is_available(arguments.gatesat, vectors, folder):
                race(arguments.gatesat, vectors, baselines, arguments.repeats)
            else:
                print(f"This processor has no {vectors}\n")


if __name__ == "__main__":
    main()
