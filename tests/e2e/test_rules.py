"""The judge of the other tests can fail: each planted fault is found, and sound packages pass."""

import zlib

import cabinet
import harness
import idt
import msi
import readers
import rules
from harness import noise, prose

FILES = {"a.txt": prose(40_000), "b.bin": noise(50_000), "sub/c.txt": prose(300, 1)}
SPANNING = {"a.txt": prose(100), "b.bin": noise(100_000)}


class PlantedFaults(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.authored = msi.Authored(FILES, [(3, "one.cab")])
        self.cabinets = {"one.cab": cabinet.build(self.authored.contents)}
        self.cab = self.cabinets["one.cab"]

    def span(self, files=None, block=1):
        files = files or SPANNING
        self.authored = msi.Authored(files, [(len(files), "one.cab"), (len(files), "two.cab")])
        halves = cabinet.split(cabinet.build(self.authored.contents), block, ("one.cab", "two.cab"))
        self.cabinets = dict(zip(("one.cab", "two.cab"), halves))
        return halves

    def faults(self, **options):
        self.authored.write_tables(self.out, cabinets=False)
        self.tree({name: cab.encode() for name, cab in self.cabinets.items()}, "out")
        return {fault.split(":")[0] for fault in rules.check(self.out, generated=True, **options).faults}

    def test_a_sound_package_passes(self):
        self.assertEqual(self.faults(files=FILES), set())
        readers.assert_all_agree(self, rules.check(self.out), FILES)

    def test_a_sound_chain_passes(self):
        self.span()
        self.assertEqual(self.faults(files=SPANNING), set())
        readers.assert_all_agree(self, rules.check(self.out), SPANNING)

    def test_faults_in_rows(self):
        for fault, table, key, change in [
            ("file-size", "File", "a.txt", {"FileSize": "1"}),
            ("sequence", "File", "a.txt", {"Sequence": "0"}),
            ("sequence", "File", "a.txt", {"Sequence": "2"}),
            ("sequence", "Media", "1", {"LastSequence": "2"}),
            ("column", "Media", "1", {"LastSequence": "32768"}),
            ("column", "Media", "1", {"VolumeLabel": "x" * 33}),
            ("first-disk", "Media", "1", {"DiskId": "2"}),
            ("missing-cabinet", "Media", "1", {"Cabinet": "other.cab"}),
            ("missing-member", "File", "a.txt", {"File": "A.txt"}),
            ("missing-loose-file", "File", "a.txt", {"Attributes": "8192"}),
            ("repeated-key", "File", "a.txt", {"File": "b.bin"}),
            ("file-key", "File", "a.txt", {"File": "1a"}),
            ("file-name", "File", "a.txt", {"FileName": "much too long.txt"}),
            ("file-name", "File", "a.txt", {"FileName": "aux.txt"}),
            ("file-name", "File", "a.txt", {"FileName": "A~1|a."}),
            ("name-clash", "File", "a.txt", {"FileName": "B.BIN|other name"}),
            ("compression-bits", "File", "a.txt", {"Attributes": "24576"}),
            ("component", "File", "a.txt", {"Component_": "absent"}),
            ("component", "Component", "c_a.txt", {"ComponentId": msi.guid("b.bin")}),
            ("directory", "Directory", "INSTALLDIR", {"Directory_Parent": "absent"}),
            ("language", "File", "a.txt", {"Version": "1.0.0.0"}),
            ("hash", "File", "a.txt", {"Version": "1.0.0.0", "Language": "0"}),
            ("hash", "MsiFileHash", "a.txt", {"HashPart3": "7"}),
            ("companion", "File", "a.txt", {"Version": "b.bin"}),
        ]:
            with self.subTest(fault=fault, change=change):
                self.authored = msi.Authored(FILES, [(3, "one.cab")])
                self.authored[table][key].update(change)
                self.assertIn(fault, self.faults())

    def test_swapped_sequences(self):
        self.authored["File"]["a.txt"]["Sequence"], self.authored["File"]["b.bin"]["Sequence"] = "2", "1"
        self.assertEqual(self.faults(), {"order"})

    def test_a_return_to_an_earlier_disk(self):
        self.authored.add_table("Media", [(1, 0, "1"), (2, 0, "2"), (3, 3, "1", "one.cab")])
        self.assertEqual(self.faults(), {"disk-order"})

    def test_other_bytes_and_other_names(self):
        self.assertEqual(self.faults(files={**FILES, "a.txt": prose(40_000, 9)}), {"content"})
        self.assertEqual(self.faults(files={**FILES, "more": b""}), {"content"})

    def test_a_cabinet_over_its_cap(self):
        size = len(self.cab.encode())
        self.assertEqual((self.faults(cap=size), self.faults(cap=size - 1)), (set(), {"cap"}))

    def test_a_member_without_a_row(self):
        self.cabinets["one.cab"] = cabinet.build({**self.authored.contents, "old": b"x"})
        self.assertEqual((self.faults(), self.faults(stale_ok=True)), ({"stale-member"}, set()))

    def test_a_missing_checksum(self):
        self.cab.folders[0].blocks[1].checksum = 0
        self.assertEqual(self.faults(), {"checksum"})

    def test_bytes_after_the_final_deflate_block(self):
        self.cab.folders[0].blocks[0].data += b"\0"
        self.assertEqual(self.faults(), {"bad-data"})

    def test_a_short_block_before_the_last(self):
        data = b"".join(FILES.values())
        self.cab.folders[0].blocks = [cabinet.Block(b"CK" + zlib.compress(piece)[2:-4], len(piece))
                                      for piece in (data[:30_000], data[30_000:62_768], data[62_768:])]
        self.assertEqual(self.faults(), {"short-block"})

    def test_a_block_that_is_too_long(self):
        block = self.cab.folders[0].blocks[0]
        block.data = b"CK" + b"\0\0\0\xff\xff" * 7000 + block.data[2:]
        self.assertEqual(self.faults(), {"long-block"})

    def test_a_member_at_the_wrong_offset(self):
        self.cab.members[1].offset -= 1
        self.assertIn("member-offset", self.faults())

    def test_an_impossible_date(self):
        self.cab.members[0].date = 0
        self.assertEqual(self.faults(), {"date"})

    def test_a_truncated_cabinet(self):
        with self.assertRaises(cabinet.Malformed):
            cabinet.parse(self.cab.encode()[:-1])

    def test_faults_in_chains(self):
        for fault, half, attribute, value in [
            ("set-id", 1, "set_id", 8),
            ("cabinet-index", 1, "index", 2),
            ("next-name", 0, "next", ("TWO.cab", "")),
            ("prev-name", 1, "prev", ("zero.cab", "")),
            ("link-flags", 0, "prev", ("zero.cab", "")),
            ("broken-chain", 1, "next", ("three.cab", "")),
        ]:
            with self.subTest(fault=fault):
                setattr(self.span()[half], attribute, value)
                self.assertIn(fault, self.faults())

    def test_a_cut_between_blocks(self):
        first, second = self.span()
        second.folders[0].blocks[0].data = first.folders[0].blocks.pop().data + second.folders[0].blocks[0].data
        self.assertIn("cut-between-blocks", self.faults())

    def test_a_file_listed_differently_after_the_cut(self):
        self.span()[1].members[0].offset = 0
        self.assertEqual(self.faults(), {"continued-files"})

    def test_a_file_in_the_split_block_that_is_not_continued(self):
        first, second = self.span(block=0)
        first.members[0].folder = 0
        del second.members[0]
        self.assertEqual(self.faults(), {"cut-files"})

    def test_a_further_file_in_the_continued_folder(self):
        self.span({**SPANNING, "c.txt": b"late"})
        self.authored["Media"][1]["LastSequence"] = "2"
        self.assertEqual(self.faults(), {"continued-folder"})

    def test_sixteen_files_cross_a_cut(self):
        for count, faults in (15, set()), (16, {"crossing"}):
            self.span({f"f{number}": noise(200, number) for number in range(count)}, block=0)
            self.assertEqual(self.faults(), faults)

    def test_a_split_file_sequenced_in_its_second_cabinet(self):
        self.span()
        self.authored["Media"][1]["LastSequence"] = "1"
        self.assertIn("missing-member", self.faults())

    def test_a_gap_in_the_disk_ids_of_a_chain(self):
        self.span()
        self.authored["Media"][2]["DiskId"] = "3"
        self.assertEqual(self.faults(), {"disk-id"})

    def test_a_chain_that_is_half_embedded(self):
        self.span()
        self.authored["Media"][1]["Cabinet"] = "#one.cab"
        self.assertEqual(self.faults(), {"mixed-chain"})

    def test_a_stream_in_another_letter_case(self):
        self.authored["Media"][1]["Cabinet"] = "#One.cab"
        package = msi.build(self.dir / "p.msi", self.authored.tables.values(), {"one.cab": self.cab.encode()})
        self.assertIn("missing-cabinet: #One.cab", rules.check(package).faults)

    def test_tables_survive_both_dialects(self):
        table = idt.new("Property", [("Text", "café\tand\r\nmore")])
        self.assertEqual(idt.parse(table.encode()), table)
        table.codepage = 1252
        self.assertIn(b"1252\tProperty\tProperty\r\nText\tcaf\xe9\x10and\x11\x19more\r\n", table.encode())
        self.assertEqual(idt.parse(table.encode()), table)

    @harness.needs_samples
    def test_real_packages_pass(self):
        self.assertEqual(len(self.assert_valid(harness.SAMPLES / "NUnit-2.5.2.9222.msi").digests), 296)
        self.assertTrue(self.assert_valid(harness.SAMPLES / "msi_with_external_cab.msi").digests)


if __name__ == "__main__":
    harness.main()
