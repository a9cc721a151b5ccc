"""What is installed works from where it is put, and other projects can build on it."""
import os
import shutil
import subprocess

from context import BUILD, EXAMPLES, ROOT, ProgramTest

CONSUMER = """cmake_minimum_required(VERSION 3.18)
project(consumer C)
{take}
add_executable(majority majority.c)
target_link_libraries(majority gatesat::{library})
"""


class Packages(ProgramTest):
    def shell(self, command, **environment):
        done = subprocess.run(["bash", "-ec", command], cwd=self.folder, env={**os.environ, **environment},
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def install(self):
        self.shell(f"cmake --install '{BUILD}' --prefix first && mv first moved")
        shutil.copy(EXAMPLES / "majority.c", self.folder)
        return self.folder / "moved"

    def assert_consumer_counts(self, take, library, flags=""):
        shutil.copy(EXAMPLES / "majority.c", self.folder)
        self.write("CMakeLists.txt", CONSUMER.format(take=take, library=library))
        self.shell(f"cmake -S . -B out {flags} && cmake --build out --target majority --parallel {os.cpu_count()}")
        self.assertEqual(self.shell("out/majority"), "16\n")

    def test_the_installed_program_manual_and_completion(self):
        prefix = self.install()
        self.assertIn("int 120", self.shell("moved/bin/gatesat count moved/share/doc/gatesat/examples/adder.bench"))
        self.assertIn(r"count\-optima", (prefix / "share/man/man1/gatesat.1").read_text())
        complete = "source moved/share/bash-completion/completions/gatesat; COMP_WORDS=(gatesat {0} {1}); " \
                   "COMP_CWORD=2; _gatesat moved/bin/gatesat {1} {0}; echo ${{COMPREPLY[*]}}"
        self.assertEqual(self.shell(complete.format("compare", "--by")), "--by-position\n")
        self.assertEqual(self.shell(complete.format("--engine", "sav")), "savinov\n")

    def test_pkg_config_from_c_and_cpp(self):
        folder = next(self.install().glob("**/pkgconfig"))
        for compiler in ("cc -std=c11", "c++ -x c++"):
            self.assertEqual(self.shell(f"{compiler} -Wall -Werror majority.c $(pkg-config --cflags --libs gatesat)\n"
                                        "./a.out", PKG_CONFIG_PATH=str(folder), LD_LIBRARY_PATH=str(folder.parent)),
                             "16\n")

    def test_find_package(self):
        prefix = self.install()
        for library in ("gatesat", "static"):
            self.assert_consumer_counts("find_package(gatesat REQUIRED)", library, f"-DCMAKE_PREFIX_PATH='{prefix}'")

    def test_fetch_content(self):
        shutil.copytree(ROOT, self.folder / "origin", ignore=shutil.ignore_patterns(".*", "build", "build-*"))
        self.shell("cd origin && git init -q -b main && git add . && git -c user.name=test -c user.email= commit -qm.")
        self.assert_consumer_counts(
            f'include(FetchContent)\nFetchContent_Declare(gatesat GIT_REPOSITORY "file://{self.folder}/origin" '
            "GIT_TAG main)\nFetchContent_MakeAvailable(gatesat)", "gatesat",
            "-DCMAKE_BUILD_TYPE=Unoptimized")

    def test_only_public_symbols_are_exported_and_no_state_is_kept(self):
        for flag, library in (("-D", "libgatesat.so"), ("-g", "libgatesat.a")):
            listing = f"nm {flag} --defined-only '{BUILD / library}'"
            names = [line.split()[2] for line in self.shell(listing).splitlines() if len(line.split()) == 3]
            self.assertGreater(len(names), 30)
            self.assertEqual([name for name in names if not name.lower().startswith("gatesat_")], [])
        self.assertIn("libgatesat.so.0", self.shell(f"objdump -p '{BUILD}/libgatesat.so'"))
        sections = dict(line.split()[:2] for line in self.shell(f"size -A '{BUILD}/gatesat.o'").splitlines() if line)
        self.assertEqual([name for name in (".data", ".data.rel.local", ".bss", ".tbss") if int(sections.get(name, 0))],
                         [])
        called = self.shell(f"nm -u '{BUILD}/gatesat.o'").split()
        self.assertEqual({"exit", "abort", "printf", "puts", "stdout", "stderr"} & set(called), set())

    def test_the_debian_package(self):
        if not shutil.which("dpkg-shlibdeps"):
            self.skipTest("not Debian")
        self.shell(f"cpack --config '{BUILD}/CPackConfig.cmake' -B . && dpkg-deb --extract gatesat_*.deb root")
        self.assertIn("libgmp10", self.shell("dpkg-deb --field gatesat_*.deb Depends"))
        self.assertIn("int 120", self.shell("cd root/usr && bin/gatesat count share/doc/gatesat/examples/adder.bench"))
