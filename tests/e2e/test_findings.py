"""The table of findings against the manual, the code and the tests."""

import re

import findings
import harness
from harness import REPO


def text_of(directory, pattern):
    return "".join(path.read_text() for path in (REPO / directory).rglob(pattern))


class Table(harness.TestCase):
    def test_the_manual_has_every_row_and_no_other(self):
        usual = {name: findings.Row(row.severity, row.predicts[:1]) for name, row in findings.documented().items()}
        self.assertEqual(sorted(findings.in_code().items()), sorted(usual.items()))

    def test_a_name_has_one_row(self):
        names = re.findall(r'^FINDING\(\s*\w+,\s*"([^"]+)"', text_of("src", "*.def"), re.M)
        self.assertEqual(sorted(names), sorted(set(names)))

    def test_every_finding_of_verify_is_planted_by_a_test(self):
        rows = "".join((REPO / "src/base/findings" / name).read_text() for name in ("tables.def", "media.def"))
        tests = text_of("tests", "test_*.py") + text_of("tests", "test_*.c")
        self.assertEqual([name for name in re.findall(r'^FINDING\(\s*\w+,\s*"([^"]+)"', rows, re.M) if f'"{name}"' not in tests], [])


if __name__ == "__main__":
    harness.main()
