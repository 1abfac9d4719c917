"""Usage: seeds.py TARGET DIRECTORY

Writes a fuzz target's first inputs: what cabgen writes, and what the tests make for it to read.
"""

import struct
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

import harness
import msi
import pe
import patch_seeds as patches

FILES = {"a.txt": harness.prose(300), "bin/Long name.dll": pe.dll(), "bin/deep/café.txt": b"x", "empty": b""}

EVERY_KEY = r"""[Package]
Output = out
Tables = "my tables"
Compression = lzx-best
NewFiles = add
MissingFiles = keep
Update = repack
Large = yes
Exclude = *.pdb, obj/**, !keep.pdb, /a?[b-d]*/, **\x
Timestamp = 2026-01-31 12:00:00
Deduplicate = no
Codepage = 1252
IdtDialect = microsoft
DiskDirectory = disk{disk}
InstallDir = ProgramFiles64Folder/Acme
Feature = Main
Components = directory
ComponentSeed = {01234567-89AB-CDEF-0123-456789ABCDEF}
[Media core] ; first
Files = bin/**, *.dll
Cabinet = #core{n}.cab
MaxCabinetSize = 1.5 MB
MaxDiskSize = cd
NewDisk = yes
Split = no
Reserve = 8K
DiskPrompt = Disk {disk}
VolumeLabel = DISK{disk}
[Media]
Cabinet = none
[Sources]
key = ansi/atl80.dll
"""


def pack(scratch, files, layout, *args):
    """The directory that cabgen writes."""
    work = Path(tempfile.mkdtemp(dir=scratch))
    harness.write_tree(work / "src", files)
    (work / "media.ini").write_text(layout)
    subprocess.run([harness.PROGRAM, "-q", "-l", "media.ini", *args, "src"], cwd=work, check=True)
    return work / "out"


def layout_seeds(_):
    yield (harness.REPO / "examples" / "media.ini").read_bytes()
    yield EVERY_KEY.encode()
    yield EVERY_KEY.replace("\n", "\r\n").encode("utf-16")


def ddf_seeds(_):
    for path in sorted((harness.REPO / "tests" / "e2e" / "directives").glob("*.ddf")):
        yield path.read_bytes()
        yield b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n") + b"\x1a"


def condition_seeds(_):
    yield b'NOT (VersionNT >= 600 And &Main=3) or %PATH ~>< "a b" xor ?C<>-1'


def formatted_seeds(_):
    yield rb"{\Font}[A] [[B]] [\[]x[\]] [~] [#f] [!f] [%E] [1]"


def pe_seeds(_):
    for bits in (32, 64):
        yield pe.dll(bits=bits, languages=(1033, 1031, 0, 1041, 2057), checksummed=True)
        yield pe.dll(bits=bits, languages=(), payload=b"odd")


def font_seeds(_):
    mac, windows = b"Version 1.5", "Version 2.037; build 4".encode("utf-16-be")
    names = (struct.pack(">3H", 0, 2, 30) + struct.pack(">6H", 1, 0, 0, 5, len(mac), 0)
             + struct.pack(">6H", 3, 1, 0x409, 5, len(windows), len(mac)) + mac + windows)
    for head in (b"", b"ttcf" + struct.pack(">3I", 0x10000, 1, 16)):
        for tag in (b"\0\1\0\0", b"OTTO"):
            yield (head + tag + struct.pack(">H6x4s12x4s3I", 2, b"head", b"name", 0, len(head) + 44, len(names))
                   + names)


def idt_seeds(scratch):
    for dialect in ("msitools", "microsoft"):
        for path in sorted(pack(scratch, FILES, f"[Package]\nIdtDialect = {dialect}\n").glob("*.idt")):
            yield path.read_bytes()
            yield path.read_bytes().replace(b"\r\n", b"\n").decode("latin-1").encode("utf-16")
    yield msi.summary_table().encode()
    yield b'"K"\tV\tN\r\ns72\tL0\tI4\r\n932\tT\tK\r\na\t"b ""c"""\t"1"\r\nd\te\r\nf\t\r\ng\t\x93\xfa\x11\x19\r\n'


def msi_seeds(scratch):
    for codepage in (None, 1252, 65001):
        package = Path(scratch) / f"{codepage}.msi"
        msi.Authored(FILES, media=((4, "#a.cab"),)).write_msi(package, codepage=codepage)
        yield (pack(scratch, FILES, "", "--msi", package, "--clean") / package.name).read_bytes()


def without_checksums(cabinet):
    """A checksum of 0 is not tested, so a changed block still reaches its decoder."""
    data = bytearray(cabinet)
    files_at, = struct.unpack_from("<I", data, 16)
    folders, = struct.unpack_from("<H", data, 26)
    at, = struct.unpack_from("<I", data, files_at - 8 * folders)
    while at < len(data):
        data[at:at + 4] = bytes(4)
        at += 8 + struct.unpack_from("<H", data, at + 4)[0]
    return bytes(data)


def cabinet_seeds(scratch):
    small = {**FILES, "runs": b"\xe8abc" * 17_000, "twin": FILES["a.txt"]}
    outputs = [pack(scratch, small, "[Package]\nDeduplicate = yes\n", "-c", level) for level in ("default", "lzx")]
    outputs.append(pack(scratch, FILES, "", "-c", "none"))
    outputs += [pack(scratch, {**FILES, "b": harness.noise(41_000)}, "[Media]\nMaxCabinetSize = 40000\n", "-c", level)
                for level in ("default", "lzx")]
    for output in outputs:
        cabinets = [path.read_bytes() for path in sorted(output.glob("*.cab"))]
        yield b"".join(cabinets)
        yield b"".join(map(without_checksums, cabinets))


def patch_seeds(scratch):
    return patches.patch_seeds(scratch)


def state_seeds(scratch):
    for layout in ("", "[Media]\nMaxCabinetSize = 40000\n"):
        yield (pack(scratch, {**FILES, "b": harness.noise(90_000)}, layout) / harness.STATE).read_bytes()


def main(target, directory):
    with tempfile.TemporaryDirectory() as scratch:
        seeds = {f"seed-{number}": seed for number, seed in enumerate(globals()[f"{target}_seeds"](scratch))}
    harness.write_tree(directory, seeds)


if __name__ == "__main__":
    main(*sys.argv[1:])
