"""Each of examples/, run as its comment says."""

import json
import os
import re
import shutil
import subprocess
import unittest

import harness
import msi
import pe
import product
from harness import KIB, noise, prose

EXAMPLES = harness.REPO / "examples"
BUILD = harness.PROGRAM.parent


class Examples(harness.TestCase):
    def shell(self, *command, cwd=".", status=0, **variables):
        env = harness.environment({"PATH": f"{BUILD}:{os.environ['PATH']}", **variables})
        for name in "MAKEFLAGS", "MFLAGS", "MAKELEVEL":
            env.pop(name, None)
        done = subprocess.run(command, cwd=self.dir / cwd, env=env, capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done.stdout

    def edit(self, name, content):
        """Write a file, dated after everything else whatever the clock's resolution."""
        for path in self.dir.rglob("*"):
            os.utime(path, ns=(0, path.stat().st_mtime_ns - 10**10))
        self.write(name, content)

    def test_make_runs_only_the_steps_whose_inputs_changed(self):
        shutil.copytree(EXAMPLES / "make", self.dir, dirs_exist_ok=True, copy_function=shutil.copyfile)
        for path in self.dir, *self.dir.rglob("*"):
            path.chmod(0o755)  # an unpacked release may be read-only
        self.assertIn("wixl", self.shell("make"))
        self.assertIn("up to date", self.shell("make", LC_ALL="C"))
        self.edit("files/doc/manual.txt", b"A second edition.")
        steps = self.shell("make")
        self.assertEqual(("wixl" in steps, "cabgen --layout" in steps), (False, True))
        self.assert_valid("dist/widget.msi", harness.read_tree(self.dir / "files"))
        self.assertIn("up to date", self.shell("make", LC_ALL="C"))

    def test_ninja_reads_the_depfile_and_notices_a_new_file(self):
        files = {"a b.txt": b"1", "doc/$5 #1.txt": b"2"}
        self.tree(files)
        self.write("build.ninja", "rule pack\n command = cabgen --depfile out.d src && touch $out\n"
                                  " depfile = out.d\n deps = gcc\nbuild out/File.idt: pack\n")
        self.shell("ninja")
        self.assertIn("no work to do", self.shell("ninja"))
        self.edit("src/doc/new.txt", b"3")
        self.shell("ninja")
        self.assert_valid("out", {**files, "doc/new.txt": b"3"})

    def test_replacing_one_file(self):
        files = {"bin/app.dll": pe.dll("1.0.0.0"), "old/app.dll": pe.dll("0.9.0.0"), "a.txt": prose(KIB)}
        msi.wixl(self.dir / "p.msi", self.tree(files))
        self.write("app.dll", pe.dll("1.1.0.0"))
        self.shell(EXAMPLES / "replace-file.sh", "p.msi", "app.dll", status=1)
        self.shell(EXAMPLES / "replace-file.sh", "p.msi", "app.dll", "bin/app.dll")
        self.assert_valid("p.msi", {**files, "bin/app.dll": pe.dll("1.1.0.0")})
        self.assertIn(("1.1.0.0",), msi.table(self.dir / "p.msi", "File").values("Version"))

    def test_signed_cabinets_stay_under_their_cap_and_survive_a_rebuild(self):
        files = {f"f{n}.bin": noise(40 * KIB, n) for n in range(4)}
        msi.wixl(self.dir / "p.msi", self.tree(files))
        self.layout("[Media]\nMaxCabinetSize = 100K\nSplit = no\nReserve = 16K\n")
        self.shell(EXAMPLES / "sign.sh", "out", "--msi", "p.msi", "-l", "media.ini", "src")
        self.assertEqual(len(msi.table(self.out / "p.msi", "MsiDigitalSignature").rows), 2)
        self.assertIn("\x05DigitalSignature", msi.stream_names(self.out / "p.msi"))
        signed = {path: path.read_bytes() for path in self.out.glob("*.cab")}
        self.assertEqual(len(signed), 2)
        for content in signed.values():
            self.assertIn(b"Throwaway", content)
            self.assertLessEqual(len(content), 100 * KIB)
        before = harness.snapshot(self.out)
        self.shell(EXAMPLES / "sign.sh", "out", "--msi", "p.msi", "-l", "media.ini", "src")
        self.assertEqual(harness.snapshot(self.out), before)

    def test_signing_reaches_every_disk_and_no_other_file(self):
        files = {"a.bin": noise(KIB), "b.bin": noise(KIB, 1), "plain/tool.cab": b"A loose file."}
        self.tree(files)
        self.pack(layout=product.LAYOUT.replace("1.2.0", "1.1.0"))
        earlier = (self.out / "Widget-1.1.0.msi").read_bytes()
        self.layout(product.LAYOUT + "[Package]\nDiskDirectory = disk{disk}\n[Media]\nFiles = plain/\nCabinet = none\n"
                    "[Media]\nFiles = a.bin\n[Media]\nNewDisk = yes\n")
        self.shell(EXAMPLES / "sign.sh", "out", "-l", "media.ini", "src")
        package = self.out / "disk1/Widget-1.2.0.msi"
        self.assertEqual(len(msi.table(package, "MsiDigitalSignature").rows), 2)
        self.assertIn("\x05DigitalSignature", msi.stream_names(package))
        self.assertEqual((self.out / "disk1/Widget/plain/tool.cab").read_bytes(), b"A loose file.")
        self.assertEqual((self.out / "Widget-1.1.0.msi").read_bytes(), earlier)

    def test_a_cache_restored_in_another_checkout_is_reused_in_full(self):
        files = harness.random_files(1, 20, largest=40 * KIB)
        changes = []
        for checkout in "first", "second":
            self.tree(files, f"{checkout}/src", mtime=None)
            report = self.shell(EXAMPLES / "ci-cache.sh", self.dir / "cache.tar", "--json", "src", cwd=checkout)
            changes.append(json.loads(report)["changes"])
        total = sum(map(len, files.values()))
        self.assertEqual([(each["bytes_compressed"], each["bytes_reused"]) for each in changes],
                         [(total, 0), (0, total)])
        self.assert_valid("second/out", files)

    @harness.slow
    @unittest.skipUnless((BUILD / "libcabgen.la").exists(), "the program is not in its build directory")
    def test_a_program_built_on_the_installed_library(self):
        root = self.dir / "root"
        self.shell("make", "-C", BUILD, "install", f"DESTDIR={root}")
        library = next(root.rglob("libcabgen.so"))
        flags = self.shell("pkg-config", "--cflags", "--libs", "libcabgen", PKG_CONFIG_SYSROOT_DIR=str(root),
                           PKG_CONFIG_LIBDIR=str(library.parent / "pkgconfig"))
        self.shell("cc", "-std=c99", "-pedantic", "-Wall", "-Werror", "-o", "pack", EXAMPLES / "library/pack.c",
                   *flags.split())
        files = {"doc/a.txt": prose(KIB), "b.bin": noise(300 * KIB)}
        self.tree(files)
        summary = self.shell("./pack", "src", "out", EXAMPLES / "media.ini", LD_LIBRARY_PATH=str(library.parent))
        self.assert_mentions(summary, "manuals.cab", "data3.cab")
        self.assert_valid("out", files, cap=256 * KIB)

        exported = re.findall(r" [TDBR] (\w+)", self.shell("nm", "--dynamic", "--defined-only", library))
        declared = re.findall(r"^(?!typedef)\w.*?\b(cabgen_\w+)\(", next(root.rglob("cabgen.h")).read_text(), re.M)
        self.assertEqual(sorted(exported), sorted(declared))


if __name__ == "__main__":
    harness.main()
