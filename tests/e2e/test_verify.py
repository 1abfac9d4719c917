"""verify: each finding is planted alone in a good package, which no part of cabgen has written."""

import hashlib
import re
import shutil
import struct
import subprocess
import zlib

import cabinet
import harness
import idt
import msi
import pe
import signing
from cabinet import BLOCK
from findings import documented
from harness import SAMPLES, noise, prose

FILES = {"a.txt": prose(50_000, 1), "doc/b.txt": prose(700, 2), "c.bin": noise(40_000, 3), "empty": b""}
SPANNING = {"a.txt": prose(500, 1), "big.bin": noise(3 * BLOCK + 100, 2)}
COMPRESSED, NOT_COMPRESSED = 16384, 8192
NOT_ALWAYS_AN_ICE = {"name-invalid", "value-invalid", "companion-invalid"}


def plants(*names):
    """The test breaks a package and returns what to run; exactly these findings must come of it."""

    def decorate(break_it):
        def test(self):
            self.expect(set(names), *(break_it(self) or ("verify", self.write_package())))
        return test
    return decorate


class Case(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.author(FILES)

    def author(self, files, media=None, **options):
        self.package = msi.Authored(files, media or [(len(files), "data.cab")], **options)
        self.cabinets = {}

    def file(self, key):
        return self.package["File"][key]

    def cab(self, name="data.cab"):
        """The cabinet as it will be written, to be changed."""
        if name not in self.cabinets:
            self.cabinets[name] = cabinet.parse(self.package.cabinets()[name])
            for folder in self.cabinets[name].folders:
                for block in folder.blocks:
                    block.checksum = None
        return self.cabinets[name]

    def span(self, files=SPANNING, block=1, names=("one.cab", "two.cab")):
        """Two cabinets, cut inside `block`."""
        self.author(files, [(len(files), name) for name in names])
        halves = cabinet.split(cabinet.build(self.package.contents), block, [name.lstrip("#") for name in names])
        self.cabinets = dict(zip(names, halves))
        return halves

    def with_dll(self, version="1.2.3.4", language="1033", **options):
        self.author({"a.txt": b"text", "lib.dll": pe.dll(**options)})
        self.package.set_version("lib.dll", version, language)

    def write_package(self, name="package"):
        """Write the tables and cabinets; None in self.cabinets leaves one out."""
        directory = idt.write(self.dir / name, *self.package.tables.values())
        made = self.cabinets if self.cabinets else self.package.cabinets()
        for cab_name, cab in made.items():
            if cab is not None:
                (directory / cab_name.lstrip("#")).write_bytes(cab if isinstance(cab, bytes) else cab.encode())
        return directory

    def freeze(self):
        """Keep the cabinets as they are now, whatever happens to the tables."""
        self.cabinets = self.package.cabinets()

    def expect(self, names, *command):
        known = documented()
        fails = any(known[name][0] == "error" for name in names)
        result = self.cabgen(*command, "--json", status=None)
        # These packages hold no more than an installation needs.
        findings = [finding for finding in result.json["findings"] if finding["name"] != "validation-missing"]
        self.assertEqual({finding["name"] for finding in findings}, names, result.stdout)
        self.assertEqual((result.status, result.json["ok"], result.json["error"]), (int(fails), not fails, None))
        for finding in findings:
            self.assertEqual(finding["severity"], known[finding["name"]].severity)
            self.assertIn(finding["predicts"], known[finding["name"]].predicts + [None] * (finding["name"] in NOT_ALWAYS_AN_ICE))
            self.assertTrue(finding["place"] and finding["message"] and finding["remedy"], finding)
        return findings

    def expect_clean(self, *arguments):
        self.expect(set(), "verify", *(arguments or [self.write_package()]))


class GoodPackages(Case):
    def test_tables_and_a_cabinet(self):
        self.expect_clean()

    def test_a_split_file(self):
        self.span()
        self.expect_clean()

    def test_a_versioned_file_with_a_checksum(self):
        self.with_dll(language="1031,1033", languages=(1033, 1031), checksummed=True)
        self.file("lib.dll")["Attributes"] = "1536"
        self.expect_clean()

    def test_a_version_beyond_the_bytes_held_in_memory(self):
        image = pe.dll(payload=bytes(5 << 20), checksummed=True)
        self.author({"lib.dll": image})
        self.package.set_version("lib.dll", "1.2.3.4")
        self.file("lib.dll")["Attributes"] = "1536"
        self.expect_clean()

    def test_a_companion(self):
        self.with_dll()
        self.package.set_version("a.txt", "lib.dll", "")
        self.package["Component"]["c_a.txt"]["KeyPath"] = ""
        self.expect_clean()

    def test_gaps_in_the_sequence(self):
        self.author(FILES, [(10, "one.cab"), (50, "two.cab")], sequences=[2, 7, 20, 41])
        self.expect_clean()

    def test_names_on_disk_in_another_case(self):
        directory = self.write_package()
        (directory / "data.cab").rename(directory / "DATA.CAB")
        self.expect_clean(directory)

    def test_an_msi_and_the_directory_that_holds_it(self):
        self.author(FILES, [(2, "#in.cab"), (4, "out.cab")])
        self.expect_clean(self.package.write_msi(self.dir / "p/product.msi"))
        self.expect_clean("p")

    def test_a_merge_module(self):
        self.author(FILES, [(4, "#MergeModule.CABinet")])
        stream = self.package.cabinets()["#MergeModule.CABinet"]
        del self.package.tables["Media"]
        tables = self.package.tables.values()
        self.expect_clean(msi.build(self.dir / "good.msm", tables, {"MergeModule.CABinet": stream}))
        self.expect({"stream-missing"}, "verify", msi.build(self.dir / "bad.msm", tables))

    def test_disks_in_directories(self):
        self.author(FILES, [(2, "one.cab"), (4, "two.cab")])
        self.package["Media"]["2"]["DiskPrompt"] = "Second"
        self.package.write_msi(self.dir / "set/CD1/product.msi")
        (self.dir / "set/CD2").mkdir()
        (self.dir / "set/CD1/two.cab").rename(self.dir / "set/CD2/two.cab")
        for package in "set", "set/CD1", "set/CD1/product.msi":
            self.expect_clean(package)
        (self.dir / "set/CD2").rename(self.dir / "set/CD3")
        self.expect({"cabinet-missing"}, "verify", "set")

    def test_loose_files_lie_where_the_word_count_says(self):
        for word_count, path, wrong in (0, "doc/b.txt", "b.txt"), (2, "b.txt", "doc/b.txt"):
            self.author({"doc/b.txt": b"loose"}, [(1, "")], word_count=word_count)
            self.file("doc_b.txt")["Attributes"] = str(NOT_COMPRESSED)
            self.expect_clean(harness.write_tree(self.write_package(f"good{word_count}"), {path: b"loose"}))
            bad = harness.write_tree(self.write_package(f"bad{word_count}"), {wrong: b"loose"})
            self.expect({"loose-missing"}, "verify", bad)

    def test_aliased_overlapping_and_out_of_order_members(self):
        data = prose(100_000)
        ranges = {"late": (60_000, 40_000), "all": (0, 100_000), "twin": (0, 100_000), "inner": (30_000, 9_000)}
        self.author({name: data[at:at + size] for name, (at, size) in ranges.items()})
        self.cabinets["data.cab"] = cab = cabinet.build({"all": data})
        cab.members = [cabinet.Member(name, size, at, 0) for name, (at, size) in ranges.items()]
        self.expect_clean()

    def test_whatever_cabgen_packs(self):
        self.tree({**harness.random_files(4, 30), "lib.dll": pe.dll(checksummed=True), "copy.dll": pe.dll(checksummed=True)})
        for number, layout in enumerate([
            "[Media]\nMaxCabinetSize = 40000\nCabinet = #d{n}.cab",
            "[Package]\nDeduplicate = yes\nCompression = none",
            "[Package]\nCompression = lzx\n[Media]\nMaxCabinetSize = 100K",
            "[Package]\nDiskDirectory = media/disk{disk}\n[Media]\nFiles = doc/**\nCabinet = none\n"
            "[Media]\nNewDisk = yes\nMaxDiskSize = 200K",
        ]):
            with self.subTest(layout):
                self.pack("-o", f"out{number}", layout=layout)
                self.expect_clean(f"out{number}", "--source", "src")

    def test_an_appended_update_and_a_patch(self):
        self.tree(FILES)
        self.pack("-o", "first")
        self.tree({"a.txt": b"newer"})
        self.pack("--tables", "first", "--update", "append", "-o", "appended")
        self.cabgen("patch", "--tables", "first", "--patch-id", msi.guid("patch"), "-o", "patched", "src")
        for package in "appended", "patched":
            self.expect({"member-replaced"}, "verify", package, "--source", "src")

    @harness.needs_samples
    def test_other_tools_packages(self):
        for name in "NUnit-2.5.2.9222.msi", "msi_with_external_cab.msi", *(f"makecab-split/split-{n}.cab" for n in range(1, 6)):
            with self.subTest(name):
                self.assertIn("passes: 0 errors", self.cabgen("verify", SAMPLES / name).stdout)


class TablesAlone(Case):
    @plants("table-missing", "member-unlisted")
    def test_no_file_table(self):
        self.freeze()
        del self.package.tables["File"], self.package.tables["MsiFileHash"]

    @plants("value-invalid")
    def test_hash_options_that_are_not_zero(self):
        self.package["MsiFileHash"]["a.txt"]["Options"] = "1"

    @plants("value-too-long")
    def test_prompt_longer_than_its_column(self):
        self.package["Media"]["1"]["DiskPrompt"] = "x" * 65

    @plants("column-widths")
    def test_one_sequence_column_widened(self):
        self.package["File"].types["Sequence"] = "i4"

    @plants("column-widths", "rule-missing", "value-out-of-range")
    def test_validation_with_too_low_a_maximum(self):
        self.package.add_table("_Validation", [("File", "Sequence", "N", 1, 3)])

    @plants("key-invalid", "value-malformed")
    def test_key_that_starts_with_a_digit(self):
        self.author({"1.txt": b"one"})

    @plants("key-repeated")
    def test_keys_that_differ_in_case(self):
        self.author({"d/a": b"one", "D_A": b"two"})

    @plants("name-invalid")
    def test_device_name(self):
        self.file("a.txt")["FileName"] = "A.TXT|aux.txt"

    @plants("short-name-invalid")
    def test_long_name_alone(self):
        self.file("a.txt")["FileName"] = "a long name.txt"

    @plants("name-repeated")
    def test_names_in_one_directory_that_differ_in_case(self):
        self.file("c.bin")["FileName"] = "A.TXT"

    @plants("compression-bits", "compressed-twice")
    def test_both_compression_bits(self):
        self.file("a.txt")["Attributes"] = str(COMPRESSED | NOT_COMPRESSED)

    @plants("compression-unknown")
    def test_no_compression_bit_and_no_word_count(self):
        del self.package.tables["_SummaryInformation"]

    @plants("patch-bit")
    def test_patch_bit_outside_a_patch(self):
        self.file("a.txt")["Attributes"] = "4096"

    @plants("sequence-below-one", "compressed-without-cabinet")
    def test_sequence_zero(self):
        self.freeze()
        self.file("a.txt")["Sequence"] = "0"

    @plants("sequence-repeated")
    def test_two_compressed_files_with_one_sequence(self):
        self.freeze()
        self.file("a.txt")["Sequence"] = "2"

    @plants("sequence-beyond-media", "media-too-short", "compressed-without-cabinet")
    def test_last_sequence_one_too_low(self):
        self.freeze()
        self.package["Media"]["1"]["LastSequence"] = "3"

    @plants("component-unknown", "key-path-foreign")
    def test_unknown_component(self):
        self.file("a.txt")["Component_"] = "nobody"

    @plants("directory-unknown")
    def test_unknown_directory(self):
        self.package["Component"]["c_a.txt"]["Directory_"] = "nowhere"

    @plants("component-count")
    def test_one_component_too_many(self):
        table = self.package["Component"]
        table.rows += [{**table.rows[0], "Component": f"c{n}", "KeyPath": ""} for n in range(65537 - len(table.rows))]

    @plants("run-from-source")
    def test_compressed_file_that_runs_from_source(self):
        self.package["Component"]["c_a.txt"]["Attributes"] = "1"
        self.package["_SummaryInformation"]["14"]["Value"] = "110"

    @plants("version-invalid")
    def test_companion_of_no_file(self):
        self.package.set_version("a.txt", "nothing.dll")

    @plants("companion-invalid")
    def test_companion_that_is_a_key_path(self):
        self.with_dll()
        self.package.set_version("a.txt", "lib.dll")

    @plants("language-missing")
    def test_version_without_language(self):
        self.with_dll(language="")

    @plants("hash-of-versioned")
    def test_versioned_file_with_a_hash(self):
        self.author({"lib.dll": pe.dll()})
        self.file("lib.dll").update(Version="1.2.3.4", Language="1033")

    @plants("hash-unlisted")
    def test_hash_of_no_file(self):
        self.package["MsiFileHash"].add("gone", 0, 1, 2, 3, 4)

    @plants("first-disk-id")
    def test_first_disk_id_two(self):
        self.package["Media"]["1"]["DiskId"] = "2"

    @plants("media-count")
    def test_eighty_one_media_rows(self):
        self.author(FILES, [(4, "data.cab")] + [(4, "")] * 80)

    @plants("range-falls")
    def test_last_sequence_that_falls(self):
        self.author(FILES, [(4, "data.cab"), (2, "")])

    @plants("disk-order")
    def test_rows_that_return_to_disk_one(self):
        self.author(FILES, [(5, ""), (10, ""), (15, "mycab.cab")], sequences=[11, 12, 13, 14])
        for row, prompt in zip(self.package["Media"].rows, "121"):
            row["DiskPrompt"] = prompt


class TablesAgainstMedia(Case):
    @plants("cabinet-missing")
    def test_missing_cabinet(self):
        self.cabinets["data.cab"] = None

    @plants("cabinet-missing")
    def test_missing_second_half_of_a_split_file(self):
        self.span()
        self.cabinets["two.cab"] = None

    @plants("cabinet-missing", "name-invalid")
    def test_cabinet_name_cannot_lead_outside(self):
        self.author(FILES, [(4, "../data.cab")])

    def test_stream_in_another_case_predicts_2356(self):
        self.author(FILES, [(4, "#Data.cab")])
        streams = {"data.cab": self.package.cabinets()["#Data.cab"]}
        package = msi.build(self.dir / "p.msi", self.package.tables.values(), streams)
        self.assert_mentions(self.cabgen("verify", package, status=1).stderr, "Data.cab", "only data.cab", "2356")

    @plants("stream-missing")
    def test_missing_stream(self):
        self.author(FILES, [(4, "#data.cab")])
        return "verify", msi.build(self.dir / "p.msi", self.package.tables.values())

    @plants("cabinet-unneeded")
    def test_missing_cabinet_without_files(self):
        self.author(FILES, [(4, "data.cab"), (4, "spare.cab")])

    @plants("cabinet-unnamed", "compressed-without-cabinet")
    def test_compressed_files_in_a_row_without_cabinet(self):
        self.author(FILES, [(4, "")])

    @plants("loose-missing", "member-unlisted")
    def test_missing_loose_file(self):
        self.file("a.txt")["Attributes"] = str(NOT_COMPRESSED)
        self.cab().members[0].name = "other"

    @plants("member-missing")
    def test_row_without_member(self):
        del self.cab().members[1]

    @plants("range-wrong")
    def test_last_sequence_off_by_one(self):
        self.author(FILES, [(2, "one.cab"), (4, "two.cab")])
        self.freeze()
        self.package["Media"]["1"]["LastSequence"] = "1"

    @plants("range-wrong")
    def test_split_file_sequenced_in_its_last_cabinet(self):
        self.span()
        self.package["Media"]["1"]["LastSequence"] = "1"

    @plants("order-wrong")
    def test_two_sequences_swapped(self):
        self.freeze()
        self.file("a.txt")["Sequence"], self.file("doc_b.txt")["Sequence"] = "2", "1"

    @plants("key-case")
    def test_member_in_another_case(self):
        self.cab().members[0].name = "A.txt"

    @plants("size-wrong")
    def test_stale_file_size(self):
        self.file("a.txt")["FileSize"] = "49999"

    @plants("member-repeated")
    def test_member_listed_twice(self):
        self.cab().members.append(self.cab().members[0])

    @plants("member-replaced")
    def test_member_that_a_later_cabinet_replaces(self):
        self.author({"b": b"kept", "a": b"new"}, [(1, "one.cab"), (2, "two.cab")])
        self.freeze()
        self.cabinets["one.cab"] = cabinet.build({"a": b"older bytes", "b": b"kept"})

    @plants("member-unlisted")
    def test_member_without_row(self):
        self.cab().members.append(cabinet.Member("stranger", 10, 0, 0))


class Signatures(Case):
    def add_row(self, digest):
        types = {"Table": "s32", "SignObject": "s72", "DigitalCertificate_": "s72", "Hash": "V0"}
        table = self.package.tables["MsiDigitalSignature"] = idt.Table("MsiDigitalSignature", types, list(types)[:2])
        table.add("Media", "1", "cert", "hash.ibd")
        self.write("package/MsiDigitalSignature/hash.ibd", digest)

    def sign(self, algorithm):
        """Sign the cabinet, and return the digest that osslsigncode finds in the signature."""
        path = signing.sign(self.write("signed.cab", self.cab().encode()), "-h", algorithm)
        self.cabinets["data.cab"] = path.read_bytes()
        said = subprocess.run(["osslsigncode", "verify", "-in", path], capture_output=True, text=True, check=False)
        return bytes.fromhex(re.search(r"Current message digest *: (\w+)", said.stdout)[1])

    def test_signed_cabinet_matches_its_row(self):
        for algorithm in "sha1", "sha256", "sha384", "sha512":
            with self.subTest(algorithm):
                self.author(FILES)
                self.add_row(self.sign(algorithm))
                self.expect_clean()

    def test_hash_is_read_from_a_stream(self):
        digest = self.sign("sha256")
        for names, stated in (set(), digest), ({"signature-stale"}, digest[::-1]):
            self.add_row(stated)
            directory = self.write_package()
            imports = [word for path in sorted(directory.glob("*.idt")) for word in ("-i", path.name)]
            subprocess.run(["msibuild", f"{len(names)}.msi", *imports], cwd=directory, check=True)
            # The row's certificate has no row of its own.
            self.expect(names | {"reference-unknown"}, "verify", directory / f"{len(names)}.msi")

    @plants("signature-stale")
    def test_cabinet_signed_again_after_a_change(self):
        self.add_row(self.sign("sha256"))
        del self.cabinets["data.cab"]
        self.cab().members[0].time = 77
        self.sign("sha256")

    @plants("signature-stale")
    def test_cabinet_that_lost_its_signature(self):
        self.add_row(hashlib.sha1().digest())


class TablesAgainstBytes(Case):
    @plants("version-wrong")
    def test_stale_version(self):
        self.with_dll("1.2.3.3")

    @plants("version-missing")
    def test_versioned_file_without_version(self):
        self.author({"lib.dll": pe.dll()})

    @plants("version-claimed")
    def test_version_of_a_text_file(self):
        self.package.set_version("a.txt", "1.0")

    @plants("version-claimed")
    def test_version_that_forces_an_overwrite(self):
        self.with_dll("65535.0.0.0")

    @plants("language-wrong")
    def test_stale_language(self):
        self.with_dll(language="103")

    @plants("hash-wrong")
    def test_stale_hash(self):
        self.package["MsiFileHash"]["c.bin"]["HashPart4"] = "7"

    @plants("hash-wrong")
    def test_edited_loose_file(self):
        self.author({"a.txt": b"old"}, [(1, "")], word_count=0)
        self.write("package/a.txt", b"new")

    @plants("checksum-bit-wrong")
    def test_checksum_bit_without_checksum(self):
        self.with_dll()
        self.file("lib.dll")["Attributes"] = "1536"

    @plants("checksum-bit-unset")
    def test_checksum_without_checksum_bit(self):
        self.with_dll(checksummed=True)


class CabinetsAlone(Case):
    @plants("cabinet-damaged")
    def test_no_cabinet_at_all(self):
        self.cabinets["data.cab"] = b"text"

    @plants("cabinet-damaged")
    def test_truncated_cabinet(self):
        self.cabinets["data.cab"] = self.cab().encode()[:-1]

    @plants("cabinet-damaged")
    def test_header_that_claims_more_files_than_fit(self):
        data = self.cab().encode()
        self.cabinets["data.cab"] = data[:28] + struct.pack("<H", 65535) + data[30:]

    @plants("cabinet-damaged")
    def test_block_that_no_file_needs_is_expanded_too(self):
        self.cab().folders.append(cabinet.Folder(cabinet.MSZIP, [cabinet.Block(b"CK\x07garbage", 100)]))

    @plants("cabinet-damaged")
    def test_file_that_ends_after_its_folder(self):
        self.cab().folders[0].blocks.pop()

    @plants("cabinet-damaged")
    def test_lzx_folder_that_holds_mszip(self):
        self.cab().folders[0].compression = cabinet.LZX | 21 << 8

    @plants("cabinet-padded")
    def test_bytes_after_the_end(self):
        self.cabinets["data.cab"] = self.cab().encode() + bytes(3)

    @plants("block-checksum")
    def test_one_flipped_bit(self):
        data = self.cab().encode()
        self.cabinets["data.cab"] = data[:-9] + bytes([data[-9] ^ 1]) + data[-8:]

    @plants("block-short")
    def test_short_block_before_the_last(self):
        data = b"".join(FILES.values())
        pieces = [data[at:at + 30_000] for at in range(0, len(data), 30_000)]
        self.cab().folders[0].blocks = [cabinet.Block(b"CK" + zlib.compress(p)[2:-4], len(p)) for p in pieces]

    @plants("block-long")
    def test_block_of_more_than_32780_bytes(self):
        block = self.cab().folders[0].blocks[0]
        block.data = b"CK" + b"\0\0\0\xff\xff" * ((32781 - len(block.data)) // 5 + 1) + block.data[2:]

    @plants("cut-between-blocks")
    def test_cut_between_blocks(self):
        first, second = self.span()
        piece = first.folders[0].blocks.pop()
        second.folders[0].blocks[0].data = piece.data + second.folders[0].blocks[0].data

    def test_fifteen_files_may_cross_a_cut(self):
        self.span({f"f{n}": noise(200, n) for n in range(15)}, block=0)
        self.expect_clean()

    @plants("crossing-count")
    def test_sixteen_files_cross_a_cut(self):
        self.span({f"f{n}": noise(200, n) for n in range(16)}, block=0)

    @plants("crossing-mismatch")
    def test_halves_disagree_on_a_size(self):
        self.span()[1].members[0].size -= 1

    @plants("crossing-mismatch")
    def test_file_in_the_split_block_is_not_marked(self):
        first, second = self.span(block=0)
        first.members[0].folder = 0
        del second.members[0]

    @plants("folder-continued")
    def test_file_that_starts_in_a_continued_folder(self):
        self.span({**SPANNING, "late": b"x"})
        self.package["Media"]["1"]["LastSequence"] = "2"

    @plants("set-id")
    def test_other_set_id(self):
        self.span()[1].set_id += 1

    @plants("cabinet-index")
    def test_other_cabinet_index(self):
        self.span()[1].index = 2

    @plants("next-name")
    def test_other_next_name(self):
        self.span()[0].next = ("three.cab", "")

    @plants("previous-name")
    def test_other_previous_name(self):
        self.span()[1].prev = ("zero.cab", "")

    @plants("chain-broken")
    def test_continuing_cabinet_without_a_row(self):
        self.span()
        self.package["Media"].rows.pop()

    @plants("chain-disk-id")
    def test_disk_ids_with_a_gap(self):
        self.span()
        self.package["Media"]["2"]["DiskId"] = "3"

    @plants("chain-mixed")
    def test_half_embedded_chain(self):
        self.span(names=("#one.cab", "two.cab"))

    def test_bare_set_from_either_end(self):
        self.span()
        directory = self.write_package()
        self.expect_clean(directory / "two.cab")
        for name, other in ("one.cab", "two.cab"), ("two.cab", "one.cab"):
            alone = self.write(f"only-{name}/{name}", (directory / name).read_bytes())
            self.assertIn(other, self.expect({"cabinet-missing"}, "verify", alone)[0]["message"])

    def test_bare_set_that_leads_in_a_circle_ends(self):
        first, second = self.span()
        first.prev, second.next = ("two.cab", ""), ("one.cab", "")
        self.cabgen("verify", self.write_package() / "one.cab", status=1, timeout=60)


class Trees(Case):
    def compare(self, changes=None, *options):
        files = {name: data for name, data in {**FILES, **(changes or {})}.items() if data is not None}
        return "verify", self.write_package(), "--source", self.tree(files), *options

    def test_same_tree(self):
        self.expect(set(), *self.compare())

    def test_archive(self):
        self.expect_clean(self.write_package(), "--source", shutil.make_archive(self.dir / "a", "tar", self.tree(FILES)))

    def test_package_inside_the_tree_is_no_part_of_it(self):
        self.expect({"left-out"}, "verify", self.write_package("src/out"), "--source", self.tree(FILES))

    def test_layout_says_what_is_expected(self):
        layout = self.layout("[Package]\nExclude = *.pdb\nMissingFiles = keep")
        self.expect(set(), *self.compare({"a.pdb": b"symbols", "a.txt": None}, "--layout", layout))

    @plants("source-changed")
    def test_edit_that_keeps_the_size(self):
        return self.compare({"doc/b.txt": prose(700, 9)})

    @plants("source-changed")
    def test_edit_of_an_empty_file(self):
        return self.compare({"empty": b"x"})

    @plants("source-missing")
    def test_removed_file(self):
        return self.compare({"c.bin": None})

    @plants("source-new")
    def test_added_file(self):
        return self.compare({"new.txt": b"new"})


class OtherCommands(Case):
    @plants("cabinet-unread")
    def test_list_without_the_cabinet(self):
        self.cabinets["data.cab"] = None
        return "list", self.write_package()

    @plants("pattern-unmatched")
    def test_list_with_a_pattern_that_takes_nothing(self):
        return "list", self.write_package(), "*.exe"

    @plants("not-extracted")
    def test_extract_without_a_member(self):
        del self.cab().members[1]
        return "extract", self.write_package(), "tree"

    @plants("extracted-by-key")
    def test_extract_two_files_with_one_path(self):
        self.file("c.bin")["FileName"] = "a.txt"
        return "extract", self.write_package(), "tree"

    @plants("extracted-renamed")
    def test_extract_a_member_that_leads_outside(self):
        return "extract", self.write("evil.cab", cabinet.build({"..\\evil": b"x"}).encode()), "tree"


class Whole(Case):
    @plants("publish-unfinished")
    def test_killed_commit(self):
        self.write("package/.cabgen-stage/journal", b"")

    def test_every_fault_is_told_in_one_run(self):
        self.file("a.txt").update(FileSize="1", Component_="nobody")
        self.package["MsiFileHash"]["c.bin"]["HashPart1"] = "7"
        self.package["Media"]["1"]["DiskId"] = "2"
        self.expect({"size-wrong", "component-unknown", "key-path-foreign", "hash-wrong", "first-disk-id"},
                    "verify", self.write_package())

    def test_a_line_names_place_fault_remedy_and_prediction(self):
        self.cabinets["data.cab"] = None
        self.write_package()
        result = self.cabgen("verify", "package", status=1)
        self.assertRegex(result.stderr, r"cabgen: error: Media 1: .*data\.cab.*; .+ \[cabinet-missing, predicts error 1311\]\n")
        self.assertIn("package fails: 1 error, 0 warnings, 0 notes.", result.stdout)

    def test_what_is_no_package_is_a_clear_error(self):
        self.tree({"notes.txt": b"text"})
        for path in "src", "src/notes.txt", "absent":
            self.assertRegex(self.cabgen("verify", path, "--json", status=1).json["error"], f"^{path}: .+; .+")


if __name__ == "__main__":
    harness.main()
