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
