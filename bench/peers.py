"""How each peer is asked. Converting a file for it is never part of its time."""
import re
import shutil
import subprocess
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Callable, Iterator, Optional, Sequence

from cases import Case
from measure import ROOT, Run, Word, gatesat, run

CNF_COUNT = r"^c s exact \w+ \S+ (\S+)"
PROGRAMS = ["ganak", "sharpsat-td", "d4", "pbcount", "vacsem", "quabs", "qute", "depqbf", "berkeley-abc"]


@dataclass
class Attempt:
    seconds: float
    answers: Optional[list[Fraction]]  # None if it hit the limit


@dataclass
class Peer:
    name: str
    commands: Callable[[], Iterator[Sequence[Word]]]  # one for each output, unless it takes them all
    answer: str  # a pattern, or "" for the exit code

    def read(self, done: Run) -> list[Fraction]:
        if not self.answer:
            return [Fraction(done.code == 10)] if done.code in (10, 20) else []
        return [Fraction(found) for found in re.findall(self.answer, done.output, re.M)]

    def attempt(self, limit: float) -> Attempt:
        seconds, answers = 0.0, []
        for command in self.commands():
            done = run(command, limit - seconds)
            # A wrapper may report its own time, less its interpreter's start.
            seconds += sum(map(float, re.findall(r"^\w+_seconds (\S+)", done.output, re.M))) or done.seconds
            if not done.finished or seconds >= limit:
                return Attempt(limit, None)
            answers += self.read(done)
        return Attempt(seconds, answers)


class Workshop:
    """Makes the files that peers need, each once."""

    def __init__(self, program: Path, folder: Path) -> None:
        self.program, self.folder = program, folder
        self.made: dict[tuple[Word, ...], Path] = {}
        self.buddy = folder / "buddy"
        run(["cc", "-O2", ROOT / "bench" / "buddy.c", "-o", self.buddy, "-lbdd", "-lgmp"])

    def make(self, extension: str, recipe: Callable[[Path], Sequence[Word]], *key: Word) -> Path:
        if (extension, *key) not in self.made:
            path = self.made[(extension, *key)] = self.folder / f"made-{len(self.made)}.{extension}"
            subprocess.run([str(word) for word in recipe(path)], capture_output=True, check=True)
        return self.made[(extension, *key)]

    def convert(self, source: Path, extension: str, *flags: str) -> Path:
        return self.make(extension, lambda path: [self.program, "convert", source, path, *flags], source, *flags)

    def abc(self, script: str) -> Path:
        return self.make("aig", lambda path: ["berkeley-abc", "-c", f"{script}; strash; write_aiger {path}"], script)

    def each_output(self, circuit: Path) -> Iterator[Path]:
        inputs = gatesat(self.program, "info", circuit).json["inputs"]
        for entry in gatesat(self.program, "eval", circuit, "0" * inputs).json["results"]:
            yield self.convert(circuit, "cnf", "--output", entry["output"])


def cnf_counters(suffix: str, files: Callable[[], Iterator[Path]], ganak_flags: Sequence[str] = ()) -> list[Peer]:
    def counter(name: str, flags: Sequence[str], answer: str) -> Peer:
        return Peer(name + suffix, lambda: ([name, *flags, path] for path in files()), answer)
    return [counter("ganak", ganak_flags, CNF_COUNT), counter("sharpsat-td", ["-decot", "0.1"], CNF_COUNT),
            counter("d4", ["-p", "sharp-equiv", "-i"], r"^s (\d\S*)")]


def circuit_counters(shop: Workshop, circuit: Path) -> list[Peer]:
    """The CNF counters get the circuit both as it is and after ABC has optimised it."""
    peers = [Peer("BuDDy", lambda: iter([[shop.buddy, shop.convert(circuit, "aag")]]), r"^(\d+)$")]
    peers += cnf_counters("", lambda: shop.each_output(circuit))
    if shutil.which("berkeley-abc"):
        peers += cnf_counters(" after ABC",
                              lambda: shop.each_output(shop.abc(f"read {shop.convert(circuit, 'aig')}; dc2; dc2")))
    return peers


def peers_for_count(shop: Workshop, path: Path) -> list[Peer]:
    info = gatesat(shop.program, "info", path).result
    if info["format"] == "opb":
        pbcount = Peer("pbcount", lambda: iter([["pbcount", "--wf", 1, "--cf", path]]), r"^s w?mc ([\d.]+)")
        return [pbcount, *circuit_counters(shop, path)[:4]]
    if info["format"] != "cnf":
        return circuit_counters(shop, path)
    # A copy has no SATLIB trailer or compression, which some counters reject.
    plain = path if path.suffix == ".cnf" and "\n%" not in path.read_text() else shop.convert(path, "cnf")
    return cnf_counters("", lambda: iter([plain]), ["--mode", "1"] if "weighted_inputs" in info else [])


def peers_for(shop: Workshop, case: Case) -> list[Peer]:
    """Those that are installed. For `compare`, the files must be BLIF."""
    if case.command == "count":
        peers = peers_for_count(shop, case.files[0])
    elif case.command == "compare":
        first, second = case.files
        peers = [Peer("vacsem", lambda: iter([["vacsem", first, second]]), r"^differing (\d+)")]
        if shutil.which("berkeley-abc"):
            peers += circuit_counters(shop, shop.abc(f"miter {'-n' if case.flags else ''} {first} {second}"))
    else:
        def solver(name: str, *extensions: str) -> Peer:
            path = case.files[0]
            return Peer(name, lambda: iter([[name, path if path.suffix[1:] in extensions
                                             else shop.convert(path, extensions[0])]]), "")
        peers = [solver("quabs", "qcir"), solver("qute", "qcir", "qdimacs"), solver("depqbf", "qdimacs")]
    return [peer for peer in peers if (shop.buddy.exists() if peer.name == "BuDDy"
                                       else shutil.which(peer.name.split()[0]))]
