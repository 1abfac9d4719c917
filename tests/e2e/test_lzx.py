"""LZX cabinets as cabextract, 7-Zip and Wine read them."""

import random
import struct

import cabinet
import harness
import readers
import wine
from harness import KIB, MIB, noise, prose

FRAME = 32 * KIB
CHUNK = 4 * MIB


def calls(size, seed):
    """x86 call opcodes, close enough to fall on each of a frame's last bytes, with near and far targets."""
    rng = random.Random(f"calls {seed}")
    data = bytearray()
    while len(data) < size:
        target = rng.choice([0, -len(data), 1 << 24, (1 << 24) - len(data), rng.randint(-size, size)])
        data += b"\xe8" * rng.randint(1, 3) + struct.pack("<i", target + rng.randint(-1, 1))
    return bytes(data[:size])


def mix(size, seed):
    rng = random.Random(f"mix {seed}")
    data = bytearray()
    while len(data) < size:
        count, kind = rng.randint(1, rng.choice([500, 150_000])), rng.randrange(5)
        if kind == 0:
            data += bytes([rng.choice([0, 0xE8, 0xFF])]) * count
        elif kind == 1:
            start = max(0, len(data) - rng.choice([2 * MIB - rng.randint(0, 5), rng.randint(1, 2 * MIB)]))
            data += data[start:start + count]
        else:
            data += (noise, prose, calls)[kind - 2](count, rng.getrandbits(32))
    return bytes(data[:size])


def files_for(seed):
    """One file past the window and across a chunk's end, among small ones."""
    large = mix(CHUNK + (300_001 if harness.QUICK else MIB + 1), seed)
    return {**harness.random_files(seed, 12), "calls.bin": calls(3 * FRAME + 7, seed), "large.bin": large}


# Each becomes a folder, so each ends an LZX stream in its own way.
ENDINGS = {
    "one byte": b"x",
    "short and odd": noise(301),
    "stored and odd": noise(FRAME + 4_001),
    "stored and even": noise(2 * FRAME),
    "one byte in the last frame": prose(FRAME + 1),
    "no long match": bytes(random.Random(1).choices(range(64), k=5_000)),
    "one symbol": bytes(3 * FRAME),
    "too short to translate": prose(FRAME) + b"\xe8\x01\x00\x00\x00" * 2,
    "stored before a seam": bytes(CHUNK - FRAME) + noise(FRAME + 77),
}


class Lzx(harness.TestCase):
    def pack_mix(self, level, seed, cap=None):
        files = files_for(seed)
        layout = f"[Media]\nMaxCabinetSize = {cap}\n" if cap else None
        package = self.pack_valid(files, "-c", level, layout=layout, cap=cap)
        self.assertEqual(len(package.cabinets) > 1, bool(cap))
        for cab in package.cabinets.values():
            for folder in cab.folders:
                self.assertEqual(folder.compression, 21 << 8 | cabinet.LZX)
        return package, files

    def pack_endings(self):
        files = {f"{name}.bin": data for name, data in ENDINGS.items()}
        layout = "".join(f"[Media]\nFiles = {name}\n" for name in files)
        return self.pack_valid(files, "-c", "lzx", layout=layout), files

    def test_cabextract_and_7zip_read_a_mix(self):
        readers.assert_all_agree(self, *self.pack_mix("lzx", 1))

    def test_cabextract_and_7zip_read_a_mix_with_cuts(self):
        readers.assert_all_agree(self, *self.pack_mix("lzx", 2, 150_000))

    def test_cabextract_and_7zip_read_the_best_level(self):
        readers.assert_all_agree(self, *self.pack_mix("lzx-best", 3, 900_000))

    def test_cabextract_and_7zip_read_every_ending(self):
        readers.assert_all_agree(self, *self.pack_endings())

    def test_cabextract_reads_a_short_last_frame_that_starts_where_its_buffer_ends(self):
        buffer, length, rng = 4096, 3_000, random.Random(1)
        for _ in range(200):
            files = {"f": noise(length).ljust(FRAME, b"\0") + noise(FRAME + 1_000, 1)}
            self.pack("-c", "lzx", source=self.tree(files))
            data = (self.out / "data1.cab").read_bytes()
            at, total = struct.unpack_from("<I", data, 36)[0], 0
            for _ in range(2):
                total += struct.unpack_from("<H", data, at + 4)[0]
                at += 8 + struct.unpack_from("<H", data, at + 4)[0]
            miss = (total + buffer // 2) % buffer - buffer // 2
            if miss == 0:
                break
            length -= miss * 9 // 10 + rng.randint(-2, 2)
        self.assertEqual(miss, 0)
        readers.assert_all_agree(self, self.assert_valid("out", files), files)

    @harness.slow
    def test_wine_installs_a_mix_with_cuts(self):
        for level, seed in ("lzx", 4), ("lzx-best", 5):
            with self.subTest(level=level):
                _, files = self.pack_mix(level, seed, 400_000)
                self.assert_same_files(wine.install(self.out), files)
                for path in files:
                    (self.dir / "src" / path).unlink()

    @harness.slow
    def test_wine_installs_every_ending(self):
        _, files = self.pack_endings()
        self.assert_same_files(wine.install(self.out), files)


if __name__ == "__main__":
    harness.main()
