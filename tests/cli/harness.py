"""Runs the built program as a user would."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GATESAT_BUILD", ROOT / "build"))
GATESAT = BUILD / "gatesat"
EXAMPLES = ROOT / "examples"

# One of each kind that can be divided, with each way for answers to combine.
QUESTIONS = [
    ["count", EXAMPLES / "adder.bench"],
    ["count", EXAMPLES / "adder.bench", "--probability", "a1=1/3", "--project", "a0,a1,a3,b2", "--fix", "b0=1"],
    ["solve", EXAMPLES / "adder.bench", "--output", "carry"],
    ["solve", EXAMPLES / "adder.bench", "--outputs", "all"],
    ["qbf", EXAMPLES / "game.qcir"],
    ["qbf", EXAMPLES / "game.qcir", "--fix", "key1=0", "--fix", "key2=0"],
    ["optimize", EXAMPLES / "petersen.mc", "--count-optima"],
    ["optimize", EXAMPLES / "petersen.mc", "--count-optima", "--format", "qubo", "--fix", "1=1"],
    ["optimize", EXAMPLES / "knapsack.opb"],
    ["spectrum", EXAMPLES / "knapsack.opb"],
    ["compare", EXAMPLES / "adder.bench", EXAMPLES / "approximate-adder.bench", "--numeric"],
    ["compare", EXAMPLES / "adder.bench", EXAMPLES / "adder.bench"],
]


def essence(output):
    """The results of a finished run, with only the names of each assignment, since any witness will do."""
    reply = json.loads(output)
    assert reply["status"] == "done", output
    return [{**entry, "assignment": list(entry.get("assignment", []))} for entry in reply["results"]]


class ProgramTest(unittest.TestCase):
    """Each test gets an empty folder, which is also the program's working directory."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def run_program(self, *arguments, **options):
        return subprocess.run([GATESAT, *map(str, arguments)], cwd=self.folder, capture_output=True, timeout=120,
                              **{"text": True, **options})

    def reply(self, *arguments, **options):
        """The whole JSON object."""
        done = self.run_program(*arguments, "--json", **options)
        self.assertIn(done.returncode, (0, 10, 20, 30), done.stderr)
        return json.loads(done.stdout)

    def result(self, *arguments, **options):
        """The first entry of the results of a finished run."""
        reply = self.reply(*arguments, **options)
        self.assertEqual(reply["status"], "done")
        return reply["results"][0]

    def counts(self, *arguments, **options):
        return [entry["count"] for entry in self.reply("count", *arguments, **options)["results"]]

    def assert_error(self, pattern, *arguments, **options):
        done = self.run_program(*arguments, **options)
        self.assertEqual((done.returncode, done.stdout), (1, ""), done.stderr)
        self.assertRegex(done.stderr, pattern)
