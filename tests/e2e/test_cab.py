"""cabgen cab: plain cabinets."""

import os
import subprocess
import tempfile

import cabinet
import harness
import plain
import signing
import wine
from harness import PROGRAM, QUICK, noise, prose, snapshot, stamps

FILES = {"amd64/x.inf": prose(900), "amd64/x.sys": prose(90_000, 1), "amd64/sub/empty": b"", "top.txt": b"top"}


class Case(plain.TestCase):
    def setUp(self):
        super().setUp()
        self.tree(FILES, ".")

    def parts(self):
        return [f"a{n}.cab" for n in range(1, len(list(self.dir.glob("a[0-9]*.cab"))) + 1)]

    def assert_cab_refused(self, *args, mentions, status=1):
        before = snapshot(self.dir)
        self.assert_mentions(self.cabgen("cab", *args, status=status).stderr, *mentions)
        self.assertEqual(snapshot(self.dir), before)


class Members(Case):
    def test_names_are_the_paths_in_the_order_given(self):
        self.cabgen("cab", "a.cab", "./top.txt", "amd64//")
        self.assertEqual(self.names("a.cab"), ["top.txt", r"amd64\sub\empty", r"amd64\x.inf", r"amd64\x.sys"])
        self.assertEqual({member.attributes for member in self.cab("a.cab").members}, {0x20})
        self.assertEqual(sorted(os.listdir(self.dir)), ["a.cab", "amd64", "top.txt"])

    def test_no_file_is_added_to_a_cabinet_that_is_up_to_date(self):
        added = [self.cabgen("cab", "--json", "a.cab", "amd64").json["changes"]["files_added"] for _ in range(2)]
        self.assertEqual(added, [3, 0])

    def test_every_reader_reads_every_level(self):
        for level, method in dict(none=0, fast=1, default=1, best=1, zlib=1, lzx=3, **{"lzx-best": 3}).items():
            with self.subTest(level):
                self.cabgen("cab", "-c", level, "a.cab", "amd64", "top.txt")
                self.assertEqual(self.cab("a.cab").folders[0].method, method)
                self.assert_set(["a.cab"], FILES, also=(plain.gcab, plain.libarchive, self.extracted))

    def test_names_beyond_ascii_are_marked_and_composed(self):
        self.tree({"d/cafe\u0301.txt": b"1", "d/日本": b"2"}, ".")
        self.cabgen("cab", "a.cab", "d/cafe\u0301.txt", "d/日本")
        self.assertEqual([(member.name, member.attributes) for member in self.cab("a.cab").members],
                         [("d\\café.txt", 0xA0), ("d\\日本", 0xA0)])
        self.assertEqual(self.extracted("a.cab"), {"d/café.txt": b"1", "d/日本": b"2"})

    def test_lists_as_people_save_them(self):
        self.write("é.txt", "e")
        text = 'top.txt \r\n\r\n"amd64\\x.inf"\r\né.txt'
        for encoding in "utf-8", "utf-8-sig", "utf-16", "cp1252":
            self.write("list", text.encode(encoding))
            self.cabgen("cab", "a.cab", "@list", "amd64/x.sys")
            self.assertEqual(self.names("a.cab"), ["top.txt", r"amd64\x.inf", "é.txt", r"amd64\x.sys"])
        self.cabgen("cab", "a.cab", "@-", input=b"./amd64/x.inf\rtop.txt\n")
        self.assertEqual(self.names("a.cab"), [r"amd64\x.inf", "top.txt"])

    def test_what_cannot_be_a_member_is_refused(self):
        long = "d/" + "n" * 254
        self.tree({long: b"", "TOP.TXT": b"", "odd/a:b": b"", "odd2/a\\b": b"", "AMD64": b""}, ".")
        self.write("list", "top.txt\n\nmissing\n")
        os.mkfifo(self.dir / "pipe")
        for paths, mention in [
            ([self.dir / "top.txt"], "is absolute"), ([r"C:\x"], "is absolute"), (["amd64/../top.txt"], "has .."),
            (["top.txt", "./top.txt"], "is taken by"), (["top.txt", "TOP.TXT"], "is taken by"),
            (["amd64", "amd64/x.inf"], "is taken by"), (["amd64", "AMD64"], "is taken by"),
            (["AMD64", "amd64/x.inf"], "is taken by"),
            ([long], "256 bytes"), (["odd"], "Windows cannot hold"), (["odd2"], "Windows cannot hold"),
            (["@list"], "list:3: missing is not there"), (["pipe"], "FIFO"),
        ]:
            with self.subTest(paths):
                self.assert_cab_refused("a.cab", *paths, mentions=[mention, "[member-refused]"])

    def test_a_name_at_the_limit_is_stored(self):
        self.write("d/" + "n" * 253, "x")
        self.cabgen("cab", "a.cab", "d")
        self.assert_set(["a.cab"], {"d/" + "n" * 253: b"x"})

    def test_an_empty_directory_is_told(self):
        (self.dir / "amd64" / "hollow").mkdir()
        self.assert_mentions(self.cabgen("cab", "a.cab", "amd64").stderr, "amd64/hollow", "[directory-not-stored]")
        self.assert_cab_refused("--strict", "b.cab", "amd64", mentions=["[directory-not-stored]"])
        self.assert_cab_refused("b.cab", "amd64/hollow", mentions=["hold no file"])

    def test_dates_are_utc_and_no_later_than_the_epoch(self):
        self.cabgen("cab", "a.cab", "top.txt", env={"TZ": "XXX-9"})
        self.assertEqual(self.cab("a.cab").members[0].when, (2023, 11, 14, 22, 13, 20))
        self.cabgen("cab", "a.cab", "top.txt", env={"SOURCE_DATE_EPOCH": "1000000000"})
        self.assertEqual(self.cab("a.cab").members[0].when, (2001, 9, 9, 1, 46, 40))

    def test_a_driver_cabinet_can_be_signed(self):
        self.cabgen("cab", "a.cab", "amd64", "top.txt")
        signed = signing.sign(self.dir / "a.cab")
        self.assertTrue(cabinet.read(signed).reserve)
        self.assert_same_files(plain.readers.cabextract(signed), FILES)


class Output(Case):
    def test_a_second_run_neither_packs_nor_touches_its_own_cabinet(self):
        self.cabgen("cab", "a.cab", ".")
        before = stamps(self.dir)
        self.assertFalse(self.cabgen("cab", "--json", "a.cab", ".").json["media"][0]["written"])
        self.assertEqual(stamps(self.dir), before)
        self.assert_set(["a.cab"], FILES)

    def test_no_input_and_no_other_file_is_replaced(self):
        self.cabgen("cab", "a.cab", "top.txt")
        self.assert_cab_refused("a.cab", "a.cab", "top.txt", mentions=["it is an input"])
        self.assert_cab_refused("top.txt", "amd64", mentions=["is no cabinet"], status=2)
        self.tree({"big": noise(50_000), "part2": "notes"}, ".")
        self.assert_cab_refused("--max-size", "40000", "part{n}", "big", mentions=["part2 is no cabinet"], status=2)

    def test_a_failed_write_leaves_the_old_cabinet(self):
        self.write("big", noise(300_000))
        self.cabgen("cab", "a.cab", "top.txt")
        before = snapshot(self.dir)
        self.cabgen("cab", "a.cab", "big", wrapper=["prlimit", "--fsize=100000"], status=1)
        self.assertEqual(snapshot(self.dir), before)
        self.assertEqual(list(self.dir.glob(".cabgen*")), [])

    def test_dry_run_and_json(self):
        result = self.cabgen("cab", "--dry-run", "--json", "new/a.cab", "amd64").json
        self.assertFalse((self.dir / "new").exists())
        self.assertIn("\nWrote new/a.cab.\n", self.cabgen("cab", "new/a.cab", "amd64").stdout)
        self.assertEqual((result["command"], result["dry_run"], result["outputs"]), ("cab", True, ["new/a.cab"]))
        self.assertEqual(result["media"][0]["size"], (self.dir / "new/a.cab").stat().st_size)
        self.assertEqual([file["path"] for file in result["files"]], ["amd64/sub/empty", "amd64/x.inf", "amd64/x.sys"])

    def test_runs_share_a_directory(self):
        runs = [subprocess.Popen([PROGRAM, "cab", "-q", f"out/{n}.cab", "amd64"], cwd=self.dir) for n in range(8)]
        self.assertEqual([run.wait() for run in runs], [0] * 8)
        self.assertEqual(sorted(os.listdir(self.out)), [f"{n}.cab" for n in range(8)])

    def test_what_a_killed_run_left_is_removed(self):
        self.write(".cabgen-draft-0/0", "half a cabinet")
        self.cabgen("cab", "a.cab", ".")
        self.assertEqual(sorted(os.listdir(self.dir)), ["a.cab", "amd64", "top.txt"])
        self.assert_set(["a.cab"], FILES)

    def test_wrong_usage(self):
        for args, mention in [(["a.cab"], "NAME.cab PATH"), (["--max-size", "1M", "a.cab", "."], "needs {n}"),
                              (["--max-size", "lots", "a{n}.cab", "."], "lots"), (["d{n}/a.cab", "."], "directory"),
                              (["-o", "out", "a.cab", "."], "--output"), (["C:/a.cab", "."], "Windows drive"),
                              (["-", "."], "standard output")]:
            self.assert_cab_refused(*args, mentions=[mention], status=2)


class Spanning(Case):
    def test_random_sets(self):
        for seed in range(2 if QUICK else 8):
            with self.subTest(seed):
                files = {f"t{seed}/{name}": data for name, data in harness.random_files(seed, 25, 120_000).items()}
                self.tree(files, ".")
                for old in self.parts():
                    (self.dir / old).unlink()
                cap, level = [15_000, 40_000, 100_000][seed % 3], ["default", "none", "lzx", "fast"][seed % 4]
                self.cabgen("cab", "-c", level, "--max-size", cap, "a{n}.cab", f"t{seed}")
                sizes = [(self.dir / name).stat().st_size for name in self.parts()]
                self.assertEqual([size for size in sizes[:-1] if not cap - 100 < size <= cap], [])
                self.assertLessEqual(sizes[-1], cap)
                self.assert_set(self.parts(), files, also=[self.extracted])

    def test_one_file_crosses_a_cut_among_many_tiny_ones(self):
        files = {f"t/{n}": noise(n % 200, n) for n in range(1500)}
        self.tree(files, ".")
        self.cabgen("cab", "--max-size", "40000", "a{n}.cab", "t")
        self.assertGreater(len(self.parts()), 3)
        self.assert_set(self.parts(), files, also=[self.extracted])
        self.assert_same_files(self.extracted(self.parts()[-1]), files)

    def test_the_bytes_do_not_depend_on_the_threads(self):
        self.write("big", prose(1_500_000))
        for jobs in 1, 4:
            self.cabgen("cab", "-j", jobs, "--max-size", "200K", f"j{jobs}/a{{n}}.cab", "big", "amd64")
        self.assert_same_output("j1", "j4")

    def test_a_file_counts_as_added_when_only_a_middle_part_is_written(self):
        self.tree({"big": noise(200_000)}, ".")
        command = "cab", "--json", "--max-size", "80000", "a{n}.cab", "big"
        self.cabgen(*command)
        (self.dir / "a2.cab").unlink()
        result = self.cabgen(*command).json
        self.assertEqual(([medium["written"] for medium in result["media"]], result["changes"]["files_added"]),
                         ([False, True, False], 1))

    def test_parts_of_a_longer_set_are_told_and_kept(self):
        self.write("big", noise(100_000))
        self.cabgen("cab", "--max-size", "40000", "a{n}.cab", "big")
        result = self.cabgen("cab", "--max-size", "60000", "a{n}.cab", "big")
        self.assert_mentions(result.stderr, "a3.cab", "[cabinet-left-over]")
        self.assertEqual(len(self.parts()), 3)

    @harness.slow
    def test_more_files_than_a_cabinet_holds(self):
        (self.dir / "t").mkdir()
        (self.dir / "one").mkdir()
        for n in range(256):
            (self.dir / "one" / str(n)).touch()
            (self.dir / "t" / str(n)).symlink_to("../one")
        self.assert_mentions(self.cabgen("cab", "a.cab", "t", status=1).stderr, "put {n}")
        self.cabgen("cab", "-q", "a{n}.cab", "t")
        self.assertEqual([len(self.names(name)) for name in self.parts()], [65535, 1])

    @wine.needed
    def test_wine_follows_a_split_file(self):
        """Wine's extrac32 takes only the files that start in the cabinet that it is given."""
        self.write("big", noise(100_000))
        self.cabgen("cab", "--max-size", "50000", "a{n}.cab", "top.txt", "amd64", "big")
        self.assertEqual(len(self.parts()), 3)
        with tempfile.TemporaryDirectory(dir=self.dir) as target:
            wine.run("extrac32", "/E", "/L", os.path.basename(target), "a1.cab", cwd=self.dir)
            self.assert_same_files(harness.read_tree(target), {**FILES, "big": noise(100_000)})


if __name__ == "__main__":
    harness.main()
