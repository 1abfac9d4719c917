"""Automake's test driver: runs one cmocka program or unittest file, and records each test case."""

import argparse
import importlib
import os
import re
import subprocess
import sys
import time
import traceback
import unittest
from pathlib import Path

TAP_LINE = re.compile(r"^(ok|not ok) \d+ (- |# SKIP )(\S+)", re.MULTILINE)


def run_cmocka(program):
    wine = ["wine"] if program.suffix == ".exe" and sys.platform == "linux" else []
    done = subprocess.run([*wine, program], env={**os.environ, "CMOCKA_MESSAGE_OUTPUT": "TAP"}, check=False,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace")
    print(done.stdout)
    results = [("SKIP" if "SKIP" in mark else "PASS" if verdict == "ok" else "FAIL", name)
               for verdict, mark, name in TAP_LINE.findall(done.stdout)]
    if done.returncode and all(verdict != "FAIL" for verdict, _ in results):
        results.append(("FAIL", f"exit status {done.returncode}"))
    return results


class Recorder(unittest.TextTestResult):
    def __init__(self, *args, **options):
        super().__init__(*args, **options)
        self.started = []

    def startTest(self, test):
        super().startTest(test)
        self.started.append(test.id())


def run_unittest(path):
    sys.path.insert(0, str(path.resolve().parent))
    suite = unittest.defaultTestLoader.loadTestsFromModule(importlib.import_module(path.stem))
    result = unittest.TextTestRunner(sys.stdout, verbosity=2, resultclass=Recorder).run(suite)
    verdicts = dict.fromkeys(result.started, "PASS")
    for verdict, tests in (("SKIP", [test for test, _ in result.skipped + result.expectedFailures]),
                           ("FAIL", [test for test, _ in result.failures + result.errors]),
                           ("FAIL", result.unexpectedSuccesses)):
        for test in tests:
            verdicts[getattr(test, "test_case", test).id()] = verdict  # a subtest counts for its test
    return [(verdict, name) for name, verdict in verdicts.items()]


def run_into_log(path, log_file):
    sys.stdout.flush()
    with open(log_file, "wb") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    try:
        results = run_unittest(path) if path.suffix == ".py" else run_cmocka(path.absolute())
    except Exception:
        traceback.print_exc()
        results = [("FAIL", "it could not be run")]
    return results or [("FAIL", "it has no tests")]


def main():
    parser = argparse.ArgumentParser(allow_abbrev=False)
    for option in ("--test-name", "--log-file", "--trs-file"):
        parser.add_argument(option, required=True)
    options, rest = parser.parse_known_args()

    with os.fdopen(os.dup(1), "w") as console:
        start = time.monotonic()
        results = run_into_log(Path(rest[-1]), options.log_file)
        failures = [name for verdict, name in results if verdict == "FAIL"]
        overall, flag = ("FAIL", "yes") if failures else ("PASS", "no")
        Path(options.trs_file).write_text(
            "".join(f":test-result: {verdict} {name}\n" for verdict, name in results)
            + f":global-test-result: {overall}\n:recheck: {flag}\n:copy-in-global-log: {flag}\n")
        print(f"{overall}: {options.test_name} ({len(results)} tests, {time.monotonic() - start:.0f} s)",
              *failures, sep="\n  failed: ", file=console)


if __name__ == "__main__":
    main()
