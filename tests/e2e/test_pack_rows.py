"""Rows generated from a tree: keys, names, components, hashes and code pages."""

import hashlib
import re
import struct

import harness
import idt
import msi
import pe
import rules
import wine
from harness import prose

FILES = {"app.dll": pe.dll(), "readme.txt": prose(900), "doc/User guide.html": prose(2_000, 1), "doc/empty": b""}
AWKWARD = ["a-b.txt", "a_b.txt", "a b.txt", "a+b.txt", "1.txt", ".hidden", "two.dots.tar.gz", "x" * 196 + ".txt",
           "x" * 195 + "y.txt", "[a];b,c=d.text", "SHARED~1.TXT", "sub/a-b.txt", "sub_a-b.txt", "shared directory/x",
           "shared directory 2/x", " leading space", "#1", "TARGETDIR/INSTALLDIR/x", "ProgramFilesFolder/x",
           *(f"shared name {number}.txt" for number in range(300))]
FOREIGN = {"café.txt": b"coffee", "日本.txt": b"japan", "Größe/ü.txt": b"size"}


def package_section(**keys):
    return "[Package]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())


def identities(package):
    """{path: (File key, component, GUID)}"""
    return {path: (key, package.rows[key]["Component_"],
                   package.components[package.rows[key]["Component_"]]["ComponentId"])
            for path, key in package.keys.items()}


def guids(package):
    return {row["ComponentId"] for row in package.components.values()}


class GeneratedRows(harness.TestCase):
    def test_the_output_is_one_cabinet_six_tables_and_the_state(self):
        self.pack_valid(FILES)
        self.assertEqual(sorted(path.name for path in self.out.iterdir()), [
            ".cabgen-state", "Component.idt", "Directory.idt", "FeatureComponents.idt", "File.idt", "Media.idt",
            "MsiFileHash.idt", "data1.cab"])

    def test_a_hash_that_no_column_can_hold_is_left_out(self):
        files = {"odd": b"mjnhhnbah", "plain": b"x"}
        self.assertIn(-2**31, struct.unpack("<4i", hashlib.md5(files["odd"]).digest()))
        self.tree(files)
        self.pack()
        package = self.assert_valid("out", files)
        self.assertEqual(list(package.table("MsiFileHash").by_key()), [package.keys["plain"]])
        self.cabgen("verify", "out")

    def test_tables_have_the_standard_columns_with_wide_sequences(self):
        wide = {"File": {"Sequence": "i4"}, "Media": {"LastSequence": "i4"}}
        for name, table in self.pack_valid(FILES).tables.items():
            standard = idt.new(name, **wide.get(name, {}))
            self.assertEqual((list(table.types.items()), table.keys), (list(standard.types.items()), standard.keys))

    def test_tables_import_as_they_stand(self):
        self.pack_valid(FILES)
        self.assert_valid(msi.wrap(self.out, self.dir / "wrapped"), FILES, generated=True)

    def test_files_are_ordered_by_the_bytes_of_their_paths(self):
        paths = ["B", "Z/x", "_", "a-b", "a.b", "a/b", "a0", "c"]
        package = self.pack_valid(dict.fromkeys(reversed(paths), b"x"))
        self.assertEqual([int(package.row(path)["Sequence"]) for path in paths], list(range(1, 9)))

    def test_versions_and_hashes_exclude_each_other(self):
        files = {"a.dll": pe.dll("1.22.333.65535", (1033, 1031), checksummed=True), "b.dll": pe.dll(None),
                 "c.dll": pe.dll()[:300], "d.txt": b"text", "empty": b""}
        package = self.pack_valid(files)
        plain = rules.VITAL | rules.COMPRESSED
        self.assertEqual(package.tables["File"].values("Version", "Language", "Attributes"),
                         [("1.22.333.65535", "1033,1031", plain | rules.CHECKSUM)] + [("", "", plain)] * 4)
        hashes = {key: tuple(parts) for key, *parts in package.tables["MsiFileHash"].values()}
        self.assertEqual(hashes[package.keys["d.txt"]], (0, *struct.unpack("<4i", hashlib.md5(b"text").digest())))
        self.assertEqual(hashes[package.keys["empty"]], (0, 0, 0, 0, 0))

    def test_awkward_names_get_valid_distinct_keys_and_short_names(self):
        package = self.pack_valid({name: name.encode() for name in AWKWARD})
        self.assertEqual(package.row("1.txt")["FileName"], "1.txt")
        self.assertEqual(package.row("SHARED~1.TXT")["FileName"], "SHARED~1.TXT")

    def test_a_key_is_readable(self):
        self.assertRegex(self.pack_valid(FILES).keys["app.dll"], r"^app\.dll_[A-Za-z0-9]{13}$")

    def test_adding_files_renames_no_other(self):
        before = identities(self.pack_valid({name: b"x" for name in AWKWARD[1:20:2]}))
        after = identities(self.pack_valid({name: b"other" for name in AWKWARD[:20]}, "--clean"))
        self.assertEqual({path: after[path] for path in before}, before)

    def test_each_file_is_the_key_path_of_its_own_component(self):
        package = self.pack_valid(FILES)
        self.assertEqual({row["KeyPath"] for row in package.components.values()}, set(package.rows))
        self.assertEqual({row["Attributes"] for row in package.components.values()}, {"0"})
        self.assertEqual({guid[15] for guid in guids(package)}, {"5"}, "the UUID version")
        self.assertEqual(set(package.tables["FeatureComponents"].values("Feature_")), {("Main",)})

    def test_install_dir_and_feature_place_the_tree(self):
        layout = package_section(InstallDir="ProgramFiles64Folder/Acme Corporation/Widget", Feature="Complete")
        package = self.pack_valid(FILES, layout=layout)
        root = package.directories["INSTALLDIR"]
        vendor = package.directories[root["Directory_Parent"]]
        self.assertEqual(re.split("[|:]", root["DefaultDir"])[0].lower(), "widget")
        self.assertIn("|Acme Corporation", vendor["DefaultDir"])
        self.assertEqual(vendor["Directory_Parent"], "ProgramFiles64Folder")
        self.assertEqual(package.directories["ProgramFiles64Folder"]["Directory_Parent"], "TARGETDIR")
        self.assertEqual(package.directories["TARGETDIR"]["DefaultDir"], "SourceDir")
        self.assertEqual({row["Attributes"] for row in package.components.values()}, {"256"})
        self.assertEqual(set(package.tables["FeatureComponents"].values("Feature_")), {("Complete",)})

    def test_guids_depend_on_seed_bitness_and_install_path_but_not_letter_case(self):
        def guids_for(seed, directory):
            return guids(self.pack_valid(FILES, layout=package_section(ComponentSeed=seed, InstallDir=directory)))

        base = guids_for(msi.guid("one"), "ProgramFilesFolder/Widget")
        self.assertEqual(guids_for(msi.guid("one"), "ProgramFilesFolder/WIDGET"), base)
        self.assertFalse(base & guids_for(msi.guid("two"), "ProgramFilesFolder/Widget"))
        self.assertFalse(base & guids_for(msi.guid("one"), "ProgramFiles64Folder/Widget"))
        self.assertFalse(base & guids_for(msi.guid("one"), "ProgramFilesFolder/Gadget"))

    def test_without_a_seed_the_run_says_to_set_one(self):
        self.tree(FILES)
        unseeded, seeded = self.pack(), self.pack(layout=package_section(ComponentSeed=msi.guid("seed")))
        self.assertIn("ComponentSeed", unseeded.stdout + unseeded.stderr)
        self.assertNotIn("ComponentSeed", seeded.stdout + seeded.stderr)

    def test_a_directory_component_changes_its_guid_with_its_members(self):
        layout = package_section(Components="directory")
        before = identities(self.pack_valid(FILES, layout=layout))
        after = identities(self.pack_valid({**FILES, "doc/new": b"x", "readme.txt": b"y"}, layout=layout))
        self.assertEqual(before["app.dll"][1:], before["readme.txt"][1:])
        self.assertEqual(after["readme.txt"], before["readme.txt"])
        self.assertNotEqual(after["doc/empty"][2], before["doc/empty"][2])

    def test_names_that_windows_cannot_hold_are_all_listed_in_one_run(self):
        offenders = ["Readme.txt", "README.TXT", "aux.c", "a:b", "what?", "dot.", "space ", "CON", "lpt1.tar.gz",
                     "back\\slash", "pipe|", "nul/inside.txt", "Dir/a", "dir/b"]
        self.tree({name: b"x" for name in [*offenders, "innocent.txt", "auxiliary.c", "com10"]})
        result = self.assert_refused(mentions=[name.split("/")[0].split("\\")[0] for name in offenders])
        self.assertNotRegex(result.stderr, "innocent|auxiliary|com10")

    def test_a_file_and_a_directory_that_differ_only_in_case_are_refused(self):
        self.tree({"Data": b"x", "data/a": b"y"})
        self.assert_refused(mentions=["Data", "data"])

    def test_a_name_too_long_for_its_column_is_refused(self):
        self.tree({"n" * 250: b"x"})
        self.assert_refused(mentions=["n" * 100])


class CodePages(harness.TestCase):
    def forced(self):
        return (self.out / "_ForceCodepage.idt").read_bytes().split()

    def test_western_names_get_code_page_1252(self):
        self.pack_valid({"café.txt": b"x"})
        self.assertEqual(self.forced(), [b"1252", b"_ForceCodepage"])
        self.assertIn("café.txt".encode(), (self.out / "File.idt").read_bytes())
        self.assertNotIn("65001", self.last.stderr)

    def test_other_names_get_utf8_and_a_warning(self):
        self.pack_valid(FOREIGN)
        self.assertEqual(self.forced(), [b"65001", b"_ForceCodepage"])
        self.assertRegex(self.last.stderr, "warning.*(65001|UTF-8)")

    def test_a_name_outside_the_chosen_code_page_is_refused(self):
        self.tree(FOREIGN)
        result = self.assert_refused(layout=package_section(Codepage=1252), mentions=["日本.txt", "1252"])
        self.assertNotIn("café", result.stderr)

    def test_the_microsoft_dialect_writes_text_in_the_code_page(self):
        package = self.pack_valid({"日本.txt": b"x"}, layout=package_section(Codepage=932, IdtDialect="microsoft"))
        self.assertEqual(package.tables["File"].codepage, 932)
        self.assertIn("日本.txt".encode("cp932"), (self.out / "File.idt").read_bytes())

    def test_the_dialects_do_not_differ_for_ascii(self):
        self.pack_valid(FILES)
        self.pack("-o", "other", layout=package_section(IdtDialect="microsoft"))
        self.assert_same_output("out", "other")

    def test_the_code_page_file_goes_when_no_name_needs_it(self):
        self.pack_valid({"café.txt": b"x", "plain": b"y"})
        (self.dir / "src" / "café.txt").unlink()
        self.pack()
        self.assertFalse((self.out / "_ForceCodepage.idt").exists())

    @wine.needed
    def test_foreign_and_awkward_names_install(self):
        trees = [FOREIGN, {"café.txt": b"coffee"}, {name: name.encode() for name in AWKWARD[:30]}]
        for number, files in enumerate(trees):
            self.pack("-o", f"out{number}", source=self.tree(files, f"src{number}"))
        for installed, files in zip(wine.install_each(*([self.dir / f"out{n}"] for n in range(3))), trees):
            self.assert_same_files(installed, files)


if __name__ == "__main__":
    harness.main()
