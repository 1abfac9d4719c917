"""Running and timing commands, checking what they wrote, and printing tables."""

import functools
import hashlib
import os
import re
import shutil
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Sequence

MB, MIB = 1_000_000, 1 << 20
MOST_RUNS, SECONDS_FOR_REPEATS = 5, 2.0
LEAST_TURNS, MOST_TURNS, SECONDS_FOR_TURNS = 3, 11, 50.0

Word = str | Path


class Failure(Exception):
    pass


@dataclass(frozen=True)
class Run:
    seconds: float
    mib: float  # peak resident memory
    stdout: str


def files_of(tree: Path) -> list[Path]:
    return sorted(path for path in tree.rglob("*") if path.is_file())


def sizes_of(tree: Path) -> list[int]:
    return [path.stat().st_size for path in files_of(tree)]


def md5_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "md5").hexdigest()


@functools.cache
def _md5s_of_constant(tree: Path) -> list[str]:
    return sorted(map(md5_of, files_of(tree)))


def _starts_a_set(cabinet: Path) -> bool:
    with cabinet.open("rb") as file:
        return not file.read(32)[30] & 1


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    lines = [f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *rows)]
    print(f"### {title}\n", *lines, "", sep="\n", flush=True)


@dataclass
class Bench:
    program: Path
    corpus: Path
    scale: float
    levels: list[str]
    samples: Path
    baseline: Path | None  # release 0.1
    dir: Path = Path()  # the running section's scratch directory
    verdicts: list[bool] = field(default_factory=list)

    @property
    def out(self) -> Path:
        return self.dir / "out"

    def scaled(self, amount: int) -> int:
        return max(1, round(amount * self.scale))

    def target(self, text: str, is_met: bool) -> str:
        self.verdicts.append(is_met)
        return f"{text}: {'met' if is_met else '**missed**'}"

    def judged(self, figure: str, is_met: bool) -> str:
        """For a table whose targets the text beside it states."""
        self.verdicts.append(is_met)
        return figure if is_met else f"{figure} **missed**"

    def run(self, *command: Word, cwd: Path | None = None) -> Run:
        # GNU time reports the memory, since a child of this process would start with Python's own peak.
        peak, start = self.dir / "peak", time.perf_counter()
        done = subprocess.run(["time", "-f", "%M", "-o", peak, *command], cwd=cwd or self.dir, check=False,
                              stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")
        seconds = time.perf_counter() - start
        if done.returncode:
            raise Failure(f"{' '.join(map(str, command[:12]))} failed:\n{done.stderr[-2000:]}{done.stdout[-2000:]}")
        return Run(seconds, int(peak.read_text(encoding="ascii")) / 1024, done.stdout)

    def best(self, *command: Word, before: Callable[[], object] = lambda: None, cwd: Path | None = None) -> Run:
        """The shortest time and the highest memory of a few runs, with `before` ahead of each."""
        runs: list[Run] = []
        while len(runs) < MOST_RUNS and sum(run.seconds for run in runs) < SECONDS_FOR_REPEATS:
            before()
            # cabgen may sync the whole file system, and would then pay for what others have written.
            os.sync()
            runs.append(self.run(*command, cwd=cwd))
        return Run(min(run.seconds for run in runs), max(run.mib for run in runs), runs[-1].stdout)

    def in_turns(self, first: tuple[Word, ...], second: tuple[Word, ...]) -> list[float]:
        """The times of two full builds, from the turn whose ratio is the median.

        The machine's speed drifts, so a ratio holds only between runs that follow each other.
        """
        turns: list[list[float]] = []
        while len(turns) % 2 == 0 or len(turns) < LEAST_TURNS or (
                len(turns) < MOST_TURNS and sum(map(sum, turns)) < SECONDS_FOR_TURNS):
            turns.append([self.best(*command, before=self.remove_output).seconds for command in (first, second)])
        return sorted(turns, key=lambda times: times[0] / times[1])[len(turns) // 2]

    def layout(self, text: str) -> tuple[Word, ...]:
        (self.dir / "media.ini").write_text(text, encoding="utf-8")
        return "--layout", "media.ini"

    def remove_output(self) -> None:
        shutil.rmtree(self.out, ignore_errors=True)

    def pack(self, source: Path, *options: Word, program: Path | None = None) -> Run:
        """A full build into an empty directory."""
        return self.best(program or self.program, "-q", *options, source, before=self.remove_output)

    def cabinet_bytes(self) -> int:
        return sum(path.stat().st_size for path in self.out.glob("*.cab"))

    def first_cabinets(self) -> list[Path]:
        """cabextract finds the rest of each spanning set by itself."""
        return [path for path in sorted(self.out.glob("*.cab")) if _starts_a_set(path)]

    def check(self, source: Path) -> None:
        """cabextract must find the bytes of every source file in the output, and nothing else."""
        listing = self.run("cabextract", "-t", *self.first_cabinets()).stdout
        expected = _md5s_of_constant(source) if source == self.corpus else sorted(map(md5_of, files_of(source)))
        if sorted(re.findall(r" OK +([0-9a-f]{32})$", listing, re.MULTILINE)) != expected:
            raise Failure(f"the cabinets do not hold the files of {source}")

    def output_digests(self) -> dict[str, str]:
        return {path.name: md5_of(path) for path in files_of(self.out) if not path.name.startswith(".")}
