"""Rebuilding: what is reused, and that reuse never changes a byte."""

import os
import random
import shutil
import time

import harness
import msi
import signing
from harness import FILE_TIME, MIB, STATE, flip, noise, prose, snapshot, stamps

FILES = {f"dir{number % 3}/f{number:02}": noise(4_000, number) * 2 + noise(150_000, -number) for number in range(40)}
TOTAL = sum(map(len, FILES.values()))
CAPPED = "[Media]\nMaxCabinetSize = 2M\n"


class RebuildCase(harness.TestCase):
    def rebuild(self, *args, layout=CAPPED, **options):
        """Pack into out/, require the bytes of a clean build, and return how many were compressed."""
        report = self.pack("--json", *args, layout=layout, **options).json
        shutil.rmtree(self.dir / "clean", ignore_errors=True)
        self.pack(*args, "-o", "clean", layout=layout, **options)
        self.assert_same_output("out", "clean")
        self.report, self.reused = report, report["changes"]["bytes_reused"]
        return report["changes"]["bytes_compressed"]


class Reuse(RebuildCase):
    def setUp(self):
        super().setUp()
        self.tree(FILES)
        self.pack(layout=CAPPED)
        self.before = stamps(self.out)

    def touched(self):
        return sorted(name for name, stamp in stamps(self.out).items() if stamp != self.before.get(name))

    def test_without_a_change_nothing_is_compressed_or_touched(self):
        self.assertEqual(self.rebuild(), 0)
        self.assertEqual(self.reused, TOTAL)
        self.assertEqual(self.touched(), [])

    def test_clean_compresses_everything(self):
        self.assertEqual(self.rebuild("--clean"), TOTAL)

    def test_a_change_in_the_last_cabinet_leaves_the_first_alone(self):
        self.tree({"dir2/f38": b"changed"})
        self.assertLess(self.rebuild(), TOTAL / 2)
        self.assertNotIn("data1.cab", self.touched())
        self.assertNotIn("Directory.idt", self.touched())

    def test_folders_are_reused_when_every_cut_moves(self):
        self.tree({"a": noise(300_000, "a")})
        self.assertLess(self.rebuild(), TOTAL)
        self.assertGreater(self.reused, 0)

    def test_an_edit_that_keeps_size_and_date_is_seen(self):
        edited = {**FILES, "dir0/f00": FILES["dir0/f00"][::-1]}
        self.tree({"dir0/f00": edited["dir0/f00"]})
        self.rebuild()
        self.assert_valid("out", edited)

    def test_two_files_that_swap_places_are_seen(self):
        first, second, spare = (self.dir / "src" / name for name in ("dir0/f00", "dir0/f03", "spare"))
        first.rename(spare)
        second.rename(first)
        spare.rename(second)
        self.assertGreater(self.rebuild(), 0)

    def test_a_fresh_checkout_compresses_nothing(self):
        shutil.rmtree(self.dir / "src")
        self.tree(FILES, mtime=FILE_TIME + 86_400)
        self.assertEqual(self.rebuild(), 0)

    def test_an_output_restored_elsewhere_is_reused_in_full(self):
        self.assertNotIn(os.fsencode(self.dir), (self.out / STATE).read_bytes())
        shutil.copytree(self.out, self.dir / "other" / "out", copy_function=shutil.copyfile)
        self.tree(FILES, "other/src")
        report = self.cabgen("--json", "-l", "../media.ini", "src", cwd="other").json
        self.assertEqual(report["changes"]["bytes_compressed"], 0)
        self.assert_same_output("out", "other/out")

    def test_another_level_reuses_nothing(self):
        self.assertEqual(self.rebuild("-c", "fast"), TOTAL)

    def test_a_bad_state_file_costs_only_time(self):
        good = (self.out / STATE).read_bytes()
        self.pack("-o", "foreign", layout=CAPPED, source=self.tree({**FILES, "dir0/f00": noise(158_000)}, "other"))
        states = {"empty": b"", "truncated": good[:len(good) // 2], "noise": noise(5_000), "longer": good + b"\0",
                  "foreign": (self.dir / "foreign" / STATE).read_bytes()}
        # The version is among the first bytes, so one of these comes from a newer release.
        for at in [*range(0, 24, 4), len(good) // 2, len(good) - 1]:
            states[f"byte {at}"] = good[:at] + bytes([good[at] + 1 & 255]) + good[at + 1:]
        expected = snapshot(self.out)
        for name, state in states.items():
            with self.subTest(name):
                (self.out / STATE).write_bytes(state)
                self.pack(layout=CAPPED)
                self.assertEqual(snapshot(self.out), expected)
        (self.out / STATE).unlink()
        self.rebuild()
        self.assertEqual(self.rebuild(), 0)

    def test_an_edited_output_is_mended(self):
        for name, damage in {
            "data": lambda: flip(self.out / "data1.cab", MIB),
            "header": lambda: flip(self.out / "data2.cab", 32),
            "table": lambda: flip(self.out / "File.idt", -3),
            "truncated": lambda: os.truncate(self.out / "data2.cab", 100_000),
            "appended": lambda: os.truncate(self.out / "data2.cab", 3 * MIB),
            "deleted": (self.out / "data1.cab").unlink,
            "swapped": lambda: shutil.copyfile(self.out / "data1.cab", self.out / "data3.cab"),
        }.items():
            with self.subTest(name):
                damage()
                self.rebuild()

    def test_the_run_says_what_changed(self):
        self.tree({"dir2/f38": b"changed", "dir2/new": b"added"})
        (self.dir / "src" / "dir2" / "f35").unlink()
        before = snapshot(self.out, state=True)
        dry = self.pack("--json", "--dry-run", layout=CAPPED).json
        self.assertEqual(snapshot(self.out, state=True), before)
        self.rebuild()
        for report in dry, self.report:
            self.assertEqual({file["path"]: file["change"] for file in report["files"]},
                             {"dir2/new": "added", "dir2/f38": "changed"})
            self.assertEqual(report["removed"], ["dir2/f35"])
            self.assertEqual((report["media"][0]["written"], report["media"][-1]["written"]), (False, True))


class Edges(RebuildCase):
    def test_a_small_change_seldom_touches_a_later_cabinet(self):
        """Cuts go in steps of 5 KiB here, and the changes add up to one."""
        for name, count, size in ("split files", 8, 400_000), ("small files", 800, 4_000):
            with self.subTest(name):
                files = {f"f{number:03}": noise(size, number) for number in range(count)}
                layout, moves = "[Media]\nMaxCabinetSize = 1M\n", 0
                self.pack(layout=layout, source=self.tree(files, name))
                for step in range(10):
                    files["f000"] += noise(500, step)
                    report = self.pack("--json", layout=layout, source=self.tree({"f000": files["f000"]}, name)).json
                    moves += any(medium["written"] for medium in report["media"][1:])
                self.assertGreater(len(report["media"]), 2)
                self.assertLessEqual(moves, 2)
                self.rebuild(layout=layout, source=name)

    def test_an_edit_in_the_same_clock_tick_as_the_run_is_seen(self):
        for number in range(20):
            files = {"a": b"%04d" % number}
            self.tree(files, mtime=None)
            self.pack()
            self.assert_valid("out", files)

    def test_files_old_enough_to_be_trusted_by_their_dates_are_never_stale(self):
        files = {name: noise(40_000, name) for name in ("edited", "link", "one/file", "two/file", "untouched")}
        self.tree({name: files[name] for name in files if name != "link"})
        self.tree({"first": files["link"], "second": noise(40_000, "second")}, "targets")
        source, layout = self.dir / "src", "[Media]\nFiles = untouched\n[Media]\n"
        (source / "link").symlink_to("../targets/first")
        self.pack(layout=layout)
        time.sleep(2.5)  # longer than the coarsest file system's clock tick
        self.pack(layout=layout)

        self.tree({"edited": files["edited"][::-1]})
        (source / "link").unlink()
        (source / "link").symlink_to("../targets/second")
        for old, new in ("one", "spare"), ("two", "one"), ("spare", "two"):
            (source / old).rename(source / new)
        flip(self.out / "data1.cab", 20_000)
        self.rebuild(layout=layout)
        self.assert_valid("out", harness.read_tree(source))

    def test_large_files_that_grow_shrink_and_shift_rebuild_like_a_clean_build(self):
        rng = random.Random(0)
        files = {f"f{number}": noise(3_000, number) * 700 + noise(300_000, number) for number in range(3)}
        for level, steps in ("default", 3 if harness.QUICK else 10), ("lzx", 0 if harness.QUICK else 4):
            for step in range(steps):
                path = rng.choice(sorted(files))
                at = rng.choice([MIB, 2 * MIB, rng.randrange(len(files[path]))]) + rng.randint(-1, 1)
                files[path] = files[path][:at] + noise(rng.choice([1, 50_000]), step) + files[path][at + 1:]
                with self.subTest(level=level, step=step):
                    self.tree(files)
                    self.rebuild("-c", level, layout=f"[Media]\nMaxCabinetSize = {rng.choice([200, 200, 450])}K\n")
                    self.assert_valid("out", files)

    def test_a_large_file_changed_in_place_costs_only_the_changed_part(self):
        data = bytearray(noise(10_000) * 2_500)
        self.pack(source=self.tree({"disk.img": data}))
        data[12 * MIB + 5] ^= 1
        self.tree({"disk.img": data})
        self.assertLessEqual(self.rebuild(layout=None), 4 * MIB)
        self.assert_valid("out", {"disk.img": data})

    def test_a_large_split_file_is_reused_under_another_cap(self):
        self.pack(layout=CAPPED, source=self.tree({"large": noise(5 * MIB)}))
        self.assertEqual(self.rebuild(layout="[Media]\nMaxCabinetSize = 700K\n"), 0)

    def test_embedded_cabinets_are_reused(self):
        package = msi.Authored({name: b"" for name in FILES}).write_msi(self.dir / "p.msi")
        layout = CAPPED + "Cabinet = #part{n}.cab\n"
        self.pack("--msi", package, layout=layout, source=self.tree(FILES))
        before = stamps(self.out)
        self.assertEqual(self.rebuild("--msi", package, layout=layout), 0)
        self.assertEqual(stamps(self.out), before)
        self.tree({"dir2/f38": b"changed"})
        self.assertLess(self.rebuild("--msi", package, layout=layout), TOTAL / 2)

    def test_a_signature_stands_until_its_cabinet_changes(self):
        layout = "[Media]\nFiles = a\n[Media]\n"
        self.pack_valid({"a": prose(50_000), "b": prose(50_000, 1)}, layout=layout)
        for name in "data1.cab", "data2.cab":
            signing.sign(self.out / name)
        signed = snapshot(self.out)
        self.pack(layout=layout)
        self.assertEqual(snapshot(self.out), signed)
        package = self.pack_valid({"a": prose(50_000), "b": b"changed"}, layout=layout)
        self.assertEqual(snapshot(self.out)["data1.cab"], signed["data1.cab"])
        self.assertIsNone(package.cabinets["data2.cab"].reserve)

    def test_a_signed_cabinet_with_damaged_data_is_mended(self):
        self.pack_valid({"a": noise(50_000)})
        flip(signing.sign(self.out / "data1.cab"), 20_000)
        self.rebuild(layout=None)

    def test_a_rename_reuses_nothing_stale(self):
        self.pack_valid({"a": b"same", "b": b"other"})
        (self.dir / "src" / "a").rename(self.dir / "src" / "A")
        self.rebuild(layout=None)
        self.assert_valid("out", {"A": b"same", "b": b"other"})


class RandomHistories(RebuildCase):
    @staticmethod
    def random_layout(rng):
        text = f"[Package]\nCompression = {rng.choice(['default'] * 5 + ['fast', 'none'])}\n"
        text += rng.choice(["", "", "DiskDirectory = disk{disk}\n", "Timestamp = 2026-01-31 12:00:00\n"])
        for patterns in ["*.txt, doc/**", "**"][rng.randrange(2):]:
            text += f"[Media]\nFiles = {patterns}\n" + rng.choice([
                "", f"MaxCabinetSize = {rng.randint(40, 600)}K\n", f"MaxCabinetSize = {rng.randint(40, 600)}K\n",
                "MaxCabinetSize = 400K\nSplit = no\n", "Cabinet = #in{n}.cab\nMaxCabinetSize = 150K\n",
                "MaxCabinetSize = 200K\nMaxDiskSize = 500K\n", "Cabinet = none\n" * (patterns != "**")])
        return text

    def mutate(self, rng, files):
        path = rng.choice(sorted(files))
        action = rng.choice(["edit", "flip", "add", "copy", "remove", "rename", "touch"])
        content = files[path]
        if action in ("remove", "rename"):
            del files[path]
            (self.dir / "src" / path).unlink()
        if action in ("add", "copy", "rename"):
            path = harness.random_path(rng)
        if action in ("add", "edit"):
            content = harness.random_content(rng)
        if action == "flip" and content:
            at = rng.randrange(len(content))
            content = content[:at] + bytes([content[at] ^ 1]) + content[at + 1:]
        if action != "remove":
            files[path] = content
            self.tree({path: content}, mtime=FILE_TIME + 60 * (action == "touch"))

    def test_a_rebuild_equals_a_clean_build(self):
        for seed in range(2 if harness.QUICK else 8):
            rng, files, reused = random.Random(seed), harness.random_files(f"history {seed}", 50), 0
            for name in "src", "out":
                shutil.rmtree(self.dir / name, ignore_errors=True)
            self.tree(files)
            layout = self.random_layout(rng)
            for step in range(12):
                with self.subTest(seed=seed, step=step, layout=layout):
                    self.rebuild("-j", rng.randint(1, 3), layout=layout)
                    self.assert_valid("out", files, generated=True)
                    reused += self.reused
                for _ in range(rng.choice([0, 1, 1, 3])):
                    self.mutate(rng, files)
                if rng.random() < 0.3:
                    layout = self.random_layout(rng)
            self.assertGreater(reused, 0, "nothing was reused, so the test proved nothing")


if __name__ == "__main__":
    harness.main()
