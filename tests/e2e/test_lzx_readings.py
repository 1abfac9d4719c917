"""LZX folders of over 368 MiB, on which Microsoft's decoder and the others can differ.

CABARC names a copy of Microsoft's cabarc.exe, which runs under 32-bit Wine.
"""

import filecmp
import os
import random
import struct
import unittest

import cabinet
import harness
import msi
import wine
from harness import KIB, MIB

FRAME, CHUNK = 32 * KIB, 4 * MIB
FRAMES = CHUNK // FRAME
MICROSOFT_SIZE = 12_000_000
CABARC = os.environ.get("CABARC")
needs_cabarc = unittest.skipUnless(CABARC, "CABARC is not set")


def set_translation_size(block, size):
    """It follows the stream's first bit, in 16-bit words that fill from the top."""
    bits = 1 << 47 | size << 15 | struct.unpack_from("<H", block.data, 4)[0] & 0x7FFF
    block.data = struct.pack("<3H", bits >> 32, bits >> 16 & 0xFFFF, bits & 0xFFFF) + block.data[6:]
    block.checksum = None


class Readings(harness.TestCase):
    def long_cabinet(self, mebibytes, tail, size=None):
        """Zeros, and then a frame that ends in `tail`. A chunk of zeros packs alike anywhere, so it is repeated."""
        self.tree({"f": bytes(2 * CHUNK) + tail.rjust(FRAME, b"\0")})
        self.pack("-c", "lzx")
        cab = cabinet.read(self.out / "data1.cab")
        blocks = cab.folders[0].blocks
        blocks[FRAMES:2 * FRAMES] *= mebibytes * MIB // CHUNK - 1
        cab.members = [cabinet.Member("first", FRAME, 0, 0), cabinet.Member("second", mebibytes * MIB, FRAME, 0)]
        if size:
            set_translation_size(blocks[0], size)
        return self.write("long.cab", cab.encode())

    def cabarc_extracts(self, cab):
        (self.dir / "x").mkdir(exist_ok=True)
        status, _ = wine.run(CABARC, "-o", "X", cab, "x\\", cwd=self.dir)
        self.assertEqual(status, 0)
        return self.dir / "x"

    CASES = (
        # Mebibytes before the frame, the frame's end, the translation size, and whether the readings differ.
        (384, b"\xe8" + bytes(9), MICROSOFT_SIZE, True),
        (384, b"\xe8" + bytes(9), None, False),
        (372, b"\xe8" + bytes(9), MICROSOFT_SIZE, False),
        (372, b"\xe8" + bytes(8), MICROSOFT_SIZE, True),
        (372, b"\xe8" + bytes(7), MICROSOFT_SIZE, False),
        (372, b"\xe8\0\xe8\0\x7f" + bytes(7), MICROSOFT_SIZE, False),
    )

    def test_verify_warns_where_the_readings_differ(self):
        for mebibytes, tail, size, differs in self.CASES[:2 if harness.QUICK else None]:
            with self.subTest(mebibytes=mebibytes, tail=tail, size=size):
                findings = self.cabgen("verify", "--json", self.long_cabinet(mebibytes, tail, size)).json["findings"]
                self.assertEqual([(found["name"], found["severity"]) for found in findings],
                                 [("lzx-ambiguous", "warning")] * differs)
                for found in findings:
                    self.assertIn("second", found["message"])

    @harness.slow
    def test_such_a_cabinet_is_not_carried_over_unnoticed(self):
        package = msi.Authored({"first": bytes(FRAME), "second": b""}, [(2, "long.cab")])
        package["File"]["second"]["FileSize"] = 384 * MIB
        package["MsiFileHash"].rows.pop()
        package.write_tables(self.dir / "tables", cabinets=False)
        self.long_cabinet(*self.CASES[0][:3]).rename(self.dir / "tables/long.cab")
        self.tree({"first": bytes(FRAME)}, "some")
        result = self.pack("--tables", "tables", "--missing", "keep", "-o", "again", source="some")
        self.assert_mentions(result.stderr, "lzx-ambiguous", "second")

    @needs_cabarc
    def test_cabarc_goes_wrong_just_where_verify_warns(self):
        for mebibytes, tail, size, differs in self.CASES:
            with self.subTest(mebibytes=mebibytes, tail=tail, size=size):
                self.long_cabinet(mebibytes, tail, size)
                with open(self.cabarc_extracts("long.cab") / "second", "rb") as file:
                    file.seek(-len(tail), os.SEEK_END)
                    self.assertEqual(file.read() != tail, differs)

    @needs_cabarc
    def test_cabarc_reads_calls_at_the_ends_of_frames_in_a_folder_of_the_largest_size(self):
        rng, path = random.Random(1), self.write("src/f", b"")
        with open(path, "wb") as file:
            for frame in *range(1, 65535, 61), *range(32766, 32772), 65535:
                file.seek(frame * FRAME - 20)
                file.write(bytes(rng.choices(b"\0\0\0\xe8\xe8\xff\x01\x17", k=20)))
        self.pack("-c", "lzx", timeout=3600)
        (extracted,) = self.cabarc_extracts("out/data1.cab").iterdir()
        self.assertTrue(filecmp.cmp(extracted, path, shallow=False))


if __name__ == "__main__":
    harness.main()
