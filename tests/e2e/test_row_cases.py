"""A refresh changes only what was asked, takes real packages as they come, and says what is in doubt."""

import shutil
import struct
import unittest
from pathlib import Path

import compound
import harness
import idt
import msi
import pe
import readers
import wine
from compound import CLSID, table_stream

FONT = Path("/usr/share/fonts/truetype/dejavu/DejaVuSansMono.ttf")
KEEP, REMOVE, ADD = ("--missing", "keep"), ("--missing", "remove"), ("--new", "add")


class RowCase(harness.TestCase):
    """Packs against `self.authored` as .idt files. Findings are kept by name in `self.found`."""

    def author(self, files, **options):
        self.authored = msi.Authored(files, **options)
        return self.authored

    def run_pack(self, files, *args, **options):
        shutil.rmtree(self.dir / "src", ignore_errors=True)
        self.tree(files)
        result = self.pack("--json", *args, **options).json
        self.error = result["error"]
        self.found = {finding["name"]: finding for finding in result["findings"]}

    def refresh(self, files, *args, cabinets=True, **options):
        for name in "tables", "out":
            shutil.rmtree(self.dir / name, ignore_errors=True)
        self.authored.write_tables(self.dir / "tables", cabinets)
        self.run_pack(files, "--tables", "tables", *args, **options)
        return idt.read_all(self.out)

    def refresh_msi(self, files, *args, **options):
        self.run_pack(files, "--msi", "p.msi", *args, **options)
        return self.out / "p.msi"

    def said(self, name):
        finding = self.found[name]
        return f"{finding['place']}: {finding['message']}; {finding['remedy']}"


class Storage(RowCase):
    def package(self, codepage=None):
        return compound.read(self.authored.write_msi(self.dir / "p.msi", codepage=codepage).read_bytes())

    def repack(self, root, files, *args):
        self.write("p.msi", compound.write(root))
        return compound.read(self.refresh_msi(files, *args).read_bytes())

    def test_an_i1_column_stays_one_in_tables(self):
        self.author({"a": b"1"})["Feature"].types["Level"] = "i1"
        self.assertEqual(self.refresh({"a": b"22"})["Feature"].types["Level"], "i1")

    def test_column_types_stay_to_the_bit_in_a_package(self):
        self.author({"a": b"1"})
        before = self.package()
        cells = memoryview(bytearray(before[table_stream("_Columns")])).cast("H")
        types = range(len(cells) * 3 // 4, len(cells))
        odd = iter([0x8501, 0x8102, 0x8402, 0x8702])  # one byte wide, a flag less, another less, a flag more
        for at in types:
            if cells[at] == 0x8502:
                cells[at] = next(odd, 0x8502)
        self.assertIsNone(next(odd, None))
        before[table_stream("_Columns")] = cells.tobytes()
        self.assertEqual(self.repack(before, {"a": b"22"})[table_stream("_Columns")], cells.tobytes())

    def test_the_flag_of_double_byte_text_stays_and_new_text_gets_it(self):
        properties = self.author({"a": b"1"})["Property"]
        properties.add("Flagged", "中文")
        properties.add("Plain", "中")
        before = self.package(936)
        head, strings = compound.read_pool(before)
        flagged = "中文".encode("gbk")
        compound.write_pool(before, head, [(data, uses | (data == flagged) << 15) for data, uses in strings])
        uses = dict(compound.read_pool(self.repack(before, {"a": b"22", "文/b": b"2"}, *ADD))[1])
        self.assertEqual((uses[flagged], uses["中".encode("gbk")]), (0x8001, 1))
        self.assertEqual([count for data, count in uses.items() if data.endswith("|文".encode("gbk"))], [0x8001])
        self.assertEqual([data for data, count in uses.items() if data.isascii() and count >> 15], [])

    def test_a_count_of_uses_stops_below_the_flag(self):
        self.author({"a": b"1"})
        # msibuild drops the rows of a table that has all 32 columns.
        columns = {"Key": "i2", **{f"C{number}": "s0" for number in range(30)}}
        many = self.authored.tables["Many"] = idt.Table("Many", columns, ["Key"])
        for number in range(1100):
            many.add(number, *["often"] * 30)
        self.assertEqual(dict(compound.read_pool(self.repack(self.package(), {"a": b"22"}))[1])[b"often"], 0x7FFF)

    def test_a_patch_or_a_transform_is_never_an_empty_package(self):
        self.author({"a": b"1"})
        root = self.package()
        bare = {name: root[name] for name in (table_stream("_StringPool"), table_stream("_StringData"))}
        for clsid, words in ((b"\x86" + root[CLSID][1:], "a patch (.msp)"), (bytes(16), "no installer database"),
                             (b"\x82" + root[CLSID][1:], "a transform (.mst)")):
            self.write("p.msi", compound.write({**bare, CLSID: clsid}))
            self.refresh_msi({"a": b"1"}, *ADD, status=1)
            self.assertIn(words, self.error)

    def author_cabinet_in_a_cell(self):
        self.author({"a": b"1"}, media=[(1, "#Cabs.w1.cab")])
        self.authored.tables["Cabs"] = idt.Table("Cabs", {"Name": "s72", "Data": "v0"}, ["Name"])
        for key in "w1.cab", "other":
            self.authored["Cabs"].add(key)
        root = compound.read(self.authored.write_msi(self.dir / "p.msi", {"Cabs.other": b"mine"}).read_bytes())
        root[table_stream("Cabs")] = root[table_stream("Cabs")][:4] + struct.pack("<HH", 1, 1)
        self.write("p.msi", compound.write(root))

    def test_a_cabinet_in_a_binary_cell_is_replaced_and_its_row_stays(self):
        self.author_cabinet_in_a_cell()
        package = self.refresh_msi({"a": b"22"})
        self.assert_valid(package, {"a": b"22"})
        self.assertEqual(msi.table(package, "Cabs").values("Data"), [("Cabs.w1.cab",), ("Cabs.other",)])
        before = harness.stamps(self.out)
        self.refresh_msi({"a": b"22"})
        self.assertEqual(harness.stamps(self.out), before)

    def test_such_a_cabinet_is_emptied_when_another_takes_its_place(self):
        self.author_cabinet_in_a_cell()
        package = self.refresh_msi({"a": b"22"}, layout="[Media]\nCabinet = #new.cab")
        self.assert_valid(package, {"a": b"22"})
        self.assertEqual([msi.stream(package, f"Cabs.{key}") for key in ("w1.cab", "other")], [b"", b"mine"])

    def test_another_binary_cell_never_gives_way_to_a_cabinet(self):
        self.author_cabinet_in_a_cell()
        self.refresh_msi({"a": b"22"}, layout="[Media]\nCabinet = #Cabs.other", status=1)
        self.assertIn("Cabs.other is taken", self.error)

    def test_text_beyond_ascii_in_the_default_dialect_draws_a_note(self):
        self.run_pack({"café.txt": b"1"})
        self.assertIn("IdtDialect = microsoft", self.said("msitools-dialect"))
        for files, layout in ({"café.txt": b"1"}, "[Package]\nIdtDialect = msitools"), ({"a.txt": b"1"}, None):
            self.run_pack(files, layout=layout)
            self.assertNotIn("msitools-dialect", self.found)


class SharedPaths(RowCase):
    def author_twins(self, english, german):
        self.author({"en": english, "de": german})
        for key in "en", "de":
            self.authored["File"][key]["FileName"] = "app.ini"
            self.authored["Component"][f"c_{key}"]["Condition"] = f'L="{key}"'

    def members(self):
        return readers.cabextract(self.out / "product.cab")

    def test_rows_with_one_path_and_other_bytes_are_ambiguous(self):
        for has_hashes, has_cabinets in (True, True), (True, False), (False, True):
            with self.subTest(has_hashes=has_hashes, has_cabinets=has_cabinets):
                self.author_twins(b"lang=en", b"lang=de")
                if not has_hashes:
                    self.authored["MsiFileHash"].rows.clear()
                self.refresh({"app.ini": b"lang=en;x=1"}, cabinets=has_cabinets, status=1)
                self.assert_mentions(self.said("ambiguous-source"), "en, de", "`en = app.ini`")

    def test_the_line_that_is_offered_changes_only_its_row(self):
        self.author_twins(b"lang=en", b"lang=de")
        self.refresh({"app.ini": b"new"}, *KEEP, layout="[Sources]\nen = app.ini")
        self.assertEqual(self.members(), {"en": b"new", "de": b"lang=de"})

    def test_rows_that_were_one_file_both_change(self):
        self.author_twins(b"same", b"same")
        self.authored["MsiFileHash"].rows.clear()
        self.refresh({"app.ini": b"new"})
        self.assertEqual(self.members(), {"en": b"new", "de": b"new"})


class Versions(RowCase):
    def refresh_file(self, old, row, new, **options):
        """(Version, Language, whether it has a hash) after the bytes of a row have changed."""
        self.author({"a.dll": old}, **options).set_version("a.dll", *row)
        tables = self.refresh({"a.dll": new})
        return (*tables["File"].values("Version", "Language")[0], bool(tables["MsiFileHash"].rows))

    def test_a_forced_version_stays_with_its_language_and_gets_no_hash(self):
        for new in pe.dll("1.1.0.0"), b"no version":
            self.assertEqual(self.refresh_file(pe.dll("1.0.0.0"), ("65535.0.0.0", "1031"), new),
                             ("65535.0.0.0", "1031", False))
            self.assertNotIn("version-not-raised", self.found)

    def test_a_version_of_65535_that_is_the_file_s_own_follows_it(self):
        self.assertEqual(self.refresh_file(pe.dll("65535.1.0.0"), ("65535.1.0.0", "1033"), pe.dll("65535.2.0.0")),
                         ("65535.2.0.0", "1033", False))

    def test_a_loose_file_with_a_forced_version_counts_as_unchanged(self):
        files = {"a.dll": pe.dll("1.0.0.0")}
        self.author(files, media=[(1, "")], word_count=0).set_version("a.dll", "65535.0.0.0")
        self.authored.write_msi(self.dir / "p.msi")
        self.write("a.dll", files["a.dll"])
        self.assertEqual(self.refresh_msi(files).read_bytes(), (self.dir / "p.msi").read_bytes())

    def test_an_authored_language_stays_only_where_the_file_names_none(self):
        old, row = pe.dll("1.0.0.0", ()), ("1.0.0.0", "1031")
        self.assertEqual(self.refresh_file(old, row, pe.dll("1.1.0.0", ())), ("1.1.0.0", "1031", False))
        self.assertEqual(self.refresh_file(old, row, pe.dll("1.1.0.0", (1036,))), ("1.1.0.0", "1036", False))
        self.assertEqual(self.refresh_file(old, row, b"no version"), ("", "", True))

    def test_a_generated_row_has_language_0_where_the_file_names_none(self):
        self.run_pack({"a.dll": pe.dll("1.0.0.0", ())})
        self.assertEqual(idt.read(self.out / "File.idt").values("Version", "Language"), [("1.0.0.0", "0")])

    def test_of_an_assembly_s_component_only_the_manifest_is_called_one(self):
        files = {"a.manifest": b"1", "a.config": b"2"}
        self.author(files)["File"]["a.config"]["Component_"] = "c_a.manifest"
        self.authored.add_table("MsiAssembly", [("c_a.manifest", "Main", "a.manifest", "", 1)])
        self.refresh({**files, "a.config": b"changed"})
        self.assertNotIn("assembly-changed", self.found)
        self.refresh({**files, "a.manifest": b"changed"})
        self.assertEqual(self.found["assembly-changed"]["place"], "a.manifest")


class KeptFiles(RowCase):
    def assert_corrected(self, files, what):
        self.assert_mentions(self.said("kept-file-differs"), "b: ", f"another {what}")
        self.assert_valid("out", files)

    def test_a_wrong_hash_is_corrected_and_told(self):
        self.author({"a": b"1", "b": b"2"})["MsiFileHash"]["b"]["HashPart1"] = "7"
        self.refresh({"a": b"22"}, *KEEP)
        self.assert_corrected({"a": b"22", "b": b"2"}, "hash")

    def test_a_wrong_version_is_corrected_and_told(self):
        self.author({"a": b"1", "b": pe.dll("2.0.0.0")}).set_version("b", "1.0.0.0")
        self.refresh({"a": b"22"}, *KEEP)
        self.assert_corrected({"a": b"22", "b": pe.dll("2.0.0.0")}, "version")

    def test_another_size_corrects_the_whole_row_even_in_a_carried_cabinet(self):
        self.author({"a": b"1", "b": b"2"}, media=[(1, "one.cab"), (2, "two.cab")])
        self.authored.contents["b"] = pe.dll("2.0.0.0")
        self.assertEqual(self.refresh({"a": b"22"}, *KEEP)["File"]["b"]["Version"], "2.0.0.0")
        self.assert_corrected({"a": b"22", "b": pe.dll("2.0.0.0")}, "size")
        self.assertEqual((self.out / "two.cab").read_bytes(), self.authored.cabinets()["two.cab"])

    def test_a_loose_file_that_was_edited_where_it_lies_is_told(self):
        self.author({"a": b"1", "b": b"2"}, media=[(2, "")], word_count=0).write_tables(self.dir / "tables")
        self.tree({"a": b"1", "b": b"3"}, "tables")
        self.run_pack({"a": b"22"}, "--tables", "tables", *KEEP)
        self.assert_corrected({"a": b"22", "b": b"3"}, "hash")

    def test_rows_that_agree_with_their_bytes_stay_as_authored(self):
        self.author({"a": b"1", "plain": b"2", "forced": pe.dll(), "unread": pe.dll()}).set_version("forced", "65535.0")
        tables = self.refresh({"a": b"22"}, *KEEP)
        self.assertNotIn("kept-file-differs", self.found)
        self.assertEqual(tables["File"].rows[1:], self.authored["File"].rows[1:])

    def test_a_file_at_the_wrong_level_names_its_row_and_keep_is_not_offered(self):
        self.author({"a.txt": b"1"})
        files = {"Release/a.txt": b"22"}
        for args, status, name in ((KEEP, 0, "file-without-row"), ((*KEEP, *ADD), 0, "file-without-row"),
                                   ((), 1, "source-missing")):
            self.refresh(files, *args, status=status)
            self.assert_mentions(self.said(name), "Release/a.txt", "[Sources]")
            self.assertIn("the row a.txt", self.said("file-without-row"))
            self.assertEqual([each for each in self.found if "keep" in self.said(each)], [])
        self.refresh(files, *KEEP, cabinets=False, status=1)
        self.assertIn("Release/a.txt", self.said("nothing-to-keep"))


class Removal(RowCase):
    def setUp(self):
        super().setUp()
        self.author({"a": b"1", "b": b"2"})

    def test_an_authored_key_file_takes_its_component_with_a_warning(self):
        tables = self.refresh({"a": b"1"}, *REMOVE)
        self.assertEqual((list(tables["Component"].by_key()), tables["FeatureComponents"].values()),
                         (["c_a"], [("Main", "c_a")]))
        self.assert_mentions(self.said("component-removed"), "c_b", "major upgrade")
        self.assert_valid("out", {"a": b"1"})

    def test_a_component_that_another_table_names_stops_it(self):
        for name, row in (("MsiAssemblyName", ("c_b", "name", "b")), ("Property", ("P", "[$c_b]")),
                          ("InstallExecuteSequence", ("Run", "NOT Installed AND $c_b=3", 1)),
                          ("InstallExecuteSequence", ("Run", "?c_b=3", 1))):
            with self.subTest(row=row):
                self.author({"a": b"1", "b": b"2"}).add_table(name, [row])
                self.refresh({"a": b"1"}, *REMOVE, status=1)
                self.assert_mentions(self.said("still-referenced"), "c_b", name)
                self.assertNotIn("component-removed", self.found)

    def test_a_name_in_quotes_is_no_reference(self):
        self.authored["InstallExecuteSequence"].add("Run", 'P="$c_b" OR $c_b2=3', 1)
        self.assertEqual(list(self.refresh({"a": b"1"}, *REMOVE)["File"].by_key()), ["a"])

    def test_a_component_with_another_file_keeps_its_key_file(self):
        self.authored["File"]["a"]["Component_"] = "c_b"
        self.refresh({"a": b"1"}, *REMOVE, status=1)
        self.assertIn("Component.KeyPath", self.said("still-referenced"))

    def test_a_component_whose_key_path_is_no_file_stays(self):
        self.authored["Component"]["c_b"].update(Attributes="4", KeyPath="b")
        self.assertIn("c_b", self.refresh({"a": b"1"}, *REMOVE)["Component"].by_key())


class NewFiles(RowCase):
    def author_in_install_folder(self, files, attributes="0"):
        self.author(files)
        for table in self.authored["Directory"], self.authored["Component"]:
            table.rows = [{name: value.replace("INSTALLDIR", "INSTALLFOLDER") for name, value in row.items()}
                          for row in table.rows]
        self.authored["Directory"]["INSTALLFOLDER"].update(Directory_Parent="TARGETDIR", DefaultDir="Widget")
        for row in self.authored["Component"].rows:
            row["Attributes"] = attributes

    def add_feature(self, name, *keys):
        self.authored["Feature"].add(name, "", "", "", "", 1, "", 0)
        for row in self.authored["FeatureComponents"].rows:
            if row["Component_"][2:] in keys:
                row["Feature_"] = name

    def homes(self, files, *args, **options):
        """{name: (the keys of its directory and that one's parent, Attributes, feature)} of the new files."""
        tables = self.refresh(files, *ADD, *args, **options)
        features = dict(tables["FeatureComponents"].values("Component_", "Feature_"))
        found = {}
        for key, name, component in tables["File"].values("File", "FileName", "Component_"):
            if key not in self.authored["File"].by_key():
                row = tables["Component"][component]
                directory = row["Directory_"]
                if directory not in self.authored["Directory"].by_key():
                    directory = f"new in {tables['Directory'][directory]['Directory_Parent']}"
                found[name] = directory, int(row["Attributes"]), features[component]
        return found

    def test_a_new_file_joins_the_directory_bitness_and_feature_of_its_neighbours(self):
        old = {"a": b"1", "doc/b": b"2"}
        self.author_in_install_folder(old, "256")
        self.add_feature("Docs", "doc_b")
        self.authored["Component"]["c_doc_b"]["Attributes"] = "0"
        self.assertEqual(self.homes({**old, "x": b"", "doc/y": b"", "doc/sub/z": b""}),
                         {"x": ("INSTALLFOLDER", 256, "Main"), "y": ("d_doc", 0, "Docs"),
                          "z": ("new in d_doc", 0, "Docs")})
        self.assertNotIn("install-dir-elsewhere", self.found)

    def test_neighbours_in_a_subdirectory_show_where_the_root_is(self):
        self.author_in_install_folder({"bin/a": b"1"})
        self.assertEqual(self.homes({"bin/a": b"1", "x": b""}), {"x": ("INSTALLFOLDER", 0, "Main")})

    def test_an_install_dir_away_from_the_neighbours_is_followed_with_a_warning(self):
        old = {"a": b"1", "doc/b": b"2"}
        self.author_in_install_folder(old)
        files = {**old, "x": b"", "doc/sub/y": b""}
        self.assertEqual(self.homes(files, layout="[Package]\nInstallDir = d_doc")["x"][0], "d_doc")
        self.assert_mentions(self.said("install-dir-elsewhere"), "media.ini:2", "1 more")
        self.homes(files, layout="[Package]\nInstallDir = INSTALLFOLDER")
        self.assertNotIn("install-dir-elsewhere", self.found)

    def test_a_skeleton_s_own_directory_is_not_passed_over_in_silence(self):
        self.author_in_install_folder({})
        self.homes({"x": b""})
        self.assert_mentions(self.said("install-dir-elsewhere"), "ProgramFilesFolder/App", "INSTALLFOLDER")

    def test_an_error_about_directories_lists_them(self):
        self.author_in_install_folder({"bin/a": b"1", "doc/b": b"2"})
        for files, layout, words in (({"a": b"1", "b": b"2", "x": b""}, None, "(d_bin, d_doc)"),
                                     ({"x": b""}, None, "INSTALLFOLDER, d_bin, d_doc"),
                                     ({"x": b""}, "[Package]\nInstallDir = APPDIR", "INSTALLFOLDER, d_bin, d_doc")):
            self.refresh(files, *ADD, *KEEP, layout=layout, status=1)
            self.assertIn(words, self.error)

    def test_an_error_about_features_lists_them(self):
        files = {"a": b"1", "b": b"2"}
        self.author(files)
        self.add_feature("Tools", "b")
        for layout in None, "[Package]\nFeature = Extras":
            self.refresh({**files, "x": b""}, *ADD, layout=layout, status=1)
            self.assertIn("Main, Tools", self.error)
        self.assertEqual(self.homes({**files, "x": b""}, layout="[Package]\nFeature = Tools")["x"][2], "Tools")

    def author_skeleton(self, files=None):
        sequence = self.author(files or {})["InstallExecuteSequence"]
        sequence.rows = [row for row in sequence.rows if row["Action"] != "InstallFiles"]
        for number, row in enumerate(sequence.rows, 1):
            row["Sequence"] = str(1000 * number)
        return self.authored.write_msi(self.dir / "p.msi")

    def test_files_bring_the_actions_that_install_them(self):
        self.author_skeleton()
        actions = msi.table(self.refresh_msi({"a": b"1"}, *ADD), "InstallExecuteSequence")
        order = [action for _, action in sorted(actions.values("Sequence", "Action"))]
        self.assertEqual(order[order.index("InstallInitialize") + 1:],
                         ["ProcessComponents", "RemoveFiles", "InstallFiles", "InstallFinalize"])
        self.assertIn("InstallFiles", self.said("actions-added"))

    def test_old_rows_get_their_actions_too_or_else_a_warning(self):
        files = {"a": b"1"}
        self.author_skeleton(files)
        self.cabgen("verify", self.refresh_msi(files), status=1)
        self.assertEqual(self.found["action-missing"]["severity"], "warning")
        self.cabgen("verify", self.refresh_msi(files, *ADD))
        self.assertEqual(("actions-added" in self.found, "action-missing" in self.found), (True, False))
        self.assertIn(("InstallFiles",), self.refresh(files, *ADD)["InstallExecuteSequence"].values("Action"))

    def test_an_empty_source_does_not_empty_a_package(self):
        before = self.author({"a": b"1"}).write_msi(self.dir / "p.msi").read_bytes()
        (self.dir / "empty").mkdir()
        self.assertIn("holds no file to pack", self.cabgen("--msi", "p.msi", "--in-place", *REMOVE, "empty", status=1).stderr)
        self.assertEqual((self.dir / "p.msi").read_bytes(), before)
        self.run_pack({"a": b"1"})
        made = harness.snapshot(self.out)
        self.assertIn("holds no file to pack", self.cabgen("--update", "append", "empty", status=1).stderr)
        self.assertEqual(harness.snapshot(self.out), made)

    @harness.slow
    def test_such_a_package_installs(self):
        self.author_skeleton()
        self.assert_same_files(wine.install(self.refresh_msi({"a": b"1"}, *ADD)), {"a": b"1"})

    def test_a_sequence_that_installs_files_stays_as_authored(self):
        self.author({"a": b"1"})
        tables = self.refresh({"a": b"1", "x": b""}, *ADD)
        self.assertEqual(tables["InstallExecuteSequence"].rows, self.authored["InstallExecuteSequence"].rows)

    def test_an_install_path_over_259_characters_is_told(self):
        room = 259 - len("C:/Program Files/W/") - 200
        for length in room, room + 1:
            path = f"{'d' * 199}/{'f' * length}"
            self.run_pack({path: b""}, layout="[Package]\nInstallDir = ProgramFiles64Folder/W")
            self.assertEqual("path-too-long" in self.found, length > room)
        self.assertIn(path, self.said("path-too-long"))


@unittest.skipUnless(FONT.exists(), "fonts-dejavu-core is not installed")
class Fonts(RowCase):
    LAYOUT = "[Package]\nInstallDir = FontsFolder"

    def files(self):
        return {"a.ttf": FONT.read_bytes(), "licence.txt": b"free", "extra/b.ttf": FONT.read_bytes()}

    def test_fonts_in_the_fonts_folder_get_rows_and_a_package_gets_their_actions(self):
        self.author({}).write_msi(self.dir / "p.msi")
        package = self.refresh_msi(self.files(), *ADD, "-c", "none", layout=self.LAYOUT)
        (key, title), = msi.table(package, "Font").values()
        self.assertEqual((msi.table(package, "File")[key]["FileName"], title), ("a.ttf", ""))
        self.assertLessEqual({"RegisterFonts", "UnregisterFonts"},
                             msi.table(package, "InstallExecuteSequence").by_key().keys())

    def test_plain_tables_say_which_actions_they_need_and_lose_the_row_with_its_file(self):
        self.run_pack(self.files(), "-c", "none", "-o", "tables", layout=self.LAYOUT)
        self.assertEqual(len(idt.read(self.dir / "tables/Font.idt").rows), 1)
        self.assertIn("RegisterFonts", self.said("font-actions-needed"))
        self.run_pack({"licence.txt": b"free"}, "--tables", "tables", *REMOVE)
        self.assertEqual(idt.read(self.out / "Font.idt").rows, [])

    def test_fonts_elsewhere_get_no_row(self):
        self.run_pack(self.files(), "-c", "none")
        self.assertFalse((self.out / "Font.idt").exists())


if __name__ == "__main__":
    harness.main()
