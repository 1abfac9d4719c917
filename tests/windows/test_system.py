"""What cabgen.exe does by Windows' own means, as far as Wine shows it."""

import ctypes
import fcntl
import os
import pty
import re
import select
import signal
import struct
import subprocess
import termios
import time
import zipfile

import both
import cabinet
import harness

FILES = {"a.txt": b"one", "sub/b.txt": b"two"}
CONTROL_C_EXIT = 0xC000013A & 0xFF
IN_ACCESS = 1


class Paths(both.TestCase):
    def setUp(self):
        super().setUp()
        self.tree(FILES, "in/src")
        self.cabgen("-o", "expected", "in/src")

    def test_the_windows_way_to_ask_for_help_is_no_path(self):
        self.assertEqual(self.exe("/?").stdout, self.exe("--help").stdout)

    def test_drives_backslashes_and_marked_paths(self):
        here = both.dos(self.dir)
        for number, start in enumerate([".", here, here.replace("\\", "/"), "\\\\?\\" + here, here[2:], "Z:."]):
            with self.subTest(start):
                self.exe("-o", f"{start}\\made\\{number}\\", f"{start}\\in\\src\\")
                self.assert_same_output(f"made/{number}", "expected")
                self.exe("verify", f"{start}\\made\\{number}", "--source", f"{start}\\in\\src")

    def test_a_network_share(self):
        server = both.DRIVE_C.parent / "dosdevices" / "unc" / self.dir.name
        server.mkdir(parents=True)
        (server / "share").symlink_to(self.dir)
        self.addCleanup(server.rmdir)
        self.addCleanup((server / "share").unlink)
        share = f"\\\\{server.name}\\share"
        self.exe("-o", f"{share}\\made\\out", f"{share}\\in\\src")
        self.assert_same_output("made/out", "expected")
        self.exe("extract", f"{share}\\made\\out", f"{share}\\back")
        self.assert_same_files(harness.read_tree(self.dir / "back/App"), FILES)

    def test_a_layout_takes_drives_and_is_the_start_of_its_relative_paths(self):
        for output, where in (both.dos(self.dir / "absolute"), "absolute"), ("..\\beside", "beside"):
            self.layout(f"[Package]\nOutput = {output}\n", "in/media.ini")
            self.exe("-l", "in\\media.ini", "in\\src")
            self.assert_same_output(where, "expected")

    def test_extract_renames_what_windows_cannot_hold(self):
        members = {name: name.encode() for name in ("a:b", "nul", "con.txt", "dot.", "space ", "aux\\inner", "plain")}
        result = self.exe("extract", self.write("a.cab", cabinet.build(members).encode()).name, "back")
        tree = harness.read_tree(self.dir / "back")
        self.assertEqual(sorted(tree.values()), sorted(members.values()))
        self.assertEqual([name for name in tree if not re.fullmatch(r"\d+-[\w.]*\w", name)], ["plain"])
        self.assertEqual(result.stderr.count("[extracted-renamed]"), len(members) - 1)

    def test_a_depfile_has_slashes_and_plain_drives(self):
        self.exe("--depfile", "in\\media.d", both.dos(self.dir / "in/src"))
        self.assertIn(f" Z:{self.dir}/in/src/sub/b.txt", (self.dir / "in/media.d").read_text())


class Process(both.TestCase):
    def start_waiting_for_input(self):
        process = subprocess.Popen(["wine", both.EXE, "-"], cwd=self.dir, stdin=subprocess.PIPE,
                                   stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, start_new_session=True)
        self.addCleanup(process.__exit__, None, None, None)
        deadline = time.monotonic() + 60
        while not (self.out / ".cabgen-lock").exists():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.02)
        return process

    def test_a_second_run_is_refused_until_the_first_is_killed(self):
        self.tree(FILES)
        first = self.start_waiting_for_input()
        for args in ["src"], ["--dry-run", "src"]:
            self.assertIn("locked by another run", self.exe(*args, status=1).stderr)
        os.killpg(first.pid, signal.SIGKILL)
        first.communicate()
        self.exe("src")
        self.assertEqual([path.name for path in self.out.glob(".*")], [harness.STATE])

    def test_ctrl_c_cleans_up(self):
        process = self.start_waiting_for_input()
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does, since Wine puts a launcher in between
        # Wine cannot call off the read of a Unix pipe, so the start of an endless tar keeps coming.
        with self.assertRaises(BrokenPipeError):
            for _ in range(1500):
                os.write(process.stdin.fileno(), bytes(512))
                time.sleep(0.02)
        self.assertEqual(process.wait(60), CONTROL_C_EXIT)
        self.assertIn(b"interrupted", process.stderr.read())
        self.assertFalse(self.out.exists())

    def test_plain_cabinets_are_made_side_by_side_in_one_directory(self):
        self.tree(FILES)
        runs = [subprocess.Popen(["wine", both.EXE, "cab", "-q", f"out/{number}.cab", "src"], cwd=self.dir)
                for number in range(4)]
        self.assertEqual([run.wait(120) for run in runs], [0] * 4)
        for number in range(4):
            self.cabgen("cab", f"expected/{number}.cab", "src")
        self.assert_same_output("out", "expected")
        self.assertEqual(list(self.out.glob(".*")), [])

    def test_a_log_gets_a_message_when_it_is_told_and_not_at_the_end(self):
        self.tree(FILES)
        log = subprocess.check_output(["wine", both.EXE, "src"], cwd=self.dir, stderr=subprocess.STDOUT, text=True)
        self.assertLess(log.index("[no-component-seed]"), log.index("data1.cab"))

    def reads(self, name, *args):
        """Whether a run of cabgen.exe reads that file, as Linux sees it."""
        libc = ctypes.CDLL(None)
        with open(libc.inotify_init1(0), "rb", buffering=0) as events:
            self.assertGreater(libc.inotify_add_watch(events.fileno(), bytes(self.dir / name), IN_ACCESS), 0)
            self.exe(*args)
            return bool(select.select([events], [], [], 0)[0])

    def test_a_file_is_read_again_only_after_a_change_even_one_that_keeps_size_and_date(self):
        self.tree(FILES)
        time.sleep(0.1)
        self.exe("src")
        self.assertFalse(self.reads("src/a.txt", "src"))
        harness.flip(self.dir / "src/a.txt", 0)
        self.assertTrue(self.reads("src/a.txt", "src"))
        self.assert_valid("out", {**FILES, "a.txt": b"nne"})

    def test_the_console_shows_any_script_and_a_progress_bar(self):
        self.tree({"日本語.bin": harness.prose(6 * harness.MIB)})
        layout = self.layout("[Package]\nCodepage = 65001\n")
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 50, 120, 0, 0))
        shown = b""
        with subprocess.Popen(["wine", both.EXE, "-v", "-j1", "-c", "lzx-best", "-l", layout, "src"], cwd=self.dir,
                              stdin=theirs, stdout=theirs, stderr=theirs) as process:
            while select.select([ours], [], [], 0.5)[0] or process.poll() is None:
                shown += os.read(ours, 65536) if select.select([ours], [], [], 0)[0] else b""
        os.close(theirs)
        text = re.sub(r"\x1b\[[0-9;?]*[a-zA-Z]", "", shown.decode())
        self.assertEqual(process.returncode, 0, text)
        self.assertIn("日本語.bin", text)
        self.assertRegex(text, r"\d+%")


class Distribution(both.TestCase):
    def setUp(self):
        super().setUp()
        self.version = self.exe("--version").stdout.split()[1]
        self.stem = both.EXE.with_name(f"cabgen-{self.version}")

    def test_it_imports_only_what_windows_has(self):
        headers = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", both.EXE], text=True)
        self.assertEqual({name.lower() for name in re.findall(r"DLL Name: (\S+)", headers)} - {"advapi32.dll"},
                         {"kernel32.dll", "msvcrt.dll", "ntdll.dll"})

    def test_it_has_a_version_and_a_manifest(self):
        self.pack(source=self.tree({"cabgen.exe": both.EXE.read_bytes()}))
        self.assertIn(f"\t{self.version}.0\t1033\t", (self.out / "File.idt").read_text())
        self.assertIn(b">true</longPathAware>", both.EXE.read_bytes())

    def test_its_own_package_installs_packs_the_demo_and_uninstalls(self):
        home, package = both.DRIVE_C / "Program Files" / "cabgen", both.dos(f"{self.stem}.msi")
        self.wine("msiexec", "/i", package, "/qn")
        with zipfile.ZipFile(f"{self.stem}.zip") as archive:
            zipped = {entry.filename.removeprefix("cabgen/"): archive.read(entry)
                      for entry in archive.infolist() if not entry.is_dir()}
        self.assert_same_files(harness.read_tree(home), zipped)
        self.assertLessEqual({"cabgen.exe", "docs/windows.md", "docs/cabgen.1.txt", "licenses/libmspack.txt"}, set(zipped))

        files = {"bin/cabgen.exe": zipped["cabgen.exe"], "doc/README.md": zipped["README.md"]}
        self.tree(files, "files")
        self.wine("cmd", "/c", "cabgen", "--layout", "C:\\Program Files\\cabgen\\examples\\media.ini",
                  "-o", "out", "files")
        self.assert_valid("out", files)

        self.wine("msiexec", "/x", package, "/qn")
        self.assertFalse((home / "cabgen.exe").exists())

    def test_the_layout_of_the_powershell_script_installs_and_uninstalls(self):
        layout = re.search(r'@"\n(.*)"@', (harness.REPO / "windows/try.ps1").read_text(), re.DOTALL)[1]
        files = {"bin/noise.bin": harness.noise(600_000), "doc/A long directory name/caf\xe9.txt": b"Some text."}
        self.tree(files)
        self.exe("--strict", "--layout", self.layout(layout.replace("$level", "lzx")), "src")
        for action, expected in ("/i", files), ("/x", {}):
            self.wine("msiexec", action, "out\\demo.msi", "/qn", "INSTALLDIR=" + both.dos(self.dir / "installed"))
            self.assert_same_files(harness.read_tree(self.dir / "installed"), expected)


if __name__ == "__main__":
    harness.main()
