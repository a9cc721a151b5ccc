"""Includes point one way, in the order of the table in docs/architecture.md."""
import re
import unittest

from context import ROOT

SOURCE = ROOT / "src"


class Layers(unittest.TestCase):
    def test_includes_point_down(self):
        table = (ROOT / "docs" / "architecture.md").read_text().split("## ")[0]
        order = [name for cell in re.findall(r"^\| (`.*?) \|", table, re.M) for name in re.findall(r"\w+", cell)]
        self.assertEqual(sorted(order), sorted(path.name for path in SOURCE.iterdir()))
        for path in SOURCE.rglob("*.[ch]"):
            own = path.relative_to(SOURCE).parts
            for header in re.findall(r'#include "(\w+/.*)"', path.read_text()):
                other = header.split("/")
                with self.subTest(path=path, header=header):
                    self.assertGreaterEqual(order.index(other[0]), order.index(own[0]))
                    if own[0] in ("mpi", "cli"):
                        self.assertEqual(other[0], "cli")
                    if other[0] == "engines" and len(other) > 2:
                        self.assertEqual(tuple(other[:2]), own[:2])
