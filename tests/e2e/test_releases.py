"""Features in combination: a package goes through random releases, each the input of the next."""

import random
import shutil

import harness
import msi
import pe
from harness import snapshot


def random_layout(rng, in_package):
    """None keeps the package's own media."""
    if rng.random() < 0.5:
        return None
    deduplicate = rng.random() < 0.2
    text = "[Package]\nDeduplicate = yes\n" if deduplicate else ""
    for patterns in ["*.txt", "bin/**, *.dat", "**"][rng.randrange(3):]:
        cabinet = rng.choice(["data{n}.cab", "#in{n}.cab", "#in{n}.cab" if in_package else "x{n}.cab", "none"])
        text += f"[Media]\nFiles = {patterns}\nCabinet = {cabinet}\n"
        if cabinet != "none":
            text += rng.choice(["", "", "Compression = none\n", "Compression = lzx\n", "Compression = fast\n"])
        if cabinet != "none" and not deduplicate:
            text += rng.choice(["", f"MaxCabinetSize = {rng.randint(40, 200)}K\n",
                                "MaxCabinetSize = 200K\nSplit = no\n"])
    return text


def random_changes(rng, files, release):
    """{path: new bytes}, for old paths and new ones."""
    changes = {}
    for _ in range(rng.choice([0, 1, 2, 5])):
        path = rng.choice([rng.choice(sorted(files)), harness.random_path(rng)])
        changes[path] = rng.choice([harness.random_content(rng, 120_000), rng.choice(list(files.values())),
                                    pe.dll(f"{release + 1}.0.0.0", checksummed=True)])
    return changes


class Releases(harness.TestCase):
    def release(self, rng, files, number, is_msi):
        """Turn v{number} into the next one, and return its files."""
        def package_in(directory):
            return f"{directory}/p.msi" if is_msi else directory

        def pack(directory, *args):
            return self.pack("--msi" if is_msi else "--tables", package_in(directory), *options, *args, layout=layout,
                             status=None)

        old, new = f"v{number}", f"v{number + 1}"
        changes = random_changes(rng, files, number)
        missing, update = rng.choice(["error", "keep", "remove"]), rng.choice(["repack", "repack", "append"])
        gone = rng.sample(sorted(files.keys() - changes.keys()), missing == "remove")
        after = {path: content for path, content in {**files, **changes}.items() if path not in gone}
        options, layout = ("--new", "add", "--missing", missing, "--update", update), random_layout(rng, is_msi)
        shutil.rmtree(self.dir / "src", ignore_errors=True)
        self.tree(changes if missing == "keep" else after)

        with self.subTest(release=number, options=options, layout=layout):
            before, result = snapshot(self.dir / old), pack(old, "-o", new)
            if result.status and layout is None and "[Media]" in result.stderr:
                layout = "[Media]\n"  # a chain no longer fits its number of cabinets
                result = pack(old, "-o", new)
            self.assertEqual(result.status, 0, result.stderr)
            self.assertEqual(snapshot(self.dir / old), before)
            self.assert_valid(package_in(new), after, stale_ok=True)
            self.cabgen("verify", package_in(new))

            self.assertEqual(pack(old).status, 0)
            self.assert_same_output("out", new)  # whatever earlier releases left in out/

            result = pack(old, "--in-place")
            self.assertEqual(result.status, 0, result.stderr)
            self.assertLessEqual(snapshot(self.dir / new).items(), snapshot(self.dir / old).items())
            return after
        return None

    def history(self, seed):
        rng, files, is_msi = random.Random(seed), harness.random_files(f"releases {seed}", 14, 120_000), seed % 2
        authored = msi.Authored(files, [(20, "#first.cab"), (60, "second.cab")], range(2, 3 * len(files) + 2, 3),
                                word_count=rng.choice([0, 2]))
        if authored["_SummaryInformation"][15]["Value"] == "0":
            for row in authored["File"].rows:
                row["Attributes"] = "16384"
        for row in authored["Component"].rows:
            row["KeyPath"] = ""  # so that its file can be removed
        if is_msi:
            authored.write_msi(self.dir / "v0" / "p.msi")
        else:
            authored.write_tables(self.dir / "v0")
        for number in range(6):
            files = files and self.release(rng, files, number, is_msi)

    def test_every_release_is_valid_and_the_same_by_any_route(self):
        for seed in range(2 if harness.QUICK else 10):
            with self.subTest(seed=seed):
                self.setUp()
                self.history(seed)


if __name__ == "__main__":
    harness.main()
