"""Patches that WiX made and transforms that Windows Installer made, and patches under Wine."""

import shutil

import editions
import harness
import patch_reader
import pe
import wine
from harness import SAMPLES, prose, read_tree

PATCHES, TRANSFORMS, NUNIT = SAMPLES / "patches", SAMPLES / "transforms", SAMPLES / "NUnit-2.5.2.9222.msi"


def as_told(value):
    return f"({len(value)} bytes)" if isinstance(value, bytes) else None if value is None else str(value)


def row_changes(before, after):
    """{(table, key): (old cells, new cells)} of two patch_reader.Database, as diff is to tell them."""
    def cells(db, table, key):
        row = db.rows.get(table, {}).get(key)
        return row and {column.name: value for column, value in zip(db.schema[table], row) if not column.key}

    found = {}
    for table in {*before.rows, *after.rows}:
        for key in {*before.rows.get(table, ()), *after.rows.get(table, ())}:
            old, new = cells(before, table, key), cells(after, table, key)
            names = [name for name in {*(old or ()), *(new or ())} if (old or {}).get(name) != (new or {}).get(name)]
            if names or (old is None) != (new is None):
                found[table, "/".join(map(str, key))] = tuple(
                    None if side is None else {name: as_told(side.get(name)) for name in names} for side in (old, new))
    return found


@harness.needs_samples
class Samples(editions.EditionCase):
    def test_each_patch_verifies_against_its_package(self):
        for *line, patch in (("Example.msi", "Example.msp"), ("product.msi", "gdr1.msp"), ("product.msi", "rtmldr.msp"),
                             ("product.msi", "rtmldr.msp", "gdr1.msp"), ("product.msi", "rtmldr.msp", "ldr2.msp")):
            with self.subTest(patch=patch, after=line):
                self.cabgen("verify", PATCHES / patch, *(word for name in line for word in ("--from", PATCHES / name)))

    def test_a_patch_that_builds_on_another_does_not_apply_alone(self):
        result = self.cabgen("verify", PATCHES / "ldr2.msp", "--from", PATCHES / "product.msi", status=1)
        self.assertIn("[patch-not-applicable", result.stderr)

    def test_the_patched_product_has_the_files_of_the_patch(self):
        patch = patch_reader.open_file(PATCHES / "gdr1.msp")
        self.cabgen("extract", PATCHES / "gdr1.msp", "whole", "--from", PATCHES / "product.msi")
        self.assertEqual(sorted(read_tree(self.dir / "whole").values()),
                         sorted(content for _, _, content in patch_reader.cabinet(patch.streams["gdr1.cab"])))

    def test_each_transform_is_read_as_the_other_reader_reads_it_and_can_be_written_again(self):
        base, transforms = TRANSFORMS / "base.msi", sorted(TRANSFORMS.glob("*.mst"))
        before = patch_reader.applied(base)[0]
        self.assertTrue(transforms)
        for transform in transforms:
            with self.subTest(transform.name):
                after, problems = patch_reader.applied(base, transform)
                self.assertEqual(problems, [])
                told = self.cabgen("diff", base, transform, "--json", "-v", "--transform", "again.mst").json
                self.assertTrue(told["rows"])
                self.assertTrue({(row["table"], row["key"]): (row["old"], row["new"]) for row in told["rows"]}
                                == row_changes(before, after))
                again, problems = patch_reader.applied(base, self.dir / "again.mst")
                self.assertEqual(problems, [])
                self.assertTrue((again.schema, again.rows) == (after.schema, after.rows))


@wine.needed
class UnderWine(editions.EditionCase):
    def install(self, package, *steps, options=()):
        """The installed files at first, and after each step, which is a list of msiexec's arguments."""
        home, trees = wine.DRIVE / "installed", []
        with wine.turn() as run:
            for step in ("/i", package, *options), *steps:
                # Wine does not remember where it has put a product.
                self.assertEqual(run("msiexec", *step, r"INSTALLDIR=C:\installed", "/qn", cwd=self.dir)[0], 0, step)
                trees.append(read_tree(home))
        return trees

    def windows_path(self, name):
        return "Z:" + str(self.dir / name).replace("/", "\\")

    @harness.needs_samples
    def test_nunit_is_patched_twice(self):
        def release(number, base, files):
            self.tree({f"PFiles/NUnit 2.5.2/{path}": content for path, content in files.items()}, f"src{number}")
            self.pack("--msi", base, "--missing", "keep", "--new", "add", "--set", f"Version=2.5.{number}", "-o", f"v{number}",
                      source=f"src{number}")
            return f"v{number}/{NUNIT.name}"

        library, page = "bin/net-2.0/lib/nunit-gui-runner.dll", "doc/assertions.html"
        self.cabgen("extract", NUNIT, "whole")
        original = read_tree(self.dir / "whole/PFiles/NUnit 2.5.2")
        changes = {library: pe.dll("9.0.0.0", (0,), prose(100_000)), page: original[page] + b"<p>More.", "doc/news.txt": b"New."}
        second = release(3, NUNIT, changes)
        third = release(4, second, {page: original[page]})
        told = self.patch(NUNIT, second, options=["-o", "first", "--json"]).json
        self.patch(NUNIT, second, third, options=["-o", "second"])
        patches = [f"{name}/{NUNIT.stem}.msp" for name in ("first", "second")]
        self.assertEqual(len(told["files"]), 3)
        self.assertLess((self.dir / patches[0]).stat().st_size - sum(file["packed_size"] for file in told["files"]), 20_000)
        self.assert_leads_to(patches[0], NUNIT, second)
        self.assert_leads_to(patches[1], NUNIT, third, after=patches[:1])

        shutil.copy(NUNIT, self.dir)
        trees = self.install(NUNIT.name, *(("/p", self.windows_path(patch)) for patch in patches), options=["ADDLOCAL=ALL"])
        self.assertLessEqual({library: original[library], page: original[page]}.items(), trees[0].items())
        self.assert_same_files(trees[1], {**trees[0], **changes})
        self.assert_same_files(trees[2], {**trees[0], **changes, page: original[page]})

    def test_a_transformed_package_takes_a_patch_of_rows_and_files(self):
        old = editions.Edition({"kept": b"kept", "edited": b"one"})
        old.put("dropped", b"dropped", component="c_kept")
        german = old.next("1.0.0")
        german.edit("File", "kept", FileName="Größe")
        new = old.next("1.0.0.1")
        new.put("edited", b"two")
        new.remove("dropped")
        new.add("RemoveFile", "dropped", "c_kept", "dropped", "INSTALLDIR", 1)
        self.store(old, german, new)
        self.cabgen("diff", "1.msi", "2.msi", "--transform", "de.mst")
        self.patch("1.msi", "3.msi", options=["--compression", "lzx"])
        self.assertEqual(self.install("1.msi", ("/p", self.windows_path("out/3.msp")),
                                      options=[f"TRANSFORMS={self.windows_path('de.mst')}"]),
                         [{"Größe": b"kept", "edited": b"one", "dropped": b"dropped"}, {"Größe": b"kept", "edited": b"two"}])


if __name__ == "__main__":
    harness.main()
