"""Make and Ninja follow --depfile, whatever the files are called."""

import os
import subprocess

import harness

BOTH = ["plain", "a b", "b#b", "c$b", "My%20File.txt", "100%", "a%b%c", "d=b", "=", "e+=1", "f[id].js", "[slug]/page",
        "g[", "é,~@!{}", "h (1).txt", "%=[x] y", "Files (x86)/a"]
# Ninja has no way to spell these, or has only from 1.12 on.
MAKE_ONLY = ["R&D", "last&", "it's", "e;b", "k;[1]", "m[1].txt", "n[1]/file", "o^b"]
RIVALS = {"m1.txt": "x", "n1/file": "x"}
OLD, NEW = harness.FILE_TIME, harness.FILE_TIME + 1000


class Depfile(harness.TestCase):
    def prepare(self, names, source="src", output="out"):
        """The step only counts its runs, so that the depfile stays as cabgen wrote it."""
        self.source = self.tree({**dict.fromkeys(names, "x"), **RIVALS}, source)
        self.pack("--depfile", "deps", "-o", output, source=source)
        self.target = self.dir / output / "File.idt"
        self.age()

    def age(self):
        for path in self.source, *self.source.rglob("*"):
            os.utime(path, (OLD, OLD))
        for path in self.target.parent.iterdir():
            os.utime(path, (NEW, NEW))

    def runs(self, *command):
        done = subprocess.run(command, cwd=self.dir, env={"PATH": os.environ["PATH"]}, capture_output=True, text=True,
                              check=False)
        self.assertEqual((done.returncode, done.stderr), (0, ""), done.stdout)
        return "stepped" in done.stdout

    def assert_follows(self, names, *command):
        for name in names:
            with self.subTest(name):
                path = self.source / name
                self.assertFalse(self.runs(*command), "nothing changed")
                os.utime(path, (NEW + 1, NEW + 1))
                self.assertTrue(self.runs(*command), "the file changed")
                path.unlink()
                self.age()
                self.assertTrue(self.runs(*command), "the file is gone")
                path.write_text("x")
                self.age()

    def test_make(self):
        self.prepare(BOTH + MAKE_ONLY)
        self.write("Makefile", "out/File.idt:\n\t@echo stepped\ninclude deps\n")
        self.assert_follows(BOTH + MAKE_ONLY, "make")

    def test_make_with_such_names_for_the_source_and_the_output(self):
        self.prepare(["a"], "s=1%", "o=1%")
        self.write("Makefile", "equals := =\no$(equals)1\\%/File.idt:\n\t@echo stepped\nall: o$(equals)1%/File.idt\n"
                               "include deps\n")
        self.assert_follows(["a"], "make", "-s", "all")

    def write_ninja_file(self):
        self.write("build.ninja", "rule pack\n command = echo stepped && cp deps out.d\n depfile = out.d\n deps = gcc\n"
                                  "build out/File.idt: pack\n")
        self.assertTrue(self.runs("ninja"))

    def test_ninja(self):
        self.prepare(BOTH)
        self.write_ninja_file()
        self.assert_follows(BOTH, "ninja", "-n")

    def test_ninja_misses_no_change_to_a_name_that_it_cannot_spell(self):
        for number, name in enumerate(MAKE_ONLY):
            with self.subTest(name):
                self.prepare([name], f"src{number}")
                (self.dir / ".ninja_deps").unlink(missing_ok=True)
                self.write_ninja_file()
                os.utime(self.source / name, (NEW + 1, NEW + 1))
                self.assertTrue(self.runs("ninja"))


if __name__ == "__main__":
    harness.main()
