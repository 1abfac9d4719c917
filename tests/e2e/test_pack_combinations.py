"""Features that meet: disks with packages and updates, kept files with sections, new files with old rows."""

import shutil

import harness
import idt
import msi
import pe
from authored import AuthoredCase, sequences
from harness import noise, snapshot

SMALL = {"a.txt": b"a", "b.txt": b"b"}


class Disks(AuthoredCase):
    def package(self, files, name="p.msi", media=None, **options):
        return self.author(files, media or [(len(files), "c.cab")], **options).write_msi(self.dir / name)

    def test_an_empty_section_hands_its_disk_size_on(self):
        package = self.pack_valid({"a": noise(250_000)}, layout="[Media]\nFiles = *.x\nMaxDiskSize = 100K\n[Media]\n")
        self.assertEqual(len(package.cabinets), 3)

    def test_the_first_disk_has_a_row_though_only_the_package_fits_on_it(self):
        files = {"a.bin": noise(190_000)}
        self.tree(files)
        for key in "Cabinet = none", "Split = no":
            self.pack("--msi", self.package(files),
                      layout=f"[Package]\nDiskDirectory = disk{{disk}}\n[Media]\nMaxDiskSize = 200K\n{key}\n")
            self.cabgen("verify", "out")
            self.assertEqual(msi.table(self.out / "disk1/p.msi", "Media").values("LastSequence", "DiskPrompt"),
                             [(0, "Disk 1"), (1, "Disk 2")])

    def test_a_second_run_in_place_leaves_the_disks_alone(self):
        files = {"a.bin": noise(150_000), "b.bin": noise(150_000, 1)}
        self.tree(files)
        package = self.package(files, "release/p.msi")
        for cabinet in "data{n}.cab", "#data{n}.cab":
            layout = f"[Media]\nCabinet = {cabinet}\nMaxDiskSize = {'500K' if '#' in cabinet else '200K'}\n"
            self.pack("--msi", package, "--in-place", layout=layout)
            first = snapshot(package.parent)
            self.pack("--msi", package, "--in-place", layout=layout)
            self.assertEqual(snapshot(package.parent), first)

    def test_an_update_counts_disks_on_from_the_last(self):
        layout = "[Media]\nCabinet = disk{disk}_{n}.cab\nMaxDiskSize = 100K\n"
        self.pack_valid({"a": noise(150_000), "b": b"old"}, layout=layout)
        self.pack("--update", "append", layout=layout, source=self.tree({"b": noise(90_000, 1)}))
        media = self.assert_valid(stale_ok=True).tables["Media"]
        self.assertEqual(media.values("Cabinet", "DiskPrompt")[2:],
                         [("disk2_3.cab", "Disk 2"), ("disk3_4.cab", "Disk 3")])

    def test_in_place_the_layout_must_put_disks_where_they_are(self):
        self.pack_valid({"a": noise(150_000)}, layout="[Package]\nDiskDirectory = d{disk}\n[Media]\nMaxDiskSize = 100K\n")
        self.tree({"b": b"new"})
        self.assert_refused("--update", "append", mentions=["d1/data1.cab", "DiskDirectory"])
        self.assert_refused("--tables", "out", "--in-place", layout="[Media]\n", mentions=["DiskDirectory"])

    def test_spanning_cabinets_have_ascii_names(self):
        self.tree(SMALL)
        self.assert_refused(layout="[Media]\nCabinet = dätä{n}.cab\nMaxCabinetSize = 1M\n", mentions=["ASCII"])

    def test_in_place_another_packages_cabinet_is_never_replaced(self):
        packages = [self.package(SMALL, f"release/{name}.msi", [(2, f"{name}.cab")]) for name in "ab"]
        for package in packages:
            self.pack("--msi", package, "--in-place", "--update", "append", source=self.tree({**SMALL, "a.txt": package.name}))
        self.assertIn("data2.cab", self.pack("--msi", packages[1], "--in-place", status=1,
                                             layout="[Media]\nCabinet = data2.cab\n").stderr)
        for package in packages:
            self.assert_valid(package, {**SMALL, "a.txt": package.name.encode()}, stale_ok=True)

    def test_a_loose_file_that_was_edited_where_it_lies_gets_its_new_version(self):
        files = {"a.dll": pe.dll("1.0.0.0")}
        self.author(files, [(1, "")], word_count=0).set_version("a.dll", "1.0.0.0")
        package = self.authored.write_msi(self.dir / "image/p.msi")
        self.tree({"a.dll": pe.dll("2.0.0.0")}, "image")
        self.pack("--msi", package, "--in-place", source="image")
        self.assertEqual(msi.table(package, "File")["a.dll"]["Version"], "2.0.0.0")


class OldRows(AuthoredCase):
    def test_kept_files_stay_in_their_sections(self):
        layout = "[Media]\nFiles = bin/**\nCabinet = core.cab\n[Media]\nCabinet = rest.cab\n"
        old = self.pack_valid({"bin/a.txt": b"a", "bin/b.txt": b"b", "doc/c.txt": b"c"}, layout=layout)
        self.out.rename(self.dir / "released")
        self.pack("--tables", "released", "--missing", "keep", layout=layout, source=self.tree({"bin/b.txt": b"new"}, "new"))
        self.assertEqual(sequences(self.assert_valid()), sequences(old))

    def test_rows_may_share_a_cabinet_only_while_it_is_unchanged(self):
        self.author(SMALL, [(2, "c.cab")])
        self.prepare(SMALL)
        self.authored["Media"][1]["LastSequence"] = "1"
        self.authored["Media"].add(2, 2, "", "c.cab")
        self.authored.write_tables(self.dir / "tables", cabinets=False)
        self.pack("--tables", "tables")
        self.cabgen("verify", "out")
        self.tree({"a.txt": b"new"})
        self.assert_refused("--tables", "tables", mentions=["c.cab", "[Media]"])

    def test_a_new_file_does_not_become_loose_in_an_empty_last_row(self):
        self.author(SMALL, [(2, "c.cab"), (2, "")])
        package = self.repack({**SMALL, "c.txt": b"c"}, "--new", "add")
        self.assertEqual(package.tables["Media"].values("LastSequence", "Cabinet"), [(3, "c.cab"), (3, "")])

    def test_an_input_whose_cabinet_changed_between_runs_is_compared_again(self):
        self.author(SMALL, [(2, "c.cab")])
        self.repack(SMALL)
        self.author({**SMALL, "a.txt": b"x"}, [(2, "c.cab")])
        self.repack(SMALL)
        self.repack({**SMALL, "a.txt": b"x"})
        self.assertEqual(*((self.dir / name / "c.cab").read_bytes() for name in ("out", "tables")))

    def test_a_changed_lzx_cabinet_stays_lzx(self):
        self.pack("-c", "lzx", "-o", "tables", source=self.tree(SMALL))
        media = self.pack("--tables", "tables", "--json", source=self.tree({"a.txt": b"new"})).json["media"]
        self.assertEqual([(row["method"], row["written"]) for row in media], [("LZX", True)])

    def test_an_administrative_image_keeps_its_files_loose_whatever_their_bits(self):
        self.author(SMALL, [(2, "#gone.cab")], word_count=4)["File"]["a.txt"]["Attributes"] = "16384"
        self.prepare({**SMALL, "a.txt": b"new"}, cabinets=False)
        self.pack("--tables", "tables")
        self.assertEqual((self.out / "a.txt").read_bytes(), b"new")
        self.assertEqual(idt.read(self.out / "Media.idt").values("Cabinet"), self.authored["Media"].values("Cabinet"))
        self.cabgen("verify", "out")

    def test_a_stale_version_is_kept_with_a_warning(self):
        files = {"a.dll": pe.dll("2.0.0.0")}
        self.author(files, [(1, "c.cab")]).set_version("a.dll", "1.0.0.0")
        self.prepare(files)
        self.assert_mentions(self.pack("--tables", "tables").stderr, "version-stale", "1.0.0.0", "2.0.0.0")

    def test_tables_of_a_chain_without_its_cabinets_draw_a_warning(self):
        self.pack_valid({"a": noise(150_000)}, layout="[Media]\nMaxCabinetSize = 64K\n")
        shutil.copytree(self.out, self.dir / "tables", ignore=shutil.ignore_patterns("*.cab"))
        self.assertIn("old-cabinet-missing", self.pack("--tables", "tables").stderr)

    def test_patched_tables_cannot_get_other_media(self):
        self.author(SMALL, [(2, "c.cab")])
        self.prepare({**SMALL, "a.txt": b"new"})
        self.cabgen("patch", "--tables", "tables", "--patch-id", msi.guid("patch"), "-o", "patched", "src")
        self.assert_refused("--tables", "patched", layout="[Media]\n", mentions=["PatchPackage"])

    def test_loose_files_can_be_their_own_source_and_go_into_a_cabinet(self):
        self.pack_valid(SMALL, layout="[Media]\nCabinet = none\n")
        self.pack("--tables", "out", "--in-place", layout="[Media]\n", source="out")
        self.assert_valid("out", SMALL)
        self.assertTrue((self.out / "App/a.txt").exists())


class NewRows(AuthoredCase):
    def directory_of(self, package, name):
        row = next(row for row in package.rows.values() if row["FileName"] == name)
        return package.components[row["Component_"]]["Directory_"]

    def test_a_new_file_of_an_extracted_tree_joins_the_install_directory(self):
        directories = self.author(SMALL, [(2, "c.cab")])["Directory"]
        directories["INSTALLDIR"]["DefaultDir"] = "Widget"
        directories.add("ProgramMenuFolder", "TARGETDIR", ".")
        directories.add("Menu", "ProgramMenuFolder", "Widget")
        directories.rows.reverse()
        for source in {"Widget/a.txt": b"a", "Widget/new.txt": b"n"}, {"Widget/new.txt": b"n"}:
            package = self.repack(source, "--new", "add", "--missing", "keep", holds={**SMALL, "new.txt": b"n"})
            self.assertEqual(self.directory_of(package, "new.txt"), "INSTALLDIR")

    def test_64_bit_components_in_a_32_bit_package_draw_a_warning(self):
        self.author(SMALL, [(2, "c.cab")])["_SummaryInformation"][7]["Value"] = "Intel;1033"
        self.prepare({**SMALL, "new.txt": b"n"})
        result = self.pack("--tables", "tables", "--new", "add", layout="[Package]\nInstallDir = ProgramFiles64Folder/W\n")
        self.assertIn("ICE80", result.stderr)

    def test_an_update_follows_a_moved_file(self):
        self.pack_valid({"sub/a.txt": b"a"})
        (self.dir / "src/sub/a.txt").rename(self.dir / "src/a.txt")
        self.pack("--update", "append")
        self.assert_valid("out", {"a.txt": b"a"}, stale_ok=True)

    def test_the_first_file_of_a_directorys_component_can_come_back(self):
        layout = "[Package]\nComponents = directory\n"
        self.pack_valid(SMALL, layout=layout)
        (self.dir / "src/a.txt").unlink()
        self.pack("--update", "append", layout=layout)
        self.pack("--update", "append", layout=layout, source=self.tree(SMALL))
        self.assertEqual(len(self.assert_valid("out", SMALL, stale_ok=True).components), 2)

    def test_cabinets_that_an_update_carried_without_the_state_are_removed_later(self):
        self.pack_valid(SMALL, layout="[Media]\nCabinet = first.cab\n")
        (self.out / harness.STATE).unlink()
        self.pack("--update", "append", source=self.tree({"a.txt": b"new"}))
        self.pack()
        self.assertEqual([path.name for path in self.out.glob("*.cab")], ["data1.cab"])


if __name__ == "__main__":
    harness.main()
