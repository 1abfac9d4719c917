"""cabgen makecab: the command line, the syntax of directive files, and how their files are found."""

import os
import subprocess

import harness
import plain
from harness import PROGRAM, noise, prose

FILES = {"a.txt": prose(3000), "b.txt": prose(500, 1), "sub/d.txt": b"deep"}


class Case(plain.TestCase):
    def setUp(self):
        super().setUp()
        self.tree(FILES, ".")

    def made(self):
        return sorted(set(harness.read_tree(self.dir)) - {*FILES, "x.ddf"})


class CommandLine(Case):
    def test_no_file_gives_the_usage(self):
        for args in [], ["/?"], ["/V3"], ["--help"]:
            self.assertIn("Usage: makecab", self.makecab(*args).stdout)

    def test_every_mistake_is_status_1(self):
        for args, mention in [
            (["/DCompress=off", "a.txt"], "put a blank after /D"), (["/X", "a.txt"], "no switch"),
            (["/D", "Compress", "a.txt"], "NAME=VALUE"), (["/F"], "needs a value"), (["/V4", "a.txt"], "verbosity"),
            (["a.txt", "b", "c"], "too many"), (["a.txt", "/F", "x.ddf"], "beside /F"), (["/F", "no.ddf"], "no.ddf"),
            (["zz"], "ERROR: Could not find file: zz"), (["--json", "a.txt"], "no switch"),
        ]:
            self.assert_mentions(self.makecab(*args, status=1).stderr, mention)
        self.assertEqual(self.made(), [])

    def test_the_program_may_be_called_makecab(self):
        (self.dir / "bin").mkdir()
        (self.dir / "bin" / "makecab").symlink_to(PROGRAM)
        for status, args in (0, ["-d", "compress=OFF", "/v0", "a.txt"]), (1, ["/X"]):
            done = subprocess.run([self.dir / "bin" / "makecab", *args], cwd=self.dir, capture_output=True, check=False)
            self.assertEqual(done.returncode, status)
        self.assertEqual(self.cab("a.tx_").folders[0].method, 0)

    def test_verbosity_lists_the_files(self):
        self.assertNotIn("->", self.makecab("sub/d.txt").stdout)
        self.assertIn("sub/d.txt -> d.txt", self.makecab("/V1", "sub/d.txt").stdout)

    def test_a_definition_is_a_starting_value(self):
        self.write("x.ddf", ".Set CabinetName1=file.cab\na.txt")
        self.makecab("/D", "CabinetName1=no.cab", "/F", "x.ddf", "/D", "DiskDirectoryTemplate=my disk;1")
        self.assertEqual(self.made(), ["my disk;1/file.cab", "setup.inf", "setup.rpt"])

    def test_several_files_share_variables_and_cabinet(self):
        self.write("first.ddf", ".Set DestinationDir=d\na.txt")
        result = self.ddf("b.txt", "/L", "unused", "/F", "first.ddf")
        self.assertEqual(self.names(), [r"d\a.txt", r"d\b.txt"])
        self.assert_mentions(result.stderr, "/L: WARNING: it has no effect")

    def test_an_empty_list_gives_the_date(self):
        self.makecab("/D", "RptFileName=r", "/D", "InfFileName=NUL", "/f", "nul",
                     env={"SOURCE_DATE_EPOCH": "1786388094"})
        self.assertEqual(self.made(), ["r"])
        self.assertEqual(self.lines("r")[0], "MakeCAB Report: Mon Aug 10 18:54:54 2026")
        self.assert_mentions(self.ddf("; nothing").stderr, "x.ddf: WARNING: it lists no file")
        self.assertEqual(self.made(), ["r", "setup.inf", "setup.rpt"])


class OneFile(Case):
    def test_one_cabinet_with_the_base_name(self):
        self.makecab(self.dir / "sub" / "d.txt")
        self.assertEqual(self.made(), ["d.tx_"])
        self.assertEqual(self.cab("d.tx_").set_id, 0)
        self.assert_set(["d.tx_"], {"d.txt": b"deep"}, also=(plain.gcab, plain.libarchive))

    def test_default_names(self):
        for source, made in {"x.html": "x.ht_", "x.js": "x.js_", "x.h": "x.h_", "x.tar.gz": "x.tar.gz_",
                             "noext": "noext._", "x.äöü": "x.äö_"}.items():
            self.write(source, "x")
            self.makecab(source)
            self.assertEqual(self.names(made), [source])
        self.assertEqual(self.cab("x.äö_").members[0].attributes, 0xA0)
        self.makecab("/D", "CompressedFileExtensionChar=$", "a.txt")
        self.assertEqual(self.names("a.tx$"), ["a.txt"])

    def test_which_variables_count(self):
        self.write("big", noise(20_000))
        result = self.makecab("/D", "CompressionType=LZX", "/D", "ReservePerCabinetSize=8", "/D", "MaxDiskSize=5120",
                              "/D", "DestinationDir=d", "big", "big.cab")
        self.assertEqual((self.cab("big.cab").folders[0].compression, self.cab("big.cab").reserve), (0x1203, bytes(8)))
        self.assert_set(["big.cab"], {"big": noise(20_000)})
        self.assertEqual(result.stderr.count("no effect without /F"), 2)

    def test_only_the_directory_of_l_is_made(self):
        self.makecab("/L", r"new\er", "a.txt")
        self.makecab("a.txt", r"sub\a.cab")
        self.assert_mentions(self.makecab("a.txt", "absent/a.cab", status=1).stderr, "no such directory")
        self.assertEqual(self.made(), ["new/er/a.tx_", "sub/a.cab"])

    def test_the_source_is_never_replaced(self):
        self.assert_mentions(self.makecab("a.txt", "./a.txt", status=1).stderr, "it is an input")
        self.assertEqual((self.dir / "a.txt").read_bytes(), FILES["a.txt"])


class Syntax(Case):
    def test_line_ends_marks_case_and_blanks(self):
        text = b".option EXPLICIT\n \t.sEt \tdestinationDIR\t = \td \n\n  a.txt\t\tone  "
        for saved in (text, text + b"\n", text.replace(b"\n", b"\r\n") + b"\r\n\x1a", text.replace(b"\n", b"\r"),
                      b"\xef\xbb\xbf" + text):
            self.assertEqual(self.ddf(saved).stderr, "")
            self.assertEqual(self.names(), [r"d\one"])

    def test_a_list_that_was_appended_with_a_mark_of_its_own(self):
        self.write("é", "")
        self.assertEqual(self.ddf("a.txt\r\n\ufeffé\r\n\ufeffb.txt".encode()).stderr, "")
        self.assertEqual([(each.name, each.attributes) for each in self.cab().members],
                         [("a.txt", 0x20), ("é", 0xA0), ("b.txt", 0x20)])

    def test_comments_quotes_and_values(self):
        self.write("it's.txt", "")
        self.ddf(r'''
            ; 100% a "comment
            .Set DestinationDir=two  words ; comment
            a.txt;comment
            .Set DestinationDir="x;y"
            'a.txt' "say ""hi"""
            .Set DestinationDir=""
            it's.txt
            "a.txt"\d.txt
            b.txt "back\"
        ''')
        self.assertEqual(self.names(), ["two  words\\a.txt", 'x;y\\say "hi"', "it's.txt", "\\d.txt", "back\\"])

    def test_variables_are_replaced_outside_quotes(self):
        self.ddf('''
            .Define Both=a.txt first
            %BOTH%
            b.txt "%Both%"
            b.txt 50%%%Given%%CompressionMemory%
        ''', "/D", "Given=-")
        self.assertEqual(self.names(), ["first", "%Both%", "50%-18"])

    def test_booleans(self):
        for word, method in dict(on=1, OFF=0, Yes=1, no=0, true=1, false=0, **{"1": 1, "0": 0}).items():
            self.ddf(f".Set Compress={word}\na.txt")
            self.assertEqual(self.cab().folders[0].method, method)

    def test_wrong_lines_are_refused_with_their_place(self):
        for line, mention in [
            ('"a.txt', "never closed"), ("%PATH%", "%PATH% is not defined"), ("a.txt 5%", "stands alone"),
            ("a.txt b c", "'c' follows"), ("sub", "a directory"), ("*.txt", "no wildcards"), (".Foo", "no directive"),
            (".Set Compress", "NAME=VALUE"), (".Set Compress=maybe", "ON or OFF"), (".New Thing", "Thing"),
            (".Option Implicit", "Implicit"), (".Delete Compress", "standard"), (".Delete x", "not defined"),
            (".Set CompressionType=none", "MSZIP or LZX"), (".Set CompressionType=Quantum", "MSZIP or LZX"),
            (".Set CompressionMemory=22", "21"), (".Set MaxDiskSize=100K", "100K"), (".Set MaxDiskSize=1M", "1M"),
            (".Set MaxDiskSize=2.88M", "2.88M"), ("a.txt /date=02/30/20", "no date"), ("a.txt /time=25:00", "no time"),
            ("a.txt /attr=x", "no attributes"), (".Set InfFileLineFormat=*file", "nothing closes"),
            (".Set InfSectionOrder=DD", "at most once"), ("a.txt " + "n" * 256, "256 bytes"), ("a\0", "NUL"),
            ("# a comment", "starts no comment"),
        ]:
            with self.subTest(line):
                self.refused(f"b.txt\n{line}\n", "x.ddf(2): ERROR: ", mention)

    def test_what_is_rare_is_refused_by_name(self):
        for line, name in [
            (".InfBegin Disk", ".InfBegin"), (".InfEnd", ".InfEnd"), (".InfWrite x", ".InfWrite"),
            (".InfWriteDisk x", ".InfWriteDisk"), (".InfWriteCabinet x", ".InfWriteCabinet"), (".Dump", ".Dump"),
            ("a.txt /special=1", "/special"), (".Set InfFileLineFormat=*file*{,*ver*}", "*ver*"),
            (".Set InfFileLineFormat=*lang*", "*lang*"), (".Set InfDiskLineFormat=*file*", "*file*"),
            (".Set InfFileLineFormat2=*file*", "InfFileLineFormat2"), (".Set MaxDiskSize1=0", "MaxDiskSize1"),
            (".Set DoNotCopyFiles=ON", "DoNotCopyFiles"), (".Set ReservePerDataBlockSize=4", "ReservePerDataBlockSize"),
        ]:
            with self.subTest(line):
                self.refused(f"b.txt\n{line}\n", "x.ddf(2): ERROR: ", name, "not supported")
        self.refused(".Set Cabinet=off\na.txt", "x.ddf(2)", "Cabinet=OFF with Compress=ON is not supported")
        self.refused(".Set GenerateInf=off\na.txt /inf=no\n.Set GenerateInf=on", "x.ddf(3)", "GenerateInf=ON")
        for encoding in "utf-16", "utf-16-le", "utf-16-be":
            self.refused("a.txt".encode(encoding), "x.ddf(1)", "UTF-16 is not supported")

    def test_option_explicit(self):
        self.refused(".Option Explicit\n.Set Compres=off", "x.ddf(2)", "Compres is not defined")
        self.refused(".Option Explicit\n.Define Compress=off", "x.ddf(2)", "standard")
        self.refused(".Option Explicit\na.txt", "/D Mine=1: ERROR", args=["/D", "Mine=1"])
        self.refused(".Define x=1\n.Delete x\na.txt %x%", "x.ddf(3)")
        self.ddf(".Option Explicit\n.Define CabinetName1=c\n.Define DiskDirectory1=d\n.Define x=1\n.Set x=2\na.txt %x%")
        self.assertEqual(self.names("d/c"), ["2"])

    def test_a_misspelt_variable_passes_with_a_warning(self):
        self.assert_mentions(self.ddf(".Set Compres=off\na.txt").stderr, "x.ddf(1): WARNING: Compres is no standard")

    def test_all_missing_files_are_told_up_to_max_errors(self):
        self.refused("a.txt\nzz\nyy", "x.ddf(2): ERROR: Could not find file: zz", "x.ddf(3): ERROR: Could not find")
        for args, count in ([], 20), (["/D", "MaxErrors=0"], 25):
            self.assertEqual(self.refused("zz\n" * 25, args=args).stderr.count("Could not find"), count)

    def test_text_stays_text_on_the_terminal(self):
        self.assertNotIn("\x1b", self.refused("z\x1b[2Jz", "Could not find").stderr)
        self.assertNotIn("\x1b", self.ddf("a.txt z\x1b[2Jz", "/V").stdout)


class Sources(Case):
    def test_paths_start_from_the_current_directory_in_any_case(self):
        self.write("lists/y.ddf", f"SUB\\D.TXT\n..\\{self.dir.name}/A.txt\n.\\b.txt\n{self.dir}/sub/d.txt again")
        self.makecab("/F", r"Lists\Y.DDF")
        self.assert_set(["disk1/1.cab"], {"D.TXT": b"deep", "A.txt": FILES["a.txt"], "b.txt": FILES["b.txt"],
                                          "again": b"deep"})

    def test_two_files_that_differ_in_case_need_the_right_one(self):
        self.write("A.TXT", "upper")
        self.refused("A.txt", "could be A.TXT or a.txt")
        self.ddf("A.TXT")
        self.assert_set(["disk1/1.cab"], {"A.TXT": b"upper"})

    def test_source_dir_goes_before_every_source(self):
        self.ddf(".Set SourceDir=.\\\na.txt\n.Set SourceDir=sub\n/d.txt")
        self.assertEqual(self.names(), ["a.txt", "d.txt"])

    def test_drives_and_shares_are_explained(self):
        self.refused(r"C:\build\a.txt", "x.ddf(1)", "Windows drive")
        self.refused(r"\\server\share\a.txt", "x.ddf(1)", "Windows share")
        self.refused(".Set DiskDirectory1=D:\\out\na.txt", "Windows drive")

    def test_local_code_pages_are_found_from_the_disk(self):
        # The second byte of 表 is a backslash, and アヂ differ as A and a do.
        for encoding, directory, names in [("gbk", "说明", ["文件.txt"]), ("cp932", "表", ["予定表", "ア", "ヂ"]),
                                           ("cp1252", "Übung", ["café"]), ("cp1251", "папка", ["файл"])]:
            with self.subTest(encoding):
                self.tree({name: b"x" for name in names}, directory)
                text = f".Set DiskDirectory1={directory}\n.Set DestinationDir={directory}\n"
                result = self.ddf((text + "".join(f"{directory}\\{name}\n" for name in names)).encode(encoding))
                members = self.cab(f"{directory}/1.cab").members
                self.assertEqual([(os.fsencode(member.name), member.attributes) for member in members],
                                 [(f"{directory}\\{name}".encode(encoding), 0x20) for name in names])
                self.assertEqual(result.stderr, "")

    def test_a_code_page_that_nothing_shows_is_told(self):
        self.assertIn("[codepage-guessed]", self.ddf(".Set CabinetName1=Ü.cab\na.txt".encode("cp1252")).stderr)
        self.assertEqual(self.names("disk1/Ü.cab"), ["a.txt"])

    def test_utf8_is_marked_only_after_a_byte_order_mark(self):
        self.write("café", "x")
        for encoding, attributes in ("utf-8", 0x20), ("utf-8-sig", 0xA0):
            result = self.ddf("CAFÉ".encode(encoding))
            self.assertEqual([(each.name, each.attributes) for each in self.cab().members], [("CAFÉ", attributes)])
            self.assertEqual("[name-not-marked]" in result.stderr, attributes == 0x20)


if __name__ == "__main__":
    harness.main()
