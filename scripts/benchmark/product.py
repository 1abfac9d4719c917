"""From a tree to one .msi, beside wixl."""

import os
import re
from pathlib import Path
from xml.sax.saxutils import quoteattr

from . import inputs
from .measure import MB, Bench, Failure, files_of, print_table

UPGRADE_CODE = "5F08C3E6-2E6D-4835-A7D2-B94C1F071A9C"
LAYOUT = f"[Product]\nName = App\nManufacturer = Acme\nVersion = 1.0.0\nUpgradeCode = {UPGRADE_CODE}\n"
MOST_MIB = 32


def _write_wxs(path: Path, source: Path) -> None:
    """A component for each file, as wixl-heat and cabgen both make them. Writing it is not timed."""
    components: list[str] = []

    def source_of(file: Path) -> str:
        """wixl takes no absolute path."""
        return quoteattr(os.path.relpath(file, path.parent))

    def content(directory: Path) -> str:
        lines = []
        for entry in sorted(directory.iterdir()):
            if entry.is_dir():
                key = f"d{len(components)}_{len(entry.parts)}"
                lines.append(f'<Directory Id="{key}" Name={quoteattr(entry.name)}>{content(entry)}</Directory>')
            else:
                key = f"c{len(components)}"
                components.append(f'<ComponentRef Id="{key}"/>')
                lines.append(f'<Component Id="{key}" Guid="*" Win64="yes"><File Id="f{key}" KeyPath="yes" '
                             f"Name={quoteattr(entry.name)} Source={source_of(entry)}/></Component>")
        return "\n".join(lines)

    tree = content(source)
    path.write_text(
        '<Wix xmlns="http://schemas.microsoft.com/wix/2006/wi">'
        f'<Product Id="*" Name="App" Manufacturer="Acme" Version="1.0.0" Language="1033" UpgradeCode="{UPGRADE_CODE}">'
        '<Package InstallerVersion="200" Compressed="yes"/><Media Id="1" Cabinet="data1.cab" EmbedCab="yes"/>'
        '<Directory Id="TARGETDIR" Name="SourceDir"><Directory Id="ProgramFiles64Folder">'
        f'<Directory Id="INSTALLDIR" Name="App">{tree}</Directory></Directory></Directory>'
        f'<Feature Id="Main" Level="1">{"".join(components)}</Feature></Product></Wix>', encoding="utf-8")


def _check(bench: Bench, package: Path, source: Path) -> None:
    """msiinfo must find a row for each file, and cabextract each file's bytes."""
    rows = re.findall(r"\n", bench.run("msiinfo", "export", package, "File").stdout)
    if len(rows) - 3 != len(files_of(source)):
        raise Failure(f"{package} does not have a row for each file of {source}")
    bench.run("sh", "-c", 'msiinfo extract "$0" data1.cab >"$1"', package, bench.out / "data1.cab")
    bench.check(source)


def beside_wixl(bench: Bench) -> None:
    count, rows = bench.scaled(30_000), []
    small = inputs.small_files(bench.dir / "small", count, is_flat=False)
    for name, source, least in ("The corpus", bench.corpus, 5), (f"{count:,} small files", small, 50):
        _write_wxs(bench.dir / "app.wxs", source)
        peer = bench.best("wixl", "--arch", "x64", "-o", "wixl.msi", "app.wxs")
        ours, package = bench.pack(source, *bench.layout(LAYOUT)), bench.out / "App-1.0.0.msi"
        _check(bench, package, source)
        ratio = peer.seconds / ours.seconds
        targets = [bench.target(f"≥ {least} times", ratio >= least)]
        if source == bench.corpus:
            targets.append(bench.target(f"< {MOST_MIB} MiB", ours.mib < MOST_MIB))
        rows.append([name, f"{peer.seconds:.1f}", f"{ours.seconds:.2f}", f"{ratio:.1f}",
                     f"{peer.mib:.0f}, {ours.mib:.0f}",
                     ", ".join(f"{path.stat().st_size / MB:.1f}" for path in (bench.dir / "wixl.msi", package)),
                     "; ".join(targets)])
    print_table("A tree to one .msi", ["Input", "wixl, seconds", "cabgen, seconds", "Times as fast",
                                       "Peak MiB of each", "MB of each", "Targets"], rows)
