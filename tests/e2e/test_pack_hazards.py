"""Inputs that could give a bad package with exit status 0."""

import harness
import msi
from authored import AuthoredCase
from harness import KIB, flip, noise, prose

FILES = {"a.txt": prose(500), "b.bin": noise(100_000), "sub/c.txt": prose(300, 1)}
ADMINISTRATIVE_IMAGE = 4  # a bit of the Word Count


class OldMedia(AuthoredCase):
    def test_an_appended_cabinet_does_not_overfill_the_last_disk(self):
        layout = "[Package]\nDiskDirectory = disk{disk}\n[Media]\nMaxDiskSize = 64K\n"
        self.pack_valid(FILES, layout=layout)
        files = {**FILES, "a.txt": noise(50_000, 1)}
        self.pack("--update", "append", layout=layout, source=self.tree(files))
        self.assert_valid("out", files, stale_ok=True)
        for disk in self.out.glob("disk*"):
            self.assertLessEqual(sum(path.stat().st_size for path in disk.iterdir()), 64 * KIB, disk.name)

    def test_a_damaged_cabinet_is_not_carried_over(self):
        self.author(FILES, [(2, "one.cab"), (3, "two.cab")])
        self.prepare({"sub/c.txt": b"new"})
        flip(self.dir / "tables" / "one.cab", 5_000)
        self.assert_refused("--tables", "tables", "--missing", "keep", mentions=["one.cab"])

    def test_a_damaged_cabinet_is_made_again_when_its_files_are_at_hand(self):
        self.author(FILES, [(3, "one.cab")])
        self.prepare(FILES)
        flip(self.dir / "tables" / "one.cab", 5_000)
        self.pack("--tables", "tables")
        self.assert_valid("out", FILES)

    def test_nothing_is_appended_to_a_damaged_cabinet(self):
        self.pack_valid(FILES)
        flip(self.out / "data1.cab", 5_000)
        self.tree({"a.txt": b"new"})
        self.assert_refused("--update", "append", mentions=["data1.cab"])

    def test_appending_without_naming_the_package_does_not_replace_it(self):
        self.pack("--msi", self.author(FILES, [(3, "#one.cab")]).write_msi(self.dir / "p.msi"), source=self.tree(FILES))
        self.tree({"a.txt": b"new"})
        self.assert_refused("--update", "append", mentions=["--msi"])
        self.assert_valid("out/p.msi", FILES)


class AuthoredFaults(AuthoredCase):
    def test_rows_that_disagree_with_their_cabinet_are_mended(self):
        for table, key, change in [
            ("File", "a.txt", {"Sequence": "0"}),
            ("File", "a.txt", {"Sequence": "9"}),
            ("File", "b.bin", {"Sequence": "1"}),
            ("File", "a.txt", {"Attributes": "24576"}),
            ("Media", "1", {"LastSequence": "2"}),
            ("Media", "1", {"Cabinet": ""}),
            ("MsiFileHash", "a.txt", {"File_": "gone"}),
        ]:
            with self.subTest(table=table, change=change):
                self.author(FILES, [(3, "one.cab")]).write_tables(self.dir / "tables")
                self.authored[table][key].update(change)
                self.authored.write_tables(self.dir / "tables", cabinets=False)
                self.pack("--tables", "tables", source=self.tree(FILES))
                self.assert_valid("out", FILES)

    def test_a_first_disk_id_other_than_one_does_not_pass_in_silence(self):
        self.author(FILES, [(3, "one.cab")])["Media"][1]["DiskId"] = "2"
        self.prepare(FILES)
        self.assertIn("[disk-id-kept]", self.pack("--tables", "tables").stderr)

    def test_an_administrative_image_gets_no_cabinet_that_the_installer_would_ignore(self):
        package = self.author(FILES, [(3, "")], word_count=ADMINISTRATIVE_IMAGE).write_msi(self.dir / "in" / "p.msi")
        self.assert_refused("--msi", package, layout="[Media]\nCabinet = #a.cab\n", source=self.tree(FILES),
                            mentions=["administrative"])

    def test_a_cabinet_name_cannot_lead_out_of_the_output(self):
        self.author(FILES, [(3, "../outside.cab")]).write_tables(self.dir / "in" / "tables")
        self.tree({**FILES, "a.txt": b"new"})
        self.assert_refused("--tables", "in/tables", mentions=["outside.cab"])
        self.assertFalse((self.dir / "outside.cab").exists())


class AddingAndRemoving(AuthoredCase):
    def test_a_new_name_cannot_clash_with_an_authored_one(self):
        self.author(FILES, [(3, "one.cab")])["File"]["a.txt"]["FileName"] = "LONGNA~1.TXT|long name.txt"
        for path in "sub", "b.bin/x", "LONGNA~1.TXT":
            with self.subTest(path):
                self.refuse({path: b"new"}, "--new", "add", "--missing", "keep", mentions=[path.split("/")[0]])

    def test_a_directory_component_does_not_lose_a_member_in_silence(self):
        layout = f"[Package]\nComponents = directory\nComponentSeed = {msi.guid('seed')}\n"
        old = self.pack_valid(FILES, layout=layout)
        self.out.rename(self.dir / "released")
        (self.dir / "src" / "a.txt").unlink()
        result = self.pack("--tables", "released", "--missing", "remove", layout=layout)
        before, after = (package.components[package.row("b.bin")["Component_"]]["ComponentId"]
                         for package in (old, self.assert_valid(generated=True)))
        self.assertTrue(before != after or "warning" in result.stderr)


if __name__ == "__main__":
    harness.main()
