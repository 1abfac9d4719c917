"""diff: what it tells of two releases, the upgrade rules, and transforms."""

import html.parser

import compound
import editions
import harness
import msi
import patch_reader
from editions import UPGRADE_CODE, Edition
from harness import prose

OTHER_CODE = "{33333333-3333-4333-8333-333333333333}"


def first_release():
    edition = Edition({"readme.txt": prose(300), "same.txt": b"same"})
    edition.put("app.dll", b"MZ one", "1.0.0.0")
    edition.put("extra.txt", b"extra", component="c_readme.txt")
    edition.add("Directory", "DOC", "INSTALLDIR", "doc")
    edition.edit("Component", "c_same.txt", Directory_="DOC")
    edition.add("Feature", "Leaf", "Main", None, None, None, 1, None, 0)
    edition.add("Registry", "home", 2, "Software\\Acme", "Home", "1", "c_registry")
    edition.add("Component", "c_registry", msi.guid("registry"), "INSTALLDIR", 4, None, "home")
    edition.add("FeatureComponents", "Leaf", "c_registry")
    return edition


def make_major(edition, removal=1450, least=None, most="2.0.0", language=None, bits=0):
    edition.set(ProductCode=OTHER_CODE)
    edition.add("Upgrade", UPGRADE_CODE, least, most, language, bits, None, "OLDER")
    if removal:
        edition.add("InstallExecuteSequence", "RemoveExistingProducts", None, removal)


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


class Changes(editions.EditionCase):
    def setUp(self):
        super().setUp()
        old = first_release()
        self.new = new = old.next("1.1.0")
        new.put("app.dll", b"MZ one more", "1.1.0.0")
        new.put("new.txt", b"new")
        new.remove("extra.txt")
        new.add("RemoveFile", "extra", "c_readme.txt", "extra.txt", "INSTALLDIR", 1)
        new.edit("Registry", "home", Value="<script>\x1b[2J")
        self.store(old, new)

    def test_json_has_the_product_the_files_and_the_rows(self):
        told = self.cabgen("diff", "1.msi", "2.msi", "--json", "-v").json
        self.assertEqual((told["update"], told["old"]["version"], told["new"]["version"]), ("minor", "1.0.0", "1.1.0"))
        self.assertEqual(told["new"]["product_code"], editions.PRODUCT_CODE)
        self.assertEqual([(file["path"], file["change"], *(file[side] and (file[side]["size"], file[side]["version"])
                                                           for side in ("old", "new"))) for file in told["files"]],
                         [("app.dll", "changed", (6, "1.0.0.0"), (11, "1.1.0.0")),
                          ("extra.txt", "removed", (5, None), None), ("new.txt", "added", None, (3, None))])
        self.assertEqual({table["table"]: (table["rows_added"], table["rows_changed"], table["rows_removed"])
                          for table in told["tables"]},
                         {"Component": (1, 0, 0), "FeatureComponents": (1, 0, 0), "Property": (0, 1, 0),
                          "Registry": (0, 1, 0), "RemoveFile": (1, 0, 0)})
        self.assertIn({"table": "Registry", "key": "home", "change": "changed", "old": {"Value": "1"},
                       "new": {"Value": "<script>\x1b[2J"}}, told["rows"])

    def test_rows_are_listed_on_request_and_stay_text(self):
        self.assertNotIn("<script>", self.cabgen("diff", "1.msi", "2.msi").stdout)
        listing = self.cabgen("diff", "1.msi", "2.msi", "-v").stdout
        self.assert_mentions(listing, "1.0.0 -> 1.1.0", "6 -> 11", "Registry home: Value = 1 -> <script>",
                             "Files: 1 added, 1 changed, 1 removed.", "Minor upgrade passes")
        self.assertNotIn("\x1b", listing)

    def test_the_page_stands_alone_and_has_the_findings(self):
        self.new.put("app.dll", b"MZ two", "1.0.0.0")
        self.new.write(self.dir / "2.msi")
        self.cabgen("diff", "1.msi", "2.msi", "--report", "changes.html", status=1)
        page = Page((self.dir / "changes.html").read_text())
        self.assert_mentions(page.text, "Widget: 1.0.0 → 1.1.0", "It would go wrong, with 1 error.", "new.txt", "extra.txt",
                             "<script>", "version-not-raised")
        self.assertFalse(page.tags & {"script", "link", "img"})

    def test_another_order_of_the_files_is_no_change_of_them(self):
        self.new.files = dict(reversed(self.new.files.items()))
        self.new.write(self.dir / "3.msi")
        told = self.cabgen("diff", "2.msi", "3.msi", "--json").json
        self.assertEqual((told["files"], told["tables"]), ([], []))
        self.assertEqual(self.cabgen("diff", "2.msi", "2.msi", "--json").json["update"], "none")

    def test_streams_and_embedded_transforms_are_changes_too(self):
        def write(name, streams, storages):
            self.new.streams = streams
            root = compound.read(self.new.write(self.dir / name).read_bytes())
            self.write(name, compound.write({**root, **dict.fromkeys(storages, transform)}))

        self.cabgen("diff", "1.msi", "2.msi", "--transform", "de.mst")
        transform = compound.read((self.dir / "de.mst").read_bytes())
        write("3.msi", {"Edited": b"one", "Gone": b"gone", "Kept": b"kept"}, ["1031", "1036"])
        write("4.msi", {"Edited": b"two", "Kept": b"kept"}, ["1031", "1049"])
        result = self.cabgen("diff", "3.msi", "4.msi", "--json", "-v", status=1)
        self.assertEqual([(row["table"], row["key"], row["change"]) for row in result.json["rows"]],
                         [("_Storages", "1036", "removed"), ("_Storages", "1049", "added"),
                          ("_Streams", "Edited", "changed"), ("_Streams", "Gone", "removed")])
        self.assertEqual((result.json["update"], self.findings(result)), ("small", ["package-code-reused"]))

    def test_a_storage_that_cannot_be_compared_is_no_change(self):
        root = compound.read((self.dir / "2.msi").read_bytes())
        self.write("3.msi", compound.write({**root, "Foreign": {"Inner": {"data": b"data"}}}))
        self.assertEqual(self.cabgen("diff", "3.msi", "3.msi", "--json").json["update"], "none")
        self.assertIn("Foreign may have changed", self.cabgen("diff", "3.msi", "3.msi", "--transform", "3.mst").stderr)

    def test_a_damaged_file_is_named(self):
        self.new.cabinet = "new.cab"
        self.new.write(self.dir / "2.msi")
        harness.flip(self.dir / "new.cab", (self.dir / "new.cab").stat().st_size - 3)
        self.assert_mentions(self.cabgen("diff", "1.msi", "2.msi", status=1).stderr, "2.msi", "readme.txt is damaged")

    def test_output_directories(self):
        for name, files in ("one", {"a": "1", "d/b": "2", "c": "3"}), ("two", {"a": "4", "d/b": "2", "e": "5"}):
            self.pack("-o", f"{name}-out", source=self.tree(files, name))
        result = self.cabgen("diff", "one-out", "two-out", "--json", status=1)
        self.assertEqual([(file["path"], file["change"]) for file in result.json["files"]],
                         [("a", "changed"), ("c", "removed"), ("e", "added")])
        self.assertEqual(self.findings(result), ["component-removed"])

    def test_packages_of_wixl(self):
        for number, text in enumerate(["one", "two"]):
            msi.wixl(self.dir / f"wixl{number}.msi", self.tree({"a.txt": text, "b.txt": "same"}))
        told = self.cabgen("diff", "wixl0.msi", "wixl1.msi", "--json", status=None).json
        self.assertEqual([(file["path"], file["change"]) for file in told["files"]], [("a.txt", "changed")])


class Rules(editions.EditionCase):
    def check(self, *changes, version="1.0.1", errors=(), warnings=()):
        """patch must refuse whatever is an error of diff."""
        old = first_release()
        new = old.next(version)
        for change in changes:
            change(new)
        self.store(old, new)
        self.assert_found(errors, warnings)

    def assert_found(self, errors=(), warnings=()):
        result = self.cabgen("diff", "1.msi", "2.msi", "--json", status=int(bool(errors)))
        self.assertEqual((self.findings(result, "error"), self.findings(result, "warning")), ([*errors], [*warnings]))
        self.assertTrue(all(finding["remedy"] for finding in result.json["findings"]))
        if errors:
            expected = ["product-code-changed"] if result.json["update"] == "major" else [*errors]
            self.assertEqual(self.findings(self.patch("1.msi", "2.msi", options=["--json"], status=1), "error"), expected)
            self.assertEqual(harness.snapshot(self.out), {})

    def test_a_changed_file_needs_a_higher_version(self):
        self.check(lambda new: new.put("app.dll", b"MZ two", "1.0.0.1"))
        for version in "1.0.0.0", "0.9.0.0", None:
            self.check(lambda new: new.put("app.dll", b"MZ two", version), errors=["version-not-raised"])

    def test_removing_the_old_product_first_excuses_an_equal_version_only(self):
        self.check(make_major, lambda new: new.put("app.dll", b"MZ two", "1.0.0.0"), warnings=["version-not-raised"])
        self.check(make_major, lambda new: new.put("app.dll", b"MZ two", "0.9.0.0"), errors=["version-not-raised"])

    def test_a_stale_hash(self):
        old = first_release()
        self.store(old)
        new = old.next("1.0.1")
        new.files["same.txt"] = b"else"
        new.write(self.dir / "2.msi", settle=False)
        self.assert_found(["hash-not-changed"])

    def test_a_component_stays_in_its_feature(self):
        def move(new):
            del new.rows["FeatureComponents"]["Main", "c_app.dll"]
            new.add("FeatureComponents", "Leaf", "c_app.dll")

        for change in move, lambda new: new.remove("app.dll"):
            self.check(change, errors=["component-removed"])
            self.check(change, make_major)

    def test_a_component_keeps_its_guid_its_key_path_and_its_directory(self):
        for change in (lambda new: new.edit("Component", "c_app.dll", ComponentId=OTHER_CODE),
                       lambda new: new.edit("Component", "c_readme.txt", KeyPath="extra.txt"),
                       lambda new: new.edit("Registry", "home", Name="Away"),
                       lambda new: new.edit("Component", "c_app.dll", Directory_="DOC"),
                       lambda new: new.edit("Directory", "DOC", DefaultDir="manual"),
                       lambda new: new.edit("Directory", "DOC", Directory_Parent="ProgramFilesFolder")):
            self.check(change, errors=["component-changed"])
            self.check(change, make_major)

    def test_removing_the_old_product_last_needs_the_same_guids(self):
        def late(new):
            make_major(new, removal=6601)

        self.check(late, lambda new: new.remove("app.dll"))
        self.check(late, lambda new: new.edit("Component", "c_app.dll", ComponentId=OTHER_CODE), errors=["component-changed"])
        self.check(late, lambda new: new.edit("File", "app.dll", FileName="new.dll"), errors=["component-changed"])
        self.check(late, lambda new: new.edit("Directory", "DOC", DefaultDir="manual"), warnings=["component-changed"])

    def test_a_feature_keeps_its_parent(self):
        self.check(lambda new: new.edit("Feature", "Leaf", Feature_Parent=None), errors=["feature-moved"])

    def test_a_dropped_file_needs_a_row_that_removes_it(self):
        def removal(name, mode):
            return lambda new: (new.remove("extra.txt"), new.add("RemoveFile", "r", "c_readme.txt", name, "INSTALLDIR", mode))

        self.check(removal("extra.txt", 2), warnings=["file-left-behind"])
        self.check(removal("other.txt", 1), warnings=["file-left-behind"])
        self.check(removal("EXTRA.TXT", 3))

    def test_a_reused_package_code(self):
        old = first_release()
        old.package_code = OTHER_CODE
        self.store(old, old.next("1.0.1"))
        self.assert_found(["package-code-reused"])

    def test_a_new_product_code_needs_an_upgrade_row_that_covers_the_old(self):
        self.check(lambda new: new.set(ProductCode=OTHER_CODE), errors=["upgrade-missing"])
        for row in {"most": "1.0.0"}, {"least": "1.0.0"}, {"bits": 2}, {"language": "1031"}, {"removal": None}:
            self.check(lambda new: make_major(new, **row), errors=["upgrade-missing"])
        for row in {"most": "1.0.0", "bits": 512}, {"least": "1.0.0", "bits": 256}, {"language": "1031,1033"}:
            self.check(lambda new: make_major(new, **row))

    def test_the_fourth_field_does_not_count(self):
        self.check(version="1.0.0.1", warnings=["version-fourth-field"])
        self.check(lambda new: make_major(new, most="1.0.0.1"), version="1.0.0.1",
                   errors=["upgrade-missing", "version-fourth-field"])

    def test_a_lower_version(self):
        self.check(version="0.9.0", errors=["product-version-lowered"])

    def test_another_platform_or_language(self):
        self.check(lambda new: setattr(new, "template", "x64;1033"), errors=["identity-changed"])
        self.check(lambda new: setattr(new, "template", "x64;1033"), lambda new: setattr(new, "package_code", OTHER_CODE),
                   version="1.0.0", errors=["identity-changed"])
        self.check(lambda new: new.set(ProductLanguage="1031"), warnings=["identity-changed"])

    def test_a_missing_cabinet_leaves_versioned_files_in_doubt(self):
        old = first_release()
        old.cabinet = "old.cab"
        new = old.next("1.0.1")
        new.cabinet = "#new.cab"
        self.store(old, new)
        (self.dir / "old.cab").unlink()
        self.assert_found(warnings=["files-not-compared"])
        self.patch("1.msi", "2.msi")
        self.assertEqual(list(editions.carried(self.out / "2.msp")), ["app.dll"])


class Transforms(editions.EditionCase):
    def transform(self, old, new, **options):
        return self.cabgen("diff", *self.store(old, new), "--transform", "2.mst", **options)

    def test_another_language_and_code_page(self):
        old = first_release()
        new = old.next("1.0.0")
        new.codepage, new.template = 1251, "Intel;1049"
        new.set(ProductCode=OTHER_CODE, ProductLanguage="1049", ProductName="Штука")
        self.assertEqual(self.transform(old, new).stderr, "")
        self.assert_leads_to("2.mst", "1.msi", "2.msi")
        about = patch_reader.summary(patch_reader.open_file(self.dir / "2.mst"))
        self.assertEqual((about[7], about[8], about[16] & 0x20), ("Intel;1033", "Intel;1049", 0x20))
        self.assertEqual(self.cabgen("list", "2.mst", "--from", "1.msi", "--json").json["product"]["name"], "Штука")

    @harness.slow
    def test_string_numbers_take_three_bytes_only_where_the_transform_needs_them(self):
        old = first_release()
        new = old.next("1.0.0")
        new.create("Big", "*Key:s72 " + " ".join(f"C{number}:S20" for number in range(15)))
        for row in range(4200):
            new.add("Big", *(f"{row}.{column}" for column in range(16)))
        last = new.next("1.0.1")
        for pair, size in ((old, new), 3), ((new, last), 2):
            self.transform(*pair)
            self.assertEqual(patch_reader.Pool(patch_reader.open_file(self.dir / "2.mst")).ref, size)
            self.assert_leads_to("2.mst", "1.msi", "2.msi")

    def test_what_it_cannot_carry_is_told(self):
        for change in lambda new: new.put("same.txt", b"else"), lambda new: new.streams.update(Loose=b"data"):
            old = first_release()
            change(new := old.next("1.0.0"))
            self.assertIn("[not-carried]", self.transform(old, new).stderr)
            (self.dir / "2.mst").unlink()
            self.cabgen("diff", "1.msi", "2.msi", "--transform", "2.mst", "--strict", status=1)
            self.assertFalse((self.dir / "2.mst").exists())

    def test_it_never_replaces_a_package(self):
        self.store(first_release(), first_release().next("1.0.1"))
        (self.dir / "link.mst").symlink_to("2.msi")
        before = harness.snapshot(self.dir)
        self.cabgen("diff", "1.msi", "2.msi", "--transform", "2.msi", status=2)
        self.cabgen("diff", "1.msi", "2.msi", "--transform", "link.mst", status=1)
        self.cabgen("diff", "1.msi", "2.msi", "--report", "2.msi", status=None)
        self.assertEqual(harness.snapshot(self.dir), before)


if __name__ == "__main__":
    harness.main()
