"""Random lines of releases, whose patches and transforms an independent reader applies."""

import random
import subprocess
import sys
import unittest

import editions
import harness
import patch_reader

OTHER_READER = harness.SAMPLES.parent / "tools" / "read-patch"
TYPES = ["I2", "I4", "S20", "L0", "S255"]


class History:
    """Makes each release from the last by changes that the upgrade rules allow."""

    def __init__(self, seed):
        self.rng, self.serial, self.contents, self.extras = random.Random(f"history {seed}"), 0, {}, set()
        self.edition = editions.Edition()
        self.edition.cabinet = self.rng.choice(["#data.cab", "data0.cab"])
        self.edition.codepage, self.letters = self.rng.choice([(1252, "aé€"), (0, "abc"), (932, "a表ソ"), (65001, "aé表")])
        self.version = [1, 0, 0, 0]
        for change in [self.add_file] * 3 + [self.add_table] * 2 + [self.add_row] * 6:
            change()

    def name(self, prefix):
        self.serial += 1
        return f"{prefix}{self.serial}"

    def value(self, column):
        rng = self.rng
        if column.type & patch_reader.NULLABLE and rng.random() < 0.25:
            return None
        if column.binary:
            return rng.randbytes(rng.choice([1, 64, 5000]))
        if column.text:
            return "".join(rng.choices(self.letters, k=rng.choice([1, 2, 9])))
        most = (1 << 8 * column.width(2) - 1) - 1
        return rng.choice([0, 1, -1, most, -most, rng.randint(-most, most)])

    def some_table(self):
        tables = [table for table in self.edition.schema if table.startswith("Own")]
        return self.rng.choice(tables) if tables else self.add_table()

    def some_row(self):
        table = self.some_table()
        return table, self.rng.choice([*self.edition.rows[table]] or [None])

    def put(self, key, version, content=None, component=None):
        content = harness.random_content(self.rng, 3000)[:40_000] if content is None else content
        self.contents.setdefault(key, []).append(content)
        self.edition.put(key, content, f"{self.serial}.0.0.0" if version else None, component)

    def add_file(self):
        self.put(self.name("f"), self.rng.random() < 0.4)

    def add_file_to_component(self):
        self.extras.add(key := self.name("extra"))
        self.put(key, False, component="c_f1")

    def remove_file_from_component(self):
        if self.extras:
            self.extras.remove(key := min(self.extras))
            self.edition.remove(key)
            self.edition.add("RemoveFile", key, "c_f1", key, "INSTALLDIR", 1)

    def change_file(self):
        """Perhaps back to what it was."""
        key, self.serial = self.rng.choice(list(self.edition.files)), self.serial + 1
        self.put(key, self.edition.rows["File"][key, ][4], self.rng.choice([None, None, self.contents[key][0]]))

    def change_file_bits(self):
        self.edition.edit("File", self.rng.choice(list(self.edition.files)), Attributes=self.rng.choice([0, 1, 512, None]))

    def renumber(self):
        files = list(self.edition.files.items())
        self.edition.files = dict(self.rng.sample(files, len(files)))

    def add_table(self):
        rng = self.rng
        keys = rng.choice(["*K:s72", "*K:i2", "*K:s72 *L:i4", "*K:i4 *L:S20"])
        more = [f"C{number}:{rng.choice(TYPES)}" for number in range(rng.choice([0, 1, 3, 14, 15, 24]))]
        self.edition.create(table := self.name("Own"), " ".join([keys, *more, *rng.choice([[], ["Data:V0"]])]))
        return table

    def drop_table(self):
        self.edition.drop(self.some_table())

    def add_column(self):
        table = self.some_table()
        if len(self.edition.schema[table]) < 32:
            self.edition.add_column(table, f"{self.name('More')}:{self.rng.choice(TYPES)}")

    def add_row(self):
        table = self.some_table()
        row = [self.value(column) for column in self.edition.schema[table]]
        # The keys name a binary cell's stream, so they are plain.
        row = [self.rng.choice("abcd") if column.key and isinstance(value, str) else value
               for column, value in zip(self.edition.schema[table], row)]
        self.edition.add(table, *row)

    def change_row(self):
        table, key = self.some_row()
        for at, column in enumerate(self.edition.schema[table] if key else []):
            if not column.key and self.rng.random() < 0.3:
                self.edition.rows[table][key][at] = self.value(column)

    def remove_row(self):
        table, key = self.some_row()
        self.edition.rows[table].pop(key, None)

    def change_property(self):
        self.edition.set(Colour=self.rng.choice(self.letters))

    def advance(self):
        field = self.rng.choice([1, 2, 3, 3])
        self.version[field:] = [self.version[field] + 1] + [0] * (3 - field)
        self.edition = self.edition.next(".".join(map(str, self.version)))
        self.edition.cabinet = self.rng.choice(["#data.cab", self.name("data") + ".cab"])
        changes = [self.add_file, self.add_file_to_component, self.remove_file_from_component, self.change_file_bits,
                   self.renumber, self.add_table, self.drop_table, self.add_column, self.change_property,
                   *[self.change_file, self.add_row, self.change_row, self.remove_row] * 3]
        for change in self.rng.choices(changes, k=self.rng.choice([1, 4, 10, 20])):
            change()
        return self.edition


class RandomReleases(editions.EditionCase):
    def releases(self, seed):
        history = History(seed)
        return history.edition, history.advance(), history.advance()

    def assert_carries(self, patch, *line):
        """Whatever differs from any baseline is there. So may be what was only given a new version."""
        *bases, new = line
        carried = editions.carried(self.dir / patch)
        differing = {key for base in bases for key in new.files if base.files.get(key) != new.files[key]}
        restated = {key for base in bases for key in new.files.keys() & base.files.keys()
                    if base.rows["File"][key, ][4] != new.rows["File"][key, ][4]}
        self.assert_same_files(carried, {key: new.files[key] for key in differing | restated})

    def check(self, seed):
        first, second, third = self.releases(seed)
        self.store(first, second, third)
        self.patch("1.msi", "2.msi")
        self.assert_leads_to("out/2.msp", "1.msi", "2.msi")
        self.assert_carries("out/2.msp", first, second)

        self.patch("1.msi", "2.msi", "3.msi")
        self.assert_leads_to("out/3.msp", "1.msi", "3.msi")
        self.assert_leads_to("out/3.msp", "2.msi", "3.msi")
        self.assert_leads_to("out/3.msp", "1.msi", "3.msi", after=["out/2.msp"])
        self.assert_carries("out/3.msp", first, second, third)
        self.cabgen("extract", "out/3.msp", "whole", "--from", "1.msi", "--from", "out/2.msp")
        self.assert_same_files(harness.read_tree(self.dir / "whole"), third.files)

        self.cabgen("diff", "1.msi", "3.msi", "--transform", "3.mst")
        self.assert_leads_to("3.mst", "1.msi", "3.msi")

    def test_patches_and_transforms_lead_to_the_new_tables(self):
        for seed in range(5 if harness.QUICK else 40):
            with self.subTest(seed=seed):
                self.setUp()
                self.check(seed)

    @unittest.skipUnless(OTHER_READER.is_file(), "the samples come without read-patch")
    def test_the_reader_that_comes_with_the_samples_accepts_them(self):
        for seed in range(2 if harness.QUICK else 8):
            self.patch(*self.store(*self.releases(seed)))
            for base in "1.msi", "2.msi":
                done = subprocess.run([sys.executable, OTHER_READER, "out/3.msp", "--base", base, "--expect", "3.msi",
                                       "--check"], cwd=self.dir, capture_output=True, text=True, check=False)
                self.assertEqual(done.returncode, 0, f"seed {seed}: {done.stdout}{done.stderr}")

    def test_the_reader_notices_a_patch_to_another_release(self):
        self.patch(*self.store(*self.releases(0))[:2])
        self.assertTrue(patch_reader.problems_of(*(self.dir / name for name in ("out/2.msp", "1.msi", "3.msi"))))


if __name__ == "__main__":
    harness.main()
