"""Each of the program's own calls fails in turn, or the program is killed there.

tests/faults/inject.c describes CABGEN_FAULT.
"""

import itertools
import os
import shutil
import signal
import subprocess
import unittest
from pathlib import Path

import harness
import msi
import pe
from harness import noise, prose

FAULTY = harness.PROGRAM.parent / "tests" / "cabgen-faulty"
needs_faulty = unittest.skipUnless(FAULTY.exists(), "`make check` builds the program that takes faults")

# Thousands of runs would spend most of their time waiting for a real disk to sync.
if not harness.TEST_TMP and os.access("/dev/shm", os.W_OK):
    harness.TEST_TMP = "/dev/shm"

OLD_FILES = {"app.bin": noise(50_000), "doc/a.txt": prose(900), "loose/kept.txt": b"kept",
             "loose/old/gone.txt": b"gone", "loose/edited.txt": b"before"}
NEW_FILES = {"app.bin": noise(50_000), "doc/a.txt": prose(950, 1), "loose/kept.txt": b"kept",
             "loose/new/added.txt": b"added", "loose/edited.txt": b"after"}
LAYOUT = """
    [Package]
    InstallDir = ProgramFilesFolder/W
    ComponentSeed = {11111111-2222-3333-4444-555555555555}
    [Media]
    Files = loose/**
    Cabinet = none
    [Media]
    MaxCabinetSize = 40000
"""


def picture(root):
    """Every directory and file below `root`, hidden ones too, with the files' bytes."""
    found = {}
    for directory, _, names in os.walk(root):
        relative = directory[len(str(root)) + 1:]
        found[relative] = None
        for name in names:
            found[os.path.join(relative, name)] = Path(directory, name).read_bytes()
    return found


def without(found, *hidden):
    return {name: content for name, content in found.items() if not any(part in name for part in hidden)}


class MemoryFaults:
    """The tests that each scenario runs. prepare() fills `self.dir`, and returns the arguments."""

    may_be_left = ()  # the starts of names that are not part of a commit: each is whole or absent

    def setUp(self):
        super().setUp()
        self.home, self.temporary = self.dir, self.dir / "tmp"
        self.temporary.mkdir()
        self.dir = self.home / "work"
        self.dir.mkdir()
        self.arguments = ["--jobs", "1", *self.prepare()]
        shutil.copytree(self.dir, self.home / "saved")
        self.old = picture(self.dir)
        self.cabgen(*self.arguments)
        self.new = self.now()
        self.restore()

    def now(self):
        return without(picture(self.dir), harness.STATE)

    def restore(self):
        shutil.rmtree(self.dir)
        shutil.copytree(self.home / "saved", self.dir)

    def strikes(self, kind, action, also="", at_least=1):
        """Yield (description, exit status, messages) of a run for each call of the kind."""
        for number in itertools.count(1):
            fault = f"{kind} {number} {action},{also}"
            done = subprocess.run([FAULTY, *self.arguments], cwd=self.dir, timeout=120, check=False,
                                  env=harness.environment({"CABGEN_FAULT": fault, "TMPDIR": str(self.temporary)}),
                                  stdin=subprocess.DEVNULL, capture_output=True, text=True)
            story = f"with the fault '{fault}':\n{done.stderr[-4000:]}"
            self.assertNotRegex(done.stderr, harness.SANITIZER_REPORT, story)
            self.assertEqual(os.listdir(self.temporary), [], story)
            if "fault struck" not in done.stderr:
                self.assertGreater(number, at_least, story)
                self.assertEqual(done.returncode, 0, story)
                self.assert_same(self.now(), self.new, story)
                return self.restore()
            yield story, done.returncode, done.stderr

    def assert_same(self, actual, expected, story):
        self.assertEqual([name for name in {*actual, *expected} if actual.get(name, 0) != expected.get(name, 0)],
                         [], story)

    def assert_each_fails_cleanly(self, kind, cause, also=""):
        for story, status, messages in self.strikes(kind, "fail", also):
            self.assertEqual(status, 1, story)
            self.assertRegex(messages, f"(?m)^cabgen: error: .*{cause}.*; \\w", story)
            left = picture(self.dir)
            early = {name for name in left if name.startswith(self.may_be_left) and left[name] == self.new.get(name, 0)}
            self.assert_same({name: left[name] for name in left.keys() - early}, self.old, story)
            if early:
                self.restore()

    def test_a_failed_allocation_leaves_the_old_output(self):
        self.assert_each_fails_cleanly("alloc", "memory")

    def test_a_failed_allocation_at_each_place_in_the_code_leaves_the_old_output(self):
        self.assert_each_fails_cleanly("site", "memory")


class Faults(MemoryFaults):
    package = "out"

    def assert_next_run_completes(self, story, may_be_absent=False):
        left = without(self.now(), ".cabgen-")
        if left.get("out", 0) is None and "out" not in self.old and len(left) == len(self.old) + 1:
            del left["out"]  # made, but still empty
        if left not in (without(self.old, harness.STATE), self.new):
            refusal = self.cabgen("verify", self.package, status=1)
            self.assertIn("unfinished" if self.package in left else "No such file", refusal.stderr, story)
        if self.package in self.old and not may_be_absent:
            self.assertIn(self.package, left, story)
        self.assertEqual(self.cabgen(*self.arguments, status=None).status, 0, story)
        self.assert_same(self.now(), self.new, story)
        self.restore()

    def test_a_failed_write_leaves_the_old_output(self):
        self.assert_each_fails_cleanly("write", "No space left")

    def test_a_failed_creation_leaves_the_old_output(self):
        self.assert_each_fails_cleanly("create", "(No space left|Input/output error)")

    def test_a_failed_sync_leaves_the_old_output(self):
        self.assert_each_fails_cleanly("sync", "Input/output error")

    def test_a_failed_rename_leaves_the_old_output(self):
        self.assert_each_fails_cleanly("rename", "Input/output error")

    def test_a_failed_rename_leaves_the_old_output_without_hard_links(self):
        self.assert_each_fails_cleanly("rename", "Input/output error", also="link 1 stay")

    def test_links_and_unnamed_files_are_not_needed(self):
        for kind in "link", "unnamed":
            for story, status, _ in self.strikes(kind, "fail", at_least=0):
                self.assertEqual(status, 0, story)
                self.assert_same(self.now(), self.new, story)
                self.restore()

    def test_the_next_run_completes_what_could_not_be_undone(self):
        for story, status, _ in self.strikes("rename", "stay"):
            self.assertEqual(status, 1, story)
            self.assert_next_run_completes(story)

    @harness.slow
    def test_a_kill_leaves_old_or_new_or_what_the_next_run_completes(self):
        for story, status, _ in self.strikes("disk", "kill"):
            self.assertEqual(status, -signal.SIGKILL, story)
            self.assert_next_run_completes(story)

    @harness.slow
    def test_a_kill_without_hard_links_is_completed_too(self):
        for story, _, _ in self.strikes("rename", "kill", also="link 1 stay"):
            self.assert_next_run_completes(story, may_be_absent=True)


@needs_faulty
class FirstBuild(Faults, harness.TestCase):
    def prepare(self):
        self.tree(OLD_FILES)
        return ["--layout", self.layout(LAYOUT), "src"]


@needs_faulty
class Rebuild(Faults, harness.TestCase):
    def prepare(self):
        self.tree(OLD_FILES)
        self.pack(layout=LAYOUT)
        self.write("out/notes.txt", "not cabgen's")
        shutil.rmtree(self.dir / "src")
        self.tree(NEW_FILES)
        return ["--layout", "media.ini", "src"]


@needs_faulty
class Package(Faults, harness.TestCase):
    package = "out/product.msi"

    def prepare(self):
        files = {"a.txt": prose(900), "b.txt": prose(800, 1), "c.txt": prose(700, 2)}
        msi.Authored(files, media=[(2, "#inner.cab"), (3, "outer.cab")]).write_msi(self.dir / "vendor/product.msi")
        self.tree({"a.txt": prose(950, 3), "c.txt": prose(750, 4)})
        return ["--msi", "vendor/product.msi", "--missing", "keep", "src"]


@needs_faulty
class InPlace(Package):
    package = "vendor/product.msi"

    def prepare(self):
        return ["--in-place", *super().prepare()]


@needs_faulty
class ArchiveWithSideFiles(MemoryFaults, harness.TestCase):
    may_be_left = "r.html", "r.d"

    def prepare(self):
        shutil.make_archive(self.dir / "src", "zip", self.tree({"a.dll": pe.dll(), "d/\u00e9.txt": prose(900)}))
        return ["-c", "lzx", "--json", "--report", "r.html", "--depfile", "r.d", "src.zip"]


@needs_faulty
class Patch(MemoryFaults, harness.TestCase):
    def prepare(self):
        msi.Authored({"a.txt": b"a", "b.txt": b"b"}).write_tables(self.dir / "tables")
        self.tree({"a.txt": b"changed", "b.txt": b"b", "new/c.txt": b"c"})
        return ["patch", "--tables", "tables", "--patch-id", msi.guid("patch"), "--new", "add", "src"]


class Reading(MemoryFaults):
    def prepare(self):
        self.tree(OLD_FILES)
        self.pack(layout=LAYOUT)
        return self.command.split()


@needs_faulty
class Verify(Reading, harness.TestCase):
    command = "verify out --source src --layout media.ini"


@needs_faulty
class List(Reading, harness.TestCase):
    command = "list out *.txt"


@needs_faulty
class Extract(Reading, harness.TestCase):
    command = "extract out back"
    may_be_left = "back"

    def test_a_failed_write_leaves_no_part_of_a_file(self):
        self.assert_each_fails_cleanly("write", "No space left")


@needs_faulty
class Init(Reading, harness.TestCase):
    command = "init out"


if __name__ == "__main__":
    harness.main()
