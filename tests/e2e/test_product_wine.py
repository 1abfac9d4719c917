"""The life of a [Product] package under Wine's msiexec."""

import harness
import pe
import product
import signing
import wine
from harness import KIB, noise, read_tree
from product import FILES, ICON, PACKAGE, REGISTRY, SERVICE
from wine import DRIVE

FAILURE = 1603 % 256
ENVIRONMENT = r"HKLM\System\CurrentControlSet\Control\Session Manager\Environment"
SERVICE_KEY = r"HKLM\System\CurrentControlSet\Services\widgetd"
SHORTCUTS = "[Shortcuts]\nAcme/Tools/Widget = bin/widget.exe\nDesktop/Zone [x] = bin/zone [x].exe\n"


def links():
    """{path from the Start menu's Programs or the desktop's parent: bytes}"""
    return {path.as_posix().replace("/Desktop/", "/Programs/Desktop/").split("/Programs/")[1]: path.read_bytes()
            for top in ("ProgramData", "users") for path in (DRIVE / top).rglob("*.lnk")}


@wine.needed
class Lifecycle(product.TestCase):
    def msiexec(self, verb, package, *properties, status=0):
        path = self.dir / package
        self.assertEqual(self.wine("msiexec", verb, path.name, "/qn", *properties, cwd=path.parent)[0], status,
                         (verb, package))

    def registry(self, key):
        return self.wine("reg", "query", key, "/s", "/reg:64")[1].decode(errors="replace")

    def assert_installed(self, home, files):
        self.assert_same_files(read_tree(home), files)
        self.assertTrue((home / "var/logs").is_dir())
        found = links()
        self.assertEqual(sorted(found), ["Acme/Tools/Widget.lnk", "Desktop/Zone [x].lnk"])
        folder = f"C:\\{home.parent.name}\\Widget\\bin\\"
        self.assertIn(f"{folder}widget.exe".encode(), found["Acme/Tools/Widget.lnk"])
        self.assertIn(f"{folder}zone [x].exe".encode(), found["Desktop/Zone [x].lnk"])

    def live(self, more, folder, node):
        self.write("widget.ico", ICON)
        self.write("tables/Registry.idt", REGISTRY)
        self.write("tables/ServiceInstall.idt", SERVICE)
        (self.dir / "src/var/logs").mkdir(parents=True)
        first = {**FILES, "share/data/big.bin": noise(100 * KIB)}
        self.tree(first)
        self.make("Icon = widget.ico\nPath = bin\n" + more + SHORTCUTS, "--tables", "tables")
        signing.sign(self.dir / PACKAGE)
        second = {**first, "bin/widget.exe": pe.dll("1.3.0.0")}
        del second["LICENSE"]
        (self.dir / "src/LICENSE").unlink()
        self.tree(second)
        self.pack("-l", "media.ini", "--tables", "tables", "--set", "Version=1.3.0", "-o", "next")
        newer, home = "next/Widget-1.3.0.msi", DRIVE / folder / "Widget"
        for package, files in (PACKAGE, first), (newer, second):
            self.assert_valid(package, files)
            self.assert_clean(package)
        programs = rf"HKLM\Software{node}\Microsoft\Windows\CurrentVersion\Uninstall"
        settings, on_path = rf"HKLM\Software{node}\Acme\Widget", f"C:\\{folder}\\Widget\\bin"

        with wine.turn() as self.wine:
            self.msiexec("/i", PACKAGE)
            self.assert_installed(home, first)

            (home / "bin/widget.exe").unlink()
            (home / "LICENSE").unlink()
            next(DRIVE.rglob("Widget.lnk")).unlink()
            # Wine's msiexec cannot do /f, which stands for these properties.
            self.msiexec("/i", PACKAGE, "REINSTALL=ALL", "REINSTALLMODE=omus")
            self.assert_installed(home, first)

            self.msiexec("/i", newer)
            self.assert_installed(home, second)
            self.msiexec("/i", PACKAGE, status=FAILURE)
            self.assert_installed(home, second)
            listed = self.registry(programs)
            self.assertEqual([listed.count(word) for word in ("REG_SZ    Widget", "1.3.0\r", "1.2.0")], [1, 1, 0])
            self.assertIn(f"C:\\{folder}\\Widget\\", self.registry(settings))
            self.assertEqual(self.registry(ENVIRONMENT).count(on_path), 1)
            self.assertIn(f"{on_path}\\widget.exe", self.registry(SERVICE_KEY))

            self.msiexec("/x", newer)
            self.assertFalse(home.exists(), list(home.rglob("*")))
            self.assertEqual((links(), list((DRIVE / "users").rglob("Acme")), list((DRIVE / "ProgramData").rglob("Acme"))),
                             ({}, [], []))
            self.assertNotIn("Widget", self.registry(programs) + self.registry(ENVIRONMENT) + self.registry(SERVICE_KEY))
            self.assertNotIn("Home", self.registry(settings))

    def test_x64_in_a_spanning_set(self):
        self.live("[Media]\nMaxCabinetSize = 60K\n", "Program Files", "")

    def test_x86_with_shared_components_and_loose_files(self):
        self.live("Platform = x86\n[Package]\nComponents = directory\nCompression = lzx\n"
                  "[Media]\nFiles = doc/\nCabinet = none\n[Media]\n", "Program Files (x86)", r"\Wow6432Node")


@wine.needed
class Turns(harness.TestCase):
    def test_a_turn_finds_nothing_that_an_earlier_one_left(self):
        left, key = DRIVE / "ProgramData/Left/over.lnk", r"HKLM\Software\Left"
        with wine.turn() as run:
            left.parent.mkdir()
            left.write_bytes(b"")
            self.assertEqual(run("reg", "add", key)[0], 0)
        with wine.turn() as run:
            self.assertEqual((left.parent.exists(), run("reg", "query", key)[0]), (False, 1))


if __name__ == "__main__":
    harness.main()
