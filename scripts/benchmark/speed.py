"""Speed and size, as ratios to a peer or to a full build in the same run."""

import json
import os
import random
import shutil
from pathlib import Path
from typing import Callable

from . import inputs, peers
from .measure import MB, Bench, Failure, Word, files_of, print_table

# level: (least speed, most size), both relative to gcab
LEVELS: dict[str, tuple[float, float] | None] = {
    "fast": (7, 1.10), "default": (4, 0.985), "best": (0.5, 0.94), "zlib": None,
    "lzx": (1, 0.76), "lzx-best": (0.2, 0.70),
}
# The least speed relative to release 0.1, for the levels that run on the whole corpus. No other may be slower.
GAINS = {"fast": 1.4, "default": 1.2}
MOST_MIB_AT_DEFAULT = 32
REBUILDS = 5


def _beside_baseline(bench: Bench, source: Path, level: str, size: int) -> list[str]:
    if not bench.baseline:
        return ["", "", "", ""]
    now, before = bench.in_turns(*((program, "-q", "-c", level, source) for program in (bench.program, bench.baseline)))
    speed, share = before / now, size / bench.cabinet_bytes()
    return [f"{now:.2f}", f"{before:.2f}", bench.judged(f"{speed:.2f}", speed >= GAINS.get(level, 1)),
            bench.judged(f"{share:.1%}", share <= 1) if level in GAINS else f"{share:.1%}"]


def _on_the_corpus(bench: Bench, level: str) -> list[str]:
    run = bench.pack(bench.corpus, "-c", level)
    bench.check(bench.corpus)
    size, memory = bench.cabinet_bytes(), f"{run.mib:.0f}"
    return [level, "corpus", f"{size:,}",
            bench.judged(memory, run.mib < MOST_MIB_AT_DEFAULT) if level == "default" else memory,
            *_beside_baseline(bench, bench.corpus, level, size)]


def levels(bench: Bench) -> None:
    source = inputs.sample(bench.dir / "sample", bench.corpus)
    peer, peer_size = peers.gcab(bench, source)
    rows, gains = [["`gcab -cz`", f"{peer.seconds:.2f}", "1.00", f"{peer_size:,}", "100.0%", ""]], []
    for level in bench.levels:
        run = bench.pack(source, "-c", level)
        bench.check(source)
        size = bench.cabinet_bytes()
        speed, share, targets = peer.seconds / run.seconds, size / peer_size, []
        if limits := LEVELS[level]:
            targets = [bench.target(f"speed ≥ {limits[0]}", speed >= limits[0]),
                       bench.target(f"size ≤ {limits[1]:.1%}", share <= limits[1])]
        rows.append([level, f"{run.seconds:.2f}", f"{speed:.2f}", f"{size:,}", f"{share:.1%}", "; ".join(targets)])
        if level in GAINS:
            gains.append(_on_the_corpus(bench, level))
        elif limits:
            gains.append([level, "sample", "", f"{run.mib:.0f}", *_beside_baseline(bench, source, level, size)])
    print_table("Levels", ["Level", "Seconds", "Speed", "Bytes", "Size", "Targets"], rows)
    print_table("Beside release 0.1",
                ["Level", "Input", "Bytes", "Peak MiB", "Seconds", "0.1, seconds", "Speed", "Size"], gains)


def random_data(bench: Bench) -> None:
    count, size = 10, bench.scaled(25 * MB)
    source = inputs.random_files(bench.dir / "random", count, size)
    peer, peer_size = peers.gcab(bench, source)
    run = bench.pack(source)
    bench.check(source)
    speed = peer.seconds / run.seconds
    print_table("Random data", ["Packer", "Seconds", "Speed", "Growth", "Target"], [
        ["`gcab -cz`", f"{peer.seconds:.2f}", "1.00", f"{peer_size / count / size - 1:.3%}", ""],
        ["cabgen", f"{run.seconds:.2f}", f"{speed:.2f}", f"{bench.cabinet_bytes() / count / size - 1:.3%}",
         bench.target("≥ 10", speed >= 10)]])


def _fifty_megabyte_cabinets(bench: Bench) -> tuple[Word, ...]:
    return bench.layout(f"[Media]\nMaxCabinetSize = {max(40, bench.scaled(50 * 1024))}K\n")


def _rebuild_rows(bench: Bench, source: Path, layout: tuple[Word, ...],
                  changes: list[tuple[str, Callable[[], object], int | None]]) -> list[list[str]]:
    full = bench.pack(source, *layout)
    rows = [["full build", f"{full.seconds:.3f}", "1.0", "100.0%", "all", ""]]
    for name, change, least in changes:
        runs = []
        for _ in range(REBUILDS):
            change()
            runs.append(bench.run(bench.program, "--json", *layout, source))
        # The best of them would hide a change that happens to move a cut.
        run = sorted(runs, key=lambda run: run.seconds)[REBUILDS // 2]
        report, speed = json.loads(run.stdout), full.seconds / run.seconds
        share = report["changes"]["bytes_compressed"] / report["totals"]["size"]
        written = sum(medium["written"] for medium in report["media"])
        rows.append([name, f"{run.seconds:.3f}", f"{speed:.1f}", f"{share:.1%}", f"{written} of {len(report['media'])}",
                     bench.target(f"≥ {least}", speed >= least) if least else ""])
    rebuilt = bench.output_digests()
    bench.remove_output()
    bench.run(bench.program, *layout, source)
    if bench.output_digests() != rebuilt:
        raise Failure("the rebuilds differ from a clean build")
    return rows


def rebuilds(bench: Bench) -> None:
    source = Path(shutil.copytree(bench.corpus, bench.dir / "source"))
    files, rng = files_of(source), random.Random(0)

    def grow(size: int) -> Callable[[], None]:
        def change() -> None:
            # An early file, so that every cut comes after it.
            with files[len(files) // 10].open("ab") as file:
                file.write(rng.randbytes(size))
        return change

    def renew_dates() -> None:
        for path in files:
            later = path.stat().st_mtime + 60
            os.utime(path, (later, later))

    inputs.settle()
    small = "one file grows by 5 KB", grow(5000)
    whole = _rebuild_rows(bench, source, bench.layout(""), [(*small, None)])
    capped = _rebuild_rows(bench, source, _fifty_megabyte_cabinets(bench), [
        ("no change", lambda: None, 50), (*small, 20), ("one file grows by 1 MB", grow(MB), None),
        ("same bytes, new dates", renew_dates, 4)])
    bench.check(source)
    print_table("Rebuilding", ["Cap", "Run", "Seconds", "Speed", "Compressed again", "Cabinets written", "Target"],
                [*(["50M", *row] for row in capped), *(["none", *row] for row in whole)])


def verify(bench: Bench) -> None:
    bench.run(bench.program, *_fifty_megabyte_cabinets(bench), bench.corpus)
    peer = bench.best("cabextract", "-t", *bench.first_cabinets())
    run = bench.best(bench.program, "verify", "out")
    speed = peer.seconds / run.seconds
    print_table("Verifying", ["Command", "Seconds", "Speed", "Peak MiB", "Target"], [
        ["`cabextract -t`", f"{peer.seconds:.2f}", "1.00", f"{peer.mib:.0f}", ""],
        ["`cabgen verify`", f"{run.seconds:.2f}", f"{speed:.2f}", f"{run.mib:.0f}", bench.target("≥ 1", speed >= 1)]])
