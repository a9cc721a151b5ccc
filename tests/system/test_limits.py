"""Every engine obeys --memory and --timeout, on problems that it cannot finish."""
import json
import os
import pty
import random
import signal
import subprocess
import time

from context import GATESAT, ProgramTest, families

MEMORY_MIB = 24
OVERHEAD_MIB = 16  # as docs/limits.md states
TIMEOUT = 0.7


class Limits(ProgramTest):
    def hard_questions(self):
        def instance(family, size):
            return families.write_instance(self.folder, family, size, 1)
        product = families.Netlist(64)
        bits = families.product_bits(product, product.inputs[:32], product.inputs[32:], 64)
        prime = 2 ** 63 - 25
        wrong = [product.gate("NOT" if prime >> place & 1 else "BUFF", bit) for place, bit in enumerate(bits)]
        factoring = self.write("factoring.bench", product.text(product.gate("NOR", *wrong)))
        game = self.write("game.gates", product.text(product.gate("OR", *wrong)).replace("INPUT", "FORALL"))
        return [["count", instance("multiplier", 60)], ["count", instance("quadratic", 60)],
                ["count", instance("knapsack", 90)], ["solve", factoring], ["qbf", game],
                ["optimize", instance("maxcut", 200)], ["optimize", instance("max3sat", 200)],
                ["spectrum", instance("maxcut", 60)], ["count", instance("formula", 120)],
                ["count", self.write("votes.opb", families.threshold(6000, random.Random(1), 1, 4))]]

    def measure(self, *arguments):
        """The JSON reply or None, the seconds of processor time per thread, and the peak MiB."""
        with subprocess.Popen([GATESAT, *map(str, arguments), "--json", "--threads", "2"], cwd=self.folder,
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            peak = 0
            os.set_blocking(process.stdout.fileno(), False)
            output = b""
            # The kernel's own peak would include this interpreter, from before the exec.
            while not os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
                with open(f"/proc/{process.pid}/status") as status:
                    peak = max([peak] + [int(line.split()[1]) for line in status if line.startswith("VmHWM")])
                output += process.stdout.read() or b""
                time.sleep(0.005)
            output += process.stdout.read() or b""
            usage = os.wait4(process.pid, 0)[2]
        return json.loads(output) if output else None, (usage.ru_utime + usage.ru_stime) / 2, peak / 1024

    def test_every_engine_obeys_the_limits(self):
        questions = self.hard_questions()
        engines = self.reply("engines")["results"] + [{"name": "auto", "answers": [q[0] for q in questions]}]
        for engine in engines:
            runs = 0
            for question in (q for q in questions if q[0] in engine["answers"]):
                reply, seconds, peak = self.measure(*question, "--engine", engine["name"], "--assume-unique",
                                                    "--timeout", TIMEOUT, "--memory", f"{MEMORY_MIB}M")
                with self.subTest(engine=engine["name"], question=question):
                    self.assertLessEqual(peak, 1.1 * MEMORY_MIB + OVERHEAD_MIB)
                    # Processor time, so that a busy machine cannot fail this.
                    self.assertLess(seconds, TIMEOUT + 1)
                runs += reply is not None
                if runs == 2 and engine["name"] != "auto":
                    break
            with self.subTest(engine=engine["name"]):
                self.assertGreater(runs, 0)

    def test_a_stopped_optimisation_gives_its_best(self):
        graph = families.write_instance(self.folder, "maxcut", 300, 1)
        with subprocess.Popen([GATESAT, "optimize", graph, "--quiet"], stdout=subprocess.PIPE, text=True) as process:
            first = process.stdout.readline()
            process.send_signal(signal.SIGTERM)
            *values, verdict, bits = (first + process.stdout.read()).splitlines()
        self.assertEqual((process.returncode, verdict), (10, "s SATISFIABLE"))
        self.assertEqual(f"o {self.reply('eval', graph, bits[2:])['objective']}", values[-1])

    def test_a_terminal_gets_a_progress_bar_and_ctrl_c_a_clean_stop(self):
        path = families.write_instance(self.folder, "multiplier", 44, 1)
        terminal, screen = pty.openpty()
        self.addCleanup(lambda: (os.close(terminal), os.close(screen)))
        with subprocess.Popen([GATESAT, "count", path, "--engine", "enumerate", "--timeout", "60"],
                              stdout=subprocess.PIPE, stderr=screen, text=True) as process:
            shown = b""
            while b" left" not in shown and process.poll() is None:
                shown += os.read(terminal, 4096)
            process.send_signal(signal.SIGINT)
            output = process.communicate()[0]
        self.assertRegex(shown.decode(), r"\[[#.]{30}\] +[\d.]+% .* left")
        self.assertEqual((process.returncode, output.splitlines()[0]), (0, "s UNKNOWN"))
        self.assertIn("upper-bound", output)

    def test_a_pipe_that_never_ends_obeys_the_timeout(self):
        reading, writing = os.pipe()
        self.addCleanup(lambda: (os.close(reading), os.close(writing)))
        self.assertEqual(self.reply("count", "-", "--timeout", 0.1, stdin=reading)["status"], "unknown")

    def test_a_chain_a_million_gates_deep_is_counted(self):
        steps = random.Random(1)
        netlist = families.Netlist(10)
        tables = [sum(1 << point for point in range(1024) if point >> i & 1) for i in range(10)]
        wire, table = netlist.inputs[0], tables[0]
        for _ in range(10 ** 6):
            i = steps.randrange(10)
            kind = steps.choice(["XOR", "XOR", "NAND"])
            wire = netlist.gate(kind, wire, netlist.inputs[i])
            table = table ^ tables[i] if kind == "XOR" else (table & tables[i]) ^ (2 ** 1024 - 1)
        netlist.lines.reverse()
        self.assertEqual(self.counts(self.write("chain.bench", netlist.text(wire))), [str(bin(table).count("1"))])
