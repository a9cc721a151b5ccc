"""Verilog is read through Yosys, which never takes a name for a command."""
import os
import shutil
import unittest

from harness import ProgramTest

ADDER = """
module half(input a, b, output s, c); assign {c, s} = a + b; endmodule
module top(z, B, a, O);
  input a; input [2:1] B; output [1:0] O; output z;
  half h(.a(a), .b(B[2]), .s(O[0]), .c(O[1]));
  assign z = B != 0;
endmodule
"""


@unittest.skipUnless(shutil.which("yosys"), "Yosys is not installed")
class VerilogTest(ProgramTest):
    def named_counts(self, *arguments, **options):
        return [(entry["output"], entry["count"]) for entry in self.reply("count", *arguments, **options)["results"]]

    def test_ports_keep_their_order_lowest_bit_first(self):
        self.write("adder.v", ADDER)
        self.assertEqual(self.named_counts("adder.v"), [("z", "6"), ("O[0]", "4"), ("O[1]", "2")])
        self.assertEqual(list(self.result("solve", "adder.v")["assignment"]), ["B[1]", "B[2]", "a"])
        self.assertEqual(self.named_counts("-", "--top", "half", input=ADDER), [("s", "2"), ("c", "1")])

    def test_behavioural_code_parameters_and_includes(self):
        (self.folder / "a; b").mkdir()
        self.write("a; b/width.vh", "`define WIDTH 3\n")
        self.write("a; b/m.v", """`include "width.vh"
            module less #(parameter N = 1) (input [N-1:0] a, b, output y); assign y = a < b; endmodule
            module m(input [`WIDTH-1:0] a, b, output y, output reg prime, output big);
              wire undriven, unused = ~undriven;
              less #(`WIDTH) compare(a, b, y);
              always @* case (a) 2, 3, 5, 7: prime = 1; default: prime = 0; endcase
              assign big = a * b > 40;
            endmodule""".encode("utf-16"))
        self.assertEqual(self.counts("a; b/m.v"), ["28", "32", "3"])

    def test_names_are_never_commands(self):
        for name in ("x; exec -- touch made; .v", "$(touch made).v", "-p.v", 'a"b\n!touch made\n.v', "*.v"):
            self.assertEqual(self.counts("./" + self.write(name, ADDER)), ["6", "4", "2"])
        for top in ("top; exec -- touch made", "top\n!touch made", "-purge_lib", ""):
            self.assert_error("--top", "count", "*.v", "--top", top)
        self.assertFalse((self.folder / "made").exists())

    def test_latches_need_cutting(self):
        self.write("f.v", "module f(input clock, d, output reg q); always @(posedge clock) q <= q & d; endmodule")
        self.assert_error("f.v:1: .*--cut-latches", "count", "f.v")
        self.assertEqual(self.named_counts("f.v", "--cut-latches"), [("q", "4"), ("q_next", "2")])
        self.write("r.v", "module r(input c, r, e, d, output reg q);\n"
                          "always @(posedge c, posedge r) if (r) q <= 0; else if (e) q <= d;\nendmodule")
        self.assert_error("r.v:1: .*--cut-latches", "count", "r.v")
        self.assertEqual(self.counts("r.v", "--cut-latches"), ["8", "8"])

    def test_errors_name_the_file(self):
        for body, pattern in (("\n\nassign y = ;", "m.v:3: .*syntax error"), ("", "m.v:1: .*'y'.*undefined"),
                              ("assign y = a & y;", "m.v:1: a cycle"), ("missing u(a, y);", "m.v:1: .*missing")):
            self.assert_error(pattern, "count", self.write("m.v", f"module m(input a, output y); {body} endmodule"))
        self.assert_error("m.v:1: .*other", "count", self.write("m.v", ADDER), "--top", "other")


class WithoutYosysTest(ProgramTest):
    def test_the_message_names_yosys(self):
        self.assert_error("m.v:1: .*needs Yosys", "count", self.write("m.v", ADDER), env={**os.environ, "PATH": "."})

    def test_a_stopped_run_leaves_no_process(self):
        self.write("yosys", f"#!/bin/sh\necho $$ > process\nexec {shutil.which('sleep')} 100\n")
        (self.folder / "yosys").chmod(0o755)
        reply = self.reply("count", self.write("m.v", ADDER), "--timeout", "0.5", env={**os.environ, "PATH": "."})
        self.assertEqual(reply["status"], "unknown")
        record = self.folder / "process"
        # On a busy machine it may have been ended before it could write its number.
        if record.exists() and record.read_text():
            self.assertRaises(ProcessLookupError, os.kill, int(record.read_text()), 0)
