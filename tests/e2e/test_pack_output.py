"""What a run leaves behind: sections, levels, dates, reproducible bytes, and nothing on failure."""

import os
import shutil
import struct
import threading

import cabinet
import harness
import readers
from harness import KIB, MIB, noise, prose, snapshot

SPANNING = "[Media]\nMaxCabinetSize = 300K\n"


def dates(package):
    members = {member.name: member for cab in package.cabinets.values() for member in cab.members}
    return {path: members[key].when for path, key in package.keys.items()}


def folder_bytes(package):
    return {tuple(member.name for member in folder.members): b"".join(block.data for block in folder.blocks)
            for folder in package.folders}


class Sections(harness.TestCase):
    def test_a_file_goes_to_the_first_section_that_matches(self):
        files = {"bin/z.exe": b"1", "lib/a.dll": b"2", "a.txt": b"3", "bin/b.txt": b"4"}
        package = self.pack_valid(files, layout="""
            [Media core]
            Files = bin/**, *.DLL
            Cabinet = #core.cab
            [Media data]
            """)
        self.assertEqual(list(package.keys), ["bin/b.txt", "bin/z.exe", "lib/a.dll", "a.txt"])
        self.assertEqual(package.tables["Media"].values("DiskId", "LastSequence", "Cabinet"),
                         [(1, 3, "#core.cab"), (2, 4, "data2.cab")])
        self.assertTrue((self.out / "core.cab").is_file())

    def test_a_section_that_matches_nothing_is_a_warning_and_leaves_no_row(self):
        package = self.pack_valid({"a.txt": b"x"}, layout="[Media unused]\nFiles = *.dll\n[Media]\n")
        self.assertRegex(self.last.stderr, r"warning: media\.ini:[12]:")
        self.assertEqual(package.tables["Media"].values("DiskId", "Cabinet"), [(1, "data1.cab")])
        self.assertEqual([path.name for path in self.out.glob("*.cab")], ["data1.cab"])

    def test_a_file_that_no_section_takes_is_an_error(self):
        self.tree({"a.dll": b"x", "stray.txt": b"y"})
        self.assert_refused(layout="[Media]\nFiles = *.dll\n", mentions=["stray.txt", "media.ini"])

    def test_two_sections_cannot_share_a_cabinet_name(self):
        self.tree({"a.dll": b"x", "b.txt": b"y"})
        for first, second in ("x.cab", "X.CAB"), ("#x.cab", "x.cab"), ("data2.cab", "data{n}.cab"):
            with self.subTest(first=first, second=second):
                self.assert_refused(layout=f"[Media]\nFiles = *.dll\nCabinet = {first}\n[Media]\nCabinet = {second}\n")

    def test_a_cabinet_cannot_take_the_name_of_a_table(self):
        self.tree({"a": b"x"})
        self.assert_refused(layout="[Media]\nCabinet = File.idt\n", mentions=["media.ini:2", ".idt"])

    def test_excluded_files_are_left_out_even_with_impossible_names(self):
        self.tree({"a.dll": b"x", "a.pdb": b"y", "obj/aux.c": b"z"})
        self.pack(layout="[Package]\nExclude = *.pdb, obj/**\n")
        self.assert_valid("out", {"a.dll": b"x"}, generated=True)

    def test_a_section_has_its_own_level(self):
        package = self.pack_valid({"a.zip": prose(9_000), "b.txt": prose(9_000)},
                                  layout="[Media]\nFiles = *.zip\nCompression = none\n[Media]\n")
        self.assertEqual([folder.compression for folder in package.folders], [cabinet.STORED, cabinet.MSZIP])


class Levels(harness.TestCase):
    def size(self, files, level):
        return self.pack_valid(files, "-c", level).cabinets["data1.cab"].size

    @harness.needs_corpus
    def test_higher_levels_make_real_programs_smaller(self):
        files = {name: (harness.CORPUS / name).read_bytes() for name in ("cabinet.dll", "notepad.exe")}
        none, fast, default, best = (self.size(files, level) for level in ("none", "fast", "default", "best"))
        self.assertTrue(none > sum(map(len, files.values())) > fast > default > best, (none, fast, default, best))

    def test_matches_reach_into_the_previous_block(self):
        files = {"repeats": noise(20_000) * 40}
        for level in "default", "best", "zlib":
            with self.subTest(level=level):
                self.assertLess(self.size(files, level), 60_000)

    def test_incompressible_data_hardly_grows(self):
        for level in "fast", "default", "best", "zlib":
            with self.subTest(level=level):
                self.assertLess(self.size({"noise": noise(2 * MIB)}, level), 2 * MIB * 1.001)

    def test_the_option_overrides_the_layout(self):
        package = self.pack_valid({"a": prose(5_000)}, "-c", "none", layout="[Package]\nCompression = best\n")
        self.assertEqual(package.folders[0].compression, cabinet.STORED)

    @harness.slow
    @harness.needs_corpus
    def test_real_programs_come_back_from_every_reader(self):
        paths = [path for path in sorted(harness.CORPUS.iterdir())[::12] if path.stat().st_size < 2 * MIB]
        files = {path.name: path.read_bytes() for path in paths}
        package = self.pack_valid(files, layout="[Media]\nMaxCabinetSize = floppy\n", cap=1_457_664)
        readers.assert_all_agree(self, package, files)


class Reproducibility(harness.TestCase):
    FILES = {**harness.random_files("same", 40), "large.txt": prose(2_300_000)}

    def test_threads_zone_and_locale_change_nothing(self):
        self.pack_valid(self.FILES, "-j", 1, layout=SPANNING, env={"TZ": "UTC0", "LC_ALL": "C"})
        for jobs, zone, locale in (2, "AAA-14", "C.UTF-8"), (3, "BBB8CCC", "tr_TR.UTF-8"), (16, "DDD-5:45", "POSIX"):
            self.pack("-j", jobs, "-o", f"out{jobs}", layout=SPANNING, env={"TZ": zone, "LC_ALL": locale})
            self.assert_same_output("out", f"out{jobs}")

    def test_a_zone_with_leap_seconds_moves_no_date(self):
        # A zone file of version 1: UTC, and one leap second in 1972 that counts for 27.
        zone = self.write("leap", b"TZif" + bytes(16) + struct.pack(">6l", 0, 0, 1, 0, 1, 4) + bytes(6) + b"UTC\0"
                          + struct.pack(">2l", 78_796_800, 27))
        package = self.pack_valid({"a": b"x"}, env={"TZ": str(zone)})
        self.assertEqual(dates(package), {"a": (2023, 11, 14, 22, 13, 20)})

    def test_the_place_and_order_of_the_tree_change_nothing(self):
        self.pack_valid(self.FILES, layout=SPANNING)
        elsewhere = self.tree(dict(reversed(self.FILES.items())), "else/where")
        self.pack("-o", "other", layout=SPANNING, source=f"{elsewhere}/")
        self.assert_same_output("out", "other")

    def test_dates_are_utc_and_clamped_to_the_dos_range(self):
        for name, mtime in ("old", 0), ("now", harness.FILE_TIME), ("far", 7_258_118_400):
            self.tree({name: b"x"}, mtime=mtime)
        self.pack(env={"TZ": "AAA-14"})
        self.assertEqual(dates(self.assert_valid()), {
            "old": (1980, 1, 1, 0, 0, 0), "now": (2023, 11, 14, 22, 13, 20), "far": (2107, 12, 31, 23, 59, 58)})

    def test_source_date_epoch_caps_every_date(self):
        self.tree({"earlier": b"x"}, mtime=1_000_000_000)
        self.tree({"later": b"y"})
        self.pack(env={"SOURCE_DATE_EPOCH": "1500000000"})
        self.assertEqual(dates(self.assert_valid()),
                         {"earlier": (2001, 9, 9, 1, 46, 40), "later": (2017, 7, 14, 2, 40, 0)})
        self.pack(layout="[Package]\nTimestamp = 2026-01-31 12:00:00\n", env={"SOURCE_DATE_EPOCH": "1500000000"})
        self.assertEqual(set(dates(self.assert_valid()).values()), {(2017, 7, 14, 2, 40, 0)})

    def test_a_malformed_source_date_epoch_is_an_error(self):
        self.tree({"a": b"x"})
        result = self.pack(env={"SOURCE_DATE_EPOCH": "yesterday"}, status=1)
        self.assertIn("SOURCE_DATE_EPOCH", result.stderr)

    def test_a_timestamp_replaces_every_date(self):
        package = self.pack_valid({"a": b"x", "b": b"y"}, layout="[Package]\nTimestamp = 2026-01-31 12:00:00\n",
                                  env={"TZ": "BBB8"})
        self.assertEqual(set(dates(package).values()), {(2026, 1, 31, 12, 0, 0)})

    def test_one_file_disturbs_only_the_folders_next_to_it(self):
        files = {f"f{number:03}": noise(1_000, number) * (20 + number % 50) for number in range(0, 800, 2)}
        before = folder_bytes(self.pack_valid(files, "-c", "fast"))
        self.assertGreater(len(before), 6)
        for name, content in ("f010", noise(90_000)), ("f101", noise(50_000)), ("f200", None):
            with self.subTest(name):
                if content:
                    self.tree({name: content})
                else:
                    (self.dir / "src" / name).unlink()
                self.pack("--clean", "-c", "fast")
                after = folder_bytes(self.assert_valid())
                self.assertIn(len(after.items() - before.items()), (1, 2))
                before = after


class Publishing(harness.TestCase):
    def test_a_dry_run_reports_the_cabinets_and_writes_nothing(self):
        self.tree({"a": noise(400 * KIB)})
        self.assert_mentions(self.pack("--dry-run", layout=SPANNING).stdout, "data1.cab", "data2.cab")
        self.assertFalse(self.out.exists())

    def test_a_quiet_run_prints_nothing(self):
        self.tree({"a": b"x"})
        result = self.pack("-q")
        self.assertEqual(result.stdout + result.stderr, "")

    def test_stale_cabinets_go_and_strangers_stay(self):
        self.pack_valid({"a": noise(MIB)}, layout=SPANNING)
        strangers = {"data9.cab": b"mine", "notes.txt": b"mine too"}
        self.tree(strangers, "out")
        self.pack_valid({"a": noise(100)}, layout=SPANNING)
        self.assertEqual(sorted(path.name for path in self.out.glob("*.cab")), ["data1.cab", "data9.cab"])
        self.assertEqual({name: (self.out / name).read_bytes() for name in strangers}, strangers)

    def test_an_empty_tree_is_an_error(self):
        self.tree({})
        self.assert_refused(mentions=["src", "no file"])

    def test_a_file_that_changes_size_while_it_is_packed_is_an_error(self):
        self.pack_valid({"old": b"x"})
        before = snapshot(self.out, state=True)
        shutil.rmtree(self.dir / "src")
        self.tree({"a.txt": prose(MIB) * 3, "moving.log": prose(MIB)})
        for step in 1, -1:
            with self.subTest(step=step), Resizer(self.dir / "src" / "moving.log", step):
                self.assertIn("moving.log", self.pack("-c", "best", "-j", 1, status=1).stderr)
                self.assertEqual(snapshot(self.out, state=True), before)


class Resizer(threading.Thread):
    """Moves the end of a file by `step` bytes every millisecond, so no two looks at it agree."""

    def __init__(self, path, step):
        super().__init__()
        self.path, self.step, self.done = path, step, threading.Event()

    def run(self):
        while not self.done.wait(0.001):
            os.truncate(self.path, self.path.stat().st_size + self.step)

    def __enter__(self):
        self.start()

    def __exit__(self, *_):
        self.done.set()
        self.join()


if __name__ == "__main__":
    harness.main()
