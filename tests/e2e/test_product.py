"""[Product]: the tables of a new package, as msiinfo reads them."""

import hashlib
import os
import shutil
import tarfile
import uuid

import harness
import ice_package
import idt
import msi
import pe
import product
from harness import KIB, noise, snapshot, stamps
from product import FILES, ICON, LAYOUT, PACKAGE, REGISTRY, SERVICE, UPGRADE_CODE

EVERYTHING = "Icon = widget.ico\nPath = bin\n[Shortcuts]\nAcme/Widget = bin/widget.exe\nDesktop/Widget = bin/widget.exe\n"
PROPERTY = "Property\tValue\ns72\tl0\nProperty\tProperty\n"
OTHER_CODE = "{11111111-2222-3333-4444-555555555555}"


def derived_code(*parts):
    text = "".join(part.lower() + "\n" for part in ("product", UPGRADE_CODE, *parts))
    digest = hashlib.sha1(uuid.UUID("9B0C6A1E-5D37-4F82-A4C9-63E1B7D2F058").bytes + text.encode()).digest()
    return f"{{{uuid.UUID(bytes=digest[:16], version=5)}}}".upper()


class NewPackage(product.TestCase):
    def test_four_keys_make_a_whole_package(self):
        self.assertEqual(self.make().stderr, "")
        self.assertEqual(list(snapshot(self.out)), ["Widget-1.2.0.msi"])
        self.assertEqual(list(self.assert_valid(PACKAGE, FILES, generated=True).cabinets), ["data1.cab"])
        self.assertEqual(self.properties(), {
            "ProductName": "Widget", "Manufacturer": "Acme", "ProductVersion": "1.2.0", "ProductLanguage": "1033",
            "UpgradeCode": UPGRADE_CODE, "ProductCode": derived_code("x64", "1033", "1.2.0"), "ALLUSERS": "1",
            "ARPNOMODIFY": "1", "SecureCustomProperties": "OLDERFOUND;NEWERFOUND"})
        summary = msi.summary(self.dir / PACKAGE)
        self.assertEqual([summary[key] for key in (1, 2, 3, 4, 7, 14, 15)],
                         ["1252", "Installation Database", "Widget", "Acme", "x64;1033", "200", "2"])
        self.assertIn(("INSTALLDIR", "ProgramFiles64Folder", "Widget"), self.rows("Directory"))
        self.assertEqual(self.rows("Upgrade", "VersionMin", "VersionMax", "Attributes", "ActionProperty"),
                         [("", "1.2.0", 1, "OLDERFOUND"), ("1.2.0", "", 2, "NEWERFOUND")])
        self.assert_clean()

    def test_sequences_and_validation_cover_every_table(self):
        self.write("widget.ico", ICON)
        (self.dir / "src/logs").mkdir()
        self.make(EVERYTHING)
        self.assertEqual(self.actions(), """FindRelatedProducts LaunchConditions CostInitialize FileCost CostFinalize
            MigrateFeatureStates InstallValidate InstallInitialize RemoveExistingProducts ProcessComponents
            UnpublishFeatures RemoveShortcuts RemoveEnvironmentStrings RemoveFiles RemoveFolders CreateFolders
            InstallFiles CreateShortcuts WriteEnvironmentStrings RegisterUser RegisterProduct PublishFeatures
            PublishProduct InstallFinalize""".split())
        self.assertEqual(self.actions("InstallUISequence"), """FindRelatedProducts LaunchConditions CostInitialize
            FileCost CostFinalize MigrateFeatureStates ExecuteAction""".split())
        self.assertEqual(self.actions("AdminExecuteSequence"), """CostInitialize FileCost CostFinalize InstallValidate
            InstallInitialize InstallAdminPackage InstallFiles InstallFinalize""".split())
        columns = [(name, column) for name, lines in msi.dump(self.dir / PACKAGE).items() if name != "_ForceCodepage"
                   for column in lines[0].split("\t")]
        self.assertEqual(self.rows("_Validation", "Table", "Column"), sorted(columns))
        self.assertEqual(msi.stream(self.dir / PACKAGE, "Icon." + self.properties()["ARPPRODUCTICON"]), ICON)
        self.assert_clean()

    def test_the_tables_follow_a_package_that_microsofts_validator_accepts(self):
        self.write("widget.ico", ICON)
        self.make(EVERYTHING)
        base = ice_package.Package().apply(ice_package.BASE)
        # Only the sequence columns differ, being wide enough for more than 32,767 files.
        base.types["File"]["Sequence"] = base.types["Media"]["LastSequence"] = "i4"
        for name, types in base.types.items():
            self.assertEqual(msi.table(self.dir / PACKAGE, name).types, types, name)
        for name in "InstallExecuteSequence", "InstallUISequence", "AdminExecuteSequence":
            # The base has two actions for a Registry table that neither package has.
            wanted = [row["Action"] for row in base.rows[name] if "Registry" not in row["Action"]]
            self.assertEqual([action for action in self.actions(name) if action != "MigrateFeatureStates"], wanted)
        self.assertLessEqual({row["Property"] for row in base.rows["Property"]}, set(self.properties()))

    def test_the_report_and_the_list_show_the_versions(self):
        self.make("", "--report", "r.html", "--set", "Manufacturer=<Acme>")
        self.assert_mentions((self.dir / "r.html").read_text(), "<b>Widget</b> 1.2.0", "&#60;Acme&#62;", "<td>1.2.3.4</td>")
        self.assert_mentions(self.cabgen("list", "-v", PACKAGE).stdout, "<Acme>", "1.2.0", "1.2.3.4")

    def test_platforms(self):
        for platform, template, pages, folder, bits in (("x86", "Intel;1031", "200", "ProgramFilesFolder", 0),
                                                        ("arm64", "Arm64;1031", "500", "ProgramFiles64Folder", 256)):
            with self.subTest(platform):
                self.make(f"Platform = {platform}\nLanguage = 1031\n")
                summary = msi.summary(self.dir / PACKAGE)
                self.assertEqual((summary[7], summary[14]), (template, pages))
                self.assertIn(("INSTALLDIR", folder, "Widget"), self.rows("Directory"))
                self.assertEqual(set(self.rows("Component", "Attributes")), {(bits,)})
                self.assertEqual(self.properties()["ProductCode"], derived_code(platform, "1031", "1.2.0"))
                self.assert_clean()

    def test_components_have_the_platforms_bits_unless_their_folder_has_others(self):
        self.write("tables/Registry.idt", REGISTRY)
        for platform, folder, bit in (("x64", "WindowsVolume", 256), ("arm64", "CommonAppDataFolder", 256),
                                      ("x64", "ProgramFilesFolder", 0), ("x86", "WindowsVolume", 0)):
            with self.subTest(platform=platform, folder=folder):
                self.make(f"Platform = {platform}\n[Package]\nInstallDir = {folder}/Widget\n", "--tables", "tables")
                self.assertEqual({bits & 256 for bits, in self.rows("Component", "Attributes")}, {bit})

    def test_one_users_folder_is_told_unless_the_package_is_for_one_user(self):
        more = "[Package]\nInstallDir = LocalAppDataFolder/Widget\n"
        self.assert_mentions(self.make(more).stderr, "media.ini:7: ", "[user-directory")
        self.write("tables/Property.idt", PROPERTY + "ALLUSERS\t2\nMSIINSTALLPERUSER\t1\n")
        self.assertEqual(self.make(more, "--tables", "tables").stderr, "")

    def test_version_from_a_program_and_from_the_command_line(self):
        self.make("FileName = {Name} {version} setup.msi\n", "--set", "Version=bin\\Widget.exe")
        self.assertEqual(self.properties("out/Widget 1.2.3 setup.msi")["ProductVersion"], "1.2.3")

    def test_a_fixed_product_code_keeps_the_components(self):
        self.make(f"ProductCode = {OTHER_CODE.strip('{}')}\n")
        self.pack("-l", "media.ini", "--set", "version = 1.2.1")
        newer = "out/Widget-1.2.1.msi"
        self.assertEqual(self.properties(newer)["ProductCode"], OTHER_CODE)
        self.assertEqual(self.rows("Component"), self.rows("Component", package=newer))
        self.assertNotEqual(*(msi.summary(self.dir / name)[msi.PACKAGE_CODE] for name in (PACKAGE, newer)))

    def test_the_bytes_are_reproducible_and_a_rerun_writes_nothing(self):
        self.write("widget.ico", ICON)
        self.make(EVERYTHING, "--depfile", "out.d")
        self.assertIn("widget.ico", (self.dir / "out.d").read_text())
        with tarfile.open(self.dir / "src.tar", "w") as archive:
            archive.add(self.dir / "src", ".")
        self.make(EVERYTHING, "-o", "again", "-j1", source="src.tar")
        self.assert_same_output("out", "again")
        before, code = stamps(self.out), msi.summary(self.dir / PACKAGE)[msi.PACKAGE_CODE]
        self.assertEqual(self.make(EVERYTHING, "--json").json["changes"]["bytes_compressed"], 0)
        self.assertEqual(stamps(self.out), before)
        self.write("widget.ico", ICON[:-1] + b"\1")
        self.make(EVERYTHING)
        self.assertNotEqual(msi.summary(self.dir / PACKAGE)[msi.PACKAGE_CODE], code)

    def test_every_kind_of_media(self):
        files = {**FILES, "big.bin": noise(150 * KIB), "doc/LICENSE": b"another"}
        self.tree(files)
        for more, outside in (("[Media]\nMaxCabinetSize = 60K\nCompression = lzx\n", []),
                              ("[Media]\nCabinet = a.cab\n", ["a.cab"]),
                              ("[Media]\nMaxDiskSize = 200K\n", ["data1.cab", "data2.cab"]),
                              ("[Media]\nFiles = LICENSE\nCabinet = none\n[Media]\n",
                               ["Widget/LICENSE", "Widget/doc/LICENSE"])):
            with self.subTest(more):
                self.make(more)
                self.assertEqual(sorted(snapshot(self.out)), sorted(["Widget-1.2.0.msi", *outside]))
                self.assert_valid(PACKAGE, files)
                self.assert_clean()

    def test_brackets_stay_text(self):
        self.make('[Package]\nComponents = directory\n[Shortcuts]\n"[x] Tool" = bin/zone [x].exe\n',
                  "--set", "Name=Widget [x]", "--set", "FileName=Widget-1.2.0.msi")
        [(name, target)] = self.rows("Shortcut", "Name", "Target")
        self.assertEqual((name.split("|")[1], target.split("]", 1)[1]), ("[x] Tool", r"zone [\[]x[\]].exe"))
        self.assertEqual(self.rows("LaunchCondition", "Description"),
                         [("A newer version of [ProductName] is installed.",)])
        self.assert_clean()

    def test_many_languages_widen_their_column_unless_the_product_is_to_be_patched(self):
        self.tree({"many.dll": pe.dll(languages=(1033, 1031, 1036, 1040, 1041))})
        for more, kind in ("", "S255"), (f"ProductCode = {OTHER_CODE}\n", "S20"):
            self.make(more)
            self.assertIn(("1033,1031,1036,1040,1041",), self.rows("File", "Language"))
            self.assertEqual(msi.dump(self.dir / PACKAGE)["File"][1].split("\t")[5], kind)

    def test_a_single_file_as_source(self):
        self.make(source="src/bin/widget.exe")
        self.assert_valid(PACKAGE, {"widget.exe": FILES["bin/widget.exe"]})

    def test_the_layout_that_init_prints(self):
        layout = self.cabgen("init", "--product").stdout
        self.assert_mentions(layout, "\nOrder = similar\n", "\nDeduplicate = yes\n")
        self.pack(layout=layout)
        self.assert_clean("out/App-1.0.0.msi")

    def test_that_layout_orders_files_by_likeness_and_stores_equal_ones_once(self):
        self.tree({"a.bin": harness.noise(200_000), "z.bin": harness.noise(200_000)})
        result = self.pack("--json", layout=self.cabgen("init", "--product").stdout).json
        self.assertEqual([file["path"] for file in result["files"][:2]], ["bin/widget.exe", "bin/zone [x].exe"])
        self.assertLess(result["totals"]["packed_size"], 300_000)


class BadInput(product.TestCase):
    def test_each_fault_names_its_line(self):
        self.tree({"far.exe": pe.dll("2024.1.1.0"), "a;b/c.txt": "c"})
        for old, new, line, words in (
            ("1.2.0", "256.0.0", 4, "past 255.255.65535"), ("1.2.0", "1.2.65536", 4, "past 255.255.65535"),
            ("1.2.0", "1.2.99999999999999999999", 4, "past"), ("1.2.0", "1.2.3.4", 4, "three numbers"),
            ("1.2.0", "1.2", 4, "three numbers"), ("1.2.0", "v1.2.0", 4, "neither three numbers"),
            ("1.2.0", "LICENSE", 4, "no version resource"), ("1.2.0", "far.exe", 4, "2024.1.1.0"),
            (UPGRADE_CODE, str(uuid.UUID(int=0)), 5, "all zeros"),
            ("5F08", "5G08", 5, "write a GUID"), ("= Widget", "= A/B", 2, "FileName"),
            ("= Widget", "= aux\nFileName = a.msi", 2, "InstallDir"), ("= Widget", "= " + "W" * 64, 2, "63"),
            ("Manufacturer = Acme\n", "", 1, "needs Manufacturer"),
            ("Acme", "Акме", 3, "code page 1252"),
        ):
            with self.subTest(new):
                self.assert_refused(layout=LAYOUT.replace(old, new) + "[Package]\nCodepage = 1252\n",
                                    mentions=[f"media.ini:{line}: ", words])
        for more, line, words in (
            ("Platform = amd64", 6, "x64, x86 or arm64"), ("Language = en-US", 6, "1033"),
            ("FileName = a:b.msi", 6, "Windows cannot hold"), ("FileName = {x}.msi", 6, "{name} or {version}"),
            ("FileName = setup", 6, ".msi"), ("Icon = LICENSE", 6, "not in the .ico format"),
            ("Icon = none.ico", 6, "none.ico"), ("Path = tools", 6, "no directory"), ("Path = LICENSE", 6, "no directory"),
            ("Path = a;b", 6, "PATH cannot hold"), ("[Shortcuts]\nA = bin/none.exe", 7, "bin/none.exe"),
            ("[Shortcuts]\nA? = LICENSE", 7, "Windows cannot hold"), ("[Shortcuts]\nDesktop/ = LICENSE", 7, "only a folder"),
            ("[Shortcuts]\nA = LICENSE\na = LICENSE", 8, "media.ini:7"),
            ("Platform = x86\n[Package]\nInstallDir = ProgramFiles64Folder/A", 8, "64-bit folder"),
            ("[Package]\nUpdate = append", 1, "--msi"),
        ):
            with self.subTest(more):
                self.assert_refused(layout=LAYOUT + more, mentions=[f"media.ini:{line}: ", words])

    def test_shortcuts_need_a_product(self):
        self.assert_refused(layout="[Shortcuts]\nA = LICENSE\n", mentions=["media.ini:2: ", "[Product]"])

    def test_a_bad_set_is_a_usage_error(self):
        for word, mention in ("Verson=1", "did you mean Version"), ("Version", "no ="), ("Split=no", "[Media]"), \
                             ("Version=1.2.70000", "65535"):
            self.assert_mentions(self.make("", "--set", word, status=2).stderr, "--set", mention)


class AuthoredTables(product.TestCase):
    def test_a_service_is_one_table_that_names_its_program(self):
        self.write("tables/ServiceInstall.idt", SERVICE)
        self.make("", "--tables", "tables")
        owner = self.assert_valid(PACKAGE, FILES).row("bin/widget.exe")["Component_"]
        self.assertEqual(self.rows("ServiceInstall", "Component_"), [(owner,)])
        self.assertEqual(self.rows("ServiceControl", "Name", "Event", "Component_"), [("widgetd", 162, owner)])
        self.assertLessEqual({"InstallServices", "StopServices", "DeleteServices"}, set(self.actions()))
        self.assert_clean()
        self.write("tables/ServiceControl.idt", "ServiceControl\tName\tEvent\tArguments\tWait\tComponent_\n"
                   "s72\tl255\ti2\tL255\tI2\ts72\nServiceControl\tServiceControl\nOwn\twidgetd\t163\t\t\tbin/widget.exe\n")
        self.make("", "--tables", "tables")
        self.assertEqual(self.rows("ServiceControl", "ServiceControl", "Event", "Component_"), [("Own", 163, owner)])
        (self.dir / "tables/ServiceControl.idt").unlink()
        (self.dir / "src/bin/widget.exe").unlink()
        self.assert_refused("-l", "media.ini", "--tables", "tables", mentions=["ServiceInstall, row 1", "bin/widget.exe"])

    def test_a_registry_row_gets_its_component_and_actions(self):
        self.write("tables/Registry.idt", REGISTRY)
        self.make("", "--tables", "tables")
        self.assertIn(("Settings", "INSTALLDIR", 260, "Home"),
                      self.rows("Component", "Component", "Directory_", "Attributes", "KeyPath"))
        self.assertLessEqual({"WriteRegistryValues", "RemoveRegistryValues"}, set(self.actions()))
        self.assert_clean()

    def test_a_new_component_that_looks_like_a_slip_is_refused(self):
        for cell, meant in ("widget.exe", "the whole path"), ("SETTINGS", "Settings"):
            self.write("tables/Registry.idt", REGISTRY + f"More\t2\tSoftware\\Acme\tMore\t1\t{cell}\n")
            self.assert_refused("--tables", "tables", layout=LAYOUT, mentions=["Registry, row 2", f"write {meant},"])

    def test_among_several_features_a_new_component_follows_its_neighbours_or_the_layout(self):
        self.make("", "-o", "first")
        package = self.dir / "first/Widget-1.2.0.msi"
        tables = [msi.table(package, name) for name in ("File", "Component", "Directory", "Feature", "FeatureComponents")]
        tables[3].add("Other", Level=0, Attributes=0)
        tables[3].rows.reverse()
        (self.dir / "tables").mkdir()
        idt.write(self.dir / "tables", *tables)
        (self.dir / "src/bin/logs").mkdir()
        self.make("Path = bin\n", "--tables", "tables")
        self.assertEqual({feature for feature, _ in self.rows("FeatureComponents")}, {"Main"})
        self.write("tables/Registry.idt", REGISTRY)
        self.assert_refused("-l", "media.ini", "--tables", "tables", mentions=["Component Settings", "Other, Main"])
        self.make("[Package]\nFeature = Other\n", "--tables", "tables")
        self.assertIn(("Other", "Settings"), self.rows("FeatureComponents"))

    def test_cabgens_own_tables_become_a_package(self):
        self.pack("-o", "tables", layout="[Media]\nCabinet = #data1.cab\n")
        for _ in range(2):
            self.make("", "--tables", "tables")
            self.assertEqual(len(self.assert_valid(PACKAGE, FILES).cabinets), 1)
            self.assert_clean()
        self.assertEqual(self.rows("File", "File"), sorted(idt.read_all(self.dir / "tables")["File"].values("File")))

    def test_authored_properties_stand_in_for_keys_and_yield_to_them_with_a_note(self):
        (self.dir / "tables").mkdir()
        idt.write(self.dir / "tables", *msi.product_tables())
        told = self.pack("--tables", "tables", "--set", "Version=1.2.0").stderr
        self.assert_mentions(told, "[property-replaced]", "[product-code-kept]")
        self.assertEqual([self.properties()[key] for key in ("UpgradeCode", "ProductVersion")], [msi.UPGRADE_CODE, "1.2.0"])
        order = self.actions()
        self.assertEqual(order[order.index("InstallInitialize") + 1], "RemoveExistingProducts")
        self.assertEqual(order[-1], "InstallFinalize")

    def test_authored_properties_are_checked_as_the_keys_are(self):
        def author(**changes):
            values = {"ProductName": "Widget", "Manufacturer": "Acme", "ProductVersion": "1.2.0",
                      "UpgradeCode": UPGRADE_CODE, **changes}
            self.write("tables/Property.idt", PROPERTY + "".join(f"{key}\t{values[key]}\n" for key in values))

        for key, value in (("ProductVersion", "2024.1"), ("ProductVersion", "1.256.0"), ("ProductVersion", "v1"),
                           ("UpgradeCode", "none"), ("ProductCode", "{abc}"), ("ProductLanguage", "en")):
            with self.subTest(value):
                author(**{key: value})
                self.assert_refused("--tables", "tables", layout="[Product]\n", mentions=["table Property", key, value])
        author(UpgradeCode=UPGRADE_CODE.strip("{}").lower())
        self.pack("--tables", "tables", layout="[Product]\n")
        self.assertEqual([self.properties()[key] for key in ("UpgradeCode", "ProductCode")],
                         [UPGRADE_CODE, derived_code("x64", "1033", "1.2.0")])

    def test_an_x86_product_refuses_64_bit_components(self):
        for folder, bits, words in ("System64Folder", 0, "64-bit folder"), ("INSTALLDIR", 256, "256"):
            self.write("tables/Component.idt", "Component\tComponentId\tDirectory_\tAttributes\tCondition\tKeyPath\n"
                       f"s72\tS38\ts72\ti2\tS255\tS72\nComponent\tComponent\nWide\t{OTHER_CODE}\t{folder}\t{bits}\t\t\n")
            self.assert_refused("--tables", "tables", layout=LAYOUT + "Platform = x86\n",
                                mentions=["media.ini:6: ", "Wide", words])
        self.make("", "--tables", "tables")
        self.assertIn(("Wide", 256), self.rows("Component", "Component", "Attributes"))


class ExistingPackage(product.TestCase):
    def setUp(self):
        super().setUp()
        self.make()
        shutil.move(self.dir / PACKAGE, self.dir / "p.msi")

    def test_the_version_is_raised_and_the_upgrade_rows_follow(self):
        self.assertIn("[product-code-kept]", self.pack("--msi", "p.msi", "--set", "Version=1.3.0").stderr)
        told = self.pack("--msi", "p.msi", "--set", "Version=1.3.0", "--set", f"ProductCode={OTHER_CODE}").stderr
        self.assertNotIn("[product-code-kept]", told)
        self.assertEqual(self.properties("out/p.msi"),
                         {**self.properties("p.msi"), "ProductVersion": "1.3.0", "ProductCode": OTHER_CODE})
        self.assertEqual(self.rows("Upgrade", "VersionMin", "VersionMax", package="out/p.msi"),
                         [("", "1.3.0"), ("1.3.0", "")])
        self.assertNotEqual(*(msi.summary(self.dir / name)[msi.PACKAGE_CODE] for name in ("p.msi", "out/p.msi")))

    def test_other_keys_are_refused(self):
        self.assert_refused("--msi", "p.msi", layout=LAYOUT, mentions=["media.ini:2: ", "only Version and ProductCode"])

    def test_empty_directories(self):
        os.makedirs(self.dir / "src/var/logs")
        self.assert_mentions(self.pack("--msi", "p.msi").stderr, "var/logs", "[empty-directory]")
        self.assertEqual(self.pack("--msi", "p.msi", "--set", "EmptyDirectories=skip").stderr, "")
        self.pack("--msi", "p.msi", "--in-place", "--set", "EmptyDirectories=create")
        names = dict(self.rows("Directory", "Directory", "DefaultDir", package="p.msi"))
        self.assertEqual(sorted(names[key] for key, in self.rows("CreateFolder", "Directory_", package="p.msi")),
                         ["Widget", "logs", "var"])
        self.assertIn("CreateFolders", self.actions(package="p.msi"))
        self.assert_clean("p.msi")
        made = (self.dir / "p.msi").read_bytes()
        for wish in "create", "warn":
            self.assertEqual(self.pack("--msi", "p.msi", "--set", f"EmptyDirectories={wish}").stderr, "")
            self.assertEqual((self.out / "p.msi").read_bytes(), made)


if __name__ == "__main__":
    harness.main()
