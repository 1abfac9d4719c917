"""The commands that the README and the page of tasks show, run in order as they are written, and the pages against the code."""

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


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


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
        self.assert_valid("out/Widget-1.0.0.msi", self.files)
        self.assertEqual(len(self.assert_valid("set", self.files, cap=MIB).cabinets), 4)
        listed = re.search(r"^ls set +# (.*)", (REPO / "README.md").read_text(), re.M)[1].split()
        self.assertLessEqual(set(listed) - {"..."}, set(os.listdir(self.dir / "set")))
        package = self.assert_valid("dist/widget.msi", cap=MIB)
        self.assertEqual(len(package.cabinets), 4)
        self.assertEqual(package.row("widget.ini")["Version"], "1.2.3.4")

    @wine.needed
    def test_the_packages_of_the_readme_install(self):
        self.follow("README.md")
        for package in "out/Widget-1.0.0.msi", "dist/widget.msi":
            self.assert_same_files(wine.install(self.dir / package), self.files)

    def follow_tasks(self):
        self.shell("wixl --output widget.msi widget.wxs")
        self.follow("docs/tasks.md")

    @wine.needed
    def test_the_patch_of_the_tasks_updates_the_installed_product(self):
        self.follow_tasks()
        installed = wine.DRIVE / "Program Files" / "Widget"
        patched = {**self.files, "doc/manual.txt": self.files["doc/manual.txt"] + b"One more line.\n"}
        with wine.turn() as run:
            for switch, name, files in (("/i", "Widget-1.0.0.msi", self.files), ("/p", "Widget-1.0.1.msp", patched),
                                        ("/x", "Widget-1.0.0.msi", {})):
                self.assertEqual(run("msiexec", switch, name, "/qn", cwd=self.dir / "releases")[0], 0, name)
                self.assert_same_files(read_tree(installed), files)

    def test_tasks(self):
        self.follow_tasks()
        self.assertIn("2.1.0", (self.dir / "changes.html").read_text())
        for package in "out", "patched", "repacked", "disks", "update", "patch2":
            self.cabgen("verify", package)
        self.cabgen("extract", "patched", "replaced")
        self.assertEqual(read_tree(self.dir / "replaced")["Widget/widget.ini"], b"colour = blue\n")
        self.assertEqual(sorted(os.listdir(self.dir / "disks")), [harness.STATE, "disk1", "disk2", "disk3"])
        self.assertEqual(len(msi.table(self.dir / "update" / "widget.msi", "Media").rows), 2)
        self.assertEqual([row["Cabinet"] for row in idt.read(self.dir / "patch2" / "Media.idt").rows],
                         ["#widget.cab", "#P1.cab", "#P2.cab"])


class Pages(harness.TestCase):
    def test_every_link_leads_to_a_file_and_a_heading(self):
        broken = []
        for page in [REPO / "README.md", REPO / "examples" / "README.md", *(REPO / "docs").glob("*.md")]:
            for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text()):
                target = page.parent / path if path else page
                if not target.exists() or anchor and anchor not in anchors_of(target):
                    broken.append(f"{page.name}: {path}#{anchor}")
        self.assertEqual(broken, [])

    def test_the_readme_leads_to_every_page(self):
        linked = set(re.findall(r"\]\(docs/([^)#]+)", (REPO / "README.md").read_text()))
        self.assertEqual(linked, set(os.listdir(REPO / "docs")))

    def test_every_layout_key_is_in_the_manual_and_the_man_page(self):
        code = "".join(path.read_text() for path in (REPO / "src/layout").glob("keys*.c"))
        keys = set(re.findall(r'\[KEY_\w+\] = "(\w+)"', code))
        pages = (REPO / "docs/layout.md").read_text().split("## Coming from")[0] + (REPO / "docs/product.md").read_text()
        self.assertEqual(set(re.findall(r"^\| `([A-Z]\w+)` \|", pages, re.M)), keys)
        self.assertEqual(set(re.findall(r'^\.TP\n\.B[IR] "(\w+) = ', (REPO / "man/cabgen-media.ini.5").read_text(), re.M)), keys)

    def test_every_command_is_in_the_manual_the_man_page_and_the_completion(self):
        commands = set(re.findall(r"^ +cabgen ([a-z]+) ", self.cabgen("--help").stdout, re.M))
        self.assertIn("verify", commands)
        for page, pattern in (("docs/commands.md", r"^\| `cabgen ([a-z]+) "), ("man/cabgen.1", r"^\\fBcabgen ([a-z]+)")):
            self.assertEqual(set(re.findall(pattern, (REPO / page).read_text(), re.M)), commands, page)
        completed = re.search(r'commands="(.*?)"', (REPO / "src/cli/completion.bash").read_text())[1]
        self.assertEqual(set(completed.split()), commands)


if __name__ == "__main__":
    harness.main()
