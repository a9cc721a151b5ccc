"""The examples in the README and the manual run and print what is shown, and the manual is whole."""
import os
import re
import shutil
import subprocess

from context import BUILD, EXAMPLES, ROOT, ProgramTest

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def steady(text):
    """What does not depend on the machine or on timing: no remarks, seconds, or values on the way to the best."""
    lines = [re.sub(r'"seconds": [\d.e-]+', "", line.rstrip()) for line in text.splitlines()
             if not line.startswith("c o")]
    return [line for line, following in zip(lines, lines[1:] + [""]) if line[:2] != "o " or following[:2] != "o "]


class Manual(ProgramTest):
    def test_console_blocks(self):
        """A line "..." stands for any lines."""
        shutil.copytree(EXAMPLES, self.folder / "examples")
        (self.folder / "build").symlink_to(BUILD)
        (self.folder / "include").symlink_to(ROOT / "include")
        environment = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}
        examples = [(page, *example) for page in PAGES
                    for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.S)
                    for example in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.M)]
        self.assertGreater(len(examples), 20)
        for page, command, shown in examples:
            with self.subTest(page=page.name, command=command):
                done = subprocess.run(["bash", "-c", command], cwd=self.folder, env=environment, text=True,
                                      stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=120)
                pattern = "".join(r"(.*\n)*" if line == "..." else re.escape(line) + "\n" for line in steady(shown))
                self.assertRegex("".join(line + "\n" for line in steady(done.stdout)), rf"\A{pattern}\Z")

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")

    def test_every_engine_and_option_is_described(self):
        manual = "".join(page.read_text() for page in PAGES)
        overview = (ROOT / "docs" / "engines.md").read_text()
        for engine in self.reply("engines")["results"]:
            self.assertIn(f"`{engine['name']}`", overview)
        for command in ("count", "solve", "optimize", "compare", "convert", "decompose"):
            for option in re.findall(r"^  (--[a-z-]+)", self.run_program(command, "--help").stdout, re.M):
                self.assertTrue(option in manual, option)
