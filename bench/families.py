#!/usr/bin/env python3
"""Seeded families of hard instances. As a program: families.py FAMILY SIZE [SEED] > FILE"""
import sys
from collections import deque
from itertools import combinations
from pathlib import Path
from random import Random
from typing import Callable

Term = tuple[int, tuple[str, ...]]


class Netlist:
    """A BENCH file in the making."""

    def __init__(self, size: int) -> None:
        self.inputs = [f"x{number}" for number in range(1, size + 1)]
        self.lines: list[str] = []

    def gate(self, kind: str, *operands: str) -> str:
        name = f"n{len(self.lines)}"
        self.lines.append(f"{name} = {kind}({', '.join(operands)})")
        return name

    def text(self, *outputs: str) -> str:
        ports = [f"INPUT({name})" for name in self.inputs] + [f"OUTPUT({name})" for name in outputs]
        return "\n".join(ports + self.lines) + "\n"


def product_bits(netlist: Netlist, left: list[str], right: list[str], count: int, dropped: int = 0) -> list[str]:
    """The lowest bits of a product by carry-save adders, leaving out the partial products of some low columns."""
    bits: list[str] = []
    carries: list[str] = []
    for place in range(count):
        pairs = [(a, right[place - i]) for i, a in enumerate(left) if 0 <= place - i < len(right) and place >= dropped]
        column = deque([netlist.gate("AND", *pair) for pair in pairs] + carries)
        carries = []
        while len(column) > 1:
            first, second = column.popleft(), column.popleft()
            low, high = netlist.gate("XOR", first, second), netlist.gate("AND", first, second)
            if column:
                third = column.popleft()
                high = netlist.gate("OR", high, netlist.gate("AND", low, third))
                low = netlist.gate("XOR", low, third)
            column.append(low)
            carries.append(high)
        bits.append(column[0] if column else netlist.gate("XOR", left[0], left[0]))
    return bits


def multiplier(size: int, random: Random) -> str:
    """The eighth bit from the top of a product of two numbers; the inputs are declared in random order."""
    netlist = Netlist(size)
    half = size // 2
    output = product_bits(netlist, netlist.inputs[:half], netlist.inputs[half:], size - 7)[-1]
    random.shuffle(netlist.inputs)
    return netlist.text(output)


def cipher(size: int, random: Random) -> str:
    """Whether five rounds of a random Toffoli-like cipher leave six of its wires as they were."""
    netlist = Netlist(size)
    state = list(netlist.inputs)
    for step in range(5 * size):
        target = step % size
        controls = random.sample([wire for i, wire in enumerate(state) if i != target], 2)
        mask = netlist.gate(random.choice(["AND", "OR"]), *controls)
        state[target] = netlist.gate(random.choice(["XOR", "XNOR"]), state[target], mask)
    return netlist.text(netlist.gate("AND", *(netlist.gate("XNOR", state[i], netlist.inputs[i]) for i in range(-6, 0))))


def formula(size: int, random: Random, reads: int = 3) -> str:
    """A random tree of NAND, NOR and XOR gates that reads each input a few times."""
    netlist = Netlist(size)
    loose = netlist.inputs * reads
    while len(loose) > 1:
        random.shuffle(loose)
        loose[-2:] = [netlist.gate(random.choice(["NAND", "NOR", "XOR"]), *loose[-2:])]
    return netlist.text(loose[0])


def signed(random: Random, largest: int) -> int:
    return random.choice([-1, 1]) * random.randint(1, largest)


def spell(terms: list[Term]) -> str:
    return " ".join(f"{weight:+} {' '.join(factors)}" for weight, factors in terms)


def threshold(size: int, random: Random, degree: int, largest: int) -> str:
    """An OPB constraint with every product up to the degree, and a bound just above the mean."""
    names = Netlist(size).inputs
    terms = [(signed(random, largest), factors)
             for width in range(1, degree + 1) for factors in combinations(names, width)]
    mean = sum(weight << (degree - len(factors)) for weight, factors in terms) >> degree
    widths = [len(factors) for _, factors in terms if len(factors) > 1]
    products = f" #product= {len(widths)} sizeproduct= {sum(widths)}" if widths else ""
    return f"* #variable= {size} #constraint= 1{products}\n{spell(terms)} >= {mean + largest} ;\n"


def network(size: int, random: Random) -> str:
    """A binarised neural network with layers of 16, 8 and 1 neurons."""
    netlist = Netlist(size)
    signals = netlist.inputs
    for neurons in [16, 8, 1]:
        sums: list[list[Term]] = [[(signed(random, 1), (name,)) for name in signals] for _ in range(neurons)]
        signals = [netlist.gate("SUM", f"{spell(terms)} >= {-(-sum(weight for weight, _ in terms) // 2)}")
                   for terms in sums]
    return netlist.text(signals[0])


def max3sat(size: int, random: Random) -> str:
    """Ten soft clauses of three literals for each variable, with weights up to 10."""
    lines = [f"p wcnf {size} {10 * size} {100 * size + 1}"]
    for _ in range(10 * size):
        literals = (str(variable * signed(random, 1)) for variable in random.sample(range(1, size + 1), 3))
        lines.append(f"{random.randint(1, 10)} {' '.join(literals)} 0")
    return "\n".join(lines) + "\n"


def maxcut(size: int, random: Random) -> str:
    """A random graph with half of all edges."""
    edges = [f"{a} {b} 1" for a, b in combinations(range(1, size + 1), 2) if random.random() < 0.5]
    return "\n".join([f"{size} {len(edges)}"] + edges) + "\n"


# Each family's extension and generator.
FAMILIES: dict[str, tuple[str, Callable[[int, Random], str]]] = {
    "multiplier": ("bench", multiplier),
    "cipher": ("bench", cipher),
    "formula": ("bench", formula),
    "quadratic": ("opb", lambda size, random: threshold(size, random, 2, 20)),
    "cubic": ("opb", lambda size, random: threshold(size, random, 3, 5)),
    "knapsack": ("opb", lambda size, random: threshold(size, random, 1, 1 << 50)),
    "linear": ("opb", lambda size, random: threshold(size, random, 1, 999)),
    "network": ("gates", network),
    "max3sat": ("wcnf", max3sat),
    "maxcut": ("mc", maxcut),
}


def write_instance(folder: Path, family: str, size: int, seed: int) -> Path:
    extension, generate = FAMILIES[family]
    path = folder / f"{family}-{size}.{extension}"
    path.write_text(generate(size, Random(seed)))
    return path


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4) or sys.argv[1] not in FAMILIES:
        sys.exit(f"{__doc__}\nFamilies: {', '.join(FAMILIES)}")
    print(FAMILIES[sys.argv[1]][1](int(sys.argv[2]), Random(int((sys.argv + ["1"])[3]))), end="")
