"""What released packages depend on, which no later cabgen may change."""

import hashlib
import os
import shutil
import subprocess
import uuid

import harness

NAMESPACE = uuid.UUID("9B0C6A1E-5D37-4F82-A4C9-63E1B7D2F058")
ALPHABET = "0123456789abcdefghjkmnpqrstvwxyz"
LAYOUT = "[Package]\nInstallDir = ProgramFiles64Folder/Acme/Widget\nComponentSeed = Widget\n"


def text(*parts):
    return "".join(part.lower() + "\n" for part in parts)


def digest(*parts):
    return "".join(ALPHABET[byte % 32] for byte in hashlib.sha1(NAMESPACE.bytes + text(*parts).encode()).digest())


def guid(*parts):
    return "{" + str(uuid.uuid5(NAMESPACE, text(*parts))).upper() + "}"


class Derivations(harness.TestCase):
    def rows(self, files, layout=LAYOUT):
        tables = self.pack_valid(files, layout=layout).tables
        return [tables[name].rows for name in ("File", "Component", "Directory")]

    def test_keys_guids_and_short_names_have_their_released_values(self):
        files, components, directories = self.rows({"bin/app.dll": b"a", "doc/Read me first.txt": b"b"})
        self.assertEqual([(row["File"], row["FileName"]) for row in files],
                         [("app.dll_n3ee4y2d0pb9m", "app.dll"),
                          ("Read_me_first.txt_w7nt9rq4d3efb", "REA~Z5BY.TXT|Read me first.txt")])
        self.assertEqual([(row["Component"], row["ComponentId"]) for row in components],
                         [("c_app.dll_n3ee4y2d0pb9m", "{DB068B84-3B0D-5E39-80F1-EAB02CC290DA}"),
                          ("c_Read_me_first.txt_w7nt9rq4d3efb", "{09369F8D-50E7-5F67-94A0-1967A13F150B}")])
        self.assertEqual([row["Directory"] for row in directories],
                         ["TARGETDIR", "ProgramFiles64Folder", "d_Acme_9sf70kbt7t3k9", "INSTALLDIR",
                          "d_bin_c4jyjm5vjr7e5", "d_doc_43kdn6zngecx7"])

    def test_they_are_derived_as_the_manual_says(self):
        files, components, directories = self.rows({"Étude/1 É.text": b"a", "Étude/b": b"b"},
                                                   LAYOUT + "Components = directory\n")
        self.assertEqual(files[0]["File"], "_1__.text_" + digest("Étude/1 É.text")[:13])
        self.assertEqual(files[0]["FileName"], f"1~{digest('1 É.text', '0')[:6].upper()}.TEX|1 É.text")
        self.assertEqual(directories[-1]["Directory"], "d__tude_" + digest("INSTALLDIR", "Étude")[:13])
        self.assertEqual([row["ComponentId"] for row in components],
                         [guid("Widget", "64", "ProgramFiles64Folder/Acme/Widget/Étude", "1 É.text", "b")])


def exported(package, table):
    return set(subprocess.check_output(["msiinfo", "export", package, table]).splitlines())


class StoredByEarlierReleases(harness.TestCase):
    """stored/VERSION holds a layout, its source, and the output and state that release made of them.

    From 0.2 on, the output also holds the package of product.ini, as a second result.
    """

    PRODUCT = "Widget-1.0.0.msi", "product.cab"

    def each_release(self):
        releases = sorted((harness.REPO / "tests/e2e/stored").iterdir())
        self.assertTrue(releases)
        for release in releases:
            shutil.copytree(release, self.dir / release.name, copy_function=shutil.copyfile)
            for directory, _, _ in os.walk(self.dir / release.name):
                os.chmod(directory, 0o755)
            yield release.name

    def test_the_output_verifies_and_is_a_valid_input(self):
        for release in self.each_release():
            self.cabgen("verify", "output", "--source", "src", cwd=release)
            self.cabgen("--tables", "output", "-o", "next", "src", cwd=release)
            for name in self.PRODUCT:
                (self.dir / release / "output" / name).unlink(missing_ok=True)
            self.assert_same_output(f"{release}/output", f"{release}/next")

    def test_the_layout_gives_the_same_tables(self):
        for release in self.each_release():
            self.cabgen("-l", "media.ini", "-o", "next", "src", cwd=release)
            for table in (self.dir / release / "output").glob("*.idt"):
                self.assertEqual((self.dir / release / "next" / table.name).read_bytes(), table.read_bytes())

    def test_the_state_tells_what_changed_and_what_is_stale(self):
        for release in self.each_release():
            (self.dir / release / "src/widget.ini").unlink()
            (self.dir / release / "src/bin/app.txt").write_text("Another program.")
            changes = self.cabgen("-l", "media.ini", "--json", "src", cwd=release).json["changes"]
            self.assertEqual([changes[f"files_{kind}"] for kind in ("added", "changed", "removed")], [0, 1, 1])
            self.assertFalse((self.dir / release / "output/rest.cab").exists())

    def test_the_state_keeps_its_results_apart(self):
        for release in self.each_release():
            layout = self.dir / release / "product.ini"
            if layout.exists():
                self.cabgen("verify", "output/Widget-1.0.0.msi", cwd=release)
                layout.write_text(layout.read_text().replace("product.cab", "other.cab"))
                result = self.cabgen("-l", "product.ini", "--json", "src", cwd=release).json
                self.assertEqual(result["deleted"], ["output/product.cab"])
                found = self.cabgen("verify", "output", "--source", "src", "--json", cwd=release).json["findings"]
                self.assertEqual([(each["name"], each["place"]) for each in found],
                                 [("package-passed-over", "output/Widget-1.0.0.msi")])

    def test_a_product_keeps_its_codes(self):
        for release in self.each_release():
            if (self.dir / release / "product.ini").exists():
                self.cabgen("-l", "product.ini", "-o", "next", "src", cwd=release)
                old, new = (self.dir / release / place / self.PRODUCT[0] for place in ("output", "next"))
                for table in "Property", "Component":
                    self.assertLessEqual(exported(old, table), exported(new, table))


if __name__ == "__main__":
    harness.main()
