"""Starting from an .msi or .msm, and writing its updated copy."""

import shutil
import struct

import harness
import idt
import msi
import pe
import signing
import wine
from harness import KIB, noise, prose, snapshot
from msi import PACKAGE_CODE

FILES = {"app.exe": pe.dll("1.0.0.0"), "data.bin": noise(150_000), "doc/read.txt": prose(3_000)}
CHANGED = {**FILES, "doc/read.txt": prose(4_000, 1)}
OUT = "out/product.msi"


def root_clsid(package):
    data = package.read_bytes()
    (shift,), (first_sector,) = struct.unpack_from("<H", data, 30), struct.unpack_from("<I", data, 48)
    return data[(first_sector + 1 << shift) + 80:][:16]


def cabinet_streams(package):
    return sorted(name for name in msi.stream_names(package) if name.lower().endswith(".cab"))


class MsiCase(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.input, self.output = self.dir / "in" / "product.msi", self.dir / OUT
        self.authored = self.author()

    @staticmethod
    def author(media=None):
        authored = msi.Authored(FILES, media)
        authored.set_version("app.exe", "1.0.0.0")
        return authored

    def update(self, files, *args, layout=None, **options):
        if not self.input.exists():
            self.authored.write_msi(self.input)
        self.tree(files)
        before = snapshot(self.input.parent, state=True)
        self.last = self.pack("--msi", self.input, *args, layout=layout)
        self.assertEqual(snapshot(self.input.parent, state=True), before, "the input changed")
        return self.assert_valid(self.output, files, **options)


class Rewriting(MsiCase):
    def test_if_nothing_changed_nothing_does(self):
        self.update(FILES)
        self.assertEqual(snapshot(self.out), snapshot(self.input.parent))

    def test_everything_else_in_the_package_survives(self):
        self.authored["Property"].add("Long", "é" * 70_000)
        self.authored.tables["Custom"] = idt.Table("Custom", {"Key": "i4", "Text": "L0", "Small": "I2"}, ["Key"])
        for key, small in (-2_000_000_000, -32_767), (0, 0), (7, None):
            self.authored["Custom"].add(key, f"Größe {key}", small)
        streams = {"Binary.logo": noise(5_000), "tiny": b"x", "unrelated.cab": b"not in the Media table"}
        self.authored.write_msi(self.input, streams, codepage=1252)
        self.update(CHANGED)
        before, after = msi.dump(self.input), msi.dump(self.output)
        self.assertEqual({name for name in before | after if before.get(name) != after.get(name)},
                         {"File", "MsiFileHash"})
        self.assert_same_files({name: msi.stream(self.output, name) for name in streams}, streams)
        self.assertEqual(root_clsid(self.output), root_clsid(self.input))
        self.assertEqual({**msi.summary(self.output), PACKAGE_CODE: ""}, {**msi.summary(self.input), PACKAGE_CODE: ""})

    def test_the_package_code_follows_the_content(self):
        def code_for(files, *args):
            self.update(files, *args)
            return msi.summary(self.output)[PACKAGE_CODE]

        first = code_for(CHANGED)
        self.assertRegex(first, r"^\{[0-9A-F-]{36}\}$")
        self.assertNotIn(first, (msi.summary(self.input)[PACKAGE_CODE], code_for({**FILES, "data.bin": b"other"})))
        self.assertEqual(code_for(CHANGED, "--clean"), first)

    def test_the_package_code_follows_external_cabinets_too(self):
        self.authored = self.author([(3, "outside.cab")])
        codes = set()
        for payload in b"one", b"two":
            self.update({**FILES, "app.exe": pe.dll("1.0.0.0", payload=payload)})
            codes.add(msi.summary(self.output)[PACKAGE_CODE])
        self.assertEqual(len(codes), 2)

    def test_the_result_is_reproducible(self):
        self.update(CHANGED, "-j", 1)
        self.pack("--msi", self.input, "-o", "other", "-j", 3, env={"TZ": "AAA-9"})
        self.assert_same_output("out", "other")

    def test_the_result_is_a_fixed_point(self):
        self.update(CHANGED)
        self.pack("--msi", OUT, "-o", "again")
        self.assert_same_output("out", "again")

    def test_replaced_streams_are_removed(self):
        self.update(FILES, layout="[Media]\nCabinet = #part{n}.cab\nMaxCabinetSize = 64K\n", cap=64 * KIB)
        self.assertEqual(cabinet_streams(self.output), ["part1.cab", "part2.cab", "part3.cab"])
        self.assertEqual(list(snapshot(self.out)), ["product.msi"])
        self.update(FILES, layout="[Media]\n")
        self.assertEqual(cabinet_streams(self.output), [])
        self.assertEqual(list(snapshot(self.out)), ["data1.cab", "product.msi"])

    def test_an_unchanged_external_cabinet_is_copied_beside_the_package(self):
        self.authored = self.author([(2, "one.cab"), (3, "two.cab")])
        self.update(CHANGED)
        self.assertEqual(snapshot(self.out)["one.cab"], snapshot(self.input.parent)["one.cab"])

    def test_files_are_kept_from_an_embedded_chain(self):
        self.update(FILES, layout="[Media]\nCabinet = #part{n}.cab\nMaxCabinetSize = 64K\n")
        self.pack("--msi", OUT, "-o", "next", "--missing", "keep", layout="[Media]\n",
                  source=self.tree({"read.txt": CHANGED["doc/read.txt"]}, "one"))
        self.assert_valid("next/product.msi", CHANGED)

    def test_a_stream_name_too_long_for_a_package_is_refused(self):
        self.update(FILES)
        self.assert_refused("--msi", self.input, layout=f"[Media]\nCabinet = #{'n' * 70}.cab\n",
                            mentions=["media.ini:2"])

    def test_in_place_replaces_the_package_and_its_cabinets(self):
        self.authored = self.author([(2, "#one.cab"), (3, "two.cab")])
        self.update(CHANGED)
        shutil.move(self.out, self.dir / "expected")
        self.pack("--msi", self.input, "--in-place")
        self.assert_same_output("in", "expected")
        self.assertFalse(self.out.exists())

    def test_an_output_over_the_input_needs_in_place(self):
        self.authored.write_msi(self.output)
        self.tree(CHANGED)
        self.assert_refused("--msi", OUT, mentions=["--in-place"])

    def test_a_package_without_files_is_copied_and_can_be_filled(self):
        self.authored = msi.Authored({})
        for name in "File", "Media", "MsiFileHash", "Component", "FeatureComponents":
            del self.authored.tables[name]
        msi.build(self.input, self.authored.tables.values())
        (self.dir / "nothing").mkdir()
        self.cabgen("--msi", self.input, "-o", self.out, "nothing")
        self.assertEqual(self.output.read_bytes(), self.input.read_bytes())
        self.update(FILES, "--new", "add", generated=True)
        self.assertNotIn("ComponentSeed", self.last.stdout + self.last.stderr)

    def test_a_new_name_outside_the_packages_code_page_is_refused(self):
        self.authored.write_msi(self.input, codepage=1252)
        self.update({**FILES, "café.txt": b"x"}, "--new", "add")
        self.tree({"日本.txt": b"y"})
        self.assert_refused("--msi", self.input, "--new", "add", mentions=["日本.txt", "1252"])

    def test_a_merge_module_keeps_its_one_cabinet_and_gets_no_media_rows(self):
        self.input, self.output = self.input.with_suffix(".msm"), self.output.with_suffix(".msm")
        self.authored = self.author([(3, "#MergeModule.CABinet")])
        streams = {name[1:]: content for name, content in self.authored.cabinets().items()}
        del self.authored.tables["Media"]
        msi.build(self.input, self.authored.tables.values(), streams)
        self.assertEqual(self.update(CHANGED).table("Media").rows, [])
        self.assertEqual(list(snapshot(self.out)), ["product.msm"])

    @harness.slow
    def test_a_package_that_outgrows_short_string_references(self):
        # Each file brings its key, its name and its component's GUID. msiinfo is slow at this size.
        names = {f"a long name {number}" for number in range(22_000)}
        self.tree({**FILES, **dict.fromkeys(names, b"")})
        self.pack("--msi", self.authored.write_msi(self.input), "--new", "add")
        self.assertLessEqual(names, {row["FileName"].split("|")[-1] for row in msi.table(self.output, "File").rows})


class Signatures(MsiCase):
    def signature_streams(self, package):
        return [name for name in msi.stream_names(package) if "DigitalSignature" in name]

    def test_a_dead_signature_is_removed_with_a_warning(self):
        signing.sign(self.authored.write_msi(self.input), "-add-msi-dse")
        self.assertEqual(len(self.signature_streams(self.input)), 2)
        self.update(CHANGED)
        self.assertEqual(self.signature_streams(self.output), [])
        self.assertRegex(self.last.stderr, "warning.*sign.* again")

    def test_an_unchanged_package_stays_signed(self):
        signing.sign(self.authored.write_msi(self.input))
        self.update(FILES)
        self.assertEqual(snapshot(self.out), snapshot(self.input.parent))
        self.assertNotIn("warning", self.last.stderr)

    def test_only_a_rewritten_cabinet_loses_its_signature_row(self):
        self.authored = self.author([(2, "one.cab"), (3, "two.cab")])
        rows = idt.Table("MsiDigitalSignature", {"Table": "s32", "SignObject": "s72", "DigitalCertificate_": "s72",
                                                 "Hash": "V0"}, ["Table", "SignObject"])
        rows.add("Media", 1, "Certificate")
        rows.add("Media", 2, "Certificate")
        self.authored.tables[rows.name] = rows
        self.update(CHANGED)
        self.assertEqual(msi.table(self.output, rows.name).values("SignObject"), [("1",)])
        self.assertRegex(self.last.stderr, "warning.*sign")


class Wixl(MsiCase):
    LAYOUT = "[Media]\nCabinet = #part{n}.cab\nMaxCabinetSize = 64K\n"

    def setUp(self):
        super().setUp()
        msi.wixl(self.input, self.tree(FILES))

    def test_missing_versions_are_filled_in(self):
        row = self.update(FILES).row("app.exe")
        self.assertEqual((row["Version"], row["Language"]), ("1.0.0.0", "1033"))

    @wine.needed
    def test_a_package_with_a_spanning_layout_and_a_new_file_installs(self):
        files = {**CHANGED, "doc/A new file.txt": b"new"}
        self.assertEqual(len(self.update(files, "--new", "add", layout=self.LAYOUT).cabinets), 3)
        self.assert_same_files(wine.install(self.output), files)


if __name__ == "__main__":
    harness.main()
