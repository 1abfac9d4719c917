"""--strict and --ignore, for the commands that judge and for those that write."""

import harness
import msi
from harness import snapshot

FILES = {"a.txt": b"text", "b.txt": b"more"}
EMPTY_SECTION = "[Media]\nFiles = nothing\nCabinet = none.cab\n[Media]\n"


def names(result):
    return [finding["name"] for finding in result.json["findings"]]


class Writing(harness.TestCase):
    def test_a_warning_publishes_nothing_not_even_the_side_files(self):
        self.pack_valid(FILES)
        self.tree({**FILES, "a.txt": b"changed"})
        before = snapshot(self.dir / "out", state=True)
        for more in [], ["--dry-run"]:
            result = self.pack("--strict", "--json", "--report", "r.html", "--depfile", "d", *more, layout=EMPTY_SECTION, status=1)
            self.assertFalse(result.json["ok"])
            self.assertIn("1 warning under --strict", result.json["error"])
        self.assertEqual(snapshot(self.dir / "out", state=True), before)
        self.assertEqual(sorted(path.name for path in self.dir.iterdir()), ["media.ini", "out", "src"])

    def test_quiet_still_shows_the_warning_that_fails_the_run(self):
        self.tree(FILES)
        said = self.pack("--strict", "-q", layout=EMPTY_SECTION, status=1).stderr
        self.assertIn("[empty-section]", said)
        self.assertNotIn("note: ", said)
        self.assertFalse(self.out.exists())

    def test_notes_and_ignored_warnings_pass(self):
        self.tree(FILES)
        result = self.pack("--strict", "--ignore", "empty-section", "--json", layout=EMPTY_SECTION)
        self.assertEqual(names(result), ["no-component-seed"])
        self.assertNotIn("empty-section", result.stderr)
        self.assert_valid("out", FILES)

    def test_an_error_that_stops_the_work_stays_and_says_so(self):
        self.tree({"a?.txt": b"x"})
        self.assert_refused("--ignore", "bad-name", mentions=["[bad-name]", "--ignore cannot drop"])

    def test_an_unknown_name_is_a_wrong_command_line(self):
        self.tree(FILES)
        for name in "empty-sections", "ICE3", "ICE999", "1334", "ICE03,ICE04":
            self.assertIn(f"'{name}'", self.pack("--ignore", "ICE03", "--ignore", name, status=2).stderr)
        self.assertFalse(self.out.exists())

    def test_list_writes_no_report(self):
        self.pack_valid(FILES)
        self.cabgen("list", "out", "nothing", "--strict", "--report", "r.html", status=1)
        self.assertFalse((self.dir / "r.html").exists())
        self.cabgen("list", "out", "nothing", "--strict", "--ignore", "pattern-unmatched")


class Judging(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.package = msi.Authored(FILES, [(2, "data.cab")])
        self.package["Media"]["1"]["DiskId"] = "2"

    def verify(self, *args, **options):
        return self.cabgen("verify", self.package.write_tables(self.dir / "tables"), *args, **options)

    def test_a_warning_fails_the_package_only_under_strict(self):
        self.assertIn("passes: 0 errors, 1 warning", self.verify().stdout)
        self.assertIn("fails --strict: 0 errors, 1 warning", self.verify("--strict", status=1).stdout)
        result = self.verify("--strict", "--json", status=1).json
        self.assertEqual((result["ok"], result["error"], result["findings"][0]["severity"]), (False, None, "warning"))

    def test_a_finding_is_dropped_by_its_name_or_its_ice_and_counted(self):
        for name in "first-disk-id", "ICE71", "ice71":
            result = self.verify("--strict", "--ignore", "ICE61", "--ignore", name)
            self.assertIn("passes: 0 errors, 0 warnings, 0 notes; 1 ignored.", result.stdout)
            self.assertEqual(result.stderr, "")
        self.verify("--strict", "--ignore", "ICE07", status=1)

    def test_an_error_can_be_dropped_and_hides_no_other(self):
        self.package["File"]["a.txt"]["FileSize"] = "99"
        self.assertIn("size-wrong", names(self.verify("--json", status=1)))
        self.assertEqual(names(self.verify("--json", "--ignore", "size-wrong")), ["first-disk-id"])


if __name__ == "__main__":
    harness.main()
