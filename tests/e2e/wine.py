"""Installing under Wine.

All test files share one prefix and take turns under a lock. Each turn restores the registry and
removes what was added to drive C, so no test sees what another installed.
It ends by stopping the server.
"""

import contextlib
import fcntl
import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import harness
import msi

HOME = Path(harness.TEST_TMP or harness.PROGRAM.parent).absolute() / "wine-prefix"
PREFIX, PRISTINE = HOME / "prefix", HOME / "pristine"
DRIVE = PREFIX / "drive_c"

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
    # Wine links the desktop and other folders to the real home directory, where nothing of a test belongs.
    for folder in [path for path in DRIVE.rglob("*") if path.is_symlink()]:
        folder.unlink()
        folder.mkdir()
    staged = Path(tempfile.mkdtemp(dir=HOME))
    for hive in PREFIX.glob("*.reg"):
        shutil.copy(hive, staged)
    (staged / "drive.json").write_text(json.dumps(_drive()))
    staged.rename(PRISTINE)


def _drive():
    """{path on drive C: whether it is a directory}, with each directory before what it holds."""
    return {str(path.relative_to(DRIVE)): path.is_dir() for path in sorted(DRIVE.rglob("*"))}


def _restore_prefix():
    for hive in PRISTINE.glob("*.reg"):
        shutil.copy(hive, PREFIX)
    pristine = json.loads((PRISTINE / "drive.json").read_text())
    for name, is_directory in reversed(_drive().items()):
        if name not in pristine:
            (os.rmdir if is_directory else os.unlink)(DRIVE / name)
    # An uninstallation takes empty folders of the system with it.
    for name, is_directory in pristine.items():
        if is_directory:
            (DRIVE / name).mkdir(exist_ok=True)


@contextlib.contextmanager
def _turn():
    if UNAVAILABLE:
        raise unittest.SkipTest(UNAVAILABLE)
    HOME.mkdir(parents=True, exist_ok=True)
    with open(HOME / "lock", "w", encoding="ascii") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        try:
            if not PRISTINE.is_dir():
                _create_prefix()
            _restore_prefix()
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
    trees, target = [], DRIVE / "installed"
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
    return trees


def install(package, *properties, directory="INSTALLDIR"):
    """Install an .msi or an output directory, and return {path: bytes} of what arrived in `directory`."""
    return install_each((package, *properties), directory=directory)[0]
