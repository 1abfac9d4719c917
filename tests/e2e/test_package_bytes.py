"""What a package holds besides its files comes through a repack byte for byte."""

import compound
import harness
import msi
import wine
from compound import CLSID, SUMMARY, table_stream

OLD = {"a.txt": b"old", "b.bin": harness.noise(9000)}
NEW = {**OLD, "a.txt": b"a new text"}


class PackageBytes(harness.TestCase):
    def author(self, codepage=None, values=()):
        """The root storage of a package in which a property has each of `values` as its bytes."""
        authored = msi.Authored(OLD)
        marks = {f"mark {number}".encode(): value for number, value in enumerate(values)}
        for number, mark in enumerate(marks):
            authored["Property"].add(f"P{number}", mark.decode())
        root = compound.read(authored.write_msi(self.dir / "p.msi").read_bytes())
        head, strings = compound.read_pool(root)
        compound.write_pool(root, codepage or head, [(marks.get(data, data), count) for data, count in strings])
        return root

    def repack(self, root, *args, files=NEW, shift=9, **options):
        self.write("p.msi", compound.write(root, shift))
        self.tree(files)
        self.pack("--msi", "p.msi", *args, **options)
        return compound.read((self.out / "p.msi").read_bytes())

    def assert_strings_stay(self, before, after):
        """Property's stream is equal, and so is the string that each of its numbers stands for."""
        rows = before[table_stream("Property")]
        self.assertEqual(after[table_stream("Property")], rows)
        old, new = compound.read_pool(before)[1], compound.read_pool(after)[1]
        for number in memoryview(rows).cast("H"):
            self.assertEqual(new[number - 1][0], old[number - 1][0])

    def test_storages_class_ids_and_odd_streams_survive_in_both_sector_sizes(self):
        extras = {
            "1031": {CLSID: bytes(range(16)), SUMMARY: b"inner", "large": harness.noise(70_000, 1),
                     "deeper": {CLSID: bytes(range(16, 32)), "empty": b""}},
            "void": {CLSID: bytes(16)},
            "\u4800\u4801": b"unpacks as 01", "\u3840": b"so does this one",
            "edge": harness.noise(4096, 2), "below": harness.noise(4095, 3),
        }
        for shift in 9, 12:
            with self.subTest(shift=shift):
                before = {**self.author(), **extras}
                after = self.repack(before, shift=shift)
                self.assertEqual({name: after[name] for name in extras}, extras)
                self.assertEqual(after[CLSID], before[CLSID])
                self.assertEqual(after.keys(), before.keys())
                self.assertEqual(msi.table(self.out / "p.msi", "File")["a.txt"]["FileSize"], "10")

    def test_only_the_package_code_changes_in_the_summary(self):
        before = self.author()
        after = self.repack(before)
        old, new = msi.guid("package").encode(), msi.summary(self.out / "p.msi")[9].encode()
        self.assertNotEqual(old, new)
        self.assertEqual(after[SUMMARY], before[SUMMARY].replace(old, new))

    def test_strings_keep_their_bytes_in_any_code_page(self):
        cases = {
            0: [b"caf\xe9"],
            1252: [b"no such letter: \x81\x8d", b"a\0b", b"x" * 65_535, b"y" * 65_536, b"\xe9" * 140_000],
            932: [b"\x87\x90", b"\x81\xe0", b"cut \x93"],  # The first two are one character.
            1258: [b"a\xec", b"\xe1"],  # So are these.
            65001: [b"\xff\xc3", "日本".encode()],
            4242: [b"unknown \xe9"],
        }
        for codepage, values in cases.items():
            with self.subTest(codepage=codepage):
                before = self.author(codepage, values)
                after = self.repack(before)
                self.assertEqual(compound.read_pool(after)[0], codepage)
                self.assert_strings_stay(before, after)

    def test_another_code_page_converts_every_string_or_names_the_row(self):
        after = self.repack(self.author(1251, ["Да".encode("cp1251")]), layout="[Package]\nCodepage = 65001")
        head, strings = compound.read_pool(after)
        self.assertEqual(head, 65001)
        self.assertIn(("Да".encode(), 1), strings)
        self.assert_refused("--msi", "p.msi", layout="[Package]\nCodepage = 1252",
                            mentions=["Да", "Property row P0", "1252"])

    def test_references_are_counted_again_and_no_text_has_two_numbers(self):
        before = self.author()
        head, strings = compound.read_pool(before)
        compound.write_pool(before, head, [(data, 7 if data else 0) for data, _ in strings] + [(b"unused", 1)])
        after = self.repack(before, "--new", "add", files={**NEW, "c.txt": b"c"})
        used = [(data, count) for data, count in compound.read_pool(after)[1] if data]
        self.assertEqual(len(dict(used)), len(used))
        self.assertNotIn(b"unused", dict(used))
        self.assertEqual(dict(used)[b"Main"], 1 + 3)  # in Feature, and in FeatureComponents for each file

    def test_rows_are_sorted_by_stored_key(self):
        after = self.repack(self.author(), "--new", "add", files={**NEW, "0.txt": b"0", "z.txt": b"z"})
        keys = list(memoryview(after[table_stream("File")]).cast("H")[:4])
        self.assertEqual(keys, sorted(set(keys)))

    @harness.slow
    def test_a_package_with_a_long_string_and_a_storage_installs(self):
        self.repack({**self.author(1252, [b"z" * 140_000]), "1031": {"inner": b"x"}})
        self.assert_same_files(wine.install(self.out / "p.msi"), NEW)


if __name__ == "__main__":
    harness.main()
