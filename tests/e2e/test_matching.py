"""Rows find their own files again, however alike the names are."""

import random

import harness

NAMES = ("App", "PFiles", "conf", "config.xml", "a-b.txt", "a_b.txt")


def confusing_tree(rng):
    """Paths that are tails of each other, look like keys, and repeat the install directory's name."""
    paths = {"/".join([*rng.choices(NAMES[:3], k=rng.randrange(4)), rng.choice(NAMES[3:])]) for _ in range(25)}
    return {path: path.encode() for path in sorted(paths)}


class Matching(harness.TestCase):
    def test_generated_tables_match_their_tree_also_with_files_gone(self):
        for seed in range(8):
            with self.subTest(seed=seed):
                rng = random.Random(seed)
                files = confusing_tree(rng)
                self.pack("-o", f"first{seed}", source=self.tree(files, f"whole{seed}"))
                edited = {path: data + b" edited" for path, data in files.items() if rng.random() < 0.7}
                self.pack("--tables", f"first{seed}", "--missing", "keep", "-o", f"second{seed}",
                          source=self.tree(edited, f"part{seed}"))
                self.assert_valid(f"second{seed}", {**files, **edited})

    def test_extracted_tree_matches_too(self):
        for seed in range(8):
            with self.subTest(seed=seed):
                files = confusing_tree(random.Random(seed))
                self.pack("-o", f"first{seed}", source=self.tree(files, f"whole{seed}"))
                self.cabgen("extract", f"first{seed}", f"tree{seed}")
                self.pack("--tables", f"first{seed}", "--clean", "-o", f"second{seed}", source=f"tree{seed}")
                self.assert_valid(f"second{seed}", files)

    def test_line_that_the_error_shows_settles_it(self):
        files = {"bin/my app.dll": b"one", "lib/my app.dll": b"two"}
        self.pack("-o", "first", source=self.tree(files, "whole"))
        self.tree({"my app.dll": b"new"})
        options = ("--tables", "first", "--missing", "keep")
        error = self.assert_refused(*options, mentions=files).stderr
        line = error.split("`")[1]
        self.pack(*options, layout=f"[Sources]\n{line}")
        self.assert_valid("out", {**files, "bin/my app.dll": b"new"})


if __name__ == "__main__":
    harness.main()
