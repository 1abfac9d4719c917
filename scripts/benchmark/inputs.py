"""Made-up inputs, the same on every run."""

import random
import shutil
import time
from pathlib import Path

from .measure import MIB, Bench, files_of


def settle() -> None:
    """Let new files age: one written in the clock tick of a run cannot later be trusted by its dates."""
    time.sleep(2.5)


def random_files(tree: Path, count: int, size: int) -> Path:
    rng = random.Random(0)
    tree.mkdir()
    for number in range(count):
        with (tree / f"random{number}.bin").open("wb") as file:
            for start in range(0, size, MIB):
                file.write(rng.randbytes(min(MIB, size - start)))
    return tree


def one_file(tree: Path, corpus: Path) -> Path:
    """Every second file of the corpus, end to end."""
    tree.mkdir()
    with (tree / "whole.bin").open("wb") as whole:
        for path in files_of(corpus)[::2]:
            with path.open("rb") as part:
                shutil.copyfileobj(part, whole)
    return tree


def sample(tree: Path, corpus: Path) -> Path:
    """Every fifth file, for work that would take minutes on all."""
    tree.mkdir()
    for path in files_of(corpus)[::5]:
        (tree / path.relative_to(corpus)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(path, tree / path.relative_to(corpus))
    return tree


def copies(tree: Path, original: Path, count: int) -> Path:
    """`count` directories of links to the files of `original`."""
    for path in files_of(original):
        for number in range(count):
            link = tree / f"copy{number}" / path.relative_to(original)
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(path)
    return tree


def stretched(tree: Path, original: Path, count: int) -> Path:
    """The files of `original`, each with its bytes `count` times over."""
    for path in files_of(original):
        target = tree / path.relative_to(original)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(path.read_bytes() * count)
    return tree


def small_files(tree: Path, count: int, is_flat: bool) -> Path:
    """Files of about 500 bytes: a hundred a directory, or all in one with one name prefix."""
    rng = random.Random(0)
    for number in range(count):
        path = tree / (f"one shared prefix {number:06}.txt" if is_flat else f"d{number // 100}/f{number}.txt")
        if number % 100 == 0:
            path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(rng.randbytes(rng.randint(50, 450)).hex(), encoding="ascii")
    return tree


def empty_package(bench: Bench) -> Path:
    """An .msi with a feature and an INSTALLDIR, and no files yet."""
    tables = {
        "Directory": ["Directory|Directory_Parent|DefaultDir", "s72|S72|l255", "Directory|Directory",
                      "TARGETDIR||SourceDir", "INSTALLDIR|TARGETDIR|App:."],
        "Feature": ["Feature|Feature_Parent|Title|Description|Display|Level|Directory_|Attributes",
                    "s38|S38|L64|L255|I2|i2|S72|i2", "Feature|Feature", "Main|||||1||0"],
    }
    for name, lines in tables.items():
        (bench.dir / f"{name}.idt").write_text("\r\n".join([*lines, ""]).replace("|", "\t"), encoding="ascii")
    (bench.dir / "product.msi").unlink(missing_ok=True)
    bench.run("msibuild", "product.msi", "-i", "Directory.idt", "-i", "Feature.idt")
    return bench.dir / "product.msi"
