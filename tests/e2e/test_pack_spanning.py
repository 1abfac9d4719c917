"""Cabinets under size caps: the spanning rules, fill, and the format's own limits."""

import os
import random

import cabinet
import harness
import idt
import readers
import wine
from harness import KIB, MIB, noise, prose

LEVELS = ["none", "fast", "default", "default", "best", "zlib"]


def capped(cap, *lines):
    return "\n".join(["[Media]", f"MaxCabinetSize = {cap}", *lines, ""])


class Spanning(harness.TestCase):
    def assert_full(self, package, cap):
        sizes = [cab.size for cab in package.cabinets.values()]
        least = cap - max(cap // 50, 8 * KIB)
        self.assertEqual([size for size in sizes[:-1] if size < least], [], f"of {sizes}, under a cap of {cap}")

    def test_random_files_under_random_caps_obey_every_rule(self):
        for seed in range(12 if harness.QUICK else 60):
            with self.subTest(seed=seed):
                rng = random.Random(seed)
                files = harness.random_files(seed, rng.choice([1, 3, 10, 40, 80]), rng.choice([70_000, 400_000]))
                cap = rng.choice([40_000, 65_536, rng.randint(40_000, 120_000), rng.randint(100_000, 900_000)])
                self.tree(files, f"src{seed}")
                self.pack("-o", f"out{seed}", "-c", rng.choice(LEVELS), "-j", rng.randint(1, 4),
                          layout=capped(cap), source=f"src{seed}")
                package = self.assert_valid(f"out{seed}", files, cap=cap, generated=True)
                self.assert_full(package, cap)
                readers.assert_all_agree(self, package, files)

    def test_a_cut_may_fall_at_any_byte_around_the_end_of_a_block_or_file(self):
        files = {"a": noise(7_000, 1), "b": noise(32_768 + 40, 2), "c": b"", "d": noise(9, 3), "e": noise(70_000, 4)}
        self.tree(files)
        for cap in range(40_000, 40_200, 23 if harness.QUICK else 3):
            with self.subTest(cap=cap):
                self.pack("-c", "none" if cap % 2 else "default", layout=capped(cap))
                self.assert_valid("out", files, cap=cap)

    def test_a_cabinet_may_be_exactly_as_large_as_its_cap(self):
        files = {"a": noise(50_000, 1), "b": noise(20_000, 2)}
        size = self.pack_valid(files).cabinets["data1.cab"].size
        self.assertEqual(len(self.pack_valid(files, layout=capped(size + 100), cap=size + 100).cabinets), 1)
        self.pack_valid(files, layout=capped(size), cap=size)
        self.assertEqual(len(self.pack_valid(files, layout=capped(size - 100), cap=size - 100).cabinets), 2)

    def test_many_tiny_files_do_not_crowd_a_cut(self):
        files = {f"f{number:04}.bin": noise(200, number) for number in range(1000)}
        package = self.pack_valid(files, layout=capped("64K"), cap=64 * KIB)
        self.assertGreaterEqual(len(package.cabinets), 4)
        self.assertLessEqual(max(len(cab.outgoing) for cab in package.cabinets.values()), 1)
        self.assert_full(package, 64 * KIB)
        readers.assert_all_agree(self, package, files)

    def test_headers_alone_can_fill_a_cabinet(self):
        files = {f"an empty file with a long name {number:05}": b"" for number in range(2500)}
        package = self.pack_valid(files, layout=capped(40_000), cap=40_000)
        self.assertGreater(len(package.cabinets), 1)
        self.assert_full(package, 40_000)

    def test_split_file_is_sequenced_in_its_first_cabinet(self):
        files = {"a.txt": prose(500), "b.bin": noise(5_000_000), "c.txt": prose(700)}
        package = self.pack_valid(files, layout=capped("1M"), cap=MIB)
        self.assertEqual(package.tables["Media"].values("DiskId", "LastSequence", "Cabinet"),
                         [(n, last, f"data{n}.cab") for n, last in enumerate([2, 2, 2, 2, 3], 1)])
        self.assertEqual(package.cabinets["data3.cab"].members[0].folder, cabinet.THROUGH)
        self.assert_full(package, MIB)
        readers.assert_all_agree(self, package, files)

    def test_cuts_follow_the_compressed_size(self):
        files = {"zeros": bytes(8 * MIB), "text": prose(MIB)}
        self.assertEqual(len(self.pack_valid(files, layout=capped("1M"), cap=MIB).cabinets), 1)

    def test_a_highly_compressible_file_spans_too(self):
        files = {"a": noise(30_000), "zeros": bytes(60 * MIB)}
        package = self.pack_valid(files, layout=capped(40_000), cap=40_000)
        self.assertGreater(len(package.cabinets), 2)
        self.assert_full(package, 40_000)

    def test_random_files_around_the_block_size_expand_everywhere(self):
        files = {f"f{size}": noise(size, size) for size in (32_767, 32_768, 32_769)}
        for level in sorted(set(LEVELS)):
            with self.subTest(level=level):
                readers.assert_all_agree(self, self.pack_valid(files, "-c", level), files)

    def test_only_empty_files(self):
        files = {"a": b"", "b.txt": b"", "sub/c": b""}
        readers.assert_all_agree(self, self.pack_valid(files), files)

    def test_an_empty_file_after_a_split_one_starts_a_new_folder(self):
        files = {"a.bin": noise(100_000), "b.txt": b""}
        package = self.pack_valid(files, layout=capped("64K"), cap=64 * KIB)
        self.assertEqual([member.folder for member in package.cabinets["data2.cab"].members], [cabinet.FROM_PREV, 1])
        readers.assert_all_agree(self, package, files)

    def test_without_splitting_every_cabinet_stands_alone(self):
        files = {f"f{number:02}": noise(9_000 + 1_000 * number, number) for number in range(30)}
        package = self.pack_valid(files, layout=capped("64K", "Split = no"), cap=64 * KIB)
        self.assertGreater(len(package.cabinets), 10)
        self.assertEqual({(cab.prev, cab.next, cab.reserve) for cab in package.cabinets.values()}, {(None,) * 3})
        readers.assert_all_agree(self, package, files)

    def test_without_splitting_a_file_that_cannot_fit_is_an_error(self):
        self.tree({"small": b"x", "large.bin": noise(70_000)})
        self.assert_refused(layout=capped("64K", "Split = no"), mentions=["large.bin"])

    def test_without_splitting_a_large_file_that_compresses_enough_fits(self):
        self.pack_valid({"a": noise(60_000), "zeros": bytes(3 * MIB)}, layout=capped("64K", "Split = no"), cap=64 * KIB)

    def test_reserve_leaves_room_under_the_cap(self):
        files = harness.random_files("reserve", 30)
        package = self.pack_valid(files, layout=capped(100_000, "Reserve = 12000"), cap=88_000)
        self.assert_full(package, 88_000)

    def test_a_name_without_a_number_cannot_take_a_second_cabinet(self):
        self.tree({"a": noise(100_000)})
        self.assert_refused(layout=capped("64K", "Cabinet = only.cab"), mentions=["media.ini:", "only.cab", "{n}"])

    def test_long_names_and_prompts_count_against_the_cap(self):
        files = {"a": noise(500_000)}
        layout = capped(40_000, f"Cabinet = {'c' * 200}{{n}}.cab", f"DiskPrompt = {'p' * 60}")
        self.assert_full(self.pack_valid(files, layout=layout, cap=40_000), 40_000)

    @wine.needed
    def test_spanning_sets_install(self):
        jobs = {
            "mixed": ({**harness.random_files("wine", 40), "large.bin": noise(700_000)}, "100K"),
            "tiny": ({f"f{number:04}.bin": noise(200, number) for number in range(1000)}, "64K"),
            "empty": ({"a": b"", "sub/b.txt": b""}, "64K"),
            "after": ({"a.bin": noise(100_000), "b.txt": b""}, "64K"),
        }
        for name, (files, cap) in jobs.items():
            self.pack("-o", f"{name}-out", layout=capped(cap), source=self.tree(files, name))
        trees = wine.install_each(*([self.dir / f"{name}-out"] for name in jobs))
        for (name, (files, _)), installed in zip(jobs.items(), trees):
            with self.subTest(name):
                self.assert_same_files(installed, files)

    @wine.needed
    def test_parts_of_a_spanning_set_install_alone(self):
        files = {f"f{number:02}": noise([200, 30_000, 90_000, 0][number % 4], number) for number in range(16)}
        package = self.pack_valid(files, layout=capped(50_000))
        parts, features = [["f02"], ["f03", "f04"], ["f05", "f14"], ["f15"]], package.tables["FeatureComponents"]
        for number, part in enumerate(parts):
            for path in part:
                features.add(f"Part{number}", package.row(path)["Component_"])
        idt.write(self.out, features)
        trees = wine.install_each(*([self.out, f"ADDLOCAL=Part{number}"] for number in range(len(parts))))
        for part, installed in zip(parts, trees):
            self.assert_same_files(installed, {path: files[path] for path in part})


class FormatLimits(harness.TestCase):
    def sparse(self, name, size):
        self.tree({name: name.encode()})
        os.truncate(self.dir / "src" / name, size)

    @harness.slow
    def test_more_files_than_a_cabinet_can_count_start_a_second(self):
        files = {f"d{number % 70}/f{number}": b"%d" % number for number in range(70_000)}
        package = self.pack_valid(files, layout="[Package]\nComponents = directory\n")
        self.assertEqual((len(package.cabinets), len(package.components)), (2, 70))
        self.assert_refused(mentions=["Components = directory"])

    @harness.slow
    def test_more_data_than_a_folder_can_hold_starts_a_second(self):
        for name in "abc":
            self.sparse(name, 900_000_000)
        self.pack("-c", "fast")
        package = self.assert_valid(generated=True)
        self.assertEqual(package.tables["File"].values("FileSize"), [(900_000_000,)] * 3)

    def test_a_file_larger_than_a_folder_is_refused_by_name(self):
        self.sparse("huge.bin", 2 << 30)
        self.sparse("just over.bin", 65535 * 32768 + 1)
        self.assert_refused(mentions=["huge.bin", "just over.bin"])


if __name__ == "__main__":
    harness.main()
