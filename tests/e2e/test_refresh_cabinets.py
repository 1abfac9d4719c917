"""What a cabinet keeps when it is made anew, and what makes it be made anew."""

import shutil

import cabinet
import harness
import msi
import readers
from harness import noise

FILES = {"a.txt": b"one", "b.txt": b"two"}
MEMBERS = {"first": b"1", "a.txt": b"one", "german": b"eins", "french": b"", "b.txt": b"two", "last": noise(50_000)}


class Refresh(harness.TestCase):
    def author(self, files, members=None):
        msi.Authored(files, [(len(files), "data.cab")]).write_msi(self.dir / "in/p.msi")
        if members:
            self.write("in/data.cab", cabinet.build(members).encode())

    def members(self, name="data.cab"):
        return [member.name for member in cabinet.read(self.out / name).members]

    def test_members_without_a_row_stay_in_order(self):
        self.author(FILES, MEMBERS)
        self.tree({**FILES, "a.txt": b"changed"})
        for layout in None, "[Media]\nCabinet = data.cab\nCompression = lzx\n":
            self.pack("--msi", "in/p.msi", layout=layout)
            self.assertEqual(self.members(), list(MEMBERS))
            self.assert_same_files(readers.cabextract(self.out / "data.cab"), {**MEMBERS, "a.txt": b"changed"})

    def test_they_stay_when_the_files_around_them_are_removed(self):
        self.author(FILES, MEMBERS)
        self.tree({"b.txt": b"two"})
        self.pack("--msi", "in/p.msi", "--missing", "remove")
        self.assertEqual(self.members(), ["first", "german", "french", "b.txt", "last"])

    def test_one_that_has_no_cabinet_to_go_to_is_told(self):
        self.author(FILES, {**FILES, "german": b"eins"})
        self.tree(FILES)
        result = self.pack("--msi", "in/p.msi", "--json", layout="[Media]\nCabinet = none\n")
        self.assertEqual([(each["name"], each["place"]) for each in result.json["findings"]],
                         [("member-dropped", "german")])

    def test_one_that_is_damaged_or_has_anothers_name_is_told(self):
        self.author(FILES, {**FILES, "x": b"1", "X": b"2", "last": noise(50_000)})
        harness.flip(self.dir / "in/data.cab", -100)
        self.tree(FILES)
        result = self.pack("--msi", "in/p.msi", "--clean", "--json")
        self.assertEqual([(each["name"], each["place"]) for each in result.json["findings"]],
                         [("member-dropped", "X"), ("member-dropped", "last")])
        self.assertEqual(self.members(), ["a.txt", "b.txt", "x"])

    def test_a_file_that_an_append_removed_does_not_stay(self):
        self.pack_valid(FILES)
        (self.dir / "src/b.txt").unlink()
        self.pack("--update", "append")
        self.assertIn("[member-unlisted]", self.pack("--tables", "out", "--in-place", "--clean", "--strict").stderr)
        self.assertEqual(list(readers.cabextract(self.out / "data1.cab").values()), [b"one"])

    def test_an_append_to_a_spanning_set_shares_the_same_with_and_without_the_state(self):
        self.tree({"big": noise(60_000), "a": noise(5000, 1)})
        self.pack("-o", "base", layout="[Media]\nMaxCabinetSize = 40000\n")
        self.tree({"b": noise(5000, 1), "c": noise(5000, 1)})
        for name, more in ("cached", []), ("clean", ["--clean"]):
            shutil.copytree(self.dir / "base", self.dir / name)
            self.pack("--tables", name, "--in-place", "--new", "add", "--update", "append", "--set", "Deduplicate=yes", *more)
        self.assert_same_output("cached", "clean")
        self.assertLess((self.dir / "clean/data3.cab").stat().st_size, 6000)

    def test_deduplicate_applies_to_an_unchanged_cabinet_and_then_lasts(self):
        files = {"a.bin": noise(90_000), "b.bin": noise(90_000), "c.txt": b"one"}
        self.author(files)
        self.tree(files)
        self.pack("--msi", "in/p.msi", "-o", "shared", layout="[Package]\nDeduplicate = yes\n")
        files["c.txt"] = b"changed"
        self.tree(files)
        self.pack("--msi", "shared/p.msi")
        self.assert_valid("out/p.msi", files)
        for output in "shared", "out":
            self.assertLess((self.dir / output / "data.cab").stat().st_size, 91_000)

    def test_timestamp_applies_to_an_unchanged_cabinet_and_the_epoch_alone_does_not(self):
        self.author(FILES)
        self.tree(FILES)
        self.pack("--msi", "in/p.msi", env={"SOURCE_DATE_EPOCH": "400000000"})
        self.assertEqual((self.out / "data.cab").read_bytes(), (self.dir / "in/data.cab").read_bytes())
        self.pack("--msi", "in/p.msi", layout="[Package]\nTimestamp = 1999-02-03 00:00:00\n")
        self.assertEqual({member.date for member in cabinet.read(self.out / "data.cab").members}, {19 << 9 | 2 << 5 | 3})

    def test_a_chain_with_empty_files_settles_when_it_is_cut_again_in_place(self):
        files = {"a": bytes(200_000), "b": b"", "c": noise(90_000), "d": b"", "e": noise(70_000, 1), "f": b""}
        self.pack_valid(files, layout="[Media]\nMaxCabinetSize = 60000\n")
        seen = []
        for _ in range(3):
            self.pack("-c", "fast", "--tables", "out", "--in-place")
            seen.append(harness.snapshot(self.out))
        self.assertEqual(seen[1:], seen[:-1])
        self.assert_valid("out", files, cap=60000)

    def test_an_embedded_cabinet_that_the_installer_does_not_expect_is_told(self):
        self.tree(FILES)
        result = self.pack("--json", layout="[Media]\nFiles = a.txt\n[Media]\nNewDisk = yes\nCabinet = #2.cab\n")
        self.assertLessEqual({"embedded-on-later-disk", "embedded-name-invalid"},
                             {each["name"] for each in result.json["findings"]})


if __name__ == "__main__":
    harness.main()
