"""What a run must not harm: other files, its inputs, and the old output when it is cut short."""

import fcntl
import os
import resource
import signal
import stat
import subprocess

import harness
import msi
from harness import KIB, noise, prose, snapshot

FAULTY = harness.PROGRAM.parent / "tests" / "cabgen-faulty"
FILES = {"a.bin": noise(200 * KIB), "doc/b.txt": prose(9 * KIB)}
SPANNING = "[Media]\nMaxCabinetSize = 40000\n"
LOOSE = "[Package]\nInstallDir = ProgramFilesFolder/W\n[Media]\nCabinet = none\n"


def limit(which, value):
    return lambda: resource.setrlimit(which, (value, value))


class Limits(harness.TestCase):
    def test_a_file_size_limit_is_an_error_and_not_a_signal(self):
        self.pack_valid({"a.bin": b"small"})
        self.tree(FILES)
        self.assert_refused(mentions=["File too large", "ulimit -f"],
                            preexec_fn=limit(resource.RLIMIT_FSIZE, 100 * KIB))

    def test_a_failed_first_run_leaves_no_directories(self):
        self.tree(FILES)
        self.pack("-o", "made/for/it", status=1, preexec_fn=limit(resource.RLIMIT_FSIZE, 100 * KIB))
        self.assertEqual(os.listdir(self.dir), ["src"])

    def test_64_descriptors_are_enough_for_hundreds_of_cabinets_and_loose_files(self):
        files = {f"loose/{n}.txt": prose(50, n) for n in range(200)} | {"big.bin": noise(4000 * KIB)}
        layout = self.layout("[Media]\nFiles = loose/**\nCabinet = none\n" + SPANNING)
        few = {"preexec_fn": limit(resource.RLIMIT_NOFILE, 64)}
        self.tree(files)
        self.pack("-l", layout, "-j", 8, **few)
        self.assertGreater(len(list(self.out.glob("*.cab"))), 100)
        files["a.bin"] = noise(KIB)
        self.tree(files)
        self.pack("-l", layout, "-j", 8, **few)
        self.assert_valid("out", files)
        self.cabgen("verify", "out", "--source", "src", "-j", 8, **few)
        self.cabgen("extract", "out", "back", "-j", 8, **few)
        self.assertEqual(sorted(harness.read_tree(self.dir / "back").values()), sorted(files.values()))


class Leases(harness.TestCase):
    def test_a_file_that_a_server_has_leased_is_waited_for(self):
        with open(self.tree({"a.txt": b"shared"}) / "a.txt", "r+b") as held:
            before = signal.signal(signal.SIGIO, lambda *_: fcntl.fcntl(held, fcntl.F_SETLEASE, fcntl.F_UNLCK))
            self.addCleanup(signal.signal, signal.SIGIO, before)
            try:
                fcntl.fcntl(held, fcntl.F_SETLEASE, fcntl.F_WRLCK)
            except OSError:
                self.skipTest("this file system has no leases")
            self.pack()
        self.assert_valid("out", {"a.txt": b"shared"})


class Signals(harness.TestCase):
    def start(self, program, *args, **options):
        process = subprocess.Popen([program, *args], cwd=self.dir, stdout=subprocess.PIPE,
                                   stderr=subprocess.PIPE, text=True, **options)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def paused(self, fault, ignored=None):
        """A run of the program that has stopped itself at a call."""
        def set_signals():
            for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
                signal.signal(number, signal.SIG_IGN if number == ignored else signal.SIG_DFL)

        if not FAULTY.exists():
            self.skipTest("`make check` builds the program that takes faults")
        process = self.start(FAULTY, "src", env=harness.environment({"CABGEN_FAULT": f"{fault} stop"}),
                             preexec_fn=set_signals)
        self.assertTrue(os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1]))
        return process

    def resume(self, process, *signals):
        for number in *signals, signal.SIGCONT:
            process.send_signal(number)
        messages = process.communicate(timeout=60)[1]
        self.assertNotRegex(messages, harness.SANITIZER_REPORT)
        return process.returncode, messages

    def test_each_signal_cleans_up_and_is_passed_on(self):
        self.pack_valid({"a.bin": b"old"})
        before = snapshot(self.out, state=True), os.listdir(self.out)
        self.tree(FILES)
        for number, fault in (signal.SIGINT, "write 1"), (signal.SIGTERM, "create 2"), (signal.SIGHUP, "sync 1"):
            status, messages = self.resume(self.paused(fault), number)
            self.assertEqual(status, -number)
            self.assertIn("cabgen: error: interrupted", messages)
            self.assertEqual((snapshot(self.out, state=True), os.listdir(self.out)), before)

    def test_a_signal_during_the_commit_lets_it_finish(self):
        self.tree(FILES)
        self.assertEqual(self.resume(self.paused("rename 2"), signal.SIGINT)[0], -signal.SIGINT)
        self.assert_valid("out", FILES)
        self.assertFalse((self.out / ".cabgen-stage").exists())

    def test_an_ignored_signal_stays_ignored(self):
        self.tree(FILES)
        self.assertEqual(self.resume(self.paused("write 1", ignored=signal.SIGHUP), signal.SIGHUP)[0], 0)

    def test_a_signal_ends_the_wait_for_standard_input(self):
        reading, writing = os.pipe()
        self.addCleanup(os.close, writing)
        process = self.start(harness.PROGRAM, "-", stdin=reading)
        os.close(reading)
        self.write("member", noise(400 * KIB))
        archive = subprocess.run(["tar", "-c", "member"], cwd=self.dir, capture_output=True, check=True).stdout
        os.write(writing, archive[:300 * KIB])  # more than a pipe holds, so the program is reading
        self.assertEqual(self.resume(process, signal.SIGTERM)[0], -signal.SIGTERM)
        self.assertFalse(self.out.exists())

    def test_a_second_run_is_refused_and_does_not_disturb_the_first(self):
        self.tree(FILES)
        first = self.paused("sync 1")
        self.assert_refused(mentions=["out", "another run"])
        self.assertEqual(self.resume(first)[0], 0)
        self.assert_valid("out", FILES)


class OtherFiles(harness.TestCase):
    def test_a_locked_output_is_refused_even_in_a_dry_run(self):
        self.pack_valid(FILES)
        descriptor = os.open(self.out, os.O_RDONLY)
        self.addCleanup(os.close, descriptor)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        self.assert_refused(mentions=["locked"])
        self.assert_refused("--dry-run", mentions=["locked"])

    def test_files_under_other_names_are_left_alone(self):
        foreign = {"notes.txt": b"1", "data99.cab": b"2", "Registry.idt": b"3", ".hidden": b"4", "sub/x": b"5"}
        self.tree(foreign, "out")
        before = harness.stamps(self.out)
        self.tree(FILES)
        self.pack(layout=SPANNING)
        self.assertTrue((self.out / "data5.cab").exists())
        self.pack()
        self.assertFalse((self.out / "data5.cab").exists())
        self.assertLessEqual(before.items(), harness.stamps(self.out).items())

    def test_a_run_with_nothing_new_touches_nothing(self):
        self.pack_valid(FILES, layout=SPANNING)
        before = harness.stamps(self.out)
        self.pack("-l", "media.ini")
        self.assertEqual(harness.stamps(self.out), before)

    def test_a_dry_run_writes_nothing_anywhere(self):
        self.tree(FILES)
        temporary = self.tree({}, "tmp")
        self.pack("--dry-run", "--report", "r.html", "--depfile", "r.d", env={"TMPDIR": str(temporary)})
        self.assertEqual((sorted(os.listdir(self.dir)), os.listdir(temporary)), (["src", "tmp"], []))

    def test_a_replaced_file_keeps_its_mode_and_a_new_one_follows_the_umask(self):
        self.pack_valid({"a.bin": b"old"})
        (self.out / "data1.cab").chmod(0o604)
        self.pack_valid(FILES, layout=SPANNING, umask=0o027)
        modes = [stat.S_IMODE((self.out / name).stat().st_mode) for name in ("data1.cab", "data2.cab")]
        self.assertEqual(modes, [0o604, 0o640])

    def test_a_link_under_an_output_name_is_replaced_and_not_followed(self):
        elsewhere = self.write("elsewhere", b"precious")
        self.out.mkdir()
        (self.out / "data1.cab").symlink_to(elsewhere)
        self.pack_valid(FILES)
        self.assertEqual(elsewhere.read_bytes(), b"precious")

    def test_nothing_is_written_through_a_linked_directory(self):
        self.tree(FILES)
        self.out.mkdir()
        (self.out / "disk1").symlink_to(self.tree({}, "elsewhere"))
        self.assert_refused(layout="[Package]\nDiskDirectory = disk{disk}\n", mentions=["out/disk1", "symbolic link"])
        self.assertEqual(os.listdir(self.dir / "elsewhere"), [])

    def test_a_directory_in_the_way_is_named(self):
        self.tree(FILES)
        self.write("out/Media.idt/mine", b"1")
        self.assert_refused(mentions=["out/Media.idt", "directory"])

    def test_an_output_that_is_a_file_is_refused(self):
        self.tree(FILES)
        self.write("out", b"mine")
        self.assert_mentions(self.pack(status=1).stderr, "out: ", "not a directory")
        self.assertEqual(self.out.read_bytes(), b"mine")

    def test_a_loose_file_can_become_a_directory_and_back(self):
        for files in {"x": b"file"}, {"x/y/z": b"deep"}, {"x": b"again"}:
            source = self.tree(files, f"src-{next(iter(files.values())).decode()}")
            self.pack(layout=LOOSE, source=source)
            self.assert_valid("out", files)


class Inputs(harness.TestCase):
    def assert_inputs_stand(self, *args, source="src"):
        before = snapshot(self.dir, state=True)
        result = self.pack(*args, source=source, status=1)
        self.assertEqual(snapshot(self.dir, state=True), before)
        return result.stderr

    def test_a_package_is_not_replaced_without_in_place(self):
        msi.Authored({"a.txt": b"old"}).write_msi(self.dir / "vendor/p.msi")
        self.tree({"a.txt": b"newer"})
        (self.dir / "alias").symlink_to("vendor")
        for output in "vendor", "alias", "src/../vendor/":
            self.assertIn("--in-place", self.assert_inputs_stand("--msi", "vendor/p.msi", "-o", output))

    def test_tables_are_not_replaced_without_in_place(self):
        msi.Authored({"a.txt": b"old"}).write_tables(self.dir / "tables")
        self.tree({"a.txt": b"newer"})
        self.assertIn("--in-place", self.assert_inputs_stand("--tables", "tables", "-o", "tables"))

    def test_a_source_file_is_not_replaced_by_an_output_of_its_name(self):
        self.tree({"data1.cab": b"a source file", "a.txt": b"1"})
        self.assert_inputs_stand("-o", "src")

    def test_a_layout_is_not_replaced_by_an_output_of_its_name(self):
        self.tree(FILES)
        self.assert_inputs_stand("-l", self.layout("[Media]\nCabinet = media.ini\n"), "-o", ".")

    def test_an_archive_is_not_replaced_by_an_output_of_its_name(self):
        subprocess.run(["tar", "-cf", "data1.cab", "-C", self.tree(FILES), "."], cwd=self.dir, check=True)
        self.assert_inputs_stand("-o", ".", source="data1.cab")

    def test_side_files_replace_no_input_and_no_output(self):
        self.tree({**FILES, "index.html": b"<!DOCTYPE html><p>mine"})
        self.layout(SPANNING)
        for option in "--report", "--depfile":
            for path in "media.ini", "src/index.html", "out/File.idt":
                self.assert_mentions(self.assert_inputs_stand("-l", "media.ini", option, path), path, option)

    def test_side_files_within_the_source_are_rewritten_and_never_packed(self):
        self.tree(FILES)
        for _ in range(2):
            self.pack("--report", "src/r.html", "--depfile", "src/r.d")
            self.assert_valid("out", FILES)


if __name__ == "__main__":
    harness.main()
