"""What the checks over tables add to verify.

They cannot be turned off, so the package has two faults: one that the first rule finds, and one that the last does.
verify prints each finding at once, and the time between those two lines is that of the checks.
"""

import shutil
import subprocess
import time
from pathlib import Path

from . import inputs
from .measure import Bench, Failure, print_table

FIRST, LAST = "[embedded-name-invalid", "[reserved-bits"
LAYOUT = """[Product]
Name = Many
Manufacturer = Acme
Version = 1.0.0
UpgradeCode = {5F08C3E6-2E6D-4835-A7D2-B94C1F071A9C}
[Package]
Tables = tables
Components = directory
[Media]
Cabinet = #data-{n}.cab
"""
TEXT_STYLE = "TextStyle|FaceName|Size|Color|StyleBits\ns72|s32|i2|I4|I2\nTextStyle|TextStyle\nOdd|Tahoma|8||16\n"
RUNS = 5
MOST_ADDED, MOST_GROWTH = 0.5, 13


def _time_verify(bench: Bench, package: Path) -> tuple[float, float]:
    """The seconds of all of verify, and those of the checks."""
    start = time.perf_counter()
    with subprocess.Popen([bench.program, "verify", package], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                          text=True) as process:
        lines = [(line, time.perf_counter()) for line in process.stderr or ()]
    whole = time.perf_counter() - start
    if process.returncode or not lines or FIRST not in lines[0][0] or LAST not in lines[-1][0]:
        raise Failure(f"verify did not tell the planted faults first and last:\n{''.join(line for line, _ in lines)}")
    return whole, lines[-1][1] - lines[0][1]


def _measure(bench: Bench, count: int) -> tuple[float, float]:
    source = inputs.small_files(bench.dir / "source", count, False)
    bench.remove_output()
    bench.run(bench.program, "-q", *bench.layout(LAYOUT), source)
    shutil.rmtree(source)
    return min(_time_verify(bench, bench.out / "Many-1.0.0.msi") for _ in range(RUNS))


def validation(bench: Bench) -> None:
    (bench.dir / "tables").mkdir()
    (bench.dir / "tables" / "TextStyle.idt").write_text(TEXT_STYLE.replace("|", "\t"), encoding="ascii")
    count = bench.scaled(10_000)
    (few_whole, few_checks), (whole, checks) = (_measure(bench, each) for each in (count, 10 * count))
    added, growth = checks / (whole - checks), checks / few_checks
    targets = (bench.target(f"adds ≤ {MOST_ADDED:.0%}", added <= MOST_ADDED),
               bench.target(f"growth ≤ {MOST_GROWTH}", growth <= MOST_GROWTH))
    print_table("Validation", ["Files", "verify, seconds", "Of these, validation", "It adds", "Growth", "Targets"], [
        [f"{count:,}", f"{few_whole:.3f}", f"{few_checks:.3f}", f"{few_checks / (few_whole - few_checks):.0%}", "", ""],
        [f"{10 * count:,}", f"{whole:.3f}", f"{checks:.3f}", f"{added:.0%}", f"{growth:.1f}", "; ".join(targets)]])
