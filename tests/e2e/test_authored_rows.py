"""Starting from authored tables: what is brought up to date, and what stays as it was written."""

import shutil

import harness
import msi
import pe
import rules
from authored import FILES, AuthoredCase, sequences
from harness import noise, prose


class OwnedColumns(AuthoredCase):
    def test_an_unchanged_package_comes_out_as_it_went_in(self):
        self.author()
        self.repack(FILES)
        self.assert_same_output("out", "tables")

    def test_a_changed_package_gets_a_new_package_code(self):
        old = self.author()["_SummaryInformation"][msi.PACKAGE_CODE]
        package = self.repack({**FILES, "zeta.txt": b"new"})
        self.assertNotEqual(package.tables["_SummaryInformation"][msi.PACKAGE_CODE], old)

    def test_the_output_is_a_valid_next_input(self):
        self.author()
        self.repack({**FILES, "zeta.txt": b"new"})
        self.pack("--tables", "out", "-o", "next")
        self.assert_same_output("out", "next")

    def test_only_the_changed_file_gets_new_facts(self):
        self.author()
        changed = pe.dll("2.1.0.0", (1031,), b"larger", checksummed=True)
        package = self.repack({**FILES, "bin/lib.dll": changed})
        self.authored["File"]["bin_lib.dll"].update(FileSize=str(len(changed)), Version="2.1.0.0", Language="1031",
                                                    Attributes=str(rules.VITAL | rules.CHECKSUM))
        self.assert_tables_stay(package)
        self.assertNotIn("warning", self.last.stderr)

    def test_a_hash_comes_and_goes_as_a_version_goes_and_comes(self):
        self.author()["File"]["app.exe"]["Attributes"] = str(rules.CHECKSUM)
        package = self.repack({**FILES, "app.exe": b"now a script", "zeta.txt": pe.dll("3.0.0.0")})
        self.assertEqual(sorted(package.tables["MsiFileHash"].by_key()), ["alpha.txt", "app.exe"])
        self.assertEqual((package.rows["app.exe"]["Version"], package.rows["zeta.txt"]["Version"]), ("", "3.0.0.0"))
        self.assertFalse(int(package.rows["app.exe"]["Attributes"] or 0) & rules.CHECKSUM)

    def test_an_unchanged_file_keeps_its_authored_version(self):
        self.author().set_version("app.exe", "65535.0.0.0", "0")
        self.assert_tables_stay(self.repack({**FILES, "zeta.txt": prose(3_000, 5)}), "MsiFileHash")

    def test_an_unchanged_file_gets_a_missing_version_and_a_true_size_and_hash(self):
        self.author(FILES)
        self.authored["File"]["zeta.txt"]["FileSize"] = "1"
        self.authored["MsiFileHash"]["alpha.txt"]["HashPart1"] = "1"
        self.assertEqual(self.repack(FILES).rows["bin_lib.dll"]["Version"], "2.0.0.0")

    def test_tables_without_cabinets_or_facts_are_filled_in(self):
        self.author(FILES)
        del self.authored.tables["MsiFileHash"]
        for row in self.authored["File"].rows:
            row["FileSize"] = "0"
        package = self.repack(FILES, cabinets=False)
        self.assertEqual(package.rows["app.exe"]["Version"], "1.0.0.0")
        self.assertEqual(sorted(package.tables["MsiFileHash"].by_key()), ["alpha.txt", "zeta.txt"])

    def test_other_bits_languages_and_extra_columns_stay(self):
        table = self.author()["File"]
        table.types["Remark"] = "S0"
        for row in table.rows:
            row["Remark"] = f"tab\there, line\nthere: {row['File']}"
        table["zeta.txt"].update(Attributes="7", Language="1031")
        table["alpha.txt"].update(Attributes="")
        package = self.repack({**FILES, "zeta.txt": prose(3_000, 7), "alpha.txt": prose(2_000, 8)})
        self.assert_tables_stay(package, "MsiFileHash")

    def test_a_companion_keeps_its_version_even_when_it_changes(self):
        self.author().set_version("bin_lib.dll", "app.exe", "")
        self.authored["Component"]["c_bin_lib.dll"]["KeyPath"] = ""
        package = self.repack({**FILES, "bin/lib.dll": pe.dll("9.0.0.0")})
        self.assertEqual(package.rows["bin_lib.dll"]["Version"], "app.exe")
        self.assertNotIn("bin_lib.dll", package.tables["MsiFileHash"].by_key())

    def test_a_change_without_a_higher_version_is_a_warning(self):
        self.author()
        for version, warns in ("2.0.0.0", True), ("1.10.0.0", True), ("10.0.0.0", False):
            with self.subTest(version):
                self.repack({**FILES, "bin/lib.dll": pe.dll(version, payload=b"changed")})
                self.assertEqual("warning" in self.last.stderr and "lib.dll" in self.last.stderr, warns)

    def test_an_assemblys_file_version_follows_its_file(self):
        self.author().add_table("MsiAssembly", [("c_bin_lib.dll", "Main", "bin_lib.dll", "", 0)])
        self.authored.add_table("MsiAssemblyName", [("c_bin_lib.dll", "fileVersion", "2.0.0.0"),
                                                    ("c_bin_lib.dll", "version", "2.0.0.0")])
        package = self.repack({**FILES, "bin/lib.dll": pe.dll("2.5.0.0")})
        self.assertEqual(dict(package.tables["MsiAssemblyName"].values("Name", "Value")),
                         {"fileVersion": "2.5.0.0", "version": "2.0.0.0"})
        self.assertRegex(self.last.stderr, "warning.*assembly")

    def test_without_a_word_count_the_compressed_bit_is_set(self):
        del self.author().tables["_SummaryInformation"]
        package = self.repack(FILES, cabinets=False)
        self.assertEqual(set(package.tables["File"].values("Attributes")), {(rules.VITAL | rules.COMPRESSED,)})

    def test_both_dialects_are_read(self):
        files = {"café.txt": b"new"}
        self.author({"café.txt": b"old"})["File"].codepage = 1252
        self.assertIsNone(self.repack(files).tables["File"].codepage)
        self.assertIn(b"1252", (self.out / "_ForceCodepage.idt").read_bytes())
        self.pack("--tables", "out", "-o", "back", layout="[Package]\nIdtDialect = microsoft\n")
        self.assertEqual(self.assert_valid("back", files).tables["File"].codepage, 1252)

    def test_tables_that_went_through_an_editor_give_the_same_output(self):
        self.author({"café.txt": b"old", "b.txt": b"same"})
        self.repack({"café.txt": b"new", "b.txt": b"same"})
        texts = {name: self.authored[name].encode().decode() for name in ("File", "Media", "Component")}
        for form, convert in {
            "lf": lambda text: text.replace("\r\n", "\n").encode(),
            "bom": lambda text: text.encode("utf-8-sig"),
            "utf-16": lambda text: text.encode("utf-16"),
            "trailing-tabs-lost": lambda text: "\r\n".join(line.rstrip("\t") for line in text.split("\r\n")).encode(),
            "tabs-added": lambda text: "".join(
                line + "\t" * (text.split("\r\n")[0].count("\t") - line.count("\t")) + "\r\n"
                for line in text.splitlines()).encode(),
            "empty-lines": lambda text: (text + "\r\n\r\n").encode(),
            "no-last-newline": lambda text: text[:-2].encode(),
        }.items():
            with self.subTest(form):
                self.tree({f"{name}.idt": convert(text) for name, text in texts.items()}, "tables")
                self.pack("--tables", "tables", "-o", form)
                self.assert_same_output("out", form)

    def test_in_place_writes_back_over_the_tables(self):
        self.author()
        changed = {**FILES, "zeta.txt": b"new"}
        self.repack(changed)
        shutil.move(self.out, self.dir / "expected")
        self.pack("--tables", "tables", "--in-place")
        self.assert_same_output("tables", "expected")
        self.assertFalse(self.out.exists())

    def test_an_output_over_the_input_needs_in_place(self):
        self.author().write_tables(self.out)
        self.tree({**FILES, "zeta.txt": b"new"})
        self.assert_refused("--tables", "out", mentions=["--in-place"])


class OrderAndMedia(AuthoredCase):
    GAPS = {"media": [(15, "one.cab"), (100, "#two.cab")], "sequences": [2, 10, 20, 35]}

    def test_gaps_media_rows_and_each_files_cabinet_stay(self):
        self.author(**self.GAPS)["Media"][2].update(DiskId="7", DiskPrompt="Second", VolumeLabel="TWO")
        package = self.repack({**FILES, "alpha.txt": prose(2_000, 2), "zeta.txt": prose(3_000, 2)})
        self.assert_tables_stay(package, "MsiFileHash")

    def test_a_cabinet_without_a_change_is_carried_over(self):
        self.author(**self.GAPS)
        old = self.authored.cabinets()["one.cab"]
        source = {**FILES, "alpha.txt": b"new"}
        for args, is_carried in ((), True), (("--clean",), False), (("-c", "best"), False), ((), True):
            with self.subTest(args):
                self.repack(source, *args)
                self.assertEqual((self.out / "one.cab").read_bytes() == old, is_carried)

    def test_new_files_join_the_last_row(self):
        self.author(**self.GAPS)
        package = self.repack({**FILES, "aaa.txt": b"new"}, "--new", "add")
        self.assertEqual(list(sequences(package).values())[:4], [2, 10, 20, 35])
        self.assertEqual(list(package.keys)[-1], "aaa.txt")
        self.assertEqual(package.tables["Media"].values("LastSequence", "Cabinet"), self.GAPS["media"])

    def test_a_new_layout_keeps_order_and_numbers_where_they_fit(self):
        files = {name: noise(50_000, name) for name in ("c", "a", "d", "b")}
        self.author(files, **self.GAPS)
        package = self.repack(files, layout="[Media]\nMaxCabinetSize = 64K\n", cap=65_536)
        self.assertEqual(sequences(package), {"c": 2, "a": 10, "d": 20, "b": 35})
        self.assertEqual(sorted(path.name for path in self.out.glob("*.cab")), [f"data{n}.cab" for n in (1, 2, 3, 4)])
        self.assertNotIn("warning", self.last.stderr)

    def test_moving_a_sequence_is_a_warning(self):
        self.author()
        package = self.repack(FILES, layout="[Media]\nFiles = *.txt\n[Media]\n")
        self.assertEqual(list(package.keys), ["zeta.txt", "alpha.txt", "app.exe", "bin/lib.dll"])
        self.assertRegex(self.last.stderr, "warning.*Sequence")

    def test_adding_a_file_to_a_released_package_changes_no_old_row(self):
        files = {f"long file name {number}.txt": prose(100, number) for number in (2, 4, 6)}
        released = self.pack_valid(files)
        self.out.rename(self.dir / "released")
        files.update({"long file name 1.txt": b"first", "new directory/long file name 3.txt": b"third"})
        package = self.pack_valid(files, "--tables", "released", "--new", "add")
        for name in "File", "Component", "Directory", "FeatureComponents", "MsiFileHash":
            self.assertEqual([row for row in released.tables[name].rows if row not in package.tables[name].rows], [])

    def test_a_changed_chain_is_cut_again_at_its_old_size(self):
        files = {"a": noise(100_000, 1), "b": noise(70_000, 2)}
        released = self.pack_valid(files, layout="[Media]\nMaxCabinetSize = 64K\nCabinet = part{n}.cab\n")
        self.out.rename(self.dir / "released")
        largest = max(cab.size for cab in released.cabinets.values())
        package = self.pack_valid({**files, "a": noise(110_000, 3)}, "--tables", "released", cap=largest)
        self.assertEqual(list(package.cabinets), list(released.cabinets))
        for size in 200_000, 10:
            self.tree({"a": noise(size)})
            self.assert_refused("--tables", "released", mentions=["[Media]"])


if __name__ == "__main__":
    harness.main()
