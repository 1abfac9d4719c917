"""extract: every kind of cabinet, and names that try to lead elsewhere."""

import os
import resource
import struct
import zlib

import cabinet
import harness
import msi
import readers
from cabinet import BLOCK, Block, Cabinet, Folder, Member
from harness import FILE_TIME, SAMPLES, noise, prose, read_tree

FILES = {"a.txt": prose(50_000, 1), "doc/Long name.txt": prose(700, 2), "doc/sub/c.bin": noise(90_000, 3), "empty": b""}


def lzx_stored(pieces):
    """An LZX stream of uncompressed blocks, one for each piece of even length."""
    stream = b""
    for number, piece in enumerate(pieces):
        header = (3 << 24 | len(piece)) << (5 if number else 4)  # the stream starts with the E8 flag
        stream += struct.pack("<HH3I", header >> 16, header & 0xFFFF, 1, 1, 1) + piece
    return stream


class Extract(harness.TestCase):
    def extract(self, package, into="tree", **options):
        self.result = self.cabgen("extract", package, into, **options)
        return read_tree(self.dir / into)

    def test_files_come_back_with_their_dates_in_any_time_zone(self):
        self.tree(FILES)
        self.pack(layout="[Package]\nInstallDir = ProgramFilesFolder\n[Media]\nMaxCabinetSize = 40000")
        self.assert_same_files(self.extract("out", env={"TZ": "Asia/Tokyo"}), FILES)
        self.assertEqual({(self.dir / "tree" / name).stat().st_mtime for name in FILES}, {FILE_TIME})

    def test_pack_reads_the_tree_back(self):
        self.tree(FILES)
        self.pack(layout="[Media]\nFiles = *.txt\nCabinet = none\n[Media]\nMaxCabinetSize = 40000\nCompression = lzx")
        self.extract("out")
        self.pack("--layout", "media.ini", "--tables", "out", "--clean", "-o", "again", source="tree")
        self.assert_same_output("out", "again")

    def test_embedded_and_external_cabinets_of_an_msi(self):
        package = msi.Authored(FILES, [(2, "#in.cab"), (4, "out.cab")]).write_msi(self.dir / "p/p.msi")
        self.assert_same_files(self.extract(package), FILES)

    def test_a_file_comes_from_its_own_row_not_from_the_cabinet_it_replaced(self):
        directory = msi.Authored({"b": b"kept", "a": b"new"}, [(1, "1.cab"), (2, "2.cab")]).write_tables(self.dir / "p")
        self.write("p/1.cab", cabinet.build({"a": b"old", "b": b"kept"}).encode())
        self.assertEqual(self.extract(directory), {"a": b"new", "b": b"kept"})

    def test_aliases_larger_than_what_is_held_in_memory(self):
        data = prose(100_000) * 50
        cab = cabinet.build({"one": data}, cabinet.STORED)
        cab.members += [Member("two", len(data), 0, 0), Member("tail", 900_001, len(data) - 900_001, 0)]
        self.assert_same_files(self.extract(self.write("a.cab", cab.encode())),
                               {"one": data, "two": data, "tail": data[-900_001:]})

    def test_mszip_history_reaches_across_short_blocks(self):
        data, blocks, at = prose(150_000), [], 0
        for size in BLOCK, 100, 20_000, BLOCK, BLOCK, 5, 31_591:
            deflater = zlib.compressobj(wbits=-15, zdict=data[max(at - BLOCK, 0):at])
            blocks.append(Block(b"CK" + deflater.compress(data[at:at + size]) + deflater.flush(), size))
            at += size
        cab = Cabinet([Folder(cabinet.MSZIP, blocks)], [Member("f", len(data), 0, 0)])
        self.assert_same_files(self.extract(self.write("a.cab", cab.encode())), {"f": data})

    def test_lzx_frame_that_ends_with_the_decoders_input_buffer(self):
        data = noise(BLOCK + 1000)
        pieces = [data[at:at + 128] for at in range(0, BLOCK - 128, 128)] + [data[BLOCK - 128:]]
        stream = lzx_stored(pieces)
        self.assertEqual((len(stream) - 1000) % 4096, 0)
        blocks = [Block(stream[:-1000], BLOCK), Block(stream[-1000:], 1000)]
        path = self.write("a.cab", Cabinet([Folder(cabinet.LZX | 15 << 8, blocks)], [Member("f", len(data), 0, 0)]).encode())
        self.assert_same_files(readers.seven_zip(path), {"f": data})
        self.assert_same_files(self.extract(path), {"f": data})

    def test_lzx_folder_of_which_only_the_start_is_wanted(self):
        self.tree({"a": b"\xe8\x10\0\0\0" * 9000, "b": prose(99_000)})
        self.pack("-c", "lzx", layout="[Package]\nInstallDir = ProgramFilesFolder")
        table = self.out / "File.idt"
        table.write_bytes(b"".join(table.read_bytes().splitlines(keepends=True)[:-1]))
        self.assert_same_files(self.extract("out"), {"a": b"\xe8\x10\0\0\0" * 9000})

    def test_quantum_as_cabextract_reads_it(self):
        # No free encoder exists, but arithmetic coding gives some meaning to any bits.
        folder = Folder(cabinet.QUANTUM | 15 << 8, [Block(noise(300, 5), 6)])
        path = self.write("a.cab", Cabinet([folder], [Member("f", 6, 0, 0)]).encode())
        self.assertEqual(self.extract(path), readers.cabextract(path))

    @harness.needs_samples
    def test_makecab_set_with_reserve_areas_from_any_member(self):
        expected = readers.cabextract(SAMPLES / "makecab-split/split-1.cab")
        for number in 1, 3, 5:
            self.assert_same_files(self.extract(SAMPLES / f"makecab-split/split-{number}.cab", f"t{number}"), expected)

    def test_damage_costs_only_its_own_files_and_leaves_no_part(self):
        package = msi.Authored(FILES, [(2, "1.cab"), (4, "2.cab")]).write_tables(self.dir / "p")
        data = (package / "2.cab").read_bytes()
        self.write("p/2.cab", data[:-50] + bytes(50))
        self.assert_same_files(self.extract(package, status=1), {k: v for k, v in FILES.items() if "c.bin" not in k})
        self.assert_mentions(self.result.stderr, "doc_sub_c.bin", "2.cab is damaged")

    def test_a_second_half_from_another_build_is_not_joined(self):
        halves = [cabinet.split(cabinet.build({"f": noise(BLOCK, seed)}, cabinet.STORED), 0, ("1.cab", "2.cab"))
                  for seed in (1, 2)]
        halves[1][1].set_id += 1
        self.write("2.cab", halves[1][1].encode())
        self.assertEqual(self.extract(self.write("1.cab", halves[0][0].encode()), status=1), {})

    def test_a_file_size_limit_is_an_error_and_leaves_no_part(self):
        package = msi.Authored({"big": noise(90_000)}).write_tables(self.dir / "p")
        limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
        self.assertEqual(self.extract(package, status=1, preexec_fn=limit), {})
        self.assertIn("ulimit -f", self.result.stderr)


class Names(harness.TestCase):
    """The tree is made two levels down, so that a name which climbs stays in the test's directory."""

    def extract(self, package, **options):
        before = {name: data for name, data in read_tree(self.dir).items() if not name.startswith("x/y/tree/")}
        self.result = self.cabgen("extract", package, "x/y/tree", **options)
        after = {name: data for name, data in read_tree(self.dir).items() if not name.startswith("x/y/tree/")}
        self.assert_same_files(after, before)
        return read_tree(self.dir / "x/y/tree")

    def package(self, names, contents=None):
        """Rows f0, f1, ... with these FileNames."""
        package = msi.Authored({f"f{n}": contents[n] if contents else b"%d" % n for n in range(len(names))})
        for row, name in zip(package["File"].rows, names):
            row["FileName"] = name
        return package

    def test_unsafe_file_names_go_under_their_keys(self):
        names = ["../up", "..\\up", f"{self.dir}/absolute", "..", ".", "C:\\drive", "a\x01b", "é" * 200, ".cabgen-state"]
        tree = self.extract(self.package(names).write_tables(self.dir / "p"))
        self.assertEqual(tree, {f"f{n}": b"%d" % n for n in range(len(names))})

    def test_directory_that_climbs(self):
        package = self.package(["plain"])
        package["Directory"]["INSTALLDIR"]["DefaultDir"] = ".."
        self.assertEqual(self.extract(package.write_tables(self.dir / "p")), {"f0": b"0"})

    def test_unsafe_members_of_a_bare_cabinet_get_new_names(self):
        members = {"..\\up": b"0", "../../up": b"1", f"{self.dir}/absolute": b"2", "..": b"3", "dir\\fine": b"4"}
        tree = self.extract(self.write("a.cab", cabinet.build(members).encode()))
        self.assertEqual(sorted(tree.values()), sorted(members.values()))
        self.assertEqual([name for name in tree if "/" in name], ["dir/fine"])

    def test_links_in_the_target_are_never_followed(self):
        outside = self.tree({"victim": b"safe", "twin": b"safe"}, "outside")
        tree = self.tree({}, "x/y/tree")
        (tree / "doc").symlink_to(outside)
        (tree / "link").symlink_to(outside / "victim")
        os.link(outside / "twin", tree / "hard")
        package = msi.Authored({"doc/victim": b"1", "link": b"2", "hard": b"3"}).write_tables(self.dir / "p")
        self.assertEqual(self.extract(package), {"doc_victim": b"1", "link": b"2", "hard": b"3"})

    def test_rows_with_one_path_share_it_only_if_their_bytes_are_equal(self):
        package = self.package(["same.txt", "SAME.TXT", "same.txt"], [b"first", b"first", b"other"]).write_tables(self.dir / "p")
        self.assertEqual(self.extract(package), {"same.txt": b"first", "f2": b"other"})
        self.cabgen("verify", package, "--source", "x/y/tree")

    def test_a_name_that_is_both_file_and_directory(self):
        for number, files in enumerate([{"d/f": b"inner", "x": b"plain"}, {"x": b"plain", "d/f": b"inner"}]):
            package = msi.Authored(files)
            package["File"]["x"]["FileName"] = "d"
            self.cabgen("extract", package.write_tables(self.dir / f"p{number}"), f"t{number}")
            self.assertEqual(sorted(read_tree(self.dir / f"t{number}").values()), [b"inner", b"plain"])
            self.cabgen("verify", f"p{number}", "--source", f"t{number}")

    def test_directories_that_differ_in_case_become_one(self):
        package = msi.Authored({"bin/a": b"1", "BIN/b": b"2"}).write_tables(self.dir / "p")
        self.assertEqual(self.extract(package), {"bin/a": b"1", "bin/b": b"2"})

    def test_the_package_itself_is_not_overwritten(self):
        package = self.package(["product.cab"]).write_tables(self.dir / "p")
        before = harness.snapshot(package)
        self.assertIn("part of the package", self.cabgen("extract", package, package, status=1).stderr)
        self.assertEqual(harness.snapshot(package), before)


if __name__ == "__main__":
    harness.main()
