"""patch --from, and the commands that read a patch."""

import random
import subprocess

import compound
import editions
import harness
import msi
import patch_reader
import product
import signing
from editions import PRODUCT_CODE, UPGRADE_CODE, Edition
from harness import prose, read_tree, snapshot

PATCH = "out/2.msp"


class PatchCase(editions.EditionCase):
    def setUp(self):
        super().setUp()
        self.old = Edition({"kept": b"kept", "edited": prose(500)})
        self.new = self.old.next("1.0.1")
        self.new.put("edited", prose(70_000, 1))
        self.new.put("added", b"added")

    def make(self, *options, **more):
        return self.patch(*self.store(self.old, self.new), options=options, **more)

    def own_rows(self, table, patch=PATCH):
        return list(patch_reader.Database(patch_reader.open_file(self.dir / patch)).rows[table].values())

    def metadata(self):
        return {name: value for _, name, value in self.own_rows("MsiPatchMetadata")}


class Writing(PatchCase):
    def test_it_has_what_the_installer_asks_for_and_wine_does_not(self):
        code = self.make("--json").json["patch"]["code"]
        patch = patch_reader.open_file(self.dir / PATCH)
        about = patch_reader.summary(patch)
        self.assertEqual([about.get(pid) for pid in (7, 8, 9, 14, 15, 16, 19)],
                         [PRODUCT_CODE, ":T1;:#T1", code, None, 5, None, 4])
        for name, version in ("T1", "1.0.0"), ("#T1", "1.0.1"):
            about = patch_reader.summary(patch.storages[name])
            self.assertEqual([about[pid] for pid in (7, 8, 9, 14, 16)],
                             ["Intel;1033", "Intel;1033", f"{PRODUCT_CODE}{version};{PRODUCT_CODE}1.0.1;{UPGRADE_CODE}",
                              200, 0x09220017])
        self.assertEqual(self.own_rows("MsiPatchSequence"), [["Cumulative", None, "1.0.1", 1]])
        self.assertEqual(self.metadata(), {"AllowRemoval": "1", "Classification": "Update", "ManufacturerName": "Acme",
                                           "TargetProductName": "Widget", "DisplayName": "Update to Widget 1.0.1",
                                           "Description": "Update to Widget 1.0.1"})
        tables, problems = patch_reader.applied(self.dir / "1.msi", self.dir / PATCH)
        self.assertEqual(problems, [])
        self.assertEqual({key: row[6:] for (key,), row in tables.rows["File"].items()},
                         {"kept": [512, 1], "edited": [512 + 4096 + 16384, 3], "added": [512 + 4096 + 16384, 4]})
        self.assertEqual(tables.numbered, {("edited",), ("added",)})
        self.assertEqual(tables.rows["PatchPackage"], {(code,): [code, 2]})

    def test_without_an_upgrade_code_it_asks_for_none(self):
        for edition in self.old, self.new:
            del edition.rows["Property"]["UpgradeCode", ]
        self.make()
        self.assertEqual(patch_reader.summary(patch_reader.open_file(self.dir / PATCH).storages["T1"])[16], 0x01220017)

    def test_a_small_update_is_ordered_by_its_fourth_field(self):
        self.new.set(ProductVersion="1.0.0.7")
        self.assertEqual(self.make().stderr, "")
        self.assertEqual(self.own_rows("MsiPatchSequence"), [["Cumulative", None, "1.0.0.7", 1]])
        self.new.set(ProductVersion="1.0.0")
        self.assertIn("[patch-unordered]", self.make().stderr)

    def test_a_patch_from_a_later_release_does_not_claim_the_first(self):
        last = self.new.next("1.0.2")
        last.put("edited", b"three")
        self.store(self.old, self.new, last)
        self.patch("1.msi", "2.msi")
        self.patch("2.msi", "3.msi")
        self.assertNotIn("MinorUpdateTargetRTM", [name for _, name, _ in self.own_rows("MsiPatchMetadata", "out/3.msp")])
        self.assert_leads_to("out/3.msp", "1.msi", "3.msi", after=[PATCH])

    def test_rows_alone_need_no_cabinet(self):
        self.new = self.old.next("1.0.1")
        self.make()
        self.assertEqual(editions.carried(self.dir / PATCH), {})
        self.assert_leads_to(PATCH, "1.msi", "2.msi")
        self.cabgen("verify", PATCH, "--from", "1.msi")

    def test_a_row_that_cannot_be_taken_back_forbids_removal(self):
        self.new.add("CreateFolder", "INSTALLDIR", "c_kept")
        self.assertIn("[patch-not-removable]", self.make().stderr)
        self.assertEqual(self.metadata()["AllowRemoval"], "0")

    def test_every_level_gives_the_files_under_one_code(self):
        codes, sizes = set(), {}
        for level in "none", "fast", "default", "best", "zlib", "lzx", "lzx-best":
            told = self.make("--json", "--compression", level).json
            codes.add(told["patch"]["code"])
            sizes[level] = told["media"][0]["size"]
            self.write("carried.cab", msi.stream(self.dir / PATCH, told["media"][0]["cabinet"][1:]))
            subprocess.run(["cabextract", "-q", "-d", level, "carried.cab"], cwd=self.dir, check=True)
            self.assert_same_files(read_tree(self.dir / level), {key: self.new.files[key] for key in ("edited", "added")})
        self.assertEqual(len(codes), 1)
        self.assertGreater(sizes["none"], sizes["fast"])
        self.assertGreater(sizes["fast"], sizes["best"])

    def test_the_code_follows_the_content_unless_it_is_given(self):
        first = self.make("--json").json["patch"]["code"]
        self.new.put("added", b"ADDED")
        self.assertNotEqual(self.make("--json").json["patch"]["code"], first)
        self.make("--patch-id", first.strip("{}").lower())
        self.assertEqual(patch_reader.summary(patch_reader.open_file(self.dir / PATCH))[9], first)
        self.make("--patch-id", "seven", status=2)

    def test_the_same_packages_give_the_same_bytes(self):
        self.store(self.old, self.old.next("1.0.0.1"), self.new, self.new.next("1.1.0"))
        self.patch("1.msi", "2.msi", "3.msi", "4.msi", options=["-j", "1"])
        self.patch("../3.msi", "../1.msi", "../2.msi", "../4.msi", options=["-j", "3", "-o", "../again"], cwd="out",
                   env={"TZ": "JST-9"})
        self.assert_same_output("out", "again")
        self.assertEqual(sorted(patch_reader.open_file(self.out / "4.msp").storages), ["#T1", "#T2", "T1", "T2"])

    def test_a_signed_patch_still_applies(self):
        self.make()
        signing.sign(self.dir / PATCH)
        self.assertIn("\x05DigitalSignature", patch_reader.open_file(self.dir / PATCH).streams)
        self.assert_leads_to(PATCH, "1.msi", "2.msi")
        self.cabgen("verify", PATCH, "--from", "1.msi")

    def test_a_signature_stands_while_the_patch_would_come_out_the_same(self):
        def signed_and_made_again(change, options):
            self.make("--patch-id", UPGRADE_CODE)
            signed = signing.sign(self.dir / PATCH).read_bytes()
            change()
            told = self.make("--json", *options).json
            stands = (self.dir / PATCH).read_bytes() == signed
            self.assertEqual(told["changes"]["outputs_written"], int(not stands))
            (self.dir / PATCH).write_bytes(b"no patch")
            return stands

        same_code = "--patch-id", UPGRADE_CODE
        for change, options, stands in ((lambda: None, same_code, True), (lambda: None, (), False),
                                        (lambda: None, (*same_code, "-c", "lzx"), False),
                                        (lambda: self.new.put("added", b"ADDED"), same_code, False),
                                        (lambda: self.new.edit("Feature", "Main", Level=2), same_code, False)):
            self.assertEqual(signed_and_made_again(change, options), stands, options)

    def test_the_old_cabinets_keep_their_signatures_and_certificates(self):
        layout = product.LAYOUT + f"ProductCode = {PRODUCT_CODE}\n[Media]\nCabinet = data.cab\n"
        for number in range(3):
            self.tree({"kept": "kept", "edited": str(number)})
            options = "-o", f"v{number}", "--set", f"Version=1.0.{number}", "--set", "FileName=p.msi"
            self.pack(*options, layout=layout)
            if number < 2:
                signing.sign(self.dir / f"v{number}/data.cab")
                self.pack(*options, layout=layout)
        before = patch_reader.applied(self.dir / "v0/p.msi")[0].rows
        for new in "v1/p.msi", "v2/p.msi":
            self.patch("v0/p.msi", new)
            after = patch_reader.applied(self.dir / "v0/p.msi", self.out / "p.msp")[0].rows
            self.assertEqual(after["MsiDigitalSignature"], before["MsiDigitalSignature"])
            self.assertLessEqual(before["MsiDigitalCertificate"].items(), after["MsiDigitalCertificate"].items())
            self.cabgen("verify", "out/p.msp", "--from", "v0/p.msi")

    def test_the_releases_may_lie_on_any_media(self):
        media = ["[Media]\nCabinet = none\n", "[Media]\nCabinet = d{n}.cab\nMaxCabinetSize = 40K\n",
                 "[Package]\nDeduplicate = yes\n[Media]\nCabinet = #d.cab\nCompression = lzx\n", "[Media]\nCabinet = none\n"]
        for number, section in enumerate(media):
            files = {"kept": b"kept", "bin/large": harness.noise(100_000, number), "bin/twin": harness.noise(100_000, number)}
            self.tree(files)
            self.pack("-o", f"v{number}", "--set", f"Version=1.0.{number}", "--set", "FileName=p.msi",
                      layout=product.LAYOUT + f"ProductCode = {PRODUCT_CODE}\n" + section)
            old, new = f"v{number - 1}/p.msi", f"v{number}/p.msi"
            if number:
                self.patch(old, new)
                self.assert_leads_to("out/p.msp", old, new)
                self.assertEqual(list(editions.carried(self.out / "p.msp").values()), [files["bin/large"]] * 2)
                self.cabgen("verify", "--strict", "out/p.msp", "--from", old, "--source", "src")

    def test_a_changed_embedded_transform_is_told(self):
        def embed(package, colour):
            german = self.old.next("1.0.0")
            german.set(Colour=colour)
            self.cabgen("diff", "1.msi", german.write(self.dir / "de.msi"), "--transform", "de.mst")
            root = compound.read((self.dir / package).read_bytes())
            self.write(package, compound.write({**root, "1031": compound.read((self.dir / "de.mst").read_bytes())}))

        self.store(self.old, self.new)
        embed("2.msi", "blau")
        self.assert_mentions(self.patch("1.msi", "2.msi").stderr, "storage 1031", "[not-carried]")
        embed("1.msi", "blau")
        self.assertEqual(self.patch("1.msi", "2.msi").stderr, "")
        embed("2.msi", "gelb")
        self.assert_mentions(self.patch("1.msi", "2.msi").stderr, "storage 1031", "[not-carried]")

    def test_a_dry_run_writes_nothing(self):
        self.assertIn("2 files", self.make("--dry-run").stdout)
        self.assertFalse(self.out.exists())


class Refusals(PatchCase):
    def assert_not_made(self, *words, options=(), status=1):
        self.assert_mentions(self.make(*options, status=status).stderr, *words)
        self.assertEqual(snapshot(self.out), {})

    def test_columns_that_no_transform_can_change(self):
        self.old.create("Own", "*Key:s72 Count:I2 Note:S20")
        for spec, column in (("*Key:s72 Count:I2", "Note"), ("*Key:s72 Count:I4 Note:S20", "Count"),
                             ("*Key:s72 Total:I2 Note:S20", "Count"), ("*Key:s72 *Count:I2 Note:S20", "Count")):
            self.new.create("Own", spec)
            self.assert_not_made("[not-transformable]", "Own", f"column {column}")
            self.assert_not_made(options=["--ignore", "not-transformable"])
            self.assertIn("[not-transformable]", self.cabgen("diff", "1.msi", "2.msi", "--transform", "2.mst", status=1).stderr)

    def test_the_file_for_which_sequence_numbers_run_out_is_named(self):
        self.store(self.old, self.new)
        self.old.edit("Media", 1, LastSequence=32766)
        self.old.write(self.dir / "1.msi", settle=False)
        self.assert_mentions(self.patch("1.msi", "2.msi", status=1).stderr, "[not-transformable]", "File added", "32767")

    def test_a_file_to_carry_must_be_there(self):
        self.new.cabinet = "new.cab"
        self.store(self.old, self.new)
        (self.dir / "new.cab").unlink()
        self.assert_mentions(self.patch("1.msi", "2.msi", status=1).stderr, "edited", "missing")

    def test_nothing_to_patch(self):
        self.new = self.old
        self.assert_not_made("nothing to patch")

    def test_a_warning_under_strict(self):
        self.new.set(ProductVersion="1.0.0")
        self.assert_not_made("[patch-unordered]", options=["--strict"])

    def test_options_of_packing_are_not_passed_over(self):
        self.assert_not_made("--new", options=["--new", "add"], status=2)
        self.assert_not_made("--set Version", options=["--set", "Version=2.0.0"], status=2)
        self.assertEqual(self.make("--json", "--set", "compression = lzx").json["media"][0]["method"][:3], "LZX")


class Reading(PatchCase):
    def setUp(self):
        super().setUp()
        self.make()

    def rewrite(self, change):
        root = compound.read((self.dir / PATCH).read_bytes())
        change(root)
        return self.write("other.msp", compound.write(root)).name

    def test_alone_it_has_the_carried_files(self):
        told = self.cabgen("list", PATCH, "--json").json
        self.assertEqual((told["patch"]["applies_to"], [file["key"] for file in told["files"]]), (["1.0.0"], ["edited", "added"]))
        self.cabgen("extract", PATCH, "carried")
        self.assert_same_files(read_tree(self.dir / "carried"), editions.carried(self.dir / PATCH))
        self.assertIn("--from", self.cabgen("verify", PATCH, status=2).stderr)

    def test_with_its_package_it_is_the_new_product(self):
        self.cabgen("extract", PATCH, "whole", "--from", "1.msi")
        self.assert_same_files(read_tree(self.dir / "whole"), self.new.files)
        self.cabgen("verify", PATCH, "--from", "1.msi", "--source", "whole")
        harness.flip(self.dir / "whole/added", 0)
        self.cabgen("verify", PATCH, "--from", "1.msi", "--source", "whole", status=1)

    def test_a_report_replaces_no_part_of_a_release(self):
        self.old.cabinet = "old.cab"
        self.old.write(self.dir / "old")
        (self.dir / "package.html").symlink_to("1.msi")
        (self.dir / "cabinet.html").symlink_to("old.cab")
        before = snapshot(self.dir)
        for release, report in ("1.msi", "package.html"), ("old", "old"), ("old", "cabinet.html"):
            for words in ("list", PATCH, "--from", release), ("diff", release, "2.msi"):
                self.assertIn("--report would replace", self.cabgen(*words, "--report", report, status=1).stderr)
        self.assertEqual(snapshot(self.dir), before)

    def test_another_release_is_told_with_its_version(self):
        self.assert_mentions(self.cabgen("verify", PATCH, "--from", "1.msi", "--from", "2.msi", status=1).stderr,
                             "ProductVersion of 2.msi, which is 1.0.1", "patch-not-applicable", "1642")

    def test_verify_finds_a_file_that_the_patch_would_not_replace(self):
        self.new.put("edited", b"two", "2.0.0.0")
        self.make()
        self.old.put("edited", b"a private build", "3.0.0.0")
        self.store(self.old)
        self.assertIn("[version-not-raised]", self.cabgen("verify", PATCH, "--from", "1.msi", status=1).stderr)

    def test_verify_finds_a_missing_part(self):
        root = compound.read((self.dir / PATCH).read_bytes())
        (cabinet,) = (name for name, data in root.items() if isinstance(data, bytes) and data[:4] == b"MSCF")
        self.cabgen("verify", self.rewrite(lambda root: None), "--from", "1.msi")
        for change in (lambda root: root.pop(cabinet), lambda root: root.pop("T1"), lambda root: root.pop("#T1"),
                       lambda root: root.update({cabinet: root[cabinet][:-9] + bytes(9)}),
                       lambda root: root["T1"].pop(compound.SUMMARY),
                       *(lambda root, table=table: root["#T1"].pop(compound.table_stream(table))
                         for table in ("PatchPackage", "Media", "File"))):
            self.cabgen("verify", self.rewrite(change), "--from", "1.msi", status=1)

    def test_a_stream_that_ends_early_is_refused(self):
        for storage, table in ("T1", "File"), ("T1", "_StringPool"), ("T1", "_StringData"), ("#T1", "_Columns"):
            name = compound.table_stream(table)
            damaged = self.rewrite(lambda root: root[storage].update({name: root[storage][name][:-1]}))
            self.assertIn("other.msp", self.cabgen("verify", damaged, "--from", "1.msi", status=1).stderr)

    def test_random_damage_to_the_transforms_never_crashes(self):
        rng, statuses = random.Random(0), set()

        def damage(root):
            storage = root[rng.choice(["T1", "#T1"])]
            name = rng.choice(sorted(name for name, data in storage.items() if name != compound.CLSID and data))
            data = bytearray(storage[name])
            data[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
            storage[name] = bytes(data)

        for _ in range(20 if harness.QUICK else 80):
            statuses.add(self.cabgen("verify", self.rewrite(damage), "--from", "1.msi", status=None).status)
        self.assertEqual(statuses | {0}, {0, 1})


if __name__ == "__main__":
    harness.main()
