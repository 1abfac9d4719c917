"""Cabinets as other people's programs read them. Each function returns {member: bytes}."""

import subprocess
import tempfile
from pathlib import Path


class Refused(AssertionError):
    pass


def _extract(command_for):
    with tempfile.TemporaryDirectory() as target:
        command = command_for(target)
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        if done.returncode:
            raise Refused(f"{command}: {(done.stdout + done.stderr).decode(errors='replace')[-1500:]}")
        return {path.relative_to(target).as_posix(): path.read_bytes()
                for path in Path(target).rglob("*") if path.is_file()}


def cabextract(cabinet):
    """The cabinet and those chained to it."""
    return _extract(lambda target: ["cabextract", "-q", "-d", target, str(cabinet)])


def seven_zip(cabinet):
    """The cabinet and those chained to it."""
    return _extract(lambda target: ["7z", "x", "-y", "-tcab", f"-o{target}", str(cabinet)])


def extract_package(package, reader):
    """{path below INSTALLDIR: bytes} from the external cabinets of a checked rules.Package."""
    members = {}
    for name, cab in package.cabinets.items():
        if not cab.prev:
            members.update(reader(package.locate(name)))
    return {path: members[key] for path, key in package.keys.items() if key in members}


def assert_all_agree(test, package, files):
    """cabextract and 7-Zip both find exactly `files`."""
    for reader in cabextract, seven_zip:
        test.assert_same_files(extract_package(package, reader), files)
