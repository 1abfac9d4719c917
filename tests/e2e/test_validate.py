"""verify against the verdicts of Microsoft's validator, and the rules over tables that have no verdict."""

import os
import shutil
import subprocess

import harness
import msi
import pe
import product
from findings import documented, in_code
from harness import REPO, SAMPLES
from ice_cases import CASES, DIALOG, SCOPE
from ice_package import (BASE, Package, add, change, component, drop, feature, file, folder, font, guid, keyed, registry, remove,
                         retype, rule, server, summary, third)
from ice_texts import TEXTS


class Case(harness.TestCase):
    def build(self, edits, name="p.msi"):
        Package().apply(BASE + edits).write(self.dir / name)
        return name

    def findings(self, package, *options):
        return self.cabgen("verify", "--json", *options, package, status=None).json["findings"]

    def names(self, package):
        return {finding["name"] for finding in self.findings(package)}

    def ices(self, package):
        return {finding["predicts"] for finding in self.findings(package)} & set(SCOPE)


class Verdicts(Case):
    def test_verify_names_the_ices_that_the_validator_does(self):
        known, seen = documented(), set()
        cases = CASES[::7] if harness.QUICK else CASES
        for name, verdict, edits in cases:
            with self.subTest(name):
                findings = self.findings(self.build(edits))
                self.assertEqual({finding["predicts"] for finding in findings} & set(SCOPE), {ice for ice, _ in verdict})
                for finding in findings:
                    seen.add(finding["name"])
                    self.assertTrue(finding["place"] and finding["message"] and finding["remedy"], finding)
                    self.assertEqual(finding["severity"], known[finding["name"]].severity)
        if not harness.QUICK:
            of_ices = {name for name, row in in_code().items() if row.predicts[0] in SCOPE and row.severity == "warning"}
            without_verdict = {"hash-unlisted", "font-unlisted"}
            self.assertEqual(of_ices & self.own_names() - seen, without_verdict)

    @staticmethod
    def own_names():
        page = (REPO / "docs/validation.md").read_text()
        return {name for name in documented() if f"| `{name}` |" in page}

    def test_strict_and_ignore_make_a_gate(self):
        package = self.build(registry("Value", 1, "App") + remove("CreateFolder", "LogDir"))
        self.cabgen("verify", "--strict", "--ignore", "ICE57", package, status=1)
        self.cabgen("verify", "--strict", "--ignore", "ICE57", "--ignore", "folder-not-created", package)

    def test_the_base_draws_nothing_at_all(self):
        self.assertEqual(self.findings(self.build([])), [])

    def test_what_only_the_validator_objects_to_fails_nothing(self):
        edits = add("LockPermissions", "nothing", "File", None, "Everyone", 1)
        package = self.build(edits + registry("Value", 1, "App") + remove("CreateFolder", "LogDir"))
        self.assertEqual(self.ices(package), {"ICE18", "ICE55", "ICE57"})
        self.assertIn("passes: 0 errors, 3 warnings", self.cabgen("verify", package).stdout)

    def test_many_findings_of_a_kind_are_counted_on_the_terminal_and_whole_in_json(self):
        package = self.build([step for number in range(300) for step in registry(f"Value{number}", 7, "App")])
        self.assertLess(len(self.cabgen("verify", package).stderr.splitlines()), 30)
        self.assertEqual([finding["place"] for finding in self.findings(package)], [f"Registry Value{n}" for n in range(300)])

    @harness.needs_samples
    def test_other_tools_packages_have_no_error(self):
        packages = list(SAMPLES.rglob("*.msi"))
        self.assertTrue(packages)
        for package in packages:
            with self.subTest(package.name):
                new = {finding["name"] for finding in self.findings(package) if finding["severity"] == "error"}
                self.assertEqual(new & self.own_names(), set())


class WithoutVerdict(Case):
    def test_files_that_no_action_installs(self):
        for edits in (remove("InstallExecuteSequence", "InstallFiles"), drop("InstallExecuteSequence"),
                      change("InstallExecuteSequence", "InstallFiles", Sequence=None)):
            self.assertEqual(self.names(self.build(edits)), {"action-missing"})
            self.cabgen("verify", "p.msi", status=1)

    def test_a_package_without_files_needs_no_action_for_them(self):
        tables = [table for table in msi.product_tables() if table.name != "InstallExecuteSequence"]
        self.assertEqual(self.names(msi.build(self.dir / "p.msi", tables)), {"validation-missing"})

    def test_a_directory_whose_parent_has_no_row_is_a_warning(self):
        self.assertEqual(self.names(self.build(folder("Lost", "Nowhere", "lost"))), {"parent-unknown", "reference-unknown"})
        self.cabgen("verify", "p.msi")

    def test_an_embedded_cabinet_on_a_later_disk(self):
        first = change("Media", 1, DiskPrompt="One")
        for row, expected in ((add("Media", 2, 2, "Two", "#more.cab"), {"embedded-on-later-disk"}),
                              (add("Media", 2, 2, "One", "#more.cab"), set()),
                              (add("Media", 2, 2, None, "#more.cab"), set()),
                              (add("Media", 2, 2, "Two", "#more.cab", None, "PATCHSOURCE"), set()),
                              (add("Media", 2, 2, "One", "#2.cab"), {"embedded-name-invalid"})):
            self.assertEqual(self.names(self.build(first + row)) - {"cabinet-unneeded"}, expected)

    def test_rules_that_no_recorded_package_reaches(self):
        def action(kind, source):
            return (retype("Extra", "Type", "i2") + add("_Validation", "Extra", "Type", "N")
                    + rule("Extra", "Text", Category="CustomSource") + add("Extra", "Row", source, Type=kind))

        def followed_by(control):
            return (DIALOG + add("Dialog", "Other", 50, 50, 200, 100, 3, "Other", "Far")
                    + add("Control", "Other", "Far", "Line", 0, 0, 99, 0, 1)
                    + rule("Control", "Control_Next", KeyTable="Control", KeyColumn=2)
                    + change("Control", "Ask", Control_Next=control))

        for edits, expected in [
            (third("a.ttf") + change("File", "third", Version="1.0"), {"font-unlisted"}),
            (add("MsiFileHash", "nothing", 0, 1, 2, 3, 4), {"hash-unlisted"}),
            (change("Component", "Docs", Attributes=256) + summary(PageCount=110), {"bits-too-new"}),
            (change("Component", "Docs", Attributes=256) + summary(PageCount=150), set()),
            (change("Feature", "Main", Attributes=64), {"reserved-bits"}),
            (component("Bare", "TARGETDIR"), set()),
            (summary(Template="Intel;16393"), {"summary-invalid"}),
            (action(18, "app.exe"), set()), (action(18, "nothing"), {"reference-unknown"}),
            (action(35, "LogDir"), set()), (action(35, "app.exe"), {"reference-unknown"}), (action(51, "ANY"), set()),
            (followed_by("Name"), set()), (followed_by("Far"), {"reference-unknown"}),
        ]:
            with self.subTest(edits[-1]):
                findings = self.findings(self.build(edits))
                self.assertEqual({finding["name"] for finding in findings if finding["predicts"] in SCOPE}, expected)

    def test_the_texts_of_each_category(self):
        for category, (good, bad) in TEXTS.items():
            with self.subTest(category):
                texts = {f"k{number}": text for number, text in enumerate(good + bad)}
                if category.endswith("DefaultDir"):
                    parent = None if category.startswith("root") else "TARGETDIR"
                    edits = [step for key, text in texts.items() for step in folder(key, parent, text)]
                else:
                    edits = [step for key, text in texts.items() for step in add("Extra", key, text)]
                    edits += rule("Extra", "Text", Category=category)
                told = [finding for finding in self.findings(self.build(edits)) if finding["predicts"] == "ICE03"]
                self.assertEqual([texts[finding["place"].split()[1]] for finding in told], bad)

    def test_an_integer_key_needs_a_row_unless_its_rule_has_a_range(self):
        link = rule("Extra", "Number", KeyTable="Media", KeyColumn=1)
        for edits, expected in ((add("Extra", "Row", None, 1), []), (add("Extra", "Row", None, 7), [("reference-unknown", None)]),
                                (add("Extra", "Row", None, 7) + rule("Extra", "Number", MinValue=0, MaxValue=9), [])):
            self.assertEqual([(each["name"], each["predicts"]) for each in self.findings(self.build(edits + link))], expected)

    def test_a_component_that_has_no_row_is_of_no_other_feature(self):
        [told] = [each for each in self.findings(self.build(registry("Value", 2, "App", "[$None]"))) if each["predicts"] == "ICE69"]
        self.assertIn("a component that has no row", told["message"])

    def test_each_rule_holds_beyond_its_recorded_cases(self):
        def in_logs(name):
            return folder("Twin", "INSTALLDIR", name) + third("x.txt", "Twin") + file("y", "Logs", "x.txt", 4)

        for edits, expected in [
            (change("Component", "Docs", Attributes=32), {"ICE02"}),
            (in_logs("LOGS~1|logs"), {"ICE30"}), (in_logs("logs|Other name"), {"ICE30"}), (in_logs("other:logs"), set()),
            (retype("File", "Component_", "l72"), {"ICE32"}),
            (change("Component", "Docs", Attributes=1) + summary(PageCount=120), {"ICE35"}),
            (change("Component", "Docs", Attributes=1) + summary(PageCount=150), set()),
            (summary(Template="X64;1033"), {"ICE39"}), (summary(Template="x64;1033,1031"), set()),
            (summary(Title="Patch"), {"ICE39"}), (summary(Revision=guid("package").lower()), {"ICE39"}),
            (third("A~1.EXE|a b.EXE") + server("InProcServer", "Third"), {"ICE42"}),
            (add("Icon", "app.EXE") + change("Shortcut", "Start", Icon_="app.EXE"), set()),
            (font("A~1.TTC|a b.ttc", "Title"), {"ICE51"}), (font("a.fon", "Title"), set()),
            (add("LockPermissions", "INSTALLDIR", "CreateFolder", None, "Everyone", 1), {"ICE55"}),
            (keyed(1) + registry("Value", 2, "Keyed"), {"ICE57"}),
            (feature("Child", "Main") + change("Shortcut", "Start", Target="Child"), {"ICE59"}),
            (add("IniFile", "Line", "a.ini", "INSTALLDIR", "[$Docs]", "k", "v", 0, "App"), {"ICE69"}),
            (server("LocalServer32", "App", Argument="[#readme.txt]"), {"ICE69"}),
            (registry("Value", 2, "App", r"[\[]#readme.txt[\]]"), set()),
            (folder("PersonalFolder") + folder("A", "PersonalFolder", "a") + folder("B", "A", "b") + third("x", "B"), {"ICE91"}),
        ]:
            with self.subTest(edits[0]):
                self.assertEqual(self.ices(self.build(edits)), expected)

    def test_nesting_has_a_limit_and_is_told_past_it(self):
        for depth, expected in (100, set()), (101, {"nesting-too-deep"}), (20_000, {"nesting-too-deep"}):
            edits = change("Component", "Docs", Condition="(" * depth + "A" + ")" * depth)
            self.assertEqual(self.names(self.build(edits)) - {"value-too-long"}, expected)
        for depth, expected in (2, set()), (3, {"value-malformed"}), (20_000, {"value-malformed"}):
            self.assertEqual(self.names(self.build(registry("Value", 2, "App", "[" * depth + "A" + "]" * depth))), expected)

    def test_without_validation_the_standard_rules_hold(self):
        package = self.build(change("Component", "Docs", ComponentId="none") + drop("_Validation"))
        self.assertEqual(self.names(package), {"validation-missing", "value-malformed"})


class WhatCabgenWrites(Case):
    """Names that are no identifiers, no short names and no formatted text, and those of system folders."""

    FILES = {**product.FILES, "bin/a{.exe": pe.dll("1.0.0.0"), "big": harness.noise(100_000), **dict.fromkeys([
        "a b/Long name one.txt", "a b/Long name two.txt", "1st/9.txt", "é/ü.txt", ".hidden", "x.tar.gz", "a+b,c;d=[e].txt",
        "{x/y}.txt", "%a/b%", "SystemFolder/x", "TARGETDIR/y", "n" * 200 + "/" + "m" * 200], b"x")}
    SHORTCUTS = ("[Shortcuts]\nWidget = bin/widget.exe\nDesktop/W [x] = bin/zone [x].exe\nTools/A{ = bin/a{.exe\n"
                 "Tools/Manual = doc/Read me first.txt\n")

    def setUp(self):
        super().setUp()
        self.tree(self.FILES)
        (self.dir / "src/hollow/inside").mkdir(parents=True)

    def drawn(self, layout):
        shutil.rmtree(self.out, ignore_errors=True)
        self.pack(layout=layout)
        return {finding["predicts"] or finding["name"] for finding in self.findings(next(self.out.glob("*.msi"), self.out))}

    def test_generated_rows_and_products_draw_nothing(self):
        for start in "", product.LAYOUT + "Path = {x\n" + self.SHORTCUTS:
            for rest in ("", "[Package]\nComponents = directory\nEmptyDirectories = create", "[Media]\nCabinet = none",
                         "[Media]\nFiles = bin/*\nCabinet = none\n[Media]\nMaxCabinetSize = 40000",
                         "[Media]\nMaxDiskSize = 300000\nFiles = big\n[Media]\nNewDisk = yes",
                         "[Package]\nInstallDir = DesktopFolder/Widget"):
                with self.subTest(is_product=bool(start), rest=rest):
                    self.assertEqual(self.drawn(start + rest), set())

    def test_every_platform_and_a_name_that_is_no_formatted_text(self):
        for platform in "x86", "x64", "arm64":
            self.assertEqual(self.drawn(product.LAYOUT.replace("Widget", "Wi{dget [1") + f"Platform = {platform}"), set())

    def test_the_manual_explains_what_they_can_draw(self):
        page = (REPO / "docs/tables.md").read_text()
        for rest, ice in ("[Package]\nInstallDir = AppDataFolder/Widget", "ICE91"), ("Language = 16393", "ICE39"):
            self.assertEqual(self.drawn(product.LAYOUT + rest), {ice})
            self.assertRegex(page, rf"(?m)^\| [^|]*{ice}")


class Parts(Case):
    def export(self, edits, *left_out):
        """The package as a directory of tables, with its cabinet."""
        package, directory = self.dir / self.build(edits), self.dir / f"tables{len(os.listdir(self.dir))}"
        directory.mkdir()
        for name in set(msi.table_names(package)) - {"_ForceCodepage", *left_out}:
            with (directory / f"{name}.idt").open("wb") as table:
                subprocess.run(["msiinfo", "export", package, name], cwd=directory, stdout=table, check=True)
        (directory / "data.cab").write_bytes(msi.stream(package, "data.cab"))
        return directory

    def test_a_directory_draws_nothing_for_a_table_that_it_lacks(self):
        whole = self.export(keyed(2) + change("Shortcut", "Start", Arguments="[#app.exe] [$App]"), "Icon")
        self.assertEqual(self.findings(whole), [])
        for path in sorted(whole.glob("*.idt")):
            if path.stem not in ("File", "Media", "Directory", "_SummaryInformation"):
                with self.subTest(path.stem):
                    text = path.read_bytes()
                    path.unlink()
                    self.assertEqual(self.findings(whole), [])
                    path.write_bytes(text)

    def test_a_directory_is_held_to_the_tables_that_it_has(self):
        edits = remove("CreateFolder", "LogDir") + remove("InstallExecuteSequence", "InstallFiles") + registry("Value", 9, "App")
        self.assertEqual(self.names(self.export(edits, "Icon", "_Validation")),
                         {"folder-not-created", "action-missing", "value-out-of-range"})

    def test_a_module_draws_nothing_for_features_media_and_actions(self):
        edits = change("Shortcut", "Start", Target="{00000000-0000-0000-0000-000000000000}")
        for table in "Media", "Feature", "FeatureComponents", "InstallExecuteSequence":
            edits += drop(table)
        for more, expected in ([], set()), (remove("CreateFolder", "LogDir"), {"folder-not-created"}):
            module = self.dir / self.build(more + edits, "m.msm")
            self.write("stream", msi.stream(module, "data.cab"))
            subprocess.run(["msibuild", module, "-a", "MergeModule.CABinet", "stream"], cwd=self.dir, check=True)
            self.assertEqual(self.names(module), expected)


if __name__ == "__main__":
    harness.main()
