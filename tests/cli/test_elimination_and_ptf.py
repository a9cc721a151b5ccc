"""What the gate elimination and PTF engines show on the command line."""
from harness import ProgramTest

CONTRADICTION = ("INPUT(x)\nINPUT(y)\nOUTPUT(o)\n"
                 "g = XOR(x, y)\na = AND(x, g)\nb = AND(y, g)\nc = XOR(a, b)\no = XOR(g, c)\n")


def threshold(size):
    terms = " ".join(f"+{i} x{i}" for i in range(1, size + 1))
    return f"* #variable= {size} #constraint= 1\n{terms} >= {size * (size + 1) // 4} ;\n"


class GateElimination(ProgramTest):
    def test_unique_needs_the_promise_and_marks_its_no(self):
        file = self.write("a.bench", CONTRADICTION)
        self.assert_error("--assume-unique", "solve", file, "--engine", "unique")
        result = self.result("solve", file, "--engine", "unique", "--assume-unique")
        self.assertEqual((result["satisfiable"], result["assumes_unique"]), (False, True))

    def test_statistics_trace_and_tree_tell_the_same_story(self):
        command = ("solve", self.write("a.bench", CONTRADICTION), "--engine", "savinov", "--no-kernel")
        stats = self.reply(*command, "--stats")["stats"]
        self.assertEqual((stats["gates"], stats["leaves"], stats["bound"], stats["cases"]), (5, 2, 5, {"6.2": 1}))
        done = self.run_program(*command, "--trace", "--tree", "tree.dot")
        self.assertEqual(done.stdout.count("case 6.2 on 5 gates"), 2)
        self.assertEqual((self.folder / "tree.dot").read_text().count("shape=box"), 2)


class PolynomialThresholds(ProgramTest):
    def test_free_sets_the_number_of_walks(self):
        file = self.write("a.opb", threshold(10))
        reply = self.reply("count", file, "--engine", "ptf-tree", "--free", 7, "--stats")
        self.assertEqual((reply["stats"]["free"], reply["stats"]["walks"]), (7, 8))
        self.assertEqual([reply["results"][0]["count"]], self.counts(file))

    def test_a_run_of_years_says_so_and_can_be_stopped(self):
        done = self.run_program("count", self.write("a.opb", threshold(60)), "--engine", "ptf-tree", "--timeout", 0.3)
        self.assertIn("years", done.stderr)
        self.assertIn("s UNKNOWN", done.stdout)
