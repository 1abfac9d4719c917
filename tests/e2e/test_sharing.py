"""Deduplicate under a cap, and Order = similar."""

import random

import harness
import readers
import wine
from harness import KIB, STATE, noise, prose
from test_rebuild import RebuildCase

SHARING = "[Package]\nDeduplicate = yes\n"
SIMILAR = "[Package]\nOrder = similar\n"


def with_twins(seed, count=60):
    """Files of which about half equal another, near or far."""
    rng = random.Random(f"twins {seed}")
    files = harness.random_files(f"twins {seed}", count // 2, largest=90 * KIB)
    contents = list(files.values())
    for path in rng.choices(sorted(files), k=count // 2):
        files[f"{path}{len(files)}"] = rng.choice([files[path], rng.choice(contents)])
    return files


def sizes(package):
    return [cab.size for cab in package.cabinets.values()]


def in_sequence(package):
    return sorted(package.keys, key=lambda path: int(package.row(path)["Sequence"]))


class UnderACap(RebuildCase):
    SAME, LARGE = noise(30 * KIB), noise(150 * KIB, 1)
    FILES = {"a": SAME, "b": SAME, "c": LARGE, "d": SAME, "e": SAME, "f": LARGE, "g": SAME}

    def test_each_cabinet_stores_a_file_once_and_a_split_one_serves_no_other(self):
        for key in "MaxCabinetSize", "MaxDiskSize":
            with self.subTest(key):
                package = self.pack_valid(self.FILES, layout=f"{SHARING}[Media]\n{key} = 150K\n", cap=150 * KIB)
                self.assertEqual([package.cabinet_of(path) for path in "ad"], [package.cabinet_of(path) for path in "be"])
                self.assertEqual(sum(sizes(package)) // (10 * KIB), (3 * 30 + 2 * 150) // 10)
                readers.assert_all_agree(self, package, self.FILES)

    def test_a_cap_that_is_not_reached_costs_nothing(self):
        free = sizes(self.pack_valid(self.FILES, layout=SHARING))
        self.assertEqual(sizes(self.pack_valid(self.FILES, layout=SHARING + "[Media]\nMaxCabinetSize = 2M\n")), free)

    def test_seeded_trees_are_valid_for_any_threads_and_rebuild_like_a_clean_build(self):
        for seed in range(2 if harness.QUICK else 8):
            rng, files = random.Random(seed), with_twins(seed)
            cap, level = rng.randint(40, 250) * KIB, ["fast", "none", "lzx"][seed % 3]
            layout = f"{SHARING}Compression = {level}\n[Media]\nMaxCabinetSize = {cap}\n"
            with self.subTest(seed=seed, layout=layout):
                source = self.tree(files, f"src{seed}")
                self.rebuild("-j", 1 + seed % 5, layout=layout, source=source)
                readers.assert_all_agree(self, self.assert_valid("out", files, cap=cap, generated=True), files)
                self.cabgen("verify", "out", "--source", source)
                self.assertEqual(self.rebuild("-j", 7, layout=layout, source=source), 0)
                files[min(files)] = noise(25 * KIB, seed)
                self.rebuild(layout=layout, source=self.tree(files, f"src{seed}"))

    def test_the_state_keeps_as_many_folders_for_any_threads(self):
        self.tree(with_twins("state", 120))
        self.layout(SHARING + "[Media]\nMaxCabinetSize = 60K\n")
        states = set()
        for jobs in 1, 8:
            self.pack("-l", "media.ini", "-j", jobs, "-o", f"out{jobs}")
            states.add((self.dir / f"out{jobs}" / STATE).stat().st_size)
        self.assertEqual(len(states), 1)

    def test_a_chain_that_shares_goes_on_sharing_when_it_is_cut_again(self):
        before = self.pack_valid(self.FILES, layout=SHARING + "[Media]\nMaxCabinetSize = 150K\n")
        files = {**self.FILES, "c": self.LARGE[::-1]}
        self.pack("--tables", "out", "-o", "again", source=self.tree(files))
        self.assertEqual(sum(sizes(self.assert_valid("again", files))) // KIB, sum(sizes(before)) // KIB)

    @wine.needed
    def test_it_installs(self):
        self.pack_valid(self.FILES, layout=SHARING + "[Media]\nMaxCabinetSize = 150K\n")
        self.assert_same_files(wine.install_each([self.out])[0], self.FILES)


class EmptyFiles(harness.TestCase):
    FILES = {"a": b"first", "b": b"", "c": b"twin", "d": b"", "e": b"other twin", "f": b"last", "g": b"twin",
             "h": b"other twin"}

    def test_every_reader_takes_one_just_before_a_shared_file(self):
        readers.assert_all_agree(self, self.pack_valid(self.FILES, layout=SHARING), self.FILES)
        self.cabgen("verify", "out", "--source", "src")
        self.cabgen("extract", "out", "back")
        self.assertEqual(sorted(harness.read_tree(self.dir / "back").values()), sorted(self.FILES.values()))

    @wine.needed
    def test_it_installs(self):
        self.pack_valid(self.FILES, layout=SHARING)
        self.assert_same_files(wine.install_each([self.out])[0], self.FILES)


class Similar(harness.TestCase):
    PATHS = ["a/Core.dll", "a/logo.png", "a/notes.txt", "a/tool.exe", "b/about.txt", "b/core.DLL", "b/core.pdb"]
    FILES = {path: path.encode() for path in PATHS}

    def test_programs_go_by_name_texts_by_path_and_what_is_compressed_last(self):
        self.assertEqual(in_sequence(self.pack_valid(self.FILES)), self.PATHS)
        self.assertEqual(in_sequence(self.pack_valid(self.FILES, layout=SIMILAR)),
                         ["a/Core.dll", "b/core.DLL", "a/tool.exe", "b/core.pdb", "a/notes.txt", "b/about.txt",
                          "a/logo.png"])

    def test_builds_of_one_library_come_within_the_window(self):
        library = noise(300 * KIB)
        files = {"x64/lib.dll": library, "x64/manual.txt": prose(20 * KIB) * 110, "x86/lib.dll": library[::-1][:9] + library}
        by_path = sum(sizes(self.pack_valid(files, "-c", "lzx")))
        self.assertLess(sum(sizes(self.pack_valid(files, "-c", "lzx", layout=SIMILAR))), by_path - 290 * KIB)

    def test_rows_of_the_input_keep_their_order(self):
        self.pack_valid(self.FILES)
        files = {**self.FILES, "c/help.txt": b"text", "c/new.dll": b"program"}
        self.pack("--tables", "out", "--new", "add", "-o", "next", layout=SIMILAR, source=self.tree(files))
        self.assertEqual(in_sequence(self.assert_valid("next", files)), [*self.PATHS, "c/new.dll", "c/help.txt"])

    def test_each_section_keeps_its_files(self):
        package = self.pack_valid(self.FILES, layout=SIMILAR + "[Media]\nFiles = b/**\n[Media]\n")
        self.assertEqual([path[0] for path in in_sequence(package)], [*"bbbaaaa"])


if __name__ == "__main__":
    harness.main()
