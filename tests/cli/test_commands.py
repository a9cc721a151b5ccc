"""Each command's answer, text, exit code and errors."""
import csv
import itertools
import json
import xml.dom.minidom
from fractions import Fraction

from harness import EXAMPLES, ProgramTest

ADDER = EXAMPLES / "adder.bench"
ROUGH = EXAMPLES / "approximate-adder.bench"
KNAPSACK = EXAMPLES / "knapsack.opb"
PAIRS = list(itertools.product(range(16), repeat=2))


def rough_sum(a, b):
    return ((a | b) & 3) + 4 * ((a >> 2) + (b >> 2) + (a >> 1 & b >> 1 & 1))


def operands(assignment):
    return [sum(assignment[f"{name}{bit}"] << bit for bit in range(4)) for name in "ab"]


class Counting(ProgramTest):
    def test_output_rules(self):
        self.assertEqual(self.counts(ADDER), ["128"] * 4 + ["120"])
        self.assertEqual(self.counts(ADDER, "--outputs", "any"), ["255"])
        self.assertEqual(self.counts("--output=carry", "--output", "s0", ADDER, "--outputs=all"), ["56"])

    def test_fixing_projecting_and_weighing(self):
        carry = (ADDER, "--output", "carry")
        self.assertEqual(self.counts(*carry, "--fix", "a3=1"), [str(sum(a > 7 and a + b > 15 for a, b in PAIRS))])
        self.assertEqual(self.counts(*carry, "--project", "a0,a1,a2,a3"), ["15"])
        self.assertEqual(self.counts(*carry, "--probability", "0.5"), ["15/32"])
        chance = sum(Fraction(1 if a > 7 else 2, 3 * 128) for a, b in PAIRS if a + b > 15)
        self.assertEqual(self.counts(*carry, "--probability", "a3=1/3"), [str(chance)])
        self.assertEqual(self.counts(*carry, "--weight", "a3=2.5,-1", "--fix", "a3=1"), ["230"])

    def test_fixing_keeps_the_numbers_of_other_variables(self):
        name = self.write("f.cnf", "p cnf 3 2\n-1 2 0\n-2 -3 0\n")
        self.assertEqual(self.result("solve", name, "--fix", "1=1")["assignment"], {"1": 1, "2": 1, "3": 0})

    def test_weights_that_cancel_are_not_unsatisfiable(self):
        name = self.write("f.cnf", "p cnf 2 1\n1 0\nc p weight 2 1 0\nc p weight -2 -1 0\n")
        self.assertEqual(self.run_program("count", name, "--quiet").stdout,
                         "s SATISFIABLE\nc s type wmc\nc s log10-estimate -inf\nc s exact arb frac 0\n")

    def test_competition_lines(self):
        done = self.run_program("count", "-", "--quiet", input="p cnf 4 1\n1 2 0\n")
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.assertEqual(done.stdout,
                         "s SATISFIABLE\nc s type mc\nc s log10-estimate 1.07918124604762\nc s exact arb int 12\n")


class Solving(ProgramTest):
    def test_exit_codes_and_models(self):
        done = self.run_program("solve", self.write("yes.cnf", "p cnf 2 2\n1 0\n-2 0\n"), "--quiet")
        self.assertEqual((done.returncode, done.stdout), (10, "s SATISFIABLE\nv 1 -2 0\n"))
        done = self.run_program("solve", self.write("no.cnf", "p cnf 1 2\n1 0\n-1 0\n"), "--quiet", "--all")
        self.assertEqual((done.returncode, done.stdout), (20, "s UNSATISFIABLE\n"))

    def test_lists(self):
        listed = self.reply("solve", ADDER, "--output", "carry", "--all")
        self.assertEqual(sorted(tuple(operands(entry["assignment"])) for entry in listed["results"]),
                         [(a, b) for a, b in PAIRS if a + b > 15])
        self.assertTrue(listed["complete"])
        done = self.run_program("solve", ADDER, "--limit", 5)
        self.assertEqual((done.returncode, done.stdout.count("\nv "), done.stdout.count("s SATISFIABLE")), (10, 5, 1))

    def test_each_output(self):
        results = self.reply("solve", ADDER, "--outputs", "each", "--fix=a3=0", "--fix=b3=0")["results"]
        self.assertEqual([entry["satisfiable"] for entry in results], [True] * 4 + [False])

    def test_qbf_prints_the_winning_move(self):
        self.assertEqual(self.result("qbf", EXAMPLES / "game.qcir"),
                         {"value": True, "assignment": {"key1": 0, "key2": 1}})
        done = self.run_program("qbf", self.write("f.qdimacs", "p cnf 2 2\na 1 0\ne 2 0\n1 2 0\n1 -2 0\n"), "--quiet")
        self.assertEqual((done.returncode, done.stdout), (20, "s cnf 0 2 2\nV -1 0\n"))

    def test_a_named_engine_refuses_rather_than_hands_over(self):
        self.assert_error("nurk refuses: it only decides", "count", ADDER, "--engine", "nurk")
        self.assert_error("--assume-unique", "solve", ADDER, "--engine", "unique")
        name = self.write("no.cnf", "p cnf 2 3\n1 2 0\n-1 0\n-2 0\n")
        self.assertEqual(self.result("solve", name, "--engine", "unique", "--assume-unique"),
                         {"satisfiable": False, "assumes_unique": True})


class Objectives(ProgramTest):
    def test_improving_values_end_in_the_optimum(self):
        done = self.run_program("optimize", EXAMPLES / "petersen.mc", "--count-optima", "--quiet")
        values = [int(line[2:]) for line in done.stdout.splitlines() if line.startswith("o ")]
        self.assertEqual((done.returncode, values[-1], values), (30, 12, sorted(set(values))))
        self.assertRegex(done.stdout, r"s OPTIMUM FOUND\nc s optima 10\nv [01]{10}\n$")

    def test_decimal_weights_and_minimising(self):
        name = self.write("q.qubo", "2 2\n1 1 -0.05\n2 2 1.5\n")
        self.assertEqual(self.result("optimize", name)["optimum"], "-0.05")
        self.assertEqual(self.result("spectrum", name)["spectrum"],
                         [["-0.05", "1"], ["0", "1"], ["1.45", "1"], ["1.5", "1"]])

    def test_plain_cnf_is_max_sat(self):
        name = self.write("f.cnf", "p cnf 1 3\n1 0\n-1 0\n1 0\n")
        self.assertEqual(self.result("optimize", name), {"satisfiable": True, "optimum": "1", "assignment": {"1": 1}})

    def test_without_an_objective(self):
        done = self.run_program("optimize", self.write("f.opb", "+1 x1 +1 x2 >= 2 ;\n"), "--quiet")
        self.assertEqual((done.returncode, done.stdout), (10, "s SATISFIABLE\nv x1 x2\n"))
        self.assert_error("no objective", "spectrum", ADDER)

    def test_pictures_and_tables(self):
        pairs = self.result("spectrum", KNAPSACK, "--save", "s.svg", "--save", "s.csv")["spectrum"]
        self.assertEqual(list(csv.reader((self.folder / "s.csv").read_text().splitlines()))[1:], pairs)
        picture = xml.dom.minidom.parse(str(self.folder / "s.svg"))
        self.assertEqual(len(picture.getElementsByTagName("title")), len(pairs))
        self.assertIn("|####", self.run_program("spectrum", KNAPSACK).stdout)

    def test_a_spectrum_that_does_not_fit_is_refused(self):
        terms = " ".join(f"+{1 << i} x{i + 1}" for i in range(22))
        self.assert_error("spectrum has .*--memory", "spectrum", self.write("f.opb", f"min: {terms} ;\n"),
                          "--memory", "2M")


class Comparing(ProgramTest):
    def test_errors_match_arithmetic(self):
        for flag, read in [("--numeric", lambda n: n), ("--signed", lambda n: n - 32 * (n >> 4))]:
            errors = {(a, b): abs(read(a + b) - read(rough_sum(a, b))) for a, b in PAIRS}
            found = self.result("compare", ADDER, ROUGH, flag)
            self.assertEqual([int(found[key]) for key in ("differing", "error_sum", "squared_error_sum")],
                             [sum(e ** power for e in errors.values() if e) for power in range(3)])
            self.assertEqual(float(found["mean_error"]), sum(errors.values()) / 256)
            self.assertEqual(errors[tuple(operands(found["assignment"]))], max(errors.values()))
            self.assertEqual(found["worst_error"], str(max(errors.values())))
            self.assertEqual(sum(int(count) for _, count in found["error_histogram"]), 256)

    def test_equivalence_and_counterexample(self):
        self.assertEqual(self.result("compare", ADDER, ADDER),
                         {"equivalent": True, "differing": "0", "error_rate": "0"})
        a, b = operands(self.result("compare", ADDER, ROUGH, "--output", "carry")["assignment"])
        self.assertNotEqual((a + b) >> 4, rough_sum(a, b) >> 4)

    def test_wide_circuits_are_compared_without_enumeration(self):
        names = [f"x{i}" for i in range(100)]
        ports = "".join(f"INPUT({name})\n" for name in names) + "OUTPUT(y)\n"
        files = [self.write(f"{kind}.bench", f"{ports}y = {kind}({', '.join(names)})\n") for kind in ("AND", "OR")]
        self.assertEqual(self.result("compare", *files, "--numeric")["error_sum"], str(2 ** 100 - 2))

    def test_interfaces_are_matched_by_name(self):
        first = self.write("a.bench", "INPUT(p)\nINPUT(q)\nOUTPUT(y)\nn = NOT(q)\ny = AND(p, n)\n")
        second = self.write("b.bench", "INPUT(q)\nINPUT(p)\nOUTPUT(y)\nn = NOT(q)\ny = AND(p, n)\n")
        self.assertTrue(self.result("compare", first, second)["equivalent"])
        self.assertEqual(self.result("compare", first, second, "--by-position")["differing"], "2")
        self.assert_error("inputs only in the first: p q.*outputs only in the second: s0", "compare", first, ADDER)


class Everything(ProgramTest):
    def test_eval_info_and_engines(self):
        self.assertEqual([entry["value"] for entry in self.reply("eval", ADDER, "11011110")["results"]],
                         [0, 1, 0, 0, 1])
        self.assert_error("has 2 bits, but the circuit has 8", "eval", ADDER, "01")
        info = self.result("info", ADDER)
        self.assertEqual((info["gates"], info["xor_gates"], info["depth"]), (17, 7, 7))
        self.assertIn("savinov", [entry["name"] for entry in self.reply("engines")["results"]])

    def test_a_graph_is_decomposed_alone(self):
        ring = self.write("ring.gr", "p tw 5 5\n1 2\n2 3\n3 4\n4 5\n5 1\n")
        self.assertEqual(self.result("decompose", ring, "--save", "ring.td")["width"], 2)
        self.assertEqual(self.result("decompose", ring, "--decomposition", "ring.td")["width"], 2)
        self.assert_error("whole circuit", "count", ADDER, "--decomposition", "ring.td", "--shard", "1/2")

    def test_odd_names_stay_text(self):
        names = ['say "hi"', "=a[0] <b> & c", "ρ\\"]
        name = self.write("odd.aag", "aag 1 1 0 2 0\n2\n2\n3\ni0 {}\no0 {}\no1 {}\n".format(*names))
        self.assertEqual(self.result("solve", name, "--output", names[1])["assignment"], {names[0]: 1})
        self.counts(name, "--save", "c.csv", "--save", "c.json")
        self.assertEqual(list(csv.reader((self.folder / "c.csv").read_text().splitlines()))[1:],
                         [["'" + names[1], "1"], [names[2], "1"]])
        self.assertEqual(json.loads((self.folder / "c.json").read_text())["results"][1]["output"], names[2])

    def test_names_that_repeat_or_hold_blanks_are_told_apart(self):
        name = self.write("odd.aag", "aag 3 2 0 2 1\n2\n4\n6\n2\n6 3 4\ni0 a b\ni1 -c\no0 y\no1 y\n")
        self.assertEqual([entry["output"] for entry in self.reply("count", name)["results"]], ["y", "y#1"])
        self.assertIn('v -"a b" "-c"\n', self.run_program("solve", name, "--output", "y").stdout)

    def test_mistakes_suggest_the_fix(self):
        for pattern, arguments in [
                ("did you mean --threads", ["count", ADDER, "--treads", "2"]),
                ("did you mean savinov", ["solve", ADDER, "--engine", "savinof"]),
                ("did you mean carry", ["count", ADDER, "--output", "cary"]),
                ("whole number from 1", ["count", ADDER, "--threads", "0"]),
                ("as 512M or 4G", ["count", ADDER, "--memory", "lots"]),
                ("positive number", ["count", ADDER, "--timeout", "-1"]),
                ("needs a value", ["count", ADDER, "--seed"]),
                ("1 <= I <= N", ["count", ADDER, "--shard", "3/2"]),
                ("only to: compare", ["count", ADDER, "--numeric"]),
                ("other value", ["count", ADDER, "--fix", "a0=1", "--fix", "a0=0"]),
                ("not from 0 to 1", ["count", ADDER, "--probability", "2"]),
                ("json csv", ["count", ADDER, "--save", "x.png"]),
                ("No such file", ["count", ADDER, "--save", "nowhere/x.json"]),
                ("not be written over", ["solve", self.write("a.cnf", "p cnf 0 0\n"), "--tree", "./a.cnf"]),
                ("usage: gatesat compare", ["compare", ADDER]),
                ("no command", ["cuont"]),
                ("missing.bench.*No such file", ["count", "missing.bench"])]:
            self.assert_error(pattern, *arguments)

    def test_help(self):
        self.assertIn("spectrum", self.run_program("--help").stdout)
        self.assertIn("--by-position", self.run_program("compare", "-h").stdout)
        self.assertRegex(self.run_program("--version").stdout, r"^gatesat \d+\.\d+\.\d+\n$")
