"""The base of the tests that pack against authored .idt tables."""

import shutil

import harness
import msi
import pe
from harness import prose, snapshot

FILES = {"app.exe": pe.dll("1.0.0.0"), "zeta.txt": prose(3_000), "bin/lib.dll": pe.dll("2.0.0.0", payload=b"lib"),
         "alpha.txt": prose(2_000, 1)}


def sequences(package):
    return {key: int(row["Sequence"]) for key, row in package.rows.items()}


class AuthoredCase(harness.TestCase):
    def author(self, files=None, media=((4, "one.cab"),), **options):
        self.authored = msi.Authored(files or FILES, media, **options)
        if not files:
            self.authored.set_version("app.exe", "1.0.0.0")
            self.authored.set_version("bin_lib.dll", "2.0.0.0")
        return self.authored

    def prepare(self, source, cabinets=True):
        for name in "src", "tables":
            shutil.rmtree(self.dir / name, ignore_errors=True)
        self.authored.write_tables(self.dir / "tables", cabinets)
        self.tree(source)

    def repack(self, source, *args, holds=None, cabinets=True, layout=None, **options):
        """Pack `source` against self.authored. The result must hold `holds`, by default the source."""
        self.prepare(source, cabinets)
        before = snapshot(self.dir / "tables", state=True)
        self.last = self.pack("--tables", "tables", *args, layout=layout)
        self.assertEqual(snapshot(self.dir / "tables", state=True), before, "the input changed")
        return self.assert_valid("out", source if holds is None else holds, **options)

    def refuse(self, source, *args, **options):
        self.prepare(source)
        return self.assert_refused("--tables", "tables", *args, **options)

    def assert_tables_stay(self, package, *but):
        """Every authored table but those named is as it was, except for the package code."""
        code = package.tables["_SummaryInformation"][msi.PACKAGE_CODE]
        self.authored["_SummaryInformation"][msi.PACKAGE_CODE].update(code)
        for name in self.authored.tables.keys() - set(but):
            table, authored = package.tables[name], self.authored[name]
            self.assertEqual((table.types, table.keys), (authored.types, authored.keys), name)
            self.assertCountEqual(table.rows, authored.rows, name)
