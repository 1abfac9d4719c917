"""The base of the tests that run cabgen.exe under Wine beside this machine's build.

scripts/test-windows sets CABGEN_EXE, starts Wine, and runs them.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
import harness

EXE = Path(os.environ.get("CABGEN_EXE") or harness.REPO / "build-windows" / "cabgen.exe").absolute()
DRIVE_C = Path(os.environ["WINEPREFIX"]) / "drive_c"
MAKECAB_TIMES = re.compile(r"^(Time|Throughput): .*", re.MULTILINE)


def dos(path):
    """The name under which Wine shows a file of this machine."""
    return "Z:" + str(path).replace("/", "\\")


class TestCase(harness.TestCase):
    """Inputs go to `self.dir`, where `self.cabgen` runs this machine's build."""

    def wine(self, *command, status=0, cwd=".", input=b""):
        # Files, not pipes: a background process that msiexec starts would hold a pipe open.
        with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
            done = subprocess.run(["wine", *map(str, command)], cwd=self.dir / cwd, env=harness.environment(),
                                  input=input, stdout=stdout, stderr=stderr, timeout=300, check=False)
            stdout.seek(0)
            stderr.seek(0)
            result = harness.Result(done.returncode, stdout.read(), stderr.read())
        if status is not None:
            self.assertEqual(result.status, status, f"{command}\n{result.stderr}{result.stdout}")
        return result

    def exe(self, *args, **options):
        return self.wine(EXE, *args, **options)

    def assert_alike(self, *args, status=0, input=b""):
        """From the same files, both builds say the same and leave the same. Those of cabgen.exe stay."""
        twin = self.dir.with_name(self.dir.name + "-twin")
        shutil.copytree(self.dir, twin)
        try:
            ours = self.cabgen(*args, status=status, input=input, cwd=twin)
            theirs = self.exe(*args, status=status, input=input)
            self.assertEqual(*[(MAKECAB_TIMES.sub("", result.stdout), result.stderr) for result in (theirs, ours)])
            self.assertEqual(harness.snapshot(self.dir), harness.snapshot(twin))
            self.assertEqual(*[sorted(path.relative_to(root) for path in root.rglob("*")) for root in (self.dir, twin)])
        finally:
            shutil.rmtree(twin)
        return theirs
