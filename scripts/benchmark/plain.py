"""Plain cabinets beside packing, which does the same compression and writes tables too."""

from pathlib import Path

from . import inputs
from .measure import Bench, Run, files_of, print_table

MOST_OF_PACKING = 1.05


def _cab(bench: Bench, source: Path) -> Run:
    return bench.best(bench.program, "cab", "-q", bench.out / "plain.cab", ".", cwd=source, before=bench.remove_output)


def _makecab(bench: Bench, source: Path) -> Run:
    lines = [".Set MaxDiskSize=0", ".Set DiskDirectoryTemplate=out",
             *(f'"{path}" "{path.relative_to(source)}"' for path in files_of(source))]
    (bench.dir / "plain.ddf").write_text("\n".join(lines), encoding="utf-8-sig")
    return bench.best(bench.program, "makecab", "/F", "plain.ddf", before=bench.remove_output)


def plain_cabinets(bench: Bench) -> None:
    rows = []
    count = bench.scaled(20_000)
    for name, source in [("the corpus", bench.corpus),
                         (f"{count:,} small files", inputs.small_files(bench.dir / "small", count, False))]:
        packing = bench.pack(source)
        rows.append([name, "packing", f"{packing.seconds:.2f}", "1.00", f"{packing.mib:.0f}", "1.00",
                     f"{bench.cabinet_bytes():,}", ""])
        for command, measure in ("cab", _cab), ("makecab", _makecab):
            run = measure(bench, source)
            bench.check(source)
            ratios = {"time": run.seconds / packing.seconds, "memory": run.mib / packing.mib}
            targets = [bench.target(f"{what} ≤ {MOST_OF_PACKING}", ratio <= MOST_OF_PACKING)
                       for what, ratio in ratios.items() if command == "cab"]
            rows.append(["", f"`{command}`", f"{run.seconds:.2f}", f"{ratios['time']:.2f}", f"{run.mib:.0f}",
                         f"{ratios['memory']:.2f}", f"{bench.cabinet_bytes():,}", "; ".join(targets)])
    print_table("Plain cabinets", ["Input", "Command", "Seconds", "Time", "Peak MiB", "Memory", "Bytes", "Targets"], rows)
