"""Every pipeline on several threads. CI also runs this file under ThreadSanitizer."""

import harness
import msi
from harness import KIB, noise, prose

FILES = {**harness.random_files(1, 30, largest=60 * KIB), "large.bin": prose(1500 * KIB) + noise(700 * KIB)}


class Threads(harness.TestCase):
    def test_threads_change_no_byte_at_any_kind_of_compression(self):
        self.tree(FILES)
        layout = self.layout("[Media]\nMaxCabinetSize = 300K\n")
        for level in "none", "fast", "zlib", "lzx":
            with self.subTest(level):
                for jobs in 1, 4:
                    self.pack("-l", layout, "-c", level, "-j", jobs, "-o", f"{level}{jobs}")
                self.assert_same_output(f"{level}1", f"{level}4")
                self.cabgen("verify", f"{level}4", "--source", "src", "-j", 4)

    def test_sections_that_overlap_keep_their_own_levels_and_caps(self):
        self.tree(FILES)
        self.layout("[Package]\nDeduplicate = yes\n[Media]\nFiles = bin/**\nCompression = lzx\n"
                    "[Media]\nFiles = doc/**\nMaxCabinetSize = 40K\n[Media]\nFiles = share/**\nCompression = none\n"
                    "[Media]\nFiles = *.bin\nCompression = fast\n[Media]\nCompression = lzx\n")
        for jobs in 1, 6:
            self.pack("-l", "media.ini", "-j", jobs, "-o", f"out{jobs}")
        self.assert_same_output("out1", "out6")
        package = self.assert_valid("out6", FILES)
        self.assertEqual({folder.method for cab in package.cabinets.values() for folder in cab.folders}, {0, 1, 3})

    def test_a_failure_in_one_section_stops_those_that_were_begun_after_it(self):
        self.tree({**FILES, "a.dat": noise(100 * KIB)})
        self.assert_refused("-j", 6, mentions=["a.dat needs a cabinet"],
                            layout="[Media]\nFiles = a.dat\nMaxCabinetSize = 50K\nSplit = no\n[Media]\nCompression = lzx\n")

    def test_rebuild_and_extract(self):
        self.pack_valid(FILES, "-j", 4, layout="[Media]\nMaxCabinetSize = 300K\n")
        files = {**FILES, "added.bin": noise(90 * KIB, 2)}
        self.pack_valid(files, "-j", 4, "-l", "media.ini")
        self.cabgen("extract", "out", "back", "-j", 4)
        self.assertEqual(sorted(harness.read_tree(self.dir / "back").values()), sorted(files.values()))

    def test_files_kept_from_several_embedded_cabinets(self):
        files = {f"f{n}.bin": prose(80 * KIB, n) for n in range(6)}
        msi.Authored(files, media=[(2, "#a.cab"), (4, "#b.cab"), (6, "#c.cab")]).write_msi(self.dir / "p.msi")
        changed = {f"f{n}.bin": prose(90 * KIB, -n) for n in (1, 3, 5)}
        self.tree(changed)
        self.pack("--msi", "p.msi", "--missing", "keep", "-j", 4)
        self.assert_valid("out/p.msi", files | changed)
        self.cabgen("verify", "out/p.msi", "-j", 4)


if __name__ == "__main__":
    harness.main()
