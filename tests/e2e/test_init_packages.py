"""The layout that init prints for a package packs that package again, with the media that it has."""

import shutil

import cabinet
import harness
import msi
from harness import noise, prose

FILES = {"a": noise(60_000, 1), "b": noise(50_000, 2), "doc/c": prose(900)}


class InitOfPackages(harness.TestCase):
    def round_trip(self, package):
        """Extract, make the first file larger and pack. Returns the layout's lines that are in force."""
        for name in "src", "out":
            shutil.rmtree(self.dir / name, ignore_errors=True)
        self.cabgen("extract", package, "src")
        layout = self.cabgen("init", package).stdout
        for path in self.dir.glob("src/**/a"):
            path.write_bytes(noise(70_000, 3))
        self.pack(layout=layout)
        self.cabgen("verify", self.out / package.name, "--source", "src")
        return [line for line in layout.splitlines() if line and not line.startswith(";")]

    def assert_media_stay(self, authored, name="vendor"):
        package = authored.write_msi(self.dir / name / "p.msi")
        lines = self.round_trip(package)
        self.assertEqual(msi.table(self.out / "p.msi", "Media").values(), authored["Media"].values())
        self.assertEqual([line for line in lines if line.startswith("Max")], [])
        return lines

    def test_cabinets_with_like_names_and_sizes_stay_apart(self):
        lines = self.assert_media_stay(msi.Authored(FILES, [(1, "cab1.cab"), (2, "cab2.cab"), (3, "cab3.cab")]))
        self.assertEqual(lines.count("[Media]"), 3)

    def test_media_that_no_sections_can_make_are_kept(self):
        def changed(media, change=lambda package: None):
            package = msi.Authored(FILES, media)
            change(package)
            return package

        two = [(1, "one.cab"), (3, "two.cab")]
        cases = {
            "a row without files": changed([(1, "one.cab"), (1, ""), (3, "two.cab")]),
            "a gap in DiskId": changed(two, lambda package: package["Media"]["2"].update(DiskId=7)),
            "braces in a name": changed([(1, "{x}.cab"), (3, "two.cab")]),
            "a cabinet called none": changed([(1, "none"), (3, "two.cab")]),
            "one path in two cabinets": changed(two, lambda package: package["File"]["b"].update(FileName="a")),
        }
        for name, package in cases.items():
            with self.subTest(name):
                self.assertNotIn("[Media]", self.assert_media_stay(package, name))

    def test_a_row_with_a_cabinet_and_a_loose_file_is_kept(self):
        package = msi.Authored({"b": FILES["b"], "a": FILES["a"], "loose": b"x"}, [(1, "one.cab"), (3, "two.cab")])
        package["File"]["loose"]["Attributes"] = 8192
        self.write("vendor/loose", b"x")
        self.assert_media_stay(package)
        self.assertEqual((self.out / "loose").read_bytes(), b"x")

    def test_a_chain_whose_cap_is_not_known_gets_none(self):
        package = msi.Authored(FILES, [(3, "#all.cab")])
        self.tree(FILES)
        self.pack("--msi", package.write_msi(self.dir / "p.msi"), "-o", "vendor", layout="[Media]\nMaxCabinetSize = 45K")
        (self.dir / "vendor" / harness.STATE).unlink()
        self.assertEqual(len(self.round_trip(self.dir / "vendor/p.msi")), 2)
        self.assertLessEqual(max(path.stat().st_size for path in self.out.glob("*.cab")), 45 * 1024)

    def test_a_merge_module(self):
        module = msi.Authored(FILES)
        streams = {"MergeModule.CABinet": cabinet.build(module.contents).encode()}
        del module.tables["Media"]
        self.assertNotIn("[Media]", self.round_trip(msi.build(self.dir / "m.msm", module.tables.values(), streams)))

    def test_a_package_without_files(self):
        self.assert_media_stay(msi.Authored({}, [(0, "")]))

    def test_cabinets_without_tables_get_a_cap_only_if_a_file_crosses_them(self):
        for number, name in enumerate("ab"):
            cab = cabinet.build({name: FILES[name]})
            cab.index, cab.prev, cab.next = number, ("1.cab", "") if number else None, None if number else ("2.cab", "")
            self.write(f"{number + 1}.cab", cab.encode())
        self.assertNotIn("MaxCabinetSize", self.cabgen("init", "1.cab").stdout)
        for name, cab in zip(("1.cab", "2.cab"), cabinet.split(cabinet.build(FILES), 2, ("1.cab", "2.cab"))):
            self.write(name, cab.encode())
        self.assertIn("\nMaxCabinetSize", self.cabgen("init", "1.cab").stdout)

    @harness.needs_samples
    def test_real_packages(self):
        for name in "NUnit-2.5.2.9222.msi", "msi_with_external_cab.msi":
            with self.subTest(name):
                self.round_trip(harness.SAMPLES / name)
                self.assertEqual(msi.table(self.out / name, "Media").values(),
                                 msi.table(harness.SAMPLES / name, "Media").values())


if __name__ == "__main__":
    harness.main()
