"""The main end-to-end tests, with cabgen.exe under Wine for the program."""

import inspect
import os
import re
import unittest
from pathlib import Path

import both
import harness

MODULES = ["archives", "cab", "depfile", "extract", "makecab_output", "map", "pack_msi", "pack_output", "product",
           "rebuild.Reuse", "results"]

# Wine follows a link unseen, and a limit or a signal reaches only its launcher.
NEEDS_UNIX = re.compile(r"symlink|mkfifo|chown|preexec_fn|wrapper=|signal\.|FAULTY|TMPDIR|/dev/")
LEFT_OUT = {
    "test_what_cannot_be_a_member_is_refused": "its files have names that Windows cannot hold",
    "test_names_are_judged_as_on_disk": "libarchive gives no name at all there for one that is not UTF-8",
    "test_wrong_usage": "a drive is no mistake on Windows",
}


def cases_of(suite):
    for test in suite:
        yield from cases_of(test) if isinstance(test, unittest.TestSuite) else [test]


def suits_windows(case):
    name = case.id().rpartition(".")[2]
    return name not in LEFT_OUT and not NEEDS_UNIX.search(inspect.getsource(getattr(case, name)))


def load_tests(loader, _tests, _pattern):
    os.environ["CABGEN_EXE"] = str(both.EXE)
    harness.PROGRAM = Path(__file__).resolve().with_name("cabgen")
    harness.QUICK = True
    harness.slow = unittest.skip("it takes too long under Wine")
    suites = [loader.loadTestsFromName(f"test_{name}") for name in MODULES]
    return unittest.TestSuite(filter(suits_windows, cases_of(suites)))


if __name__ == "__main__":
    harness.main()
