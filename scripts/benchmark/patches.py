"""diff and patch --from, beside verify of the same two packages."""

import re
import shutil
from pathlib import Path

from . import inputs
from .measure import Bench, Failure, Run, files_of, md5_of, print_table

LAYOUT = ("[Product]\nName = App\nManufacturer = Acme\nVersion = 1.0.0\n"
          "UpgradeCode = 5F08C3E6-2E6D-4835-A7D2-B94C1F071A9C\nProductCode = 0B7E5C1A-93D4-4F62-8A15-C6E2D94B7F30\n"
          "[Package]\nComponents = directory\n")
OLD, NEW, PATCH = "out/App-1.0.0.msi", "out/App-1.0.1.msi", "out/App-1.0.1.msp"
MOST_MIB, MOST_GROWTH = 64, 13


def _release_twice(bench: Bench, source: Path, edited: list[Path]) -> None:
    layout = bench.layout(LAYOUT)
    bench.remove_output()
    bench.run(bench.program, "-q", *layout, source)
    for path in edited:
        path.write_bytes(path.read_bytes() + b"more")
    bench.run(bench.program, "-q", *layout, "--set", "Version=1.0.1", source)


def _check(bench: Bench, summary: str, edited: list[Path]) -> None:
    """diff must count the edited files, and cabextract must find their bytes in the patch, and no others."""
    if f"Files: 0 added, {len(edited):,} changed, 0 removed." not in summary:
        raise Failure(f"diff does not count {len(edited)} changed files")
    stream = re.search(r"patch_\w+\.cab", bench.run("msiinfo", "streams", PATCH).stdout)
    if not stream:
        raise Failure(f"{PATCH} has no cabinet")
    bench.run("sh", "-c", 'msiinfo extract "$0" "$1" >carried.cab', PATCH, stream[0])
    listing = bench.run("cabextract", "-t", "carried.cab").stdout
    if sorted(re.findall(r" OK +([0-9a-f]{32})$", listing, re.MULTILINE)) != sorted(map(md5_of, edited)):
        raise Failure(f"{PATCH} does not carry the edited files")


def _measure(bench: Bench, source: Path, edited: list[Path]) -> dict[str, Run]:
    _release_twice(bench, source, edited)
    runs = {"diff": bench.best(bench.program, "diff", OLD, NEW),
            "patch": bench.best(bench.program, "patch", "--from", OLD, NEW,
                                before=lambda: (bench.dir / PATCH).unlink(missing_ok=True))}
    _check(bench, runs["diff"].stdout, edited)
    return runs


def _large_packages(bench: Bench) -> None:
    source = inputs.copies(bench.dir / "source", bench.corpus, 1)
    notes = source / "notes.txt"
    notes.write_text("".join(f"Note {number}\n" for number in range(1000)), encoding="ascii")
    runs = _measure(bench, source, [notes])
    checks = [bench.best(bench.program, "verify", package) for package in (OLD, NEW)]
    both = sum(run.seconds for run in checks)
    rows = [["verify of both", f"{both:.2f}", f"{max(run.mib for run in checks):.0f}", ""]]
    for name, run in runs.items():
        targets = (bench.target("≤ verify of both", run.seconds <= both),
                   bench.target(f"< {MOST_MIB} MiB", run.mib < MOST_MIB))
        rows.append([name, f"{run.seconds:.2f}", f"{run.mib:.0f}", "; ".join(targets)])
    print_table("Two packages of the corpus that differ in one file",
                ["Run", "Seconds", "Peak MiB", "Targets"], rows)
    shutil.rmtree(source)


def _runs_on_small_files(bench: Bench, count: int) -> dict[str, Run]:
    source = inputs.small_files(bench.dir / "source", count, is_flat=False)
    runs = _measure(bench, source, files_of(source)[::100])
    shutil.rmtree(source)
    return runs


def _many_rows(bench: Bench) -> None:
    count, rows = bench.scaled(10_000), []
    few, many = (_runs_on_small_files(bench, each) for each in (count, 10 * count))
    for name, run in many.items():
        growth = run.seconds / few[name].seconds
        rows.append([name, f"{few[name].seconds:.2f}", f"{run.seconds:.2f}", f"{growth:.1f}",
                     f"{few[name].mib:.0f}, {run.mib:.0f}",
                     bench.target(f"growth ≤ {MOST_GROWTH}", growth <= MOST_GROWTH)])
    print_table("Two packages of small files that differ in every hundredth",
                ["Run", f"{count:,}, seconds", f"{10 * count:,}, seconds", "Growth", "Peak MiB of each", "Target"], rows)


def releases(bench: Bench) -> None:
    _large_packages(bench)
    _many_rows(bench)
