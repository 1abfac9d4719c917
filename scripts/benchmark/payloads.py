"""Trees of several kinds, copied from Debian's packages, so that no encoder is tuned to one of them."""

import platform
import shutil
from pathlib import Path
from typing import Iterable, Iterator

from .measure import MB, Bench, Failure, files_of

NUNIT = "NUnit-2.5.2.9222.msi"

Listing = Iterable[tuple[Path, Path]]  # each file, and its path in the payload


def _installed(pattern: str, files: str, package: str) -> Listing:
    """The files below the last directory that matches."""
    roots = sorted(path for path in Path("/usr").glob(pattern) if path.is_dir())
    if not roots:
        raise Failure(f"/usr/{pattern} is not there; install {package}, or run scripts/setup bench")
    return [(path, path.relative_to(roots[-1])) for path in sorted(roots[-1].rglob(files))
            if path.is_file() and not path.is_symlink()]


def _repeated(corpus: Path) -> Listing:
    """As NuGet lays libraries out: a directory for each, which holds its files once for each of three targets."""
    libraries = [path for path in files_of(corpus) if path.stat().st_size < 1.5 * MB][::37]
    listing = []
    for number, path in enumerate(libraries):
        package = libraries[number - number % 2].stem
        listing += [(path, Path(package, "lib", target, path.name)) for target in ("net462", "net6.0", "net8.0")]
    return listing


def _copy(listing: Listing, tree: Path, scale: float) -> Path:
    files = list(listing)
    for source, path in files[:max(1, round(len(files) * min(scale, 1)))]:
        (tree / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(source, tree / path)
    return tree


def payloads(bench: Bench) -> Iterator[tuple[str, Path]]:
    """Each payload's title, and its tree in the scratch directory."""
    listings = {
        "programs": [(path, Path(path.name)) for path in files_of(bench.corpus)[::10]],
        "scripts": _installed("lib/python3.*", "*.py", "python3"),
        "headers": _installed("include/c++/*", "*", "g++"),
        "small-binaries": _installed(f"lib/{platform.machine()}-*/gconv", "*.so", "libc6"),
        "repeated": _repeated(bench.corpus),
    }
    for name, listing in listings.items():
        yield name, _copy(listing, bench.dir / name, bench.scale)
    if (bench.samples / NUNIT).is_file():
        bench.run(bench.program, "extract", bench.samples / NUNIT, "NUnit")
        yield "NUnit", bench.dir / "NUnit"
