"""A small product for the tests of [Product]."""

import struct

import harness
import msi
import pe
from harness import prose

UPGRADE_CODE = "{5F08C3E6-2E6D-4835-A7D2-B94C1F071A9C}"
LAYOUT = f"[Product]\nName = Widget\nManufacturer = Acme\nVersion = 1.2.0\nUpgradeCode = {UPGRADE_CODE}\n"
PACKAGE = "out/Widget-1.2.0.msi"
FILES = {"bin/widget.exe": pe.dll("1.2.3.4"), "bin/zone [x].exe": pe.dll("1.0.0.0"),
         "doc/Read me first.txt": prose(5000), "LICENSE": prose(300, 1)}
# One blue pixel.
ICON = struct.pack("<3H4B2H2I3I2H6I2I", 0, 1, 1, 1, 1, 0, 0, 1, 32, 48, 22, 40, 1, 2, 1, 32, *[0] * 6, 0xFF0000FF, 0)
REGISTRY = ("Registry\tRoot\tKey\tName\tValue\tComponent_\ns72\ti2\tl255\tL255\tL0\ts72\nRegistry\tRegistry\n"
            "Home\t2\tSoftware\\Acme\\Widget\tHome\t[INSTALLDIR]\tSettings\n")
SERVICE = ("ServiceInstall\tName\tDisplayName\tServiceType\tStartType\tErrorControl\tLoadOrderGroup\tDependencies"
           "\tStartName\tPassword\tArguments\tComponent_\tDescription\n"
           "s72\ts255\tL255\ti4\ti4\ti4\tS255\tS255\tS255\tS255\tS255\ts72\tL255\nServiceInstall\tServiceInstall\n"
           "Daemon\twidgetd\t\t16\t3\t1\t\t\t\t\t\tbin/widget.exe\t\n")


class TestCase(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.tree(FILES)

    def make(self, more="", *args, **options):
        """Pack with LAYOUT and the lines `more`, which start on line 6, within [Product]."""
        return self.pack(*args, layout=LAYOUT + more, **options)

    def rows(self, table, *columns, package=PACKAGE):
        return sorted(msi.table(self.dir / package, table).values(*columns))

    def properties(self, package=PACKAGE):
        return dict(self.rows("Property", package=package))

    def actions(self, table="InstallExecuteSequence", package=PACKAGE):
        rows = self.rows(table, "Action", "Sequence", package=package)
        return [name for name, _ in sorted(rows, key=lambda row: int(row[1]))]

    def assert_clean(self, package=PACKAGE):
        self.cabgen("verify", "--strict", package)
