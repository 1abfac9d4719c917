"""Sizes on each kind of payload. Nothing here is timed."""

import subprocess
from pathlib import Path

from . import peers
from .measure import MB, Bench, Word, files_of, print_table, sizes_of
from .payloads import NUNIT, payloads

# level: (cabarc's method, the most of its size)
BESIDE_CABARC = {"default": ("MSZIP", 1.03), "best": ("MSZIP", 0.98), "lzx": ("LZX:21", 1.07), "lzx-best": ("LZX:21", 1.0)}
TOGETHER = "[Package]\nOrder = similar\nDeduplicate = yes\n"
MOST_OF_PATH_ORDER, MOST_FOR_NUNIT = 1.01, 0.86
CAPS = "floppy", "300K"

Table = list[list[str]]


def _pack(bench: Bench, program: Path, source: Path, *options: Word) -> None:
    bench.remove_output()
    bench.run(program, "-q", *options, source)
    if program == bench.program:
        bench.check(source)


def _size(bench: Bench, program: Path, source: Path, level: str, layout: str = "") -> int:
    _pack(bench, program, source, "-c", level, *bench.layout(layout))
    return sum(map(peers.data_bytes, bench.out.glob("*.cab")))


def _levels_row(bench: Bench, source: Path, ours: dict[str, int], theirs: dict[str, int] | None) -> list[str]:
    cells = [f"{theirs[method]:,}" if theirs else "" for method in ("MSZIP", "LZX:21")]
    for level, size in ours.items():
        if level in BESIDE_CABARC and theirs:
            method, most = BESIDE_CABARC[level]
            cells.append(bench.judged(f"{size / theirs[method]:.1%}", size <= most * theirs[method]))
        elif level == "fast" and bench.baseline:
            before = _size(bench, bench.baseline, source, level)
            cells.append(bench.judged(f"{size / before:.1%}", size <= before))
        else:
            cells.append(f"{size:,}")
    return cells


def _order_row(bench: Bench, source: Path, ours: dict[str, int], theirs: dict[str, int] | None) -> list[str]:
    cells = []
    for level in "default", "lzx-best":
        size = _size(bench, bench.program, source, level, TOGETHER) if level in ours else 0
        cells.append(bench.judged(f"{size / ours[level]:.1%}", size <= MOST_OF_PATH_ORDER * ours[level]) if size else "")
    share = size / theirs["LZX:21"] if theirs else 0
    is_judged = share and source.name == "NUnit"
    return [*cells, bench.judged(f"{share:.1%}", share <= MOST_FOR_NUNIT) if is_judged else f"{share:.1%}" * bool(share)]


def _caps_row(bench: Bench, source: Path) -> list[str]:
    def size(program: Path, cap: str) -> int:
        _pack(bench, program, source, "-c", "lzx", *bench.layout(f"[Media]\n{f'MaxCabinetSize = {cap}' * bool(cap)}\n"))
        return bench.cabinet_bytes()

    free = size(bench.program, "")
    return [f"{size(program, cap) / free:.0%}" if program else "" for cap in CAPS
            for program in (bench.baseline, bench.program)]


def _repacked(bench: Bench, cabarc: peers.Cabarc | None) -> None:
    """The package with its own rows, and so with its files in the order that its makers chose."""
    package = bench.samples / NUNIT
    stream = next(name for name in bench.run("msiinfo", "streams", package).stdout.split() if name.endswith(".cab"))
    bench.run("sh", "-c", 'msiinfo extract "$0" "$1" >shipped.cab', package, stream)
    sizes = {"as shipped, with MSZIP": peers.data_bytes(bench.dir / "shipped.cab")}
    if cabarc:
        whole = subprocess.run(["cabextract", "-p", bench.dir / "shipped.cab"], capture_output=True, check=True).stdout
        sizes["cabarc, LZX:21"] = cabarc.sizes(whole)["LZX:21"]
    rows = [[name, f"{size:,}", ""] for name, size in sizes.items()]
    _pack(bench, bench.program, bench.dir / "NUnit", "--msi", package, "-c", "lzx-best", *bench.layout("[Media]\n"))
    ours = sum(map(peers.data_bytes, bench.out.glob("*.cab")))
    rows.append(["cabgen, lzx-best", f"{ours:,}", bench.target("no larger", ours <= min(sizes.values()))])
    print_table("NUnit in its own order", ["Cabinet", "Bytes", "Target"], rows)


def sizes(bench: Bench) -> None:
    levels = [level for level in bench.levels if level != "zlib"]
    by_level: Table = []
    by_order: Table = []
    by_cap: Table = []
    with peers.cabarc(bench) as cabarc:
        for name, source in payloads(bench):
            files = sorted(files_of(source), key=bytes)
            theirs = cabarc.sizes(b"".join(path.read_bytes() for path in files)) if cabarc else None
            ours = {level: _size(bench, bench.program, source, level) for level in levels}
            by_level.append([name, f"{len(files):,}", f"{sum(sizes_of(source)) / MB:.1f}",
                             *_levels_row(bench, source, ours, theirs)])
            by_order.append([name, *_order_row(bench, source, ours, theirs)])
            if "lzx" in levels and name != "programs":
                by_cap.append([name, *_caps_row(bench, source)])
        print_table("Sizes", ["Payload", "Files", "MB", "cabarc MSZIP", "cabarc LZX:21", *levels], by_level)
        print_table("Order and Deduplicate", ["Payload", "default", "lzx-best", "lzx-best, of cabarc's"], by_order)
        print_table("LZX under a cap", ["Payload", *(f"{cap}, {who}" for cap in CAPS for who in ("0.1", "now"))], by_cap)
        if (bench.dir / "NUnit").is_dir() and "lzx-best" in levels:
            _repacked(bench, cabarc)
