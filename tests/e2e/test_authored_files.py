"""Starting from authored tables: matching rows to files, new and missing files, and large packages."""

import harness
import pe
from authored import FILES, AuthoredCase


class Matching(AuthoredCase):
    TWINS = {"ansi/atl.dll": b"old ansi", "wide/atl.dll": b"old wide", "conf/config.xml": b"<old/>"}

    def test_a_row_finds_its_file_in_the_documented_order(self):
        self.author({"bin/app.dll": b"old"})["Directory"]["d_bin"]["DefaultDir"] = "bin:build"
        candidates = ["chosen.bin", "build/app.dll", "bin_app.dll", "Widget/bin/app.dll", "app.dll"]
        for at, winner in enumerate(candidates):
            with self.subTest(winner):
                self.repack({name: name.encode() for name in candidates[at:]}, holds={"bin/app.dll": winner.encode()},
                            layout="[Sources]\nbin_app.dll = chosen.bin\n" if at == 0 else None)

    def test_matching_ignores_case(self):
        self.author({"bin/app.dll": b"old"})
        self.repack({"BIN/App.DLL": b"new"}, holds={"bin/app.dll": b"new"})

    def test_a_longer_tail_picks_one_of_two_files_of_a_name(self):
        self.author(self.TWINS)
        self.repack({"wide/atl.dll": b"new"}, "--missing", "keep", holds={**self.TWINS, "wide/atl.dll": b"new"})

    def test_an_ambiguous_file_is_an_error_that_lists_both_rows(self):
        self.author(self.TWINS)
        self.refuse({"atl.dll": b"new"}, "--missing", "keep", mentions=["ansi_atl.dll", "wide_atl.dll", "[Sources]"])
        self.repack({"atl.dll": b"new"}, "--missing", "keep", layout="[Sources]\nansi_atl.dll = atl.dll\n",
                    holds={**self.TWINS, "ansi/atl.dll": b"new"})

    def test_a_file_in_another_directory_replaces_nothing(self):
        self.author(self.TWINS)
        self.repack({"plugins/config.xml": b"<new/>"}, "--missing", "keep", holds=self.TWINS)
        self.assertRegex(self.last.stderr, "warning.*plugins/config.xml")

    def test_a_sources_line_that_leads_nowhere_is_an_error(self):
        self.author()
        self.refuse(FILES, layout="[Sources]\nno_such_key = zeta.txt\n", mentions=["media.ini:2", "no_such_key"])
        self.refuse(FILES, layout="[Sources]\nzeta.txt = no/such/file\n", mentions=["media.ini:2", "no/such/file"])

    def test_two_rows_may_share_a_source_file(self):
        self.author(self.TWINS)
        self.repack({"x.dll": b"both"}, "--missing", "keep",
                    layout="[Sources]\nansi_atl.dll = x.dll\nwide_atl.dll = x.dll\n",
                    holds={**self.TWINS, "ansi/atl.dll": b"both", "wide/atl.dll": b"both"})


class NewAndMissing(AuthoredCase):
    MORE = {**FILES, "bin/extra.dll": pe.dll("4.0.0.0"), "New folder/deep/notes.txt": b"notes"}
    FEWER = {"app.exe": FILES["app.exe"], "zeta.txt": b"changed"}

    def test_new_files_are_a_warning_by_default_and_an_error_on_request(self):
        self.author()
        self.assert_tables_stay(self.repack(self.MORE, holds=FILES))
        self.assert_mentions(self.last.stderr, "warning", "bin/extra.dll", "notes.txt")
        self.refuse(self.MORE, "--new", "error", mentions=["bin/extra.dll", "notes.txt"])

    def test_added_files_get_rows_and_reuse_authored_directories(self):
        self.author()
        package = self.repack(self.MORE, "--new", "add", generated=True)
        extra = package.row("bin/extra.dll")
        self.assertEqual((extra["Version"], package.components[extra["Component_"]]["Directory_"]),
                         ("4.0.0.0", "d_bin"))
        self.assertEqual(package.tables["File"].types["Sequence"], "i2")

    def test_an_added_file_avoids_authored_short_names(self):
        self.author({"long name one.txt": b"1"})["File"].rows[0]["FileName"] = "LONGNA~1.TXT|long name one.txt"
        self.repack({"long name one.txt": b"1", "long name a.txt": b"2"}, "--new", "add", generated=True)

    def test_when_the_neighbours_have_two_features_the_layout_must_choose(self):
        authored = self.author()
        authored["Feature"].add("Docs", "", "", "", "", 1, "", 0)
        for row in list(authored["FeatureComponents"].rows):
            authored["FeatureComponents"].add("Docs", row["Component_"])
        self.refuse(self.MORE, "--new", "add", mentions=["Feature"])
        self.refuse(self.MORE, "--new", "add", layout="[Package]\nFeature = Absent\n", mentions=["Absent"])
        package = self.repack(self.MORE, "--new", "add", layout="[Package]\nFeature = Docs\n")
        self.assertIn(("Docs", package.row("bin/extra.dll")["Component_"]),
                      package.tables["FeatureComponents"].values())

    def test_install_dir_may_be_a_directory_key(self):
        self.author()
        self.repack({"plugin.txt": b"x"}, "--new", "add", "--missing", "keep", layout="[Package]\nInstallDir = d_bin\n",
                    holds={**FILES, "bin/plugin.txt": b"x"})

    def test_missing_files_are_all_listed(self):
        self.author()
        self.refuse(self.FEWER, mentions=["lib.dll", "alpha.txt", "--missing"])

    def test_missing_files_can_be_kept_from_the_old_cabinet(self):
        self.author()
        self.repack(self.FEWER, "--missing", "keep", holds={**FILES, **self.FEWER})

    def test_keeping_needs_a_sound_old_cabinet(self):
        self.author()
        self.prepare(self.FEWER)
        old = self.dir / "tables" / "one.cab"
        harness.flip(old, -20)
        self.assert_refused("--tables", "tables", "--missing", "keep", mentions=["one.cab"])
        old.unlink()
        self.assert_refused("--tables", "tables", "--missing", "keep", mentions=["one.cab"])

    def test_removing_drops_what_was_generated_for_a_file(self):
        self.pack_valid(self.MORE)
        self.out.rename(self.dir / "released")
        self.pack("--tables", "released", "--missing", "remove", source=self.tree(FILES, "fewer"))
        package = self.assert_valid("out", FILES, generated=True)
        self.assertEqual([len(package.tables[name].rows) for name in ("Component", "FeatureComponents")], [4, 4])

    def test_removing_is_refused_while_another_table_refers_to_the_file(self):
        self.author().add_table("Font", [("alpha.txt", "Alpha")])
        self.authored["Component"]["c_alpha.txt"]["KeyPath"] = ""
        source = {path: content for path, content in FILES.items() if path != "alpha.txt"}
        self.refuse(source, "--missing", "remove", mentions=["alpha.txt", "Font"])
        del self.authored.tables["Font"]
        self.repack(source, "--missing", "remove")

    def test_removing_the_only_file_of_a_cabinet_leaves_no_empty_one(self):
        self.author(media=[(3, "one.cab"), (4, "two.cab")])["Component"]["c_alpha.txt"]["KeyPath"] = ""
        self.repack({path: content for path, content in FILES.items() if path != "alpha.txt"}, "--missing", "remove")
        self.assertEqual([path.name for path in self.out.glob("*.cab")], ["one.cab"])


class LargePackages(AuthoredCase):
    def author_at_the_limit(self, files):
        self.author(files, [(32_767, "one.cab")], sequences=range(32_768 - len(files), 32_768))
        self.authored.add_table("Patch")
        self.authored.add_table("_Validation", [
            (table, column, "N", 1, 32_767) for table, column in
            [("File", "Sequence"), ("Media", "LastSequence"), ("Patch", "Sequence"), ("Media", "DiskId")]])

    def test_columns_widen_on_request_and_only_then(self):
        self.author()
        for args, kind in ((), "i2"), (("--large",), "i4"):
            tables = self.repack(FILES, *args).tables
            self.assertEqual([tables["File"].types["Sequence"], tables["Media"].types["LastSequence"]], [kind, kind])

    @harness.slow
    def test_more_files_than_two_bytes_count_need_large(self):
        files = {f"f{number}": b"" for number in range(32_767)}
        self.author_at_the_limit(files)
        files["one more"] = b"x"
        self.refuse(files, "--new", "add", mentions=["--large", "32"])
        self.pack("--tables", "tables", "--new", "add", "--large")
        tables = self.assert_valid("out", files).tables
        self.assertEqual([tables["File"].types["Sequence"], tables["Media"].types["LastSequence"],
                          tables["Patch"].types["Sequence"], tables["Media"].types["DiskId"]], ["i4", "i4", "i4", "i2"])
        self.assertEqual({(table, column) for table, column, most in tables["_Validation"].values(
            "Table", "Column", "MaxValue") if most == 32_767}, {("Media", "DiskId")})

    def test_a_number_past_two_bytes_is_never_written_into_a_narrow_column(self):
        self.author_at_the_limit(FILES)
        files = {**FILES, "one more": b"x"}
        self.prepare(files)
        self.assert_refused("--tables", "tables", "--new", "add", mentions=["32768", "--large"])


if __name__ == "__main__":
    harness.main()
