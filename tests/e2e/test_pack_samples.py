"""Packages that other people's tools made. Skipped where the samples are absent."""

import harness
import msi
import pe
import wine
from harness import KIB, SAMPLES

NUNIT = SAMPLES / "NUnit-2.5.2.9222.msi"
OUT = f"out/{NUNIT.name}"
EVERYTHING = "ADDLOCAL=ALL"


@harness.needs_samples
class NUnit(harness.TestCase):
    def differing_lines(self):
        before, after = msi.dump(NUNIT), msi.dump(self.dir / OUT)
        self.assertEqual(sorted(before), sorted(after))
        return {(name, line.split("\t")[0]) for name in before for line in set(before[name]) ^ set(after[name])}

    def replace_one_dll(self):
        self.replacement = pe.dll("9.0.0.0", (0,), b"replacement")
        self.tree({"nunit-gui-runner.dll": self.replacement})
        self.pack("--msi", NUNIT, "--missing", "keep")

    def test_extracted_and_repacked_it_has_the_same_tables(self):
        self.cabgen("extract", NUNIT, "src")
        self.pack("--msi", NUNIT, "--clean")
        self.assertEqual(self.differing_lines(), set())
        self.assertEqual(self.assert_valid(OUT).digests, self.assert_valid(NUNIT).digests)

    def test_one_replaced_dll_changes_one_row(self):
        self.replace_one_dll()
        before, after = self.assert_valid(NUNIT).digests, self.assert_valid(OUT).digests
        (key,) = (key for key in before if before[key] != after[key])
        self.assertEqual(self.differing_lines(), {("File", key)})

    def test_a_name_that_several_rows_bear_is_not_guessed(self):
        self.tree({"nunit.framework.dll": pe.dll("9.0.0.0")})
        self.assert_refused("--msi", NUNIT, "--missing", "keep", mentions=["nunit.framework.dll", "[Sources]"])

    @wine.needed
    def test_replaced_and_spanned_it_installs(self):
        original = wine.install(NUNIT, EVERYTHING)
        self.assertGreater(len(original), 100)
        self.replace_one_dll()
        expected = {path: self.replacement if path.endswith("/nunit-gui-runner.dll") else content
                    for path, content in original.items()}
        self.assertNotEqual(expected, original)
        self.assert_same_files(wine.install(self.dir / OUT, EVERYTHING), expected)
        self.cabgen("extract", NUNIT, "whole")
        for name in "#part{n}.cab", "part{n}.cab":
            with self.subTest(name):
                self.pack("--msi", NUNIT, layout=f"[Media]\nCabinet = {name}\nMaxCabinetSize = 300K\n", source="whole")
                self.assertGreater(len(self.assert_valid(OUT, cap=300 * KIB).cabinets), 5)
                self.assert_same_files(wine.install(self.dir / OUT, EVERYTHING), original)


@harness.needs_samples
class ExternalCabinet(harness.TestCase):
    def test_it_can_be_embedded_without_any_source_file(self):
        package = SAMPLES / "msi_with_external_cab.msi"
        self.tree({})
        self.pack("--msi", package, "--missing", "keep", layout="[Media]\nCabinet = #inside.cab\n")
        self.assertEqual(list(harness.snapshot(self.out)), [package.name])
        self.assertEqual(self.assert_valid(self.out / package.name).digests, self.assert_valid(package).digests)


if __name__ == "__main__":
    harness.main()
