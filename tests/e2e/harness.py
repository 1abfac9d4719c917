"""The base of the end-to-end tests: a scratch directory, the program, and seeded inputs.

CABGEN            the program; default build/cabgen
CABGEN_SAMPLES    the directory of sample packages; see docs/packages.md
CABGEN_TEST_TMP   where scratch directories and the Wine prefix go
CABGEN_TEST_QUICK 1 skips Wine and shrinks the heaviest tests

Run one file with `python3 tests/e2e/test_TOPIC.py [-k NAME]`.
"""

import hashlib
import json
import os
import random
import re
import subprocess
import tempfile
import textwrap
import unittest
from pathlib import Path

import rules

REPO = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("CABGEN") or REPO / "build" / "cabgen").absolute()
QUICK = os.environ.get("CABGEN_TEST_QUICK") == "1"
TEST_TMP = os.environ.get("CABGEN_TEST_TMP") or None
SAMPLES = Path(os.environ.get("CABGEN_SAMPLES") or REPO.parent / "shared" / "data").absolute()
CORPUS = Path("/usr/lib/x86_64-linux-gnu/wine/x86_64-windows")
STATE = ".cabgen-state"

KIB, MIB = 1 << 10, 1 << 20
FILE_TIME = 1_700_000_000  # 2023-11-14 22:13:20 UTC

SANITIZER_REPORT = re.compile(r"\w+Sanitizer|: runtime error: ")

slow = unittest.skipIf(QUICK, "CABGEN_TEST_QUICK is set")
needs_samples = unittest.skipUnless(SAMPLES.is_dir(), "CABGEN_SAMPLES names no directory of sample packages")
needs_corpus = unittest.skipUnless(CORPUS.is_dir(), "libwine is not installed")


def noise(size, seed=0):
    """Incompressible bytes."""
    return random.Random(f"noise {seed}").randbytes(size)


def prose(size, seed=0):
    """Bytes that compress to about a third, with matches that cross block boundaries."""
    rng = random.Random(f"prose {seed}")
    words = [rng.randbytes(rng.randint(2, 7)).hex().encode() for _ in range(min(400, size // 8 + 1))]
    return b" ".join(rng.choices(words, k=size // 5 + 1))[:size]


def random_content(rng, largest=300_000):
    """An empty, tiny, block-sized, middling or large file, of any compressibility."""
    size = rng.choice([0, rng.randint(1, 300), rng.randint(1, 300), rng.randint(300, 20_000),
                       32768 * rng.randint(1, 3) + rng.randint(-1, 1), rng.randint(1, largest)])
    seed = rng.getrandbits(48)
    kind = rng.randrange(8)
    if kind == 0:
        return bytes([seed % 256]) * size
    if kind == 1:
        return noise(size // 2, seed) + prose(size - size // 2, seed)
    return prose(size, seed) if kind < 4 else noise(size, seed)


def random_path(rng):
    directory = rng.choice(["", "", "bin/", "doc/", "doc/Long directory name/", "share/a/b/"])
    return f"{directory}f{rng.getrandbits(32):08x}{rng.choice(['.txt', '.dat', '.config', ''])}"


def random_files(seed, count, largest=300_000):
    """{path: bytes} for `count` files in a few directories."""
    rng = random.Random(f"files {seed}")
    return {random_path(rng): random_content(rng, largest) for _ in range(count)}


def write_tree(root, files, mtime=FILE_TIME):
    """Write {path: bytes or text} below `root`. With mtime=None the files bear the present time."""
    root = Path(root)
    root.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        path = root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        if mtime is not None:
            os.utime(path, (mtime, mtime))
    return root


def flip(path, at):
    """Change one bit of a file, and keep its size, date and inode."""
    status, data = path.stat(), bytearray(path.read_bytes())
    data[at] ^= 1
    path.write_bytes(data)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def _walk(root):
    root = Path(root)
    return {path.relative_to(root).as_posix(): path for path in sorted(root.rglob("*")) if path.is_file()}


def read_tree(root):
    """{path: bytes} of every file below `root`."""
    return {name: path.read_bytes() for name, path in _walk(root).items()}


def snapshot(root, state=False):
    """{path: digest} of every file below `root`, hidden ones too; the state file only on request."""
    return {name: hashlib.sha256(path.read_bytes()).hexdigest()[:24]
            for name, path in _walk(root).items() if state or path.name != STATE}


def stamps(root):
    """{path: (inode, mtime)}, which tells a file left alone from one written again."""
    return {name: (path.stat().st_ino, path.stat().st_mtime_ns)
            for name, path in _walk(root).items() if path.name != STATE}


def environment(extra=None):
    env = {name: value for name, value in os.environ.items() if name != "SOURCE_DATE_EPOCH"}
    return {**env, **(extra or {})}


class Result:
    """A finished run. `stdout` and `stderr` are text, `raw` is stdout as bytes."""

    def __init__(self, status, stdout, stderr):
        self.status = status
        self.raw = stdout
        self.stdout = stdout.decode(errors="surrogateescape")
        self.stderr = stderr.decode(errors="surrogateescape")

    @property
    def json(self):
        return json.loads(self.raw)


class TestCase(unittest.TestCase):
    """Each test has its own directory, `self.dir`. Relative paths given to the methods lie in it."""

    maxDiff = 4000

    def setUp(self):
        if TEST_TMP:
            os.makedirs(TEST_TMP, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(prefix="cabgen-test-", dir=TEST_TMP)
        self.addCleanup(scratch.cleanup)
        self.dir = Path(scratch.name).resolve()
        self.out = self.dir / "out"

    def cabgen(self, *args, status=0, env=None, cwd=".", input=b"", timeout=300, wrapper=(), **options):
        """Run the program and require `status` (None: any). `options` go to subprocess.run."""
        command = [*map(str, wrapper), str(PROGRAM), *map(str, args)]
        if "stdin" not in options:
            options["input"] = input
        done = subprocess.run(command, cwd=self.dir / cwd, env=environment(env), timeout=timeout,
                              capture_output=True, check=False, **options)
        result = Result(done.returncode, done.stdout, done.stderr)
        story = f"cabgen {' '.join(map(str, args))}\n{result.stderr[-6000:]}{result.stdout[-2000:]}"
        if SANITIZER_REPORT.search(result.stderr):
            self.fail(f"a sanitizer complained: {story}")
        if status is not None and result.status != status:
            self.fail(f"exit status {result.status}, not {status}: {story}")
        return result

    def pack(self, *args, layout=None, source="src", **options):
        """Pack `source` into out/, with the text `layout` as media.ini."""
        if layout is not None:
            args = ("--layout", self.layout(layout), *args)
        return self.cabgen(*args, source, **options)

    def tree(self, files, name="src", mtime=FILE_TIME):
        return write_tree(self.dir / name, files, mtime)

    def write(self, name, content):
        return write_tree(self.dir, {name: content}, None) / name

    def layout(self, text, name="media.ini"):
        """Write a layout from indented text, whose first line is the first that is not empty."""
        self.write(name, textwrap.dedent(text).lstrip("\n"))
        return name

    def assert_valid(self, package="out", files=None, tolerate=(), **options):
        """The package holds exactly `files`, if given, and breaks no rule but those named in `tolerate`.

        `options` go to rules.check, whose result is returned.
        """
        checked = rules.check(self.dir / package, files, **options)
        faults = [fault for fault in checked.faults if fault.split(":")[0] not in tolerate]
        if faults:
            self.fail(f"{package} has {len(faults)} faults:\n" + "\n".join(faults[:20]))
        return checked

    def pack_valid(self, files, *args, layout=None, cap=None, **options):
        """Write `files` to src/, pack them with generated rows, and check everything."""
        self.tree(files)
        self.last = self.pack(*args, layout=layout, **options)
        return self.assert_valid("out", files, cap=cap, generated=True)

    def assert_refused(self, *args, mentions=(), **options):
        """Packing fails with an error that has each of `mentions`, and out/ stays as it was."""
        before = snapshot(self.out, state=True)
        result = self.pack(*args, status=1, **options)
        self.assert_mentions(result.stderr, "cabgen: error: ", *mentions)
        self.assertEqual(snapshot(self.out, state=True), before)
        return result

    def assert_same_files(self, actual, expected):
        """Compare two {name: bytes} without printing the bytes."""
        self.assertEqual(sorted(actual), sorted(expected))
        self.assertEqual([name for name in expected if actual[name] != expected[name]], [], "bytes differ")

    def assert_same_output(self, first, second):
        self.assertEqual(snapshot(self.dir / first), snapshot(self.dir / second))

    def assert_mentions(self, text, *words):
        for word in words:
            self.assertIn(word, text)


def main():
    unittest.main(module="__main__")
