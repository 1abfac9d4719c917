"""What cabgen.exe does by Windows' own means, as far as Wine shows it."""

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
import harness

FILES = {"a.txt": b"one", "sub/b.txt": b"two"}
CONTROL_C_EXIT = 0xC000013A & 0xFF


class Paths(both.TestCase):
    def setUp(self):
        super().setUp()
        self.tree(FILES, "in/src")
        self.cabgen("-o", "expected", "in/src")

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
        self.assert_same_files(harness.read_tree(self.dir / "back"), FILES)

    def test_a_layout_takes_drives_and_is_the_start_of_its_relative_paths(self):
        for output, where in (both.dos(self.dir / "absolute"), "absolute"), ("..\\beside", "beside"):
            self.layout(f"[Package]\nOutput = {output}\n", "in/media.ini")
            self.exe("-l", "in\\media.ini", "in\\src")
            self.assert_same_output(where, "expected")

    def test_a_depfile_has_slashes_and_plain_drives(self):
        self.exe("--depfile", "in\\media.d", both.dos(self.dir / "in/src"))
        self.assertIn(f" Z:{self.dir}/in/src/sub/b.txt", (self.dir / "in/media.d").read_text())


class Process(both.TestCase):
    def start_waiting_for_input(self):
        process = subprocess.Popen(["wine", both.EXE, "-"], cwd=self.dir, stdin=subprocess.PIPE,
                                   stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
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
        first.kill()
        first.wait()
        self.exe("src")
        self.assertEqual([path.name for path in self.out.glob(".*")], [harness.STATE])

    def test_ctrl_c_cleans_up(self):
        process = self.start_waiting_for_input()
        process.send_signal(signal.SIGINT)
        # Wine cannot call off the read of a Unix pipe, so the start of an endless tar keeps coming.
        with self.assertRaises(BrokenPipeError):
            for _ in range(3000):
                os.write(process.stdin.fileno(), bytes(512))
                time.sleep(0.02)
        self.assertEqual(process.wait(60), CONTROL_C_EXIT)
        self.assertIn(b"interrupted", process.stderr.read())
        self.assertFalse(self.out.exists())

    def test_a_change_that_keeps_size_and_date_is_seen(self):
        self.tree(FILES)
        time.sleep(0.1)
        self.exe("src")
        harness.flip(self.dir / "src/a.txt", 0)
        self.exe("src")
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


if __name__ == "__main__":
    harness.main()
