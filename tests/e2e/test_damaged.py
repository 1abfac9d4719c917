"""Damaged input is refused by name, under caps on memory and processor time."""

import resource
import struct

import compound
import harness
import msi
from compound import SUMMARY, table_stream

FILES = {"a.txt": b"a", "b.bin": harness.noise(9000)}
BILLIONS = 0xF0000000


def cap():
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
    # A sanitizer reserves terabytes of addresses.
    if not harness.QUICK:
        resource.setrlimit(resource.RLIMIT_AS, (256 * harness.MIB,) * 2)


def patched(data, offset, value, form="<I"):
    return data[:offset] + struct.pack(form, value) + data[offset + struct.calcsize(form):]


class Damaged(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.tree(FILES)
        self.authored = msi.Authored(FILES)

    def capped(self, *args, status=1):
        result = self.cabgen("-j1", *args, status=status, preexec_fn=cap)
        self.assertNotIn("out of memory", result.stderr)
        self.assertNotRegex(result.stderr, "WARNING|CRITICAL")
        return result.stderr + result.stdout

    def assert_package_refused(self, data, *words):
        self.write("p.msi", data)
        for args in ("verify", "p.msi"), ("--msi", "p.msi", "src"):
            self.assert_mentions(self.capped(*args), "p.msi", *words)
        self.assertFalse(self.out.exists())

    def root(self):
        return compound.read(self.authored.write_msi(self.dir / "good.msi").read_bytes())

    def test_a_cycle_of_directories(self):
        for number in range(50_000):
            self.authored["Directory"].add(f"ring{number}", f"ring{(number + 1) % 50_000}", "R")
        self.authored.write_tables(self.dir / "tables")
        for args in ("verify", "tables"), ("extract", "tables", "tree"), ("--tables", "tables", "src"):
            self.assert_mentions(self.capped(*args), "cycle", "ring")

    def test_a_nest_of_directories_whose_paths_would_fill_the_memory(self):
        for number in range(100_000):
            self.authored["Directory"].add(f"d{number + 1}", f"d{number}", "a directory")
        self.authored.write_tables(self.dir / "tables")
        self.assert_mentions(self.capped("--tables", "tables", "src"), "longer than")

    def test_a_package_header_that_claims_billions(self):
        good = compound.write(self.root())
        self.write("p.msi", good)
        self.capped("verify", "p.msi", status=0)
        for offset in 0x2C, 0x30, 0x38, 0x3C, 0x40, 0x48, 0x4C:
            with self.subTest(offset=offset):
                self.assert_package_refused(patched(good, offset, BILLIONS), "damaged")
        self.assert_package_refused(patched(good, 0x1E, 30, "<H"), "damaged")

    def test_a_directory_entry_that_claims_billions_or_leads_in_a_circle(self):
        good = compound.write(self.root())
        entry = good.index(SUMMARY.encode("utf-16-le"))
        for offset, value in (120, BILLIONS), (116, BILLIONS), (68, 1), (72, 0), (72, BILLIONS), (0, 0xD800):
            with self.subTest(offset=offset, value=value):
                self.assert_package_refused(patched(good, entry + offset, value), "damaged")

    def test_a_chain_of_sectors_that_leads_in_a_circle(self):
        good = compound.write(self.root())
        (directory,), (fat,) = struct.unpack_from("<I", good, 0x30), struct.unpack_from("<I", good, 0x4C)
        self.assert_package_refused(patched(good, 512 * (fat + 1) + 4 * directory, directory), "no end")

    def test_a_package_that_was_cut_short_or_is_none(self):
        good = self.authored.write_msi(self.dir / "good.msi").read_bytes()
        for size in 8, 512, 4096, len(good) - 512:
            with self.subTest(size=size):
                self.assert_package_refused(good[:size], "get a whole copy")
        self.assert_package_refused(compound.write({"WordDocument": b"text"}), "no installer database")

    def test_too_many_streams(self):
        many = {f"s{number}": b"" for number in range(10_000)}
        self.assert_package_refused(compound.write({**self.root(), **many}), "more than 10000 streams")

    def test_database_streams_that_claim_billions(self):
        root, pool = self.root(), table_stream("_StringPool")
        faults = [
            (pool, root[pool] + struct.pack("<HHI", 0, 1, BILLIONS), "outside _StringData"),
            (table_stream("File"), root[table_stream("File")] + b"x", "inside a row"),
            (table_stream("File"), patched(root[table_stream("File")], 0, 0xFFFF, "<H"), "not there"),
            (SUMMARY, patched(root[SUMMARY], 52, BILLIONS), "summary"),
        ]
        for name, content, words in faults:
            with self.subTest(words):
                self.assert_package_refused(compound.write({**root, name: content}), words)

    def test_cells_that_all_share_one_huge_string(self):
        root = self.root()
        head, strings = compound.read_pool(root)
        compound.write_pool(root, head, [*strings, (b"x" * harness.MIB, 1)])
        root[table_stream("Property")] = struct.pack("<H", len(strings) + 1) * 400_000
        self.assert_package_refused(compound.write(root), "bytes of text")

    def test_a_cabinet_header_that_claims_more_than_it_holds(self):
        self.pack()
        good = (self.out / "data1.cab").read_bytes()
        first_file, = struct.unpack_from("<I", good, 16)
        for offset, value in (16, BILLIONS), (26, 0xFFFFFFFF), (36, BILLIONS), (first_file, BILLIONS):
            with self.subTest(offset=offset):
                self.write("bad.cab", patched(good, offset, value))
                self.assert_mentions(self.capped("verify", "bad.cab"), "bad.cab")


if __name__ == "__main__":
    harness.main()
