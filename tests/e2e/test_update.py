"""Appended updates, patch cabinets, and equal files stored once."""

import harness
import idt
import msi
import pe
import readers
import rules
import wine
from harness import MIB, noise, prose, snapshot, stamps

FILES = {"a.dll": pe.dll("1.0.0.0"), "b.bin": noise(100_000), "c.txt": prose(2_000), "sub/d.txt": prose(900, 1)}
SPANNING = "[Media]\nMaxCabinetSize = 64K\n"
FIRST, SECOND = msi.guid("first patch"), msi.guid("second patch")


class Append(harness.TestCase):
    def append(self, files, *args, package="out", layout=SPANNING):
        self.last = self.pack("--update", "append", *args, layout=layout, source=self.tree(files))
        return self.assert_valid(package, files, stale_ok=True)

    def test_changes_go_into_one_more_cabinet_release_after_release(self):
        files, old = dict(FILES), self.pack_valid(FILES, layout=SPANNING)
        for changes in {"c.txt": b"second", "0new.txt": b"new"}, {"c.txt": b"third", "a.dll": pe.dll("1.1.0.0")}:
            before = stamps(self.out)
            files.update(changes)
            new = self.append(files, "--new", "add")
            self.assertEqual(new.media[:-1], old.media)
            self.assertEqual({name: stamps(self.out)[name] for name in old.cabinets},
                             {name: before[name] for name in old.cabinets})
            self.assertCountEqual([member.name for member in list(new.cabinets.values())[-1].members],
                                  [new.keys[path] for path in changes])
            for path in files.keys() - changes.keys():
                self.assertEqual(new.row(path), old.row(path))
            old = new

    def test_without_a_change_nothing_is_appended(self):
        self.pack_valid(FILES, layout=SPANNING)
        self.append({**FILES, "c.txt": b"second"})
        before = snapshot(self.out)
        self.tree({**FILES, "c.txt": b"second"}, mtime=None)
        self.pack("--update", "append", layout=SPANNING)
        self.assertEqual(snapshot(self.out), before)

    def test_the_first_run_is_an_ordinary_build(self):
        self.append(FILES)
        self.pack("-o", "plain", layout=SPANNING)
        self.assert_same_output("out", "plain")

    def test_a_file_that_returns_to_its_old_bytes_is_right(self):
        self.pack_valid(FILES, layout=SPANNING)
        self.append({**FILES, "b.bin": b"small"})
        self.append(FILES)

    def test_a_repack_drops_the_replaced_members(self):
        self.pack_valid(FILES, layout=SPANNING)
        self.append({**FILES, "c.txt": b"second"})
        self.assertEqual(len(self.pack_valid({**FILES, "c.txt": b"second"}, layout=SPANNING).cabinets), 2)

    def test_the_new_cabinet_takes_no_old_name(self):
        msi.Authored(FILES, [(2, "DATA3.CAB"), (4, "data1.cab")]).write_tables(self.dir / "tables")
        package = self.append({**FILES, "c.txt": b"second"}, "--tables", "tables", layout=None)
        self.assertEqual(len(package.cabinets), 3)

    def test_a_package_keeps_its_embedded_cabinet(self):
        package = msi.Authored(FILES).write_msi(self.dir / "p.msi")
        self.append({**FILES, "c.txt": b"second"}, "--msi", package, package="out/p.msi", layout=None)
        self.assertEqual(msi.stream(self.out / "p.msi", "product.cab"), msi.stream(package, "product.cab"))

    @wine.needed
    def test_appended_updates_install(self):
        self.pack_valid(FILES, layout=SPANNING)
        self.append({**FILES, "c.txt": b"second"})
        files = {**FILES, "c.txt": b"second", "b.bin": noise(30_000, 1), "new.txt": b"new"}
        self.append(files, "--new", "add")
        package = msi.Authored(FILES).write_msi(self.dir / "p.msi")
        self.append(files, "--msi", package, "--new", "add", "-o", "other", package="other/p.msi", layout=None)
        for installed in wine.install_each([self.out], [self.dir / "other" / "p.msi"]):
            self.assert_same_files(installed, files)


class Patch(harness.TestCase):
    FILES = {f"{letter}.dll": pe.dll("1.0.0.0", payload=letter.encode()) for letter in "abcd"}
    PATCHED = {**FILES, "b.dll": pe.dll("1.1.0.0", payload=b"patched")}

    def setUp(self):
        super().setUp()
        self.authored = msi.Authored(self.FILES, [(2, "AB.cab"), (4, "#CD.cab")])
        for key in self.FILES:
            self.authored.set_version(key, "1.0.0.0")
            self.authored["File"][key]["Attributes"] = ""
        for row in self.authored["Media"].rows:
            row["DiskPrompt"] = f"Disk {row['DiskId']}"

    def patch(self, files, *args, base=None, patch_id=FIRST, **options):
        base = base or ("--tables", self.authored.write_tables(self.dir / "tables"))
        return self.cabgen("patch", *base, "--patch-id", patch_id, *args, self.tree(files), **options)

    def assert_is_the_worked_example(self, tables):
        self.assertEqual(tables["Media"].values("DiskId", "LastSequence", "DiskPrompt", "Cabinet", "Source"), [
            (1, 2, "Disk 1", "AB.cab", ""), (2, 4, "Disk 2", "#CD.cab", ""), (3, 5, "", "#P1.cab", "MspSrc3")])
        self.assertCountEqual(tables["File"].values("File", "Sequence", "Attributes", "Version"), [
            ("a.dll", 1, None, "1.0.0.0"), ("b.dll", 5, 20480, "1.1.0.0"),
            ("c.dll", 3, None, "1.0.0.0"), ("d.dll", 4, None, "1.0.0.0")])
        self.assertEqual(tables["PatchPackage"].values(), [(FIRST, 3)])
        self.assert_same_files(readers.cabextract(self.out / "P1.cab"), {"b.dll": self.PATCHED["b.dll"]})

    def test_the_worked_example(self):
        self.patch(self.PATCHED)
        self.assert_is_the_worked_example(idt.read_all(self.out))

    def test_the_worked_example_from_a_package(self):
        self.patch(self.PATCHED, base=("--msi", self.authored.write_msi(self.dir / "in" / "p.msi")))
        self.assert_is_the_worked_example(idt.read_all(self.out))

    def test_a_second_patch_stacks_on_the_first(self):
        self.patch(self.PATCHED)
        files = {**self.PATCHED, "d.dll": b"no longer versioned", "e.txt": b"new"}
        self.patch(files, "-o", "second", "--new", "add", base=("--tables", "out"), patch_id=SECOND)
        package = self.assert_valid("second", files, stale_ok=True)
        self.assertEqual(package.tables["Media"].values("DiskId", "LastSequence", "Cabinet", "Source")[2:],
                         [(3, 5, "#P1.cab", "MspSrc3"), (4, 7, "#P2.cab", "MspSrc4")])
        self.assertCountEqual(package.tables["PatchPackage"].values(), [(FIRST, 3), (SECOND, 4)])
        patched = [path for path in package.keys if int(package.row(path)["Attributes"] or 0) & rules.PATCH_ADDED]
        self.assertEqual(patched, ["b.dll", "d.dll", "e.txt"])

    def test_a_patch_id_is_used_once(self):
        self.patch(self.PATCHED)
        result = self.patch({**self.PATCHED, "a.dll": b"x"}, "-o", "second", base=("--tables", "out"), status=1)
        self.assertIn(FIRST, result.stderr)

    def test_a_sequence_past_a_two_byte_column_is_refused(self):
        self.authored["Media"][2]["LastSequence"] = "32767"
        self.assertRegex(self.patch(self.PATCHED, status=1).stderr, "32,?767")
        self.assertRegex(self.patch(self.PATCHED, "--large", status=1).stderr, "32,?767")
        self.assertEqual(snapshot(self.out), {})

    def test_a_patch_without_a_change_says_so_and_has_no_cabinet(self):
        self.assertIn("[empty-patch]", self.patch(self.FILES).stderr)
        self.assertFalse((self.out / "P1.cab").exists())


class Deduplicate(harness.TestCase):
    LAYOUT = "[Package]\nDeduplicate = yes\n"
    SAME = noise(MIB)
    FILES = {"a/same.bin": SAME, "b/other.bin": SAME[:-1] + b"!", "c/same.bin": SAME, "d/empty": b"", "e/empty": b"",
             "f/small": b"twin", "g/same.bin": SAME, "h/small": b"twin"}

    def size(self, package):
        return sum(cab.size for cab in package.cabinets.values())

    def test_equal_files_are_stored_once_only_on_request(self):
        self.assertGreater(self.size(self.pack_valid(self.FILES)), 4 * MIB)
        package = self.pack_valid(self.FILES, layout=self.LAYOUT)
        self.assertLess(self.size(package), 2.01 * MIB)
        readers.assert_all_agree(self, package, self.FILES)

    def test_each_cabinet_holds_its_own_copy(self):
        package = self.pack_valid(self.FILES, layout=self.LAYOUT + "[Media]\nFiles = a/**, c/**\n[Media]\n")
        self.assertEqual([cab.size // MIB for cab in package.cabinets.values()], [1, 2])

    def test_a_rebuild_follows_files_that_stop_or_start_being_equal(self):
        self.pack_valid(self.FILES, layout=self.LAYOUT)
        for change in {"a/same.bin": noise(MIB, 1)}, {"b/other.bin": self.SAME}:
            self.pack_valid({**self.FILES, **change}, layout=self.LAYOUT)
            self.pack("--clean", "-o", "clean", layout=self.LAYOUT)
            self.assert_same_output("out", "clean")

    @wine.needed
    def test_all_copies_install_and_each_alone(self):
        package = self.pack_valid(self.FILES, layout=self.LAYOUT)
        copies = [path for path in self.FILES if path.endswith("same.bin")]
        features = package.tables["FeatureComponents"]
        for number, path in enumerate(copies):
            features.add(f"Only{number}", package.row(path)["Component_"])
        idt.write(self.out, features)
        whole, *single = wine.install_each([self.out], *([self.out, f"ADDLOCAL=Only{n}"] for n in range(3)))
        self.assert_same_files(whole, self.FILES)
        for path, installed in zip(copies, single):
            self.assert_same_files(installed, {path: self.SAME})


if __name__ == "__main__":
    harness.main()
