"""The commands that the README and the page of tasks show, run in order as they are written."""

import os
import re
import shutil
import subprocess

import harness
import idt
import msi
import pe
import wine
from harness import MIB, REPO, noise, read_tree


class Manual(harness.TestCase):
    def setUp(self):
        super().setUp()
        example = REPO / "examples" / "make"
        shutil.copy(example / "widget.wxs", self.dir)
        # The package lists two files; a large one and a versioned one take their places.
        self.files = {"widget.ini": pe.dll("1.2.3.4"), "doc/manual.txt": noise(3 * MIB)}
        self.tree(self.files, "files")

    def shell(self, script):
        env = harness.environment({"PATH": f"{harness.PROGRAM.parent}:{os.environ['PATH']}"})
        done = subprocess.run(["sh", "-ex"], input=script, cwd=self.dir, env=env, text=True,
                              capture_output=True, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)

    def follow(self, page):
        for kind, text in re.findall(r"^```(\w+)\n(.*?)^```", (REPO / page).read_text(), re.M | re.S):
            if kind == "ini":
                self.write("media.ini", text)
                self.cabgen("--layout", "media.ini", "--dry-run", "files")
            else:
                self.shell(text)

    def test_readme(self):
        self.follow("README.md")
        self.assertEqual(len(self.assert_valid("out", self.files, cap=MIB).cabinets), 4)
        self.assertIn("data4.cab", (self.dir / "media.html").read_text())
        package = self.assert_valid("dist/widget.msi", cap=MIB)
        self.assertEqual(len(package.cabinets), 4)
        self.assertEqual(package.row("widget.ini")["Version"], "1.2.3.4")

    @wine.needed
    def test_the_package_of_the_readme_installs(self):
        self.follow("README.md")
        self.assert_same_files(wine.install(self.dir / "dist" / "widget.msi"), self.files)

    def test_tasks(self):
        self.shell("wixl --output widget.msi widget.wxs")
        self.follow("docs/tasks.md")
        for package in "out", "patched", "repacked", "disks", "update", "patch2":
            self.cabgen("verify", package)
        self.cabgen("extract", "patched", "replaced")
        self.assertEqual(read_tree(self.dir / "replaced")["Widget/widget.ini"], b"colour = blue\n")
        self.assertEqual(sorted(os.listdir(self.dir / "disks")), [harness.STATE, "disk1", "disk2", "disk3"])
        self.assertEqual(len(msi.table(self.dir / "update" / "widget.msi", "Media").rows), 2)
        self.assertEqual([row["Cabinet"] for row in idt.read(self.dir / "patch2" / "Media.idt").rows],
                         ["#widget.cab", "#P1.cab", "#P2.cab"])

    def test_every_link_leads_to_a_file(self):
        for page in [REPO / "README.md", REPO / "examples" / "README.md", *(REPO / "docs").glob("*.md")]:
            for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")


if __name__ == "__main__":
    harness.main()
