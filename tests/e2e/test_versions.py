"""Versions, languages and hashes, against Windows Installer's own functions under Wine.

CABGEN_TEST_CORPUS=1 compares all of libwine's files, not a sample.
"""

import os
import shutil
import struct
import subprocess
import sys
import unittest
from pathlib import Path

import harness
import idt
import pe
import rules
import wine

COMPILER, WINDRES = "x86_64-w64-mingw32-gcc", "x86_64-w64-mingw32-windres"
needs_mingw = unittest.skipUnless(shutil.which(COMPILER), "mingw is absent")


def resource(version, language=0x409, translation="0x409, 1200", name="1"):
    variables = f'BLOCK "VarFileInfo" {{ VALUE "Translation", {translation} }}' if translation else ""
    return f"""
        LANGUAGE {language & 0x3FF}, {language >> 10}
        {name} VERSIONINFO FILEVERSION {version} PRODUCTVERSION 9,9,9,9 {{
            BLOCK "StringFileInfo" {{ BLOCK "040904B0" {{
                VALUE "FileVersion", "8.8.8.8"
                VALUE "Comments", "{'odd' * 1501}" }} }}
            {variables} }}
    """


RESOURCES = {
    "plain.dll": resource("1,2,3,4"),
    "extreme.dll": resource("65535,0,65535,0", translation="0xFFFF, 0"),
    "zero.dll": resource("0,0,0,0", 0, "0, 1200"),
    "untranslated.dll": resource("2,0,0,0", translation=""),
    "languages.dll": resource("3,0,0,0", translation="0x407, 1200, 0x40C, 1252, 0x407, 1252"),
    "german.dll": resource("4,0,0,0", 0x407, "0x407, 1200") + resource("4,1,0,0", 0x40C, "0x40C, 1200"),
    "english.dll": resource("5,0,0,0", 0x407, "0x407, 1200") + resource("5,1,0,0"),
    "neutral.dll": resource("6,0,0,0", 0, "0, 1200") + resource("6,1,0,0"),
    "misnamed.dll": resource("7,0,0,0", name="VS_VERSION_INFO"),
    "other.dll": '1 RCDATA { "no version" }',
}


class Versions(harness.TestCase):
    def packed(self):
        """{name: (File row, hash parts or None)} of src/."""
        self.pack("-c", "fast")
        hashes = {key: parts for key, _, *parts in idt.read(self.out / "MsiFileHash.idt").values()}
        return {row["FileName"].split("|")[-1]: (row, hashes.get(row["File"]))
                for row in idt.read(self.out / "File.idt").rows}

    def ask_wine(self, names):
        subprocess.run([COMPILER, "-o", self.dir / "facts.exe", Path(__file__).with_name("file_facts.c"), "-lmsi"],
                       check=True)
        self.write("list.txt", "".join(f"src\\{name}\n" for name in names))
        status, output = wine.run("facts.exe", "list.txt", cwd=self.dir)
        self.assertEqual(status, 0)
        return dict(zip(names, (line.split("\t") for line in output.decode().splitlines()), strict=True))

    def build_dlls(self):
        for name, script in RESOURCES.items():
            self.write("a.rc", script)
            for command in ([WINDRES, "--preprocessor=cat", "a.rc", "a.o"],
                            [COMPILER, "-shared", "-nostdlib", "-Wl,-e,0", "a.o", "-o", f"src/{name}"]):
                subprocess.run(command, cwd=self.dir, check=True)

    @wine.needed
    @needs_mingw
    def test_tables_say_what_the_installer_says(self):
        root = self.tree({"empty.txt": b"", "text.txt": b"MZ is not enough", "noise.bin": harness.noise(100_001),
                          "narrow.dll": pe.dll("1.0.0.32", bits=32)})
        self.build_dlls()
        step = 1 if os.environ.get("CABGEN_TEST_CORPUS") == "1" else 20
        for path in sorted(harness.CORPUS.glob("*"))[::step]:
            os.symlink(path, root / path.name)
        packed = self.packed()

        for name, (version, language, *parts) in self.ask_wine(sorted(packed)).items():
            with self.subTest(name):
                row, hashed = packed[name]
                self.assertEqual(row["Version"], version)
                # Wine gives only the first language, and none where ICE60 asks for a 0.
                self.assertEqual(row["Language"].split(",")[0], language or ("0" if version else ""))
                self.assertEqual(hashed, None if version else list(map(int, parts)))
        self.assertEqual(packed["languages.dll"][0]["Language"], "1031,1036")
        self.assertEqual(packed["english.dll"][0]["Version"], "5.1.0.0")
        self.assertEqual(packed["english.dll"][0]["Language"], "1033,1031")
        self.assertEqual(packed["german.dll"][0]["Language"], "1031,1036")
        for name in RESOURCES:
            self.assertTrue(int(packed[name][0]["Attributes"]) & rules.CHECKSUM, f"the linker's checksum of {name}")
        versioned = sum(hashed is None for _, hashed in packed.values())
        if step == 1:
            print(f"{versioned} versions and {len(packed) - versioned} hashes compared", file=sys.stderr)

    def test_checksum_bit_needs_a_true_checksum(self):
        good = pe.dll(payload=harness.noise(3 * harness.MIB + 1), checksummed=True)
        self.tree({"good.dll": good, "edited.dll": good[:-1] + bytes([good[-1] ^ 1]), "none.dll": pe.dll(),
                   "bare.dll": pe.dll(None, checksummed=True)})
        marked = [name for name, (row, _) in self.packed().items() if int(row["Attributes"]) & rules.CHECKSUM]
        self.assertEqual(sorted(marked), ["bare.dll", "good.dll"])

    def test_damaged_pe_file_is_hashed_instead(self):
        whole = pe.dll()
        self.tree({"cut.dll": whole[:600], "lost.dll": whole[:60] + struct.pack("<I", 1 << 31) + whole[64:]})
        self.assertEqual([(row["Version"], row["Language"], len(hashed)) for row, hashed in self.packed().values()],
                         [("", "", 4)] * 2)

    def test_font_has_the_version_that_fontconfig_reads(self):
        font = Path("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf")
        if not font.exists() or not shutil.which("fc-query"):
            self.skipTest("DejaVu or fontconfig is absent")
        revision = int(subprocess.check_output(["fc-query", "-f", "%{fontversion}", font])) / 65536
        self.tree({"font.ttf": font.read_bytes()})
        row, hashed = self.packed()["font.ttf"]
        self.assertEqual((row["Version"], row["Language"], hashed), (f"{revision:.2f}.0.0", "", None))


if __name__ == "__main__":
    harness.main()
