"""cabgen makecab: its cabinets, disks, setup.inf and setup.rpt."""

import os
import random
import re
import zlib

import harness
import msi
import plain
import signing
import wine
from harness import QUICK, noise, prose

FILES = {"a.txt": prose(3000), "b.txt": prose(500, 1), "c.txt": prose(70_000, 2)}
BUILD = {"x.inf": prose(900), "x.sys": noise(400_000), "Read me.txt": prose(5000)}
EPOCH = {"SOURCE_DATE_EPOCH": "1786388094"}


class Case(plain.TestCase):
    def setUp(self):
        super().setUp()
        self.tree(FILES, ".")

    def cabinets(self):
        paths = [path.relative_to(self.dir).as_posix() for path in self.dir.rglob("*.[cC][aA][bB]")]
        return sorted(paths, key=lambda path: self.cab(path).index)

    def sizes(self):
        return [(self.dir / name).stat().st_size for name in self.cabinets()]

    def folders(self, name="disk1/1.cab"):
        return [member.folder for member in self.cab(name).members]


class Cabinet(Case):
    def test_a_driver_submission_is_read_and_signed(self):
        self.tree(BUILD, "build")
        self.assertEqual(self.makecab("/F", plain.DIRECTIVES / "driver.ddf").stderr, "")
        files = {"amd64/x.inf": BUILD["x.inf"], "amd64/x.sys": BUILD["x.sys"], "doc/readme.txt": BUILD["Read me.txt"]}
        self.assert_set(["disk1/widget.cab"], files, also=(plain.gcab, plain.libarchive, self.extracted))
        self.assert_same_files(plain.readers.cabextract(signing.sign(self.dir / "disk1/widget.cab")), files)

    def test_names_are_not_tidied(self):
        self.ddf(".Set DestinationDir=d\\\nc.txt\n.Set DestinationDir=.\nb.txt x.h\n.Set DestinationDir=u/v\na.txt w/x")
        self.assertEqual(self.names(), [r"d\c.txt", r".\x.h", r"u/v\w/x"])

    def test_one_mszip_folder_whose_set_id_sums_the_names(self):
        self.write("big", prose(9 << 20) if not QUICK else b"")
        self.ddf(b".Set MaxDiskSize=0\n.Set CompressionLevel=7\na.txt\nbig\nc.txt \xe9\n"
                 b".Set Cabinet=off\n.Set Compress=off\nb.txt")
        self.assertEqual([folder.compression for folder in self.cab().folders], [1])
        self.assertEqual(self.cab().set_id, sum(b"a.txtbigb.txt") + 0xE9 - 256)

    def test_dates_and_attributes(self):
        (self.dir / "b.txt").chmod(0o444)
        self.ddf("""
            a.txt
            b.txt
            a.txt 3 /attr=rh /date=01/02/03 /time=04:05:06p
            .Set InfAttr=
            .Set InfDate=1999-12-31
            b.txt 4
            .Set InfAttr=SA
            .Set InfDate=
            .Set InfTime=12:30:00a
            a.txt 5
        """, env={"TZ": "XXX-1"})
        self.assertEqual([(member.attributes, member.when) for member in self.cab().members], [
            (0x20, (2023, 11, 14, 23, 13, 20)), (0x21, (2023, 11, 14, 23, 13, 20)), (0x03, (2003, 1, 2, 16, 5, 6)),
            (0x00, (1999, 12, 31, 23, 13, 20)), (0x24, (2023, 11, 14, 0, 30, 0))])

    def test_source_date_epoch_fixes_every_output(self):
        made = []
        for zone in "UTC", "XXX-9":
            self.ddf("a.txt", env={"TZ": zone, "SOURCE_DATE_EPOCH": "1000000000"})
            made.append(harness.snapshot(self.dir))
        self.assertEqual(made[0], made[1])
        self.assertEqual(self.cab().members[0].when, (2001, 9, 9, 1, 46, 40))

    def test_unique_files(self):
        self.refused("a.txt\nb.txt A.TXT", "x.ddf(2)", "taken by x.ddf(1)")
        for text in ".Set UniqueFiles=off\na.txt\nb.txt A.TXT", "a.txt\nb.txt A.TXT /unique=no", "a.txt\na.txt A.TXT2":
            self.ddf(text)
            self.assertEqual(len(self.names()), 2)

    def test_every_lzx_window(self):
        data = prose(100_000) + noise(40_000) + prose(100_000)
        self.write("big", data)
        for bits in range(15, 22):
            with self.subTest(bits):
                self.ddf(f".Set CompressionType=lzx\n.Set CompressionMemory={bits}\nbig")
                self.assertEqual(self.cab().folders[0].compression, bits << 8 | 3)
                self.assert_set(["disk1/1.cab"], {"big": data}, also=[plain.gcab, plain.libarchive])
        self.refused(".Set CompressionType=lzx\n.Set CompressionMemory=14\nbig", "15 to 21")

    def test_what_begins_a_folder(self):
        self.ddf("""
            a.txt
            .Set CompressionMemory=16
            b.txt
            .New Folder
            c.txt
            .Set Compress=off
            a.txt 4
            .Set Compress=on
            .Set CompressionType=LZX
            a.txt 5
            .Set CompressionMemory=17
            a.txt 6
        """)
        self.assertEqual(self.folders(), [0, 0, 1, 2, 3, 4])
        self.assertEqual([folder.compression for folder in self.cab().folders], [1, 1, 0, 0x1003, 0x1103])
        self.assert_set(["disk1/1.cab"], {**FILES, **dict.fromkeys("456", FILES["a.txt"])})

    def test_folder_thresholds(self):
        self.tree({str(n): noise(40_000, n) for n in range(5)}, ".")
        for setting, folders in (("FolderFileCountThreshold=2", [0, 0, 1, 1, 2]),
                                 ("FolderSizeThreshold=100000", [0, 0, 0, 1, 1])):
            self.ddf(f".Set {setting}\n0\n1\n2\n3\n4")
            self.assertEqual(self.folders(), folders)
            self.assert_set(["disk1/1.cab"], {str(n): noise(40_000, n) for n in range(5)})

    def test_reserved_areas(self):
        self.ddf("a.txt\n.New Folder\nb.txt")
        plain_size = self.cab().size
        for limit in "0", "1.44M":
            for header, folder in (6144, 0), (0, 5), (8, 128):
                self.ddf(f".Set MaxDiskSize={limit}\n.Set ReservePerCabinetSize={header}\n"
                         f".Set ReservePerFolderSize={folder}\na.txt\n.New Folder\nb.txt")
                self.assertEqual((self.cab().reserve, self.cab().size),
                                 (bytes(header), plain_size + 4 + header + 2 * folder))
                self.assert_set(["disk1/1.cab"], {name: FILES[name] for name in ("a.txt", "b.txt")})
        self.ddf(".Set MaxDiskSize=0\n.Set ReservePerCabinetSize=8\n.Set ReservePerFolderSize=4\nc.txt")
        self.assert_set(["disk1/1.cab"], {"c.txt": FILES["c.txt"]}, also=[self.extracted])
        self.refused("a.txt\n.Set ReservePerCabinetSize=8", "x.ddf(2)", "before the first file")


class Places(Case):
    def test_templates(self):
        (self.dir / "cwd").mkdir()
        for settings, made in [
            ("CabinetNameTemplate=x*_*.wsp", "cwd/disk1/x1_1.wsp"), ("DiskDirectoryTemplate=", "cwd/1.cab"),
            ('DiskDirectoryTemplate=".."', "1.cab"), ("DiskDirectoryTemplate=CDROM", "cwd/681984000/1.cab"),
            ("DiskDirectoryTemplate=CDROM\n.Set DiskDirectory1=p\\q\\", "cwd/p/q/1.cab"),
            (f"DiskDirectory1={self.dir}/far", "far/1.cab"), ("CabinetName1=in\\side.cab", "cwd/disk1/in/side.cab"),
        ]:
            with self.subTest(settings):
                self.write("x.ddf", f".Set {settings}\n..\\a.txt\n.Set CabinetNameTemplate=late\n..\\b.txt")
                self.makecab("/F", "../x.ddf", cwd="cwd")
                self.assertEqual(self.names(made), ["a.txt", "b.txt"])

    def test_a_name_or_limit_that_comes_too_late_is_told(self):
        result = self.ddf("""
            .Set MaxDiskSize=0
            a.txt
            .Set CabinetNameTemplate=late.cab
            .Set MaxDiskSize=0
            .Set DestinationDir=d
            b.txt
            .Set DiskDirectory1=out
        """)
        self.assertEqual(self.cabinets(), ["disk1/1.cab"])
        self.assertEqual(re.findall(r"\((\d+)\): WARNING: (\w+) comes too late", result.stderr),
                         [("3", "CabinetNameTemplate"), ("7", "DiskDirectory1")])

    def test_each_variable_is_late_by_its_own_cabinet_disk_or_file(self):
        for text, late in [
            ("a.txt|.New Cabinet|.Set CabinetName2=x.cab|b.txt", "cabinet 2, the last, is begun at x.ddf(2)"),
            ("a.txt|.New Cabinet|.Set CabinetNameTemplate=x.cab|b.txt", "cabinet 2, the last, is begun at x.ddf(2)"),
            ("a.txt|.Set CabinetName1=x.cab|.New Cabinet|b.txt", "cabinet 1 is begun at x.ddf(1)"),
            ("a.txt|.New Disk|.Set DiskDirectory2=x|b.txt", "disk 2, the last, is begun at x.ddf(2)"),
            ("a.txt|.Set DiskDirectoryTemplate=x|.New Cabinet|b.txt", "disk 1, the last, is begun at x.ddf(1)"),
            ("a.txt|.Set MaxDiskSize=512|.New Cabinet|b.txt", "disk 1, the last, is begun at x.ddf(1)"),
            ("a.txt|.Set InfDiskLineFormat=*label*|b.txt", "disk 1, the last, is begun at x.ddf(1)"),
            ("a.txt|.Set CompressionType=LZX", "no file follows"),
            ("a.txt|.Set CompressionType=mszip|.Set DestinationDir=d|.Set InfFileName=nul", None),
            ("a.txt|.Set CabinetName2=x.cab|.Set DiskDirectory2=x|.New Disk|.Set MaxDiskSize=0|b.txt", None),
            ("a.txt|.New Cabinet|.Set MaxCabinetSize=9000|.Set CabinetName3=x.cab|c.txt", None),
            (".Set CabinetName9=x.cab|.Set Compress=off|.Set Cabinet=off|a.txt", None),
        ]:
            with self.subTest(text):
                told = self.ddf(text.replace("|", "\n")).stderr.splitlines()
                self.assertEqual([re.sub(r".* comes too late, as (.*);.*", r"\1", line) for line in told], [late] if late else [])

    def test_a_directory_in_the_links_of_a_set_is_told(self):
        named = ".Set CabinetNameTemplate=in\\*.cab\na.txt\n"
        self.assertEqual(self.ddf(named).stderr, "")
        self.assert_mentions(self.ddf(named + ".New Cabinet\nb.txt").stderr, "in\\2.cab", "[link-has-directory]")
        self.assertEqual(self.cab("disk1/in/1.cab").next[0], "in\\2.cab")

    def test_new_cabinet_and_new_disk(self):
        result = self.ddf("""
            .New Cabinet
            a.txt
            .Set CabinetNameTemplate=early*.cab
            .New Cabinet
            .Set CabinetNameTemplate=late*.cab
            b.txt
            .Set DiskLabel2=Last one
            .New Disk
            c.txt
            .New Cabinet
        """)
        self.assertEqual(self.cabinets(), ["disk1/1.cab", "disk1/early2.cab", "disk2/late3.cab"])
        self.assertEqual(self.cab("disk1/early2.cab").next, ("late3.cab", "Last one"))
        self.assert_set(self.cabinets(), FILES)
        self.assertEqual(re.findall(r"\((\d+)\): WARNING", result.stderr), ["10"])

    def test_files_are_copied_outside_the_cabinet(self):
        self.ddf("""
            .Set MaxDiskSize=15360
            .Set Cabinet=off
            .Set Compress=off
            a.txt
            .Set DestinationDir=sub
            b.txt B.1
            .Set Cabinet=on
            .Set DestinationDir=
            c.txt
        """)
        self.assertEqual([(self.dir / "disk1" / name).read_bytes() for name in ("a.txt", "sub/B.1")],
                         [FILES["a.txt"], FILES["b.txt"]])
        self.assertEqual(self.sizes()[:2], [15360 - 3072 - 512, 15360])
        self.assert_set(self.cabinets(), {"c.txt": FILES["c.txt"]})
        self.assertEqual(self.lines()[-8:-5], ["1,0,a.txt,3000", r"1,0,sub\B.1,500", "1,1,c.txt,70000"])

    def test_copies_that_cannot_be_made(self):
        copying = ".Set Cabinet=off\n.Set Compress=off\n"
        self.refused(copying + ".Set MaxDiskSize=15360\nc.txt", "do not fit on a disk")
        self.refused(copying + ".Set DiskDirectoryTemplate=\na.txt", "it is an input")
        self.refused(copying + ".Set UniqueFiles=off\na.txt\nb.txt A.txt", "would overwrite")

    def test_outputs_never_replace_each_other_or_an_input(self):
        self.refused(".Set InfFileName=x.ddf\na.txt", "it is an input")
        self.refused(".Set InfFileName=disk1\\1.cab\na.txt", "would overwrite cabinet 1")
        self.refused(f".Set RptFileName={self.dir}/setup.inf\na.txt", "would overwrite")
        (self.dir / "setup.rpt").mkdir()
        self.write("setup.rpt/x", "")
        self.refused(".Set DiskDirectory1=out\na.txt", "in the way")


class Spanning(Case):
    def test_the_default_disk_size_spans_and_is_told(self):
        self.write("big", noise(3_000_000))
        result = self.ddf(".Set MaxCabinetSize=0\na.txt\nbig\nb.txt")
        self.assert_mentions(result.stderr, "x.ddf(3): WARNING", "3 disks", "MaxDiskSize", "[spans-by-default]")
        self.assertEqual(self.cabinets(), ["disk1/1.cab", "disk2/2.cab", "disk3/3.cab"])
        self.assertEqual(self.sizes()[:2], [1457664] * 2)
        self.assertEqual(self.cab().next, ("2.cab", "Disk 2"))
        self.assert_set(self.cabinets(), {"a.txt": FILES["a.txt"], "big": noise(3_000_000), "b.txt": FILES["b.txt"]})
        self.assertEqual(self.lines()[-8:-5], ["1,1,a.txt,3000", "1,1,big,3000000", "3,3,b.txt,500"])

    def test_a_limit_that_is_lifted_too_late_is_told(self):
        self.write("big", noise(1_500_000))
        result = self.ddf("a.txt\n.Set MaxDiskSize=0\nbig")
        self.assertEqual(len(self.cabinets()), 2)
        self.assert_mentions(result.stderr, "before the first file", "[spans-by-default]")

    def test_parts_that_would_overwrite_each_other_are_refused(self):
        self.write("big", noise(1_500_000))
        self.refused(".Set CabinetNameTemplate=x.cab\n.Set DiskDirectoryTemplate=out\nbig",
                     "cabinet 2 would overwrite cabinet 1", "MaxDiskSize=0")
        self.ddf(".Set CabinetNameTemplate=x.cab\nbig")
        self.assertEqual(self.cabinets(), ["disk1/x.cab", "disk2/x.cab"])

    def test_disk_sizes(self):
        for name, size in {"1.44M": 1457664, "1.68m": 1716224, "1.25M": 1250304, "1.2M": 1213952, "720K": 730112,
                           "360K": 362496, "cdrom": 681984000, "2147483648": 2147483648, "0": 0}.items():
            self.ddf(f".Set MaxDiskSize={name}\na.txt %MaxDiskSize%")
            self.assertEqual(self.names(), [str(size)])
        self.refused(".Set MaxDiskSize=100000\na.txt", "no multiple of ClusterSize 512")
        self.refused(".Set MaxCabinetSize=60\na.txt", "no room")

    def test_max_cabinet_size_splits_within_a_disk(self):
        result = self.ddf(".Set Compress=off\n.Set MaxCabinetSize=20000\n.Set MaxDiskSize=51200\nc.txt")
        self.assertEqual(self.cabinets(), ["disk1/1.cab", "disk1/2.cab", "disk1/3.cab", "disk2/4.cab", "disk2/5.cab"])
        self.assertEqual((self.sizes()[:3], result.stderr), ([20000, 20000, 51200 - 2 * 20480], ""))
        self.assert_set(self.cabinets(), {"c.txt": FILES["c.txt"]})

    def test_file_counts(self):
        self.ddf(".Set MaxDiskFileCount=1\na.txt\nb.txt\nc.txt")
        self.assertEqual(self.cabinets(), ["disk1/1.cab"])
        self.ddf(".Set MaxDiskFileCount=2\n.Set CabinetFileCountThreshold=1\na.txt\nb.txt\nc.txt")
        self.assertEqual(self.cabinets(), ["disk1/1.cab", "disk1/2.cab", "disk2/3.cab"])
        self.assert_set(self.cabinets(), FILES)

    def test_random_directives_keep_every_limit(self):
        for seed in range(3 if QUICK else int(os.environ.get("CABGEN_TEST_SEEDS", 15))):
            with self.subTest(seed):
                self.setUp()
                self.check_random_directives(random.Random(seed))

    def check_random_directives(self, rng):
        disk, cap, most = rng.choice([0, 15360, 102400]), rng.choice([0, 9000, 50000]), rng.choice([0, 0, 7])
        lines = [f".Set MaxDiskSize={disk}", f".Set MaxCabinetSize={cap}", f".Set CabinetFileCountThreshold={most}",
                 f".Set ReservePerCabinetSize={rng.choice([0, 128])}", f".Set ReservePerFolderSize={rng.choice([0, 9])}"]
        files = {f"f{n}": harness.random_content(rng, 50_000) for n in range(20)}
        for name in files:
            lines += [rng.choice([
                ".New Folder", ".New Cabinet", ".New Disk", ".Set Compress=off", ".Set Compress=on",
                ".Set CompressionType=LZX", ".Set FolderSizeThreshold=20000", ".Set FolderFileCountThreshold=3",
                f".Set CabinetNameTemplate={'n' * rng.randint(1, 90)}*.cab",
                f".Set DiskLabelTemplate={'l' * rng.randint(1, 90)}*",
                f".Set Cabinet=off\n.Set Compress=off\nb.txt copy-{name}\n.Set Cabinet=on", *[""] * 14]), name]
        self.tree(files, ".")
        self.ddf("\n".join(lines))
        self.assert_set(self.cabinets(), files)
        self.assertLessEqual(max(self.sizes()), cap or 1 << 31)
        self.assertLessEqual(max(len(self.names(name)) for name in self.cabinets()), most or 20)
        for directory in self.dir.glob("disk*") if disk else ():
            self.assertLessEqual(sum(-(-path.stat().st_size // 512) * 512 for path in directory.iterdir()), disk)


class Lists(Case):
    def test_setup_inf(self):
        self.ddf("a.txt\n.New Cabinet\nb.txt", env=EPOCH)
        rule, blank = ";*** BEGIN " + "*" * 58, ";**" + " " * 64 + "**"
        made = ";** Automatically generated on: Mon Aug 10 18:54:54 2026           **"
        lines, end = self.lines(), ";*** END " + "*" * 60
        self.assertRegex(lines.pop(4), r"^;\*\* MakeCAB Version: cabgen \S+ +\*\*$")
        self.assertEqual(lines, [rule, blank, made, blank, blank, rule, "[disk list]", "1,Disk 1", "[cabinet list]",
                                 "1,1,1.cab", "2,1,2.cab", "[file list]", "1,1,a.txt,3000", "1,2,b.txt,500",
                                 end, blank, made, blank, end])

    def test_setup_rpt(self):
        result = self.ddf("a.txt\nc.txt")
        after = sum(len(block.data) for block in self.cab().folders[0].blocks)
        lines = self.lines("setup.rpt")
        self.assertRegex(lines[0], r"^MakeCAB Report: \w{3} \w{3} \d\d \d\d:\d\d:\d\d \d{4}$")
        self.assertEqual(lines[1:6], ["", "Total files:              2", "Bytes before:        73,000",
                                      f"Bytes after:  {after:13,}", f"After/Before: {after / 730:16.2f}% compression"])
        self.assertEqual([line.split(":")[0] for line in lines[6:]], ["Time", "Throughput"])
        self.assertIn("\n".join(lines[2:]), result.stdout)
        self.assertEqual(re.findall(r"(\S+): (\d+) bytes", result.stdout),
                         [(name, str((self.dir / name).stat().st_size)) for name in ("disk1/1.cab", "setup.inf", "setup.rpt")])

    def test_a_kit_with_formats_of_its_own(self):
        self.tree(BUILD, "build")
        self.assertEqual(self.makecab("/F", plain.DIRECTIVES / "kit.ddf", "/D", "InfCommentString=#").stderr, "")
        inf, sys = (f"{zlib.crc32(BUILD[name]) & 0xFFFF:x}" for name in ("x.inf", "x.sys"))
        self.assertRegex(self.lines()[0], r"^# made by cabgen ")
        self.assertEqual(self.lines()[7:], [
            "[file list]", f"1: x.inf 900 2020-02-29 01:05:06p A {inf} *",
            f"2: stored.sys 400000 2003-01-02 04:05:06p HR {sys} *", f"4: x.sys 400000 2020-02-29 01:05:06p {sys} *",
            f"5: x.inf 900 2020-02-29 01:05:06p {inf} *",
            "[cabinet list]", "1,1,kit.cab", "2,2,kit2.cab", "3,2,kit3.cab", "4,3,kit4.cab", "5,4,kit5.cab",
            "[disk list]", '1,The "first" disk', "2,100% of disk 2", "3,100% of disk 3", "4,100% of disk 4"])
        self.assert_set(self.cabinets(), {**BUILD, "stored.sys": BUILD["x.sys"]})

    def test_default_date_checksum_and_headers(self):
        self.ddf(".Set InfHeader=\n.Set InfFooter=\n.Set InfSectionOrder=f\n.Set InfFileHeader1=more\n"
                 ".Set InfFileLineFormat=*DATE* *csum* *cabfile* *label*\na.txt")
        self.assertEqual(self.lines(), ["[file list]", "more", f"11/14/23 {zlib.crc32(FILES['a.txt']):x} 1.cab Disk 1"])

    def test_no_line_of_a_header_is_dropped_without_a_word(self):
        start = ".Set InfHeader=\n.Set InfFooter=\n.Set InfSectionOrder=d\n"
        self.assertEqual(self.ddf(start + '.Set InfDiskHeader=""\n.Set InfDiskHeader1=[disks]\na.txt').stderr, "")
        self.assertEqual(self.lines(), ["", "[disks]", "1,Disk 1"])
        self.assert_mentions(self.ddf(start + ".Set InfDiskHeader2=x\na.txt").stderr, "x.ddf(4)", "InfDiskHeader2 is not written")
        self.assertEqual(self.lines(), ["[disk list]", "1,Disk 1"])
        self.assertEqual(self.ddf(".Set InfHeader3=x\n.Set InfHeader7=y\na.txt").stderr, "")
        self.assertEqual(self.lines()[3:8:4], ["x", "y"])

    def test_a_batch_recipe_without_lists(self):
        recipe = ".Set GenerateInf=OFF\n.Set InfFileName=nul\n.Set RptFileName=nul\n.New Cabinet\na.txt"
        self.refused(recipe, "x.ddf(5)", "/inf=no")
        self.ddf(recipe + " /inf=no")
        self.assertEqual(sorted(os.listdir(self.dir)), [*FILES, "disk1", "x.ddf"])


class WiMakCab(Case):
    """The directives that the Windows SDK's script writes for a package's File table."""

    def setUp(self):
        super().setUp()
        self.files = {"bin/app.exe": prose(80_000), "Read me.txt": b"text", "empty": b""}
        self.tree(self.files)
        self.package = self.dir / "widget.msi"
        msi.Authored(self.files, media=[(3, "widget.CAB")]).write_msi(self.package)
        (self.dir / "widget.CAB").unlink()
        settings = ["CabinetNameTemplate=widget*.CAB", "CabinetName1=widget.CAB", "ReservePerCabinetSize=8",
                    "MaxDiskSize=CDROM", "CompressionType=MSZIP", "InfFileLineFormat=(*disk#*) *file#*: *file* = *Size*",
                    "InfFileName=widget.INF", "RptFileName=widget.RPT", "InfHeader=", "InfFooter=",
                    "DiskDirectoryTemplate=.", "Compress=ON", "Cabinet=ON"]
        self.ddf("\r\n".join([*(f".Set {setting}" for setting in settings),
                              *(f'"{self.dir}/src/{path}" {msi.Authored.key(path)}' for path in self.files)]).encode())

    def test_the_cabinet_fits_the_file_table(self):
        self.assertEqual(self.names("widget.CAB"), ["bin_app.exe", "Read_me.txt", "empty"])
        self.cabgen("verify", self.package, "--source", "src")
        self.assertEqual(self.lines("widget.INF"), [
            "[disk list]", "1,Disk 1", "[cabinet list]", "1,1,widget.CAB", "[file list]",
            "(1) 1: bin_app.exe = 80000", "(1) 2: Read_me.txt = 4", "(1) 3: empty = 0"])

    @wine.needed
    def test_the_package_installs(self):
        self.assert_same_files(wine.install(self.package), self.files)


if __name__ == "__main__":
    harness.main()
