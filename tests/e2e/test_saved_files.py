"""Layouts as editors save them, and source trees as file systems hold them."""

import os
import re

import harness
from harness import noise, prose

CLEAN = """\
[Package]
InstallDir = ProgramFiles64Folder/Acme/Café
Exclude = *.pdb, obj/**

[Media core]
Files = bin/**, *.dll
Cabinet = #core.cab

[Media data]
MaxCabinetSize = 64K
DiskPrompt = Disque n°{disk}
"""
FILES = {"bin/app.exe": prose(3000), "a.dll": b"dll", "a.pdb": b"symbols", "obj/a.o": b"object",
         "data.bin": noise(100_000)}


def each_value(change):
    return re.sub(r"(?m)^(\w+) = (.*)$", lambda line: change(*line.groups()), CLEAN)


SAVED = {
    "UTF-8 with a mark and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16, big-endian": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "decomposed": CLEAN.replace("é", "e\u0301"),
    "CR alone": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "DOS end mark": CLEAN + "\x1a",
    "indented and padded": "".join(f"\t  {line}\u00a0 \n" for line in CLEAN.splitlines()),
    "no spaces": CLEAN.replace(" = ", "=").replace(", ", ","),
    "quoted values": each_value(lambda key, value: f'{key} = "{value}"'),
    "curly quotes": each_value(lambda key, value: f"{key} = “{value}”"),
    "quoted patterns": CLEAN.replace("*.pdb, obj/**", '"*.pdb", "obj/**",'),
    "backslashes": CLEAN.replace("/", "\\"),
    "any letter case": each_value(lambda key, value: f"{key.upper()} = {value}")
    .replace("[Media", "[ media").replace("{disk}", "{Disk}").replace("*.dll", "*.DLL"),
    "a spelled-out size": CLEAN.replace("64K", "64 kB"),
    "comments": "; one\n# two\n" + CLEAN.replace("\n", "  ; a comment, \"quoted\" = [x]\n"),
    "a long line": CLEAN.replace("*.pdb", ", ".join(f"unused{n}.tmp" for n in range(2000)) + ", *.pdb"),
}


class Layouts(harness.TestCase):
    def test_each_saved_form_gives_the_same_output(self):
        self.tree(FILES)
        self.pack(layout=CLEAN)
        self.assert_valid("out", {name: FILES[name] for name in ("bin/app.exe", "a.dll", "data.bin")}, cap=65536)
        for form, content in SAVED.items():
            with self.subTest(form):
                self.pack("-l", self.write("saved.ini", content), "-o", form)
                self.assert_same_output(form, "out")

    def test_error_names_the_line_in_utf_16(self):
        self.tree(FILES)
        self.write("saved.ini", CLEAN.replace("MaxCabinetSize", "MaxCabSize").replace("\n", "\r\n").encode("utf-16"))
        self.assert_refused("-l", "saved.ini", mentions=["saved.ini:10: ", "did you mean MaxCabinetSize?"])

    def test_paths_are_relative_to_the_layout(self):
        self.tree(FILES)
        self.pack("-l", self.layout("[Package]\nOutput = ..\\dist", "conf/media.ini"))
        self.assert_valid("dist", FILES)


class Trees(harness.TestCase):
    def test_output_inside_the_source_is_not_packed(self):
        self.tree(FILES)
        os.symlink("src", self.dir / "alias")
        for output in ("src/out", "src/out", "alias/out"):
            self.pack("-o", output)
            self.assert_valid("src/out", FILES)

    def test_loops_and_fifos_are_all_named_unless_excluded(self):
        root = self.tree(FILES)
        os.mkfifo(root / "pipe")
        os.symlink("..", root / "bin/up")
        os.symlink("pong", root / "ping")
        os.symlink("ping", root / "pong")
        self.assert_refused(mentions=["src/pipe", "src/bin/up", "src/ping", "src/pong", "Exclude"])
        self.pack(layout="[Package]\nExclude = pipe, up, p?ng")
        self.assert_valid("out", FILES)

    def test_fifo_as_source_or_layout_is_refused(self):
        self.tree(FILES)
        os.mkfifo(self.dir / "pipe")
        self.assert_refused(source="pipe", mentions=["pipe: ", "FIFO"])
        self.assert_refused("-l", "pipe", mentions=["pipe: "])

    def test_links_give_the_bytes_and_date_of_their_targets(self):
        files = {"a.txt": b"a", "lib/b.txt": b"b"}
        self.tree(files, "store")
        root = self.tree({})
        os.symlink("../store/a.txt", root / "a.txt")
        os.symlink(self.dir / "store/lib", root / "lib")
        self.pack()
        self.pack("-o", "direct", source="store")
        self.assert_valid("out", files)
        self.assert_same_output("out", "direct")

    def test_decomposed_names_give_what_composed_ones_give(self):
        self.tree({"café/ü.txt": b"1", "cafz": b"2", "é.tmp": b"3"}, "composed")
        self.tree({"cafe\u0301/u\u0308.txt": b"1", "cafz": b"2", "e\u0301.tmp": b"3"})
        layout = "[Package]\nExclude = é.tmp"
        self.pack(layout=layout, env={"LC_ALL": "C"})
        self.pack("-o", "other", layout=layout, source="composed")
        self.assert_valid("out", {"café/ü.txt": b"1", "cafz": b"2"})
        self.assert_same_output("out", "other")

    def test_names_that_compose_to_one_clash(self):
        self.tree({"é.txt": b"1", "e\u0301.txt": b"2", "ü/a": b"", "u\u0308/b": b""})
        self.assert_refused(mentions=["src/é.txt", "src/e\u0301.txt", "src/ü", "composes"])

    def test_name_that_is_not_utf_8_is_shown_and_can_be_excluded(self):
        self.tree({"caf\udce9.txt": b"1", "a.txt": b"a"})
        self.assert_refused(mentions=["caf\\xE9.txt", "not UTF-8"])
        self.pack(layout="[Package]\nExclude = caf?.txt")
        self.assert_valid("out", {"a.txt": b"a"})

    def test_deep_tree_needs_few_descriptors(self):
        files = {"d/" * depth + "a.txt": b"a" for depth in range(0, 100, 9)}
        self.tree(files)
        self.pack(wrapper=["sh", "-c", 'ulimit -n 32 && exec "$@"', "sh"])
        self.assert_valid("out", files)


if __name__ == "__main__":
    harness.main()
