"""Physical disks, uncompressed files, and the Media examples of the Windows Installer reference."""

import collections
import random

import harness
import msi
import rules
import wine
from harness import KIB, MIB, noise, prose, snapshot

COLUMNS = "DiskId", "LastSequence", "DiskPrompt", "Cabinet"
LOOSE = {"app.txt": prose(500), "Long directory/A long name.txt": prose(600, 1), "data.bin": noise(700)}
MIXED = "[Media]\nFiles = *.txt\nCabinet = none\n[Media]\n"


def disk_sizes(output):
    sizes = collections.Counter()
    for path in output.glob("disk*/**/*"):
        if path.is_file() and path.suffix != ".idt":
            sizes[path.relative_to(output).parts[0]] += path.stat().st_size
    return sizes


class WorkedExamples(harness.TestCase):
    FILES = {f"{group}{number}": prose(100, number) for group in "abc" for number in range(5)}

    def media(self, files, layout, *args):
        return self.pack_valid(files, *args, layout=layout).tables["Media"].values(*COLUMNS)

    def test_a_split_file(self):
        files = {"f1": noise(10_000, 1), "f2": noise(70_000, 2), "f3": noise(10_000, 3)}
        msi.Authored(files, [(5, "c1.cab"), (10, "c2.cab")], [1, 2, 6]).write_tables(self.dir / "tables", False)
        package = self.pack_valid(files, "--tables", "tables", layout="""
            [Media]
            Cabinet = c{n}.cab
            MaxDiskSize = 64K
            DiskPrompt = {disk}
            """)
        self.assertEqual(package.tables["File"].values("File", "Sequence"), [("f1", 1), ("f2", 2), ("f3", 6)])
        self.assertEqual([member.name for member in package.cabinets["c1.cab"].outgoing], ["f2"])
        self.assertEqual(package.tables["Media"].values("DiskId", "LastSequence", "DiskPrompt", "Cabinet"),
                         [(1, 5, "1", "c1.cab"), (2, 10, "2", "c2.cab")])

    def test_a_cabinet_and_then_loose_files(self):
        files = {name: content for name, content in self.FILES.items() if name < "c"}
        self.assertEqual(self.media(files, """
            [Media]
            Files = a*
            Cabinet = mycab.cab
            DiskPrompt = {disk}
            [Media]
            Cabinet = none
            NewDisk = yes
            DiskPrompt = {disk}
            """), [(1, 5, "1", "mycab.cab"), (2, 10, "2", "")])

    def test_loose_files_and_a_cabinet_on_one_disk(self):
        self.assertEqual(self.media(self.FILES, """
            [Media]
            Files = a*
            Cabinet = none
            DiskPrompt = 1
            [Media]
            Files = b*
            Cabinet = mycab.cab
            DiskPrompt = 1
            [Media]
            Cabinet = none
            DiskPrompt = 2
            """), [(1, 5, "1", ""), (2, 10, "1", "mycab.cab"), (3, 15, "2", "")])

    def test_a_return_to_an_earlier_disk_is_refused(self):
        self.tree(self.FILES)
        self.assert_refused(mentions=["media.ini:"], layout="""
            [Media]
            Files = a*
            Cabinet = none
            DiskPrompt = 1
            [Media]
            Files = b*
            Cabinet = none
            DiskPrompt = 2
            [Media]
            Cabinet = mycab.cab
            DiskPrompt = 1
            """)


class Disks(harness.TestCase):
    def layout_for(self, *lines):
        return "\n".join(["[Package]", "DiskDirectory = disk{disk}", "[Media]", *lines, ""])

    def test_a_disk_holds_several_cabinets_with_its_prompt_and_label(self):
        files = {f"f{number:02}": noise(500_000, number) for number in range(20)}
        package = self.pack_valid(files, layout=self.layout_for("MaxCabinetSize = 1M", "MaxDiskSize = 3M"), cap=MIB)
        for prompt, label, name in package.tables["Media"].values("DiskPrompt", "VolumeLabel", "Cabinet"):
            number = package.locate(name).parent.name.removeprefix("disk")
            self.assertEqual((prompt, label), (f"Disk {number}", f"DISK{number}"))
        sizes = disk_sizes(self.out)
        self.assertEqual(sorted(sizes), ["disk1", "disk2", "disk3", "disk4"])
        self.assertTrue(all(3 * MIB * 0.98 < sizes[f"disk{n}"] <= 3 * MIB for n in (1, 2, 3)), sizes)

    def test_a_cabinet_is_cut_where_its_disk_is_full(self):
        layout = self.layout_for("MaxCabinetSize = 100K", "MaxDiskSize = 250K", "Cabinet = d{disk}c{n}.cab")
        package = self.pack_valid({"a": noise(400 * KIB)}, layout=layout)
        self.assertEqual(list(package.cabinets), ["d1c1.cab", "d1c2.cab", "d1c3.cab", "d2c4.cab", "d2c5.cab"])
        self.assertTrue(242 * KIB < disk_sizes(self.out)["disk1"] <= 250 * KIB)

    def test_one_disk_has_no_default_prompt(self):
        package = self.pack_valid({"a": noise(100_000)}, layout="[Media]\nMaxCabinetSize = 64K\nMaxDiskSize = cd\n")
        self.assertEqual(set(package.tables["Media"].values("DiskPrompt", "VolumeLabel")), {("", "")})

    def test_random_sections_never_overfill_a_disk(self):
        for seed in range(6 if harness.QUICK else 30):
            with self.subTest(seed=seed):
                rng, disk = random.Random(seed), random.Random(seed).randint(120_000, 400_000)
                files = harness.random_files(f"disks {seed}", 50, 100_000)
                layout = "[Package]\nDiskDirectory = disk{disk}\n"
                for pattern in "*.txt", "*.dat", "*.config", "**":
                    layout += f"[Media]\nFiles = {pattern}\nMaxDiskSize = {disk}\n" + rng.choice(
                        ["", "Cabinet = none\n", "NewDisk = yes\n", "Split = no\n", "MaxCabinetSize = 50000\n"])
                self.pack("-o", f"out{seed}", layout=layout, source=self.tree(files, f"src{seed}"))
                self.assert_valid(f"out{seed}", files)
                self.assertLessEqual(max(disk_sizes(self.dir / f"out{seed}").values()), disk)

    def test_the_package_counts_against_disk_one(self):
        files = {"a": noise(100_000, 1), "b": noise(600_000, 2)}
        package = msi.Authored(files).write_msi(self.dir / "p.msi", {"Binary.ballast": noise(100_000)})
        layout = self.layout_for("Files = a", "Cabinet = #in.cab", "MaxDiskSize = 400K",
                                 "[Media]", "MaxDiskSize = 400K")
        self.pack("--msi", package, layout=layout, source=self.tree(files))
        self.assert_valid("out/disk1/p.msi", files)
        self.assertLessEqual(max(disk_sizes(self.out).values()), 400 * KIB)

    def test_a_loose_file_larger_than_a_disk_is_refused(self):
        self.tree({"large.bin": noise(70_000)})
        self.assert_refused(layout="[Media]\nCabinet = none\nMaxDiskSize = 64K\n", mentions=["large.bin"])

    def test_disks_that_are_no_longer_needed_go(self):
        layout = self.layout_for("MaxDiskSize = 64K")
        self.pack_valid({"a": noise(200_000)}, layout=layout)
        self.pack_valid({"a": noise(200)}, layout=layout)
        self.assertEqual([path.name for path in self.out.glob("disk*")], ["disk1"])

    def test_an_output_with_disk_directories_is_a_valid_next_input(self):
        files = {"a": noise(200_000), "b": b"old"}
        layout = self.layout_for("MaxDiskSize = 64K")
        self.pack_valid(files, layout=layout)
        self.pack("--tables", "out", "-o", "next", "--missing", "keep", layout=layout,
                  source=self.tree({"b": b"new"}, "one"))
        self.assert_valid("next", {**files, "b": b"new"})


class LooseFiles(harness.TestCase):
    def pack_with_word_count(self, word_count, layout=MIXED, files=None):
        package = msi.Authored(files or LOOSE, word_count=word_count).write_msi(self.dir / f"{word_count}" / "p.msi")
        self.pack("--msi", package, "-o", f"out{word_count}", layout=layout, source=self.tree(files or LOOSE))
        return self.assert_valid(f"out{word_count}/p.msi", files or LOOSE)

    def test_without_a_word_count_they_follow_the_directory_tree(self):
        package = self.pack_valid(LOOSE, layout=MIXED)
        self.assertEqual([int(package.row(path)["Attributes"]) & ~rules.VITAL for path in LOOSE],
                         [rules.NONCOMPRESSED, rules.NONCOMPRESSED, rules.COMPRESSED])
        self.assertIn("compressed", self.last.stdout + self.last.stderr)

    def test_the_word_count_says_where_they_lie(self):
        for word_count, path in enumerate(["Long directory/A long name.txt", "ND2/N2", "A long name.txt", "N2"]):
            with self.subTest(word_count=word_count):
                package = self.pack_with_word_count(word_count)
                self.assertEqual(list(snapshot(package.root)), sorted(["app.txt", "data1.cab", "p.msi", path]))

    def test_two_of_one_name_cannot_share_the_root(self):
        files = {"a/same.txt": b"1", "b/SAME.TXT": b"2"}
        self.tree(files)
        self.assert_refused("--msi", msi.Authored(files).write_msi(self.dir / "p.msi"), layout=MIXED,
                            mentions=["same.txt"])

    def test_one_cannot_take_the_name_of_another_output(self):
        files = {"data1.cab": b"1", "other": b"2"}
        self.tree(files)
        self.assert_refused("--msi", msi.Authored(files).write_msi(self.dir / "p.msi"), mentions=["data1.cab"],
                            layout="[Media]\nFiles = *.cab\nCabinet = none\n[Media]\n")

    def test_they_stay_loose_without_a_layout_and_can_be_kept(self):
        self.pack_with_word_count(0)
        self.pack("--msi", "out0/p.msi", "--missing", "keep", source=self.tree({"app.txt": b"new"}, "one"))
        package = self.assert_valid("out/p.msi", {**LOOSE, "app.txt": b"new"})
        self.assertFalse(package.is_compressed(package.row("app.txt")))

    def test_they_go_when_they_move_into_a_cabinet(self):
        self.pack_valid(LOOSE, layout=MIXED)
        self.pack_valid(LOOSE)
        self.assertEqual([path for path in self.out.iterdir() if path.is_dir() or path.suffix == ".txt"], [])

    @wine.needed
    def test_mixed_packages_install(self):
        self.pack_valid(LOOSE, layout=MIXED)
        packages = [self.out, *(self.pack_with_word_count(word_count).path for word_count in (0, 1, 2))]
        for installed in wine.install_each(*([package] for package in packages)):
            self.assert_same_files(installed, LOOSE)


if __name__ == "__main__":
    harness.main()
