"""Each command gives the same files and the same words on Windows as on this machine."""

import io
import shutil
import subprocess
import tarfile
import zipfile

import both
import harness

FILES = {**harness.random_files("windows", 30), "bin/cabgen.exe": both.EXE.read_bytes()[:700_000]}
JAPANESE = {"説明書/はじめに.txt": b"hello", "データ.bin": harness.prose(50_000)}
PRODUCT = """
    [Product]
    Name = Widget
    Manufacturer = Acme
    Version = 1.0.0
    UpgradeCode = {5F08C3E6-2E6D-4835-A7D2-B94C1F071A9C}
    ProductCode = {6F08C3E6-2E6D-4835-A7D2-B94C1F071A9C}
"""
SPANNING = "[Media]\nMaxCabinetSize = 200K\n"


class Packing(both.TestCase):
    def test_every_level(self):
        self.tree(FILES)
        for level in "none", "fast", "default", "best", "zlib", "lzx", "lzx-best":
            with self.subTest(level):
                self.assert_alike("-c", level, "-o", level, "src")
        self.assert_valid("lzx", FILES)

    def test_spanning_with_reports_and_a_rebuild(self):
        self.tree(FILES)
        args = "-l", self.layout(SPANNING), "--json", "--report", "media.html", "--depfile", "media.d", "src"
        self.assert_alike("--dry-run", *args)
        self.assert_alike(*args)
        changed = {**FILES, "doc/new.txt": b"new"}
        self.tree(changed)
        self.assert_alike(*args)
        self.assert_valid("out", changed)

    def test_japanese_names(self):
        self.tree(JAPANESE, "元")
        for codepage in 932, 65001:
            self.assert_alike("-v", "-l", self.layout(f"[Package]\nCodepage = {codepage}\n"), "-o", "先", "元")
            self.assert_alike("list", "先")
            self.assert_alike("extract", "先", f"戻{codepage}")
            self.assert_same_files(harness.read_tree(self.dir / f"戻{codepage}/App"), JAPANESE)
        self.assert_alike("-l", self.layout("[Package]\nCodepage = 1252\n"), "元", status=1)

    def test_paths_of_more_than_260_characters(self):
        deep = "/".join(letter * 100 for letter in "abc")
        files = {f"{deep}/file.txt": b"deep"}
        self.tree(files)
        self.assert_alike("-o", f"{deep}/out", "src")
        self.assert_alike("verify", f"{deep}/out", "--source", "src")
        self.assert_alike("extract", f"{deep}/out", f"{deep}/back")
        self.assert_same_files(harness.read_tree(self.dir / deep / "back/App"), files)

    def test_archives(self):
        self.tree({**JAPANESE, "\U0001F600/a.txt": b"a"})
        layout = self.layout("[Package]\nCodepage = 65001\n")
        commands = {"a.zip": "zip -qr ../a.zip .", "a.7z": "7z a -bso0 ../a.7z .", "a.tgz": "tar czf ../a.tgz .",
                    "a.tar.xz": "tar cJf ../a.tar.xz .", "a.tar.zst": "tar --zstd -cf ../a.tar.zst .",
                    "a.tar.bz2": "tar cjf ../a.tar.bz2 .", "a.tar": "tar --format=pax -cf ../a.tar ."}
        for name, command in commands.items():
            with self.subTest(name):
                subprocess.run(command.split(), cwd=self.dir / "src", check=True)
                self.assert_alike("-l", layout, "-o", f"out-{name}", name)
        self.assert_alike("-l", layout, "-", input=(self.dir / "a.tgz").read_bytes())

    def test_a_name_in_an_archive_that_is_not_utf8_is_refused(self):
        with tarfile.open(self.dir / "a.tar", "w", format=tarfile.GNU_FORMAT, encoding="latin-1") as archive:
            archive.addfile(tarfile.TarInfo("caf\xe9.txt"), io.BytesIO())
        with zipfile.ZipFile(self.dir / "a.zip", "w") as archive:
            archive.writestr("cafX.txt", "")
        self.write("a.zip", (self.dir / "a.zip").read_bytes().replace(b"cafX", b"caf\xe9"))
        for name in "a.tar", "a.zip":
            self.assertIn("UTF-8", self.exe("-l", self.layout("[Package]\nCodepage = 65001\n"), name, status=1).stderr)

    def test_a_state_from_the_other_system_costs_only_time(self):
        self.tree(FILES)
        self.cabgen("-o", "clean", "src")
        for first, second in (self.cabgen, self.exe), (self.exe, self.cabgen):
            shutil.rmtree(self.out, ignore_errors=True)
            first("src")
            harness.flip(self.dir / "src/bin/cabgen.exe", 5000)
            second("src")
            self.cabgen("--clean", "-o", "clean", "src")
            self.assert_same_output("out", "clean")


class Packages(both.TestCase):
    def setUp(self):
        super().setUp()
        self.tree(FILES)
        self.assert_alike("-l", self.layout(PRODUCT), "src")
        self.old = "out/Widget-1.0.0.msi"
        self.changed = {**FILES, "bin/cabgen.exe": FILES["bin/cabgen.exe"][:600_000]}
        self.tree(self.changed, "next")

    def test_reading(self):
        self.assert_alike("verify", "--json", self.old, "--source", "src")
        self.assert_alike("verify", self.old, "--source", "next", status=1)
        self.assert_alike("list", "-v", self.old, "bin/*")
        self.assert_alike("extract", self.old, "back")
        self.assert_alike("init", self.old)

    def test_in_place(self):
        self.assert_alike("--msi", self.old, "--in-place", "next")
        self.cabgen("verify", self.old, "--source", "next")

    def test_patch_tables(self):
        self.assert_alike("patch", "--msi", self.old, "--patch-id", "{7F08C3E6-2E6D-4835-A7D2-B94C1F071A9C}",
                          "-o", "fix", "next")

    def test_diff_and_patch(self):
        self.cabgen("-l", "media.ini", "--set", "Version=1.0.1", "-o", "new", "next")
        new = "new/Widget-1.0.1.msi"
        self.assert_alike("diff", self.old, new, "--transform", "change.mst")
        self.assert_alike("patch", "--from", self.old, new, "-o", "fix")
        self.assert_alike("verify", "fix/Widget-1.0.1.msp", "--from", self.old)


class Cabinets(both.TestCase):
    def test_cab(self):
        self.tree({**FILES, **JAPANESE})
        self.assert_alike("cab", "part{n}.cab", "--max-size", "300K", "src")

    def test_a_cabinet_of_the_directory_that_it_lies_in(self):
        self.tree(JAPANESE, ".")
        self.assert_alike("cab", "all.cab", ".")

    def test_a_run_that_fails_leaves_nothing(self):
        self.tree({"noise": harness.noise(100_000)}, ".")
        self.write("part2", "not a cabinet")
        self.assert_alike("cab", "part{n}", "--max-size", "40000", "noise", status=2)

    def test_makecab(self):
        self.tree(FILES)
        self.write("a.ddf", ".Set CompressionType=LZX\r\n.Set InfFileName=nul\r\n.Set RptFileName=nul\r\n"
                            "src\\bin\\cabgen.exe\r\n")
        self.assert_alike("makecab", "/V0", "/F", "a.ddf")
        shutil.copy(both.EXE, self.dir / "MakeCab.EXE")
        self.wine("MakeCab.EXE", "src\\bin\\cabgen.exe", "theirs.cab")
        self.cabgen("makecab", "src/bin/cabgen.exe", "ours.cab")
        self.assertEqual((self.dir / "theirs.cab").read_bytes(), (self.dir / "ours.cab").read_bytes())


if __name__ == "__main__":
    harness.main()
