"""The compound files that cabgen writes, as other people's programs read them."""

import json
import re
import struct
import subprocess
import zlib
from pathlib import Path

import compound
import harness
import msi
import signing
from compound import CLSID, FREE
from harness import MIB, noise

OLD, NEW = {"a.txt": b"old"}, {"a.txt": b"a new text"}

# A package stores letters and digits packed. Names of these characters are the same to every reader.
UNPACKED = str.maketrans("0123456789", "#$%&()+,;=")

# Debian installs olefile for its own Python, which need not be the one that runs the tests.
SYSTEM_PYTHON = "/usr/bin/python3"
READ_WITH_OLEFILE = """
import json
import re, olefile, sys, zlib
with olefile.OleFileIO(sys.argv[1], raise_defects=olefile.DEFECT_POTENTIAL) as file:
    found = {"/".join(path): zlib.crc32(file.openstream(path).read()) for path in file.listdir()}
    found.update({"/".join(path): file.getclsid(path) for path in file.listdir(streams=False, storages=True)})
print(json.dumps(found))
"""


def run(*command):
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if done.returncode:
        raise AssertionError(f"{command}: {(done.stdout + done.stderr).decode(errors='replace')[-1500:]}")
    return done.stdout


def has_olefile():
    return Path(SYSTEM_PYTHON).exists() and not subprocess.run(
        [SYSTEM_PYTHON, "-c", "import olefile"], capture_output=True, check=False).returncode


def header_of(data):
    fields = compound.HEADER.unpack_from(data)
    return {"fat": fields[7], "directory": fields[8], "difat": fields[14]}


class CompoundFile(harness.TestCase):
    def repack(self, extras, shift=12):
        """A package that also holds `extras`, after cabgen has changed a file of it."""
        if not (self.dir / "plain.msi").exists():
            msi.Authored(OLD).write_msi(self.dir / "plain.msi")
        self.write("p.msi", compound.write({**compound.read((self.dir / "plain.msi").read_bytes()), **extras}, shift))
        self.tree(NEW)
        self.pack("--msi", "p.msi", "--clean")
        return self.out / "p.msi"

    def assert_red_black(self, data):
        """Each storage's children are a search tree with a black top, no red below red, and even black paths."""
        start = 512 * (header_of(data)["directory"] + 1)

        def walk(index, may_be_red):
            if index == FREE:
                return [], 0
            raw, size, kind, black, left, right, child, *_ = compound.ENTRY.unpack_from(data, start + 128 * index)
            self.assertTrue(black or may_be_red)
            (before, height), (after, other_height) = walk(left, black), walk(right, black)
            self.assertEqual(height, other_height)
            if kind != 2:
                children = walk(child, False)[0]
                self.assertEqual(children, sorted(set(children)))
            name = raw[:size - 2].decode("utf-16-le").upper().encode("utf-16-be")
            return [*before, (size, name), *after], height + black

        walk(0, False)

    def assert_7zip_finds(self, package, streams):
        target = self.dir / "7z"
        run("7z", "x", "-y", "-tCompound", f"-o{target}", package)
        self.assert_same_files({name: (target / name).read_bytes() for name in streams}, streams)

    def assert_olefile_finds(self, package, streams, classes=None):
        if not has_olefile():
            self.skipTest("python3-olefile is not installed")
        found = json.loads(run(SYSTEM_PYTHON, "-c", READ_WITH_OLEFILE, package))
        wanted = {**{name: zlib.crc32(content) for name, content in streams.items()}, **(classes or {})}
        self.assertEqual({name: found[name] for name in wanted}, wanted)

    def assert_signs(self, package):
        """osslsigncode hashes every stream, and writes the file anew in its own way."""
        signed = signing.sign(self.write("signed.msi", package.read_bytes()))
        report = subprocess.run(["osslsigncode", "verify", "-in", signed], capture_output=True, text=True, check=False)
        digests = re.findall(r"(?:Current|Calculated) DigitalSignature *: (\w+)", report.stdout)
        self.assertEqual((len(digests), len(set(digests))), (2, 1), report.stdout)
        self.cabgen("verify", signed)

    def assert_all_read(self, package, streams):
        self.assert_red_black(package.read_bytes())
        self.assertEqual(msi.table(package, "File")["a.txt"]["FileSize"], "10")
        last = max(streams, key=lambda name: (len(streams[name]), name))
        self.assertTrue(run("msiinfo", "extract", package, last) == streams[last])
        self.assert_7zip_finds(package, streams)
        self.assert_signs(package)
        self.assert_olefile_finds(package, streams)

    def test_five_thousand_streams(self):
        streams = {f"-{number}".translate(UNPACKED): noise(number % 150, number) for number in range(5000)}
        self.assert_all_read(self.repack(streams), streams)

    def test_sizes_around_the_sectors_and_the_end_of_the_mini_stream(self):
        sizes = 0, 1, 63, 64, 65, 511, 512, 513, 4095, 4096, 4097, 4608, 256 * 1024, 256 * 1024 + 1
        streams = {f"-{size}".translate(UNPACKED): noise(size) for size in sizes}
        self.assert_all_read(self.repack(streams, shift=9), streams)

    def test_the_list_of_table_sectors_outgrows_the_header_and_then_its_first_sector(self):
        content = noise(MIB) * 16
        small = self.repack({"-": content[:4096]}).read_bytes()
        others = len(small) // 512 - 1 - header_of(small)["fat"] - 8
        for fat, difat in (109, 0), (109 + 127, 1):
            largest = fat * 128 - fat - difat - others
            for sectors, counts in (largest, (fat, difat)), (largest + 1, (fat + 1, difat + 1)):
                with self.subTest(sectors=sectors):
                    streams = {"-": content[:512 * sectors]}
                    package = self.repack(streams)
                    header = header_of(package.read_bytes())
                    self.assertEqual((header["fat"], header["difat"]), counts)
                    self.assert_all_read(package, streams)

    def test_storages_of_every_small_size_are_red_black_trees(self):
        names = [*"aBcDeFgHiJkLmN", "\U0001F600", "\uFF21\uFF21", "\u00E9", "\u00D6"]
        clsid = struct.pack("<I12x", 0xC1082)
        storages = {f"s{count}": {CLSID: clsid, **{name: name.encode() for name in names[:count]}}
                    for count in range(len(names) + 1)}
        package = self.repack(storages)
        self.assert_red_black(package.read_bytes())
        self.assert_olefile_finds(package, {f"s18/{name}": name.encode() for name in names},
                                  dict.fromkeys(storages, "000C1082-0000-0000-0000-000000000000"))


if __name__ == "__main__":
    harness.main()
