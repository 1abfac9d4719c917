"""verify takes real packages as they come, and calls an error only what makes an install go wrong."""

import subprocess
import uuid

import cabinet
import harness
import idt
import msi
from harness import noise

EMPTY = cabinet.Cabinet().encode()


class Media(harness.TestCase):
    def findings(self, *args, status=0):
        found = self.cabgen(*args, "--json", status=status).json["findings"]
        return [(finding["name"], finding["severity"]) for finding in found if finding["name"] != "validation-missing"]

    def test_a_cabinet_that_no_file_needs_is_a_note_whatever_it_is(self):
        package = msi.Authored({"a": b"1"}, [(1, "#one.cab"), (1, "#spare.cab")])
        with_folder = cabinet.Cabinet([cabinet.Folder(cabinet.MSZIP, [])]).encode()
        for name, content in {"empty": EMPTY, "with a folder": with_folder, "damaged": b"MSCF"}.items():
            with self.subTest(name):
                path = package.write_msi(self.dir / name / "p.msi", {"spare.cab": content})
                self.assertEqual(self.findings("verify", path), [("cabinet-unneeded", "note")])

    def test_an_empty_cabinet_is_listed_and_outlives_an_update(self):
        path = msi.Authored({"a": b"1"}, [(1, "#one.cab"), (1, "#spare.cab")]).write_msi(self.dir / "p.msi",
                                                                                       {"spare.cab": EMPTY})
        self.assertEqual(self.findings("list", path), [])
        self.tree({"a": b"22"})
        self.pack("--msi", path, "--update", "append")
        self.assertEqual(msi.stream(self.out / "p.msi", "spare.cab"), EMPTY)
        self.cabgen("verify", "out", "--source", "src")

    def test_an_empty_cabinet_that_a_file_needs_is_an_error(self):
        path = msi.Authored({"a": b"1"}).write_msi(self.dir / "p.msi", {"product.cab": EMPTY})
        self.assertEqual(self.findings("verify", path, status=1), [("member-missing", "error")])

    def test_a_cut_between_stored_blocks_is_a_warning(self):
        for method, severity in (cabinet.STORED, "warning"), (cabinet.MSZIP, "error"):
            first, second = cabinet.split(cabinet.build({"a": noise(70_000)}, method), 1, ("1.cab", "2.cab"))
            rest = second.folders[0].blocks[0]
            rest.data = first.folders[0].blocks.pop().data + rest.data
            self.write("1.cab", first.encode())
            self.write("2.cab", second.encode())
            self.assertEqual(self.findings("verify", "1.cab", status=int(severity == "error")),
                             [("cut-between-blocks", severity)])

    def test_a_cabinet_in_a_binary_cell_is_read_and_verified(self):
        package = msi.Authored({"a": b"content"}, [(1, "#Cabs.w1.cab")])
        package.tables["Cabs"] = idt.Table("Cabs", {"Name": "s72", "Data": "v0"}, ["Name"])
        package["Cabs"].add("w1.cab", "w1.ibd")
        for content, expected in (b"content", []), (b"CONTENT", [("hash-wrong", "error")]):
            cells = {"Cabs/w1.ibd": cabinet.build({"a": content}).encode()}
            tables = harness.write_tree(idt.write(self.dir / "tables", *package.tables.values()), cells)
            path = self.dir / f"{len(expected)}.msi"
            subprocess.run(["msibuild", path, "-i", *(table.name for table in sorted(tables.glob("*.idt")))],
                           cwd=tables, check=True)
            self.assertEqual(self.findings("verify", path, status=len(expected)), expected)
            self.cabgen("extract", path, path.stem)
            self.assertEqual(list(harness.read_tree(self.dir / path.stem).values()), [content])

    def test_a_patch_or_transform_is_never_taken_for_an_empty_package(self):
        package = msi.Authored({}, [(0, "")]).write_msi(self.dir / "p.msi").read_bytes()
        database = uuid.UUID("000C1084-0000-0000-C000-000000000046").bytes_le
        self.assertIn(database, package)
        self.tree({"a": b"1"})
        for kind, last in ("transform", 0x82), ("patch", 0x86):
            self.write("other.msi", package.replace(database, bytes([last]) + database[1:]))
            commands = [("init", "other.msi"), ("--msi", "other.msi", "src")]
            if kind == "transform":
                commands += [("verify", "other.msi"), ("list", "other.msi"), ("extract", "other.msi", "x")]
            for command in commands:
                with self.subTest(kind=kind, command=command):
                    self.assertIn(kind, self.cabgen(*command, status=1).stderr)

    def test_source_without_the_layout_asks_for_it(self):
        self.tree({"a": b"1", "a.pdb": b"2"})
        self.pack(layout="[Package]\nExclude = *.pdb")
        self.assert_mentions(self.cabgen("verify", "out", "--source", "src", status=1).stderr, "--layout", "Exclude")
        self.cabgen("verify", "out", "--source", "src", "--layout", "media.ini")
        self.tree({"b": b"3"})
        self.assertNotIn("--layout", self.cabgen("verify", "out", "--source", "src", "-l", "media.ini", status=1).stderr)


if __name__ == "__main__":
    harness.main()
