"""Installing under Wine.

All test files share one prefix and take turns under a lock. Each turn starts from the same
registry, so a product can be installed any number of times, and ends by stopping the server.
"""

import contextlib
import fcntl
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import harness
import msi

HOME = Path(harness.TEST_TMP or harness.PROGRAM.parent).absolute() / "wine-prefix"
PREFIX, REGISTRY = HOME / "prefix", HOME / "registry"

UNAVAILABLE = "CABGEN_TEST_QUICK is set" if harness.QUICK else None if shutil.which("wine") else "Wine is absent"
needed = unittest.skipIf(UNAVAILABLE, UNAVAILABLE)


def _run(*command, cwd=None):
    env = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "LD_PRELOAD")}
    env.update(WINEPREFIX=str(PREFIX), WINEDEBUG="-all", LC_ALL="C.UTF-8",
               WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe=")
    # A file, not a pipe: Wine's background processes would hold a pipe open.
    with tempfile.TemporaryFile() as output:
        done = subprocess.run(command, cwd=cwd, env=env, timeout=600, check=False,
                              stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.DEVNULL)
        output.seek(0)
        return done.returncode, output.read()


def _stop_server():
    _run("wineserver", "-k")
    _run("wineserver", "-w")


def _create_prefix():
    shutil.rmtree(PREFIX, ignore_errors=True)
    status, _ = _run("wineboot", "--init")
    _stop_server()
    if status:
        raise AssertionError(f"wineboot ended with status {status}")
    staged = Path(tempfile.mkdtemp(dir=HOME))
    for hive in PREFIX.glob("*.reg"):
        shutil.copy(hive, staged)
    staged.rename(REGISTRY)


@contextlib.contextmanager
def _turn():
    if UNAVAILABLE:
        raise unittest.SkipTest(UNAVAILABLE)
    HOME.mkdir(parents=True, exist_ok=True)
    with open(HOME / "lock", "w", encoding="ascii") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        try:
            if not REGISTRY.is_dir():
                _create_prefix()
            for hive in REGISTRY.iterdir():
                shutil.copy(hive, PREFIX)
            yield
        finally:
            _stop_server()


@contextlib.contextmanager
def turn():
    """Give a function like run(), for several programs that share the registry."""
    with _turn():
        yield lambda program, *args, cwd=None: _run("wine", str(program), *map(str, args), cwd=cwd)


def run(program, *args, cwd=None):
    """Run a Windows program, and return its exit status and its output as bytes."""
    with turn() as wine:
        return wine(program, *args, cwd=cwd)


def install_each(*jobs, directory="INSTALLDIR"):
    """Like install() for each (package, property, ...), in one turn, which saves Wine's start.

    The registry is shared within the turn, so at most one package may register its product.
    """
    trees, target = [], PREFIX / "drive_c" / "installed"
    with _turn():
        for package, *properties in jobs:
            with tempfile.TemporaryDirectory(dir=HOME) as scratch:
                package = Path(package).absolute()
                if package.is_dir():
                    package = msi.wrap(package, Path(scratch, "package"))
                shutil.rmtree(target, ignore_errors=True)
                status, _ = _run("wine", "msiexec", "/i", package.name, "/qn", f"{directory}=C:\\installed",
                                 *properties, cwd=package.parent)
            if status:
                raise AssertionError(f"msiexec ended with status {status} for {package.name}")
            trees.append(harness.read_tree(target))
        shutil.rmtree(target, ignore_errors=True)
    return trees


def install(package, *properties, directory="INSTALLDIR"):
    """Install an .msi or an output directory, and return {path: bytes} of what arrived in `directory`."""
    return install_each((package, *properties), directory=directory)[0]
