"""Speed and size, as ratios to a peer or to a full build in the same run."""

import json
import os
import shutil
from pathlib import Path

from . import inputs
from .measure import MB, Bench, Failure, Run, Word, files_of, print_table

# level: (least speed, most size), both relative to gcab
LEVELS: dict[str, tuple[float, float] | None] = {
    "fast": (7, 1.10), "default": (4, 0.985), "best": (0.5, 0.94), "zlib": None,
    "lzx": (1, 0.76), "lzx-best": (0.2, 0.70),
}
MOST_MIB_AT_DEFAULT = 64
NUNIT_CABINET = 1_973_189
NUNIT_TARGETS = {"best": int(NUNIT_CABINET * 0.985), "lzx-best": 1_540_000}


def _gcab(bench: Bench, source: Path) -> tuple[Run, int]:
    cabinet = bench.dir / "gcab.cab"
    names = [path.relative_to(source) for path in files_of(source)]
    run = bench.best("gcab", "-cz", cabinet, *names, cwd=source, before=lambda: cabinet.unlink(missing_ok=True))
    return run, cabinet.stat().st_size


def levels(bench: Bench) -> None:
    for path in files_of(bench.corpus):
        path.read_bytes()  # so that gcab, which runs first, does not pay for a cold cache
    peer, peer_size = _gcab(bench, bench.corpus)
    rows = [["`gcab -cz`", f"{peer.seconds:.2f}", "1.00", f"{peer_size:,}", "100.0%", f"{peer.mib:.0f}", ""]]
    for level in bench.levels:
        run = bench.pack(bench.corpus, "-c", level)
        bench.check(bench.corpus)
        speed, share = peer.seconds / run.seconds, bench.cabinet_bytes() / peer_size
        targets = []
        if limits := LEVELS[level]:
            targets = [bench.target(f"speed ≥ {limits[0]}", speed >= limits[0]),
                       bench.target(f"size ≤ {limits[1]:.1%}", share <= limits[1])]
        if level == "default":
            targets.append(bench.target(f"≤ {MOST_MIB_AT_DEFAULT} MiB", run.mib <= MOST_MIB_AT_DEFAULT))
        rows.append([level, f"{run.seconds:.2f}", f"{speed:.2f}", f"{bench.cabinet_bytes():,}", f"{share:.1%}",
                     f"{run.mib:.0f}", "; ".join(targets)])
    print_table("Levels", ["Level", "Seconds", "Speed", "Bytes", "Size", "Peak MiB", "Targets"], rows)
    _nunit(bench)


def _nunit(bench: Bench) -> None:
    package = bench.samples / "NUnit-2.5.2.9222.msi"
    if not package.is_file():
        return
    bench.run(bench.program, "extract", package, "nunit")
    rows = [["as shipped", f"{NUNIT_CABINET:,}", "100.0%", ""]]
    for level in bench.levels:
        bench.remove_output()
        bench.run(bench.program, "--msi", package, *bench.layout("[Media]\n"), "-c", level, "nunit")
        bench.run(bench.program, "verify", bench.out / package.name, "--source", "nunit")
        size, most = bench.cabinet_bytes(), NUNIT_TARGETS.get(level)
        rows.append([level, f"{size:,}", f"{size / NUNIT_CABINET:.1%}",
                     bench.target(f"≤ {most:,}", size <= most) if most else ""])
    print_table("The cabinet of NUnit 2.5.2", ["Level", "Bytes", "Size", "Target"], rows)


def threads(bench: Bench) -> None:
    rows = []
    for name, source, layout in [
        ("many files", bench.corpus, ""),
        ("one huge file", inputs.one_file(bench.dir / "huge", bench.corpus), ""),
        ("cabinets of 1.44 MB", bench.corpus, "[Media]\nMaxCabinetSize = floppy\n"),
    ]:
        one = bench.pack(source, "-j", "1", *bench.layout(layout))
        expected = bench.output_digests()
        two = bench.pack(source, "-j", "2", *bench.layout(layout))
        if bench.output_digests() != expected:
            raise Failure(f"{name}: the output depends on the number of threads")
        bench.check(source)
        gain = one.seconds / two.seconds
        rows.append([name, f"{one.seconds:.2f}", f"{two.seconds:.2f}", f"{gain:.2f}",
                     bench.target("≥ 1.85", gain >= 1.85)])
    print_table("Threads", ["Input", "One, seconds", "Two, seconds", "Gain", "Target"], rows)


def random_data(bench: Bench) -> None:
    count, size = 10, bench.scaled(25 * MB)
    source = inputs.random_files(bench.dir / "random", count, size)
    os.sync()
    peer, peer_size = _gcab(bench, source)
    run = bench.pack(source)
    bench.check(source)
    speed = peer.seconds / run.seconds
    print_table(f"{count * size / MB:.0f} MB of random data", ["Packer", "Seconds", "Speed", "Growth", "Target"], [
        ["`gcab -cz`", f"{peer.seconds:.2f}", "1.00", f"{peer_size / count / size - 1:.3%}", ""],
        ["cabgen", f"{run.seconds:.2f}", f"{speed:.2f}", f"{bench.cabinet_bytes() / count / size - 1:.3%}",
         bench.target("≥ 10", speed >= 10)]])


def _fifty_megabyte_cabinets(bench: Bench) -> tuple[Word, ...]:
    return bench.layout(f"[Media]\nMaxCabinetSize = {max(40, bench.scaled(50 * 1024))}K\n")


def rebuilds(bench: Bench) -> None:
    source = Path(shutil.copytree(bench.corpus, bench.dir / "source"))
    files, layout = files_of(source), _fifty_megabyte_cabinets(bench)

    def grow_one_file() -> None:
        # An early file, so that every later cut moves.
        with files[len(files) // 10].open("ab") as file:
            file.write(os.urandom(5000))

    def renew_dates() -> None:
        for path in files:
            later = path.stat().st_mtime + 60
            os.utime(path, (later, later))

    os.sync()
    inputs.settle()
    full = bench.pack(source, *layout)
    rows = [["full build", f"{full.seconds:.3f}", "1.0", "100.0%", ""]]
    for name, change, least in [("no change", lambda: None, 50), ("one file changed", grow_one_file, 5),
                                ("same bytes, new dates", renew_dates, 4)]:
        run = bench.best(bench.program, "--json", *layout, source, before=change)
        report, speed = json.loads(run.stdout), full.seconds / run.seconds
        share = report["changes"]["bytes_compressed"] / report["totals"]["size"]
        rows.append([name, f"{run.seconds:.3f}", f"{speed:.1f}", f"{share:.1%}",
                     bench.target(f"≥ {least}", speed >= least)])
    rebuilt = bench.output_digests()
    bench.remove_output()
    bench.run(bench.program, *layout, source)
    if bench.output_digests() != rebuilt:
        raise Failure("the rebuilds differ from a clean build")
    bench.check(source)
    print_table("Rebuilding", ["Run", "Seconds", "Speed", "Compressed again", "Target"], rows)


def verify(bench: Bench) -> None:
    bench.run(bench.program, *_fifty_megabyte_cabinets(bench), bench.corpus)
    peer = bench.best("cabextract", "-t", *bench.first_cabinets())
    run = bench.best(bench.program, "verify", "out")
    speed = peer.seconds / run.seconds
    print_table("Verifying", ["Command", "Seconds", "Speed", "Peak MiB", "Target"], [
        ["`cabextract -t`", f"{peer.seconds:.2f}", "1.00", f"{peer.mib:.0f}", ""],
        ["`cabgen verify`", f"{run.seconds:.2f}", f"{speed:.2f}", f"{run.mib:.0f}", bench.target("≥ 1", speed >= 1)]])
