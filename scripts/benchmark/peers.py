"""The programs that cabgen is measured beside: gcab, its own release 0.1, and Microsoft's cabarc."""

import contextlib
import os
import struct
import subprocess
from pathlib import Path
from typing import Iterator

from .measure import Bench, Failure, Run, files_of

BASELINE_COMMIT = "955f399"
_QUIET = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def build_baseline(top: Path) -> Path | None:
    """Release 0.1, built once from the checkout's history. None where there is no such history."""
    tree = top / "build-baseline"
    program = tree / "build" / "cabgen"
    if program.is_file():
        return program
    archive = subprocess.run(["git", "-C", top, "archive", BASELINE_COMMIT], capture_output=True, check=False)
    if archive.returncode:
        return None
    tree.mkdir(exist_ok=True)
    for command, data in (["tar", "-x"], archive.stdout), (["scripts/build"], b""):
        done = subprocess.run(command, cwd=tree, input=data, capture_output=True, check=False)
        if done.returncode:
            raise Failure(f"release 0.1 cannot be built in {tree}; run scripts/setup bench, or give --baseline:\n"
                          f"{done.stderr[-2000:].decode(errors='replace')}")
    return program


def gcab(bench: Bench, source: Path) -> tuple[Run, int]:
    """Its run, and the size of its cabinet."""
    cabinet = bench.dir / "gcab.cab"
    names = [path.relative_to(source) for path in files_of(source)]
    run = bench.best("gcab", "-cz", cabinet, *names, cwd=source, before=lambda: cabinet.unlink(missing_ok=True))
    return run, cabinet.stat().st_size


def data_bytes(cabinet: Path) -> int:
    """The blocks of a cabinet that has no reserve and no neighbour, without its table of names."""
    with cabinet.open("rb") as file:
        first_block: int = struct.unpack_from("<I", file.read(40), 36)[0]
    return cabinet.stat().st_size - first_block


class Cabarc:
    def __init__(self, program: Path, directory: Path) -> None:
        self.program, self.directory = program, directory
        self.env = {**os.environ, "WINEPREFIX": str(directory / "wine"), "WINEDEBUG": "-all", "DISPLAY": "",
                    "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe="}

    def control(self, *command: str) -> None:
        subprocess.run(command, env=self.env, check=False, **_QUIET)

    def sizes(self, data: bytes) -> dict[str, int]:
        """It puts all files into one folder, so their bytes end to end give the same blocks as the files would."""
        (self.directory / "whole").write_bytes(data)
        cabinets = {method: self.directory / f"{method[:3]}.cab" for method in ("MSZIP", "LZX:21")}
        for cabinet in cabinets.values():
            cabinet.unlink(missing_ok=True)
        runs = [subprocess.Popen(["wine", self.program, "-m", method, "N", cabinet.name, "whole"], cwd=self.directory,
                                 env=self.env, **_QUIET) for method, cabinet in cabinets.items()]
        if any([run.wait() for run in runs]) or not all(cabinet.is_file() for cabinet in cabinets.values()):
            raise Failure(f"{self.program} made no cabinet; it needs 32-bit Wine (wine32:i386)")
        return {method: data_bytes(cabinet) for method, cabinet in cabinets.items()}


@contextlib.contextmanager
def cabarc(bench: Bench) -> Iterator[Cabarc | None]:
    """None unless the variable CABARC names a copy."""
    if not os.environ.get("CABARC"):
        yield None
        return
    peer = Cabarc(Path(os.environ["CABARC"]).resolve(), bench.dir)
    try:
        peer.control("wineboot", "--init")
        yield peer
    finally:
        peer.control("wineserver", "-k")
        peer.control("wineserver", "-w")
