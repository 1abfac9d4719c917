"""list, init, and the reports as text, JSON, HTML and a depfile."""

import os
import re
import subprocess
from html.parser import HTMLParser

import cabinet
import harness
import idt
import msi
from harness import REPO, noise, prose

FILES = {"bin/app.exe": noise(30_000, 1), "bin/lib.dll": noise(20_000, 2), "data/big.bin": noise(330_000, 3),
         "data/small.txt": prose(900, 4), "readme.txt": prose(3000, 5)}
LAYOUT = """
    [Media]
    Files = bin/**
    Cabinet = #core.cab
    [Media]
    MaxCabinetSize = 100K
    MaxDiskSize = 250K
"""
HOSTILE = "<script>&\"'\x07\x9b2J\u202e"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def widths(self, kind):
        return [float(a["style"][len("width:"):-1]) for _, a in self.tags if a.get("class") == kind and "style" in a]


class Packed(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.tree(FILES)
        self.pack(layout=LAYOUT)

    def test_media_are_those_of_the_tables_and_the_disk(self):
        media = self.cabgen("list", "out", "--json").json["media"]
        self.assertEqual([(m["disk_id"], m["last_sequence"], m["cabinet"]) for m in media],
                         idt.read(self.out / "Media.idt").values("DiskId", "LastSequence", "Cabinet"))
        self.assertEqual([m["size"] for m in media], [(self.out / m["cabinet"].lstrip("#")).stat().st_size for m in media])
        self.assertEqual(sorted({m["disk"] for m in media}), [1, 2])

    def test_caps_come_from_the_state_or_the_layout_or_are_unknown(self):
        def caps(*options):
            return [m["cap"] for m in self.cabgen("list", "out", "--json", *options).json["media"]][:3]
        self.assertEqual(caps(), [None, 102400, 102400])
        (self.out / harness.STATE).unlink()
        self.assertEqual(caps(), [None, None, None])
        self.assertEqual(caps("--layout", "media.ini"), [None, 102400, 102400])

    def test_a_split_file_needs_every_cabinet_that_lists_it(self):
        (file,) = self.cabgen("list", "out", "BIG.*", "--json").json["files"]
        holders = [path.name for path in sorted(self.out.glob("*.cab"))
                   if file["key"] in [member.name for member in cabinet.read(path).members]]
        self.assertGreater(len(holders), 3)
        self.assertEqual((file["cabinets"], file["disks"], file["size"]), (holders, [1, 2], 330_000))
        self.assertRegex(self.cabgen("list", "out", "big.bin").stdout, rf"data/big\.bin +{file['key']} +3 .* 1, 2 +{', '.join(holders)}\n")

    def test_patterns_take_paths_below_the_source_and_keys(self):
        def names(*patterns):
            return [f["path"].split("/")[-1] for f in self.cabgen("list", "out", *patterns, "--json").json["files"]]
        self.assertEqual(names("bin/**", "readme.txt"), ["app.exe", "lib.dll", "readme.txt"])
        self.assertEqual(names(idt.read(self.out / "File.idt").rows[0]["File"]), names("*")[:1])

    def test_summary_shows_disks_fill_and_split_files(self):
        text = self.cabgen("list", "out").stdout
        self.assertRegex(text, r"\n2 +Disk 2 +DISK2 +[\d.]+ KiB +[\d.]+% of 250\.0 KiB\n")
        self.assertRegex(text, r"\n1 +data2\.cab +MSZIP +100\.0 KiB +(99\.\d|100\.0)% of 100\.0 KiB +3\n")
        self.assertRegex(text, r"Split file .*\n.*big\.bin ")
        self.assertNotIn("readme.txt", text)
        self.assertIn("readme.txt", self.cabgen("list", "out", "-v").stdout)

    def test_page_draws_fill_and_cuts_and_needs_nothing_else(self):
        result = self.cabgen("list", "out", "--json", "--report", "page.html").json
        page = Page(self.dir / "page.html")
        self.assertEqual(len(page.widths("cut")), len(result["files"][2]["cabinets"]) - 1)
        self.assertAlmostEqual(page.widths("bar")[1], result["media"][0]["size"] / 1024, delta=0.02)
        self.assertRegex(page.text, r"(?s)Largest files.*big\.bin.*app\.exe.*lib\.dll")
        self.assertEqual([tag for tag, attrs in page.tags if tag in ("script", "link") or {"src", "href"} & set(attrs)], [])

    def test_every_json_field_is_documented(self):
        def keys(value):
            if isinstance(value, dict):
                return set(value).union(*map(keys, value.values()))
            return set().union(*map(keys, value)) if isinstance(value, list) else set()
        runs = [("-v", "src"), ("list", "out", "nothing"), ("init",)]
        found = set().union(*(keys(self.cabgen(*run, "--json").json) for run in runs))
        first_cells = "".join(re.findall(r"^\| (`.*?) \|", (REPO / "docs/json.md").read_text(), re.M))
        self.assertEqual(found, set(re.findall(r"`(\w+)`", first_cells)))


class Reports(harness.TestCase):
    def test_packed_sizes_follow_the_blocks_of_one_folder(self):
        self.write("a.cab", cabinet.build({"zeros": bytes(4 * 32768), "noise": noise(2 * 32768)}).encode())
        zeros, random = (f["packed_size"] for f in self.cabgen("list", "a.cab", "--json").json["files"])
        self.assertLess(zeros, 1000)
        self.assertAlmostEqual(random, 2 * 32768, delta=100)

    def test_names_stay_text(self):
        package = msi.Authored({"d/f": b"x"}, [(1, HOSTILE)])
        package["File"]["d_f"]["FileName"] = package["Directory"]["d_d"]["DefaultDir"] = HOSTILE
        package["Media"]["1"].update(DiskPrompt=HOSTILE, VolumeLabel=HOSTILE)
        path = package.write_tables(self.dir / HOSTILE)
        result = self.cabgen("list", path, "--json", "--report", "page.html")
        self.assertEqual(result.json["media"][0]["cabinet"], HOSTILE)
        page = Page(self.dir / "page.html")
        self.assertNotIn("script", [tag for tag, _ in page.tags])
        self.assertEqual(page.text.count("<script>&\"'"), 7)
        for run in result, self.cabgen("list", path, "-v"), self.cabgen("verify", path, status=1), self.cabgen("init", path):
            self.assertNotRegex(run.stdout + run.stderr + page.text, "[\x07\x9b\u202e]")

    def test_json_is_utf8_even_if_a_name_is_not(self):
        self.write("a.cab", cabinet.build({"cafX": b"x"}).encode().replace(b"cafX", b"caf\xe9"))
        self.assertEqual(self.cabgen("list", "a.cab", "--json").json["files"][0]["path"], "caf\ufffd")

    def test_make_notices_an_edit_whatever_the_files_name(self):
        source = self.tree({name: b"x" for name in ("a b", "b#b", "c$b", "d=b", "e;b", "f%b", "g[b]", "h (1).txt",
                                                   "a&b'c^d")})
        os.utime(source, (harness.FILE_TIME,) * 2)
        self.pack("--depfile", "deps")
        self.write("Makefile", "out/File.idt:\n\tfalse\ninclude deps\n")

        def make():
            return subprocess.run(["make", "-q"], cwd=self.dir, env={"PATH": os.environ["PATH"]}, check=False).returncode
        for path in source.iterdir():
            self.assertEqual(make(), 0)
            os.utime(path, ((self.out / "File.idt").stat().st_mtime + 0.001,) * 2)
            self.assertEqual(make(), 1, path.name)
            os.utime(path, (harness.FILE_TIME,) * 2)

        # Make takes this name for an archive's member: the step must run, and Make must not fail.
        self.tree({"i (2)": b"x"})
        self.pack("--depfile", "deps")
        self.assertEqual(make(), 1)

    @harness.slow
    def test_page_stays_small_with_100000_files(self):
        for number in 0, 1:
            cab = cabinet.build({f"d{n % 5000}\\f{number}-{n}": b"x" for n in range(50_000)})
            cab.index, cab.prev, cab.next = number, ("0.cab", "") if number else None, None if number else ("1.cab", "")
            self.write(f"{number}.cab", cab.encode())
        self.cabgen("list", "0.cab", "--report", "page.html")
        self.assert_mentions(Page(self.dir / "page.html").text, "100,000", "and 99,980 more", "and 4,980 more")
        self.assertLess((self.dir / "page.html").stat().st_size, 30_000)


class Init(harness.TestCase):
    def test_plain_layout_packs_and_has_a_fresh_seed(self):
        first, second = (self.cabgen("init").stdout for _ in range(2))
        self.assertRegex(first, r"\nComponentSeed = \{[0-9A-F]{8}-[0-9A-F]{4}-4[0-9A-F]{3}-[89AB][0-9A-F]{3}-[0-9A-F]{12}\}\n")
        self.assertNotEqual(first, second)
        self.tree(FILES)
        self.assertEqual(self.pack(layout=first).stderr, "")
        self.assert_valid("out", FILES)

    def test_examples_in_the_plain_layout_are_valid(self):
        self.tree({"bin/a.dll": b"x"})
        self.pack(layout=re.sub(r"(?m)^; (?!Msi|Tables)(\w+ = )", r"\1", self.cabgen("init").stdout))

    def test_layout_of_an_output_makes_it_again(self):
        self.tree({**FILES, "odd [1], name; x/f.txt": b"odd", "copy.txt": FILES["readme.txt"]})
        for number, layout in enumerate([
            LAYOUT,
            "[Package]\nDeduplicate = yes\nInstallDir = ProgramFiles64Folder/Acme/Widget\nCompression = lzx",
            "[Media]\nFiles = odd*, *.exe, readme.txt\nCabinet = data{n}.cab\n[Media]\nCompression = none",
            "[Package]\nDiskDirectory = CD{disk}\n[Media]\nFiles = *.txt\nCabinet = none\nDiskPrompt = \"Setup ; 1\"\n"
            "[Media]\nNewDisk = yes\nMaxCabinetSize = 340K\nSplit = no",
        ]):
            with self.subTest(layout):
                self.pack("-o", f"first{number}", layout=layout)
                self.pack("-o", f"second{number}", layout=self.cabgen("init", f"first{number}").stdout)
                self.assert_same_output(f"first{number}", f"second{number}")

    def test_layout_of_a_vendors_package_keeps_its_media(self):
        package = msi.Authored(FILES, [(1, "#Setup.cab"), (3, "Data1.cab"), (5, "Docs.cab")])
        package["Media"]["3"].update(DiskPrompt="Manuals", VolumeLabel="DOC")
        for row in package["Media"].rows[:2]:
            row.update(DiskPrompt="Program", VolumeLabel="APP")
        package.write_msi(self.dir / "vendor/p.msi")
        self.cabgen("extract", "vendor/p.msi", "src")
        self.pack(layout=self.cabgen("init", "vendor/p.msi").stdout)
        self.assertEqual(msi.table(self.out / "p.msi", "Media").values(), package["Media"].values())


if __name__ == "__main__":
    harness.main()
