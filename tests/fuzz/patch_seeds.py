"""Patches and transforms for the package that fuzz_patch.c builds."""

import subprocess
from pathlib import Path

import editions
import harness


def releases():
    first = editions.Edition({"a": b"1"})
    second = first.next("1.0.1")
    second.put("a", harness.prose(200))
    second.put("b", b"new")
    third = second.next("1.0.1.1")
    third.add("Binary", "icon", b"data")
    third.add("Registry", "r", 2, "Software\\Acme", "Café", None, "c_a")
    third.add_column("Component", "Note:S20")
    third.edit("Component", "c_a", Note="added", Condition="1")
    third.create("Wide", "*Key:i4 *Part:S10 " + " ".join(f"C{number}:I2" for number in range(18)))
    third.add("Wide", -7, None, *range(18))
    fourth = first.next("1.0.0.1")
    fourth.drop("Feature")
    del fourth.rows["Property"]["UpgradeCode", ]
    return first, second, third, fourth


def patch_seeds(scratch):
    def run(*args):
        subprocess.run([harness.PROGRAM, "-q", *args], cwd=scratch, check=True, stdout=subprocess.DEVNULL)

    for number, edition in enumerate(releases(), 1):
        edition.write(Path(scratch, f"{number}.msi"))
    for number in 2, 3, 4:
        run("diff", "1.msi", f"{number}.msi", "--transform", f"{number}.mst")
    run("patch", "--from", "1.msi", "2.msi")
    run("patch", "--from", "1.msi", "--from", "2.msi", "3.msi")
    run("patch", "--from", "1.msi", "4.msi")
    for path in sorted(Path(scratch).rglob("*.ms[pt]")):
        yield path.read_bytes()
