"""cabgen.exe under Wine, beside the Linux build."""

import os
import shutil
import subprocess
from pathlib import Path

from .measure import Bench, Failure, Word, print_table

EXE = Path(__file__).resolve().parents[2] / "build-windows" / "cabgen.exe"
MOST_RATIO = 1.3


def _compare(bench: Bench, wine: list[Word]) -> None:
    rows = []
    for level in ("default", "lzx") if "lzx" in bench.levels else ("default",):
        ours = bench.pack(bench.corpus, "-c", level)
        expected = bench.output_digests()
        theirs = bench.best(*wine, EXE, "-q", "-c", level, bench.corpus, before=bench.remove_output)
        if bench.output_digests() != expected:
            raise Failure(f"at the level {level}, cabgen.exe writes other bytes than the Linux build")
        ratio = theirs.seconds / ours.seconds
        rows.append([f"pack, {level}", f"{ours.seconds:.2f}", f"{theirs.seconds:.2f}", f"{ratio:.2f}",
                     bench.target(f"≤ {MOST_RATIO}", ratio <= MOST_RATIO)])
    print_table("cabgen.exe under Wine", ["Command", "Linux, seconds", "Wine, seconds", "Time", "Target"], rows)


def under_wine(bench: Bench) -> None:
    if not EXE.is_file() or not shutil.which("wine"):
        print("cabgen.exe was not measured: that needs Wine and scripts/build-windows.\n")
        return
    prefix = EXE.parent / "wine"
    prefix.mkdir(exist_ok=True)
    settings = ["env", "-u", "DISPLAY", f"WINEPREFIX={prefix}", "WINEDEBUG=-all", "LC_ALL=C.UTF-8",
                "WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe="]

    def control(*command: str) -> None:
        subprocess.run([*settings, *command], check=False, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                       stderr=subprocess.DEVNULL)

    # Wine's own start is not cabgen's time, so its server stays up between the runs.
    control("wineserver", "-p")
    try:
        control("wineboot", "--init")
        os.sync()
        _compare(bench, [*settings, "wine"])
    finally:
        control("wineserver", "-k")
