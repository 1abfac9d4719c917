"""[Map], a single file as SOURCE, and what a scan leaves out."""

import os
import tarfile

import harness
import msi

BUILD = {"build/Release/app.exe": b"app", "build/Release/z.dll": b"z", "build/Release/app.pdb": b"pdb",
         "build/Release/plugins/a/p.dll": b"p", "build/Debug/app.exe": b"debug", "LICENSE": b"licence",
         "doc/html/index.html": b"index", "doc/html/img/a.png": b"png"}


class Map(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.tree(BUILD)

    def assert_gathers(self, lines, wanted, **options):
        self.pack(layout="[Map]\n" + lines, **options)
        self.assert_valid("out", {path: BUILD[origin] for path, origin in wanted.items()}, generated=True)

    def test_files_land_under_their_names_and_directories_give_their_contents(self):
        os.symlink("nowhere", self.dir / "src/build/Debug/broken")
        lines = "bin = build/Release/*.exe, BUILD\\release\\*.DLL\nhelp/en = doc/html/\n. = LICENSE\nbin = ./LICENSE\n"
        wanted = {"bin/app.exe": "build/Release/app.exe", "bin/z.dll": "build/Release/z.dll", "LICENSE": "LICENSE",
                  "help/en/index.html": "doc/html/index.html", "help/en/img/a.png": "doc/html/img/a.png",
                  "bin/LICENSE": "LICENSE"}
        self.assert_gathers(lines, wanted)
        self.cabgen("verify", "out", "--source", "src", "--layout", "media.ini")
        with tarfile.open(self.dir / "src.tar", "w") as archive:
            archive.add(self.dir / "src", ".")
        self.pack("-l", "media.ini", "-o", "again", source="src.tar")
        self.assert_same_output("out", "again")

    def test_wildcards_for_directories(self):
        os.symlink("..", self.dir / "src/doc/html/up")
        self.assert_gathers("lib = build/**/*.dll, build/Release/z.dll\n. = build/Release/pl*, doc/**/*.png\n",
                            {"lib/z.dll": "build/Release/z.dll", "lib/p.dll": "build/Release/plugins/a/p.dll",
                             "plugins/a/p.dll": "build/Release/plugins/a/p.dll", "a.png": "doc/html/img/a.png"})

    def test_items_may_lie_above_source_and_patterns_see_the_new_tree(self):
        self.assert_gathers(". = Release/**\nhelp = ../doc/html\n[Package]\nExclude = *.pdb, /plugins, help/img\n",
                            {"app.exe": "build/Release/app.exe", "z.dll": "build/Release/z.dll",
                             "help/index.html": "doc/html/index.html"}, source="src/build")

    def test_authored_rows_find_their_files(self):
        msi.wixl(self.dir / "p.msi", self.tree({"bin/app.exe": b"old", "LICENSE": b"old"}, "old"))
        self.pack("--msi", "p.msi", layout="[Map]\nbin = build/Release/app.exe\n. = LICENSE\n")
        self.assert_valid("out/p.msi", {"bin/app.exe": b"app", "LICENSE": b"licence"})

    def test_the_depfile_has_the_directories_that_wildcards_listed(self):
        self.pack("--depfile", "out.d", layout="[Map]\n. = build/Release/*.exe, build/Release/*.dll\n")
        words = (self.dir / "out.d").read_text().split()
        self.assertLessEqual({"src/build/Release", "src/build/Release/app.exe"}, set(words))
        self.assertNotIn("src/LICENSE", words)
        self.assertEqual(words.count("src/build/Release"), 1)

    def test_a_directory_that_another_item_fills_is_not_empty(self):
        (self.dir / "src/nothing").mkdir()
        told = self.pack(layout="[Map]\nlogs = nothing\nbin = nothing, LICENSE\n").stderr
        self.assertIn("logs is an empty directory, and is not installed;", told)

    def test_faults_name_their_lines(self):
        for lines, mentions in (
            (". = LICENSE\nbin = *.exe, LICENSE/", ["media.ini:3: *.exe matches nothing", "LICENSE/ matches nothing"]),
            (". = build/Release/app.exe\n. = build/Debug/", ["media.ini:3: ", "media.ini:2", "[map-clash]"]),
            (". = LICENSE\nlicense/a = doc", ["media.ini:3: ", "media.ini:2", "[map-clash]"]),
            ("bin = LICENSE\nBin = doc", ["[name-clash]"]), ("../a = doc", ["media.ini:2: ", "not a path below"]),
            ("a? = doc", ["media.ini:2: ", "Windows cannot hold"]), ("a = /doc", ["media.ini:2: ", "relative"]),
            ("a = doc, !*.png", ["media.ini:2: ", "Exclude"]), ("a =", ["media.ini:2: ", "no value"]),
        ):
            with self.subTest(lines):
                self.assert_refused(layout="[Map]\n" + lines, mentions=mentions)


class OtherSources(harness.TestCase):
    def test_a_single_file(self):
        self.tree({"app.exe": b"MZ and more", "zeros.bin": bytes(4096), "empty.txt": b""})
        for name, content in harness.read_tree(self.dir / "src").items():
            self.pack(source=f"src/{name}")
            self.assert_valid("out", {name: content}, generated=True)
            self.cabgen("verify", "out", "--source", f"src/{name}")

    def test_a_damaged_archive_is_no_single_file(self):
        self.assert_refused(source=self.write("a.zip", b"<html>404").name, mentions=["neither a directory nor"])

    def test_what_is_left_out_is_told(self):
        self.tree({"a.txt": b"a", ".cabgen-notes": b"b"})
        self.pack("-o", "src/tables")
        os.link(self.dir / "src/tables/File.idt", self.dir / "src/copy.txt")
        findings = self.pack("--json", "--tables", "src/tables", "--set", "Exclude=tables").json["findings"]
        self.assertEqual([each["place"] for each in findings if each["name"] == "left-out"],
                         ["src/.cabgen-notes", "src/copy.txt"])


if __name__ == "__main__":
    harness.main()
