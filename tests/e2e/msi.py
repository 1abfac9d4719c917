"""Small packages made with msibuild and wixl, and packages read with msiinfo."""

import hashlib
import os
import shutil
import struct
import subprocess
import tempfile
import uuid
from pathlib import Path, PurePosixPath
from xml.sax.saxutils import quoteattr

import cabinet
import idt

PACKAGE_CODE = 9  # the summary property
UPGRADE_CODE = "{6B1F0C52-8D3A-4E77-9A10-52C4E0D7A001}"
INSTALL_ACTIONS = ("CostInitialize", "FileCost", "CostFinalize", "InstallValidate", "InstallInitialize",
                   "InstallFiles", "InstallFinalize")


def guid(name):
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, name)}}}".upper()


def _run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, check=False,
                          env={**os.environ, "LC_ALL": "C.UTF-8", "TZ": "UTC"})
    if done.returncode:
        raise AssertionError(f"{command}: {done.stderr.decode(errors='replace')}")
    return done.stdout


def _msiinfo(verb, package, *args):
    # Exporting a table with a binary column writes its streams into the working directory.
    with tempfile.TemporaryDirectory() as scratch:
        return _run("msiinfo", verb, Path(package).absolute(), *args, cwd=scratch)


def table_names(package):
    return _msiinfo("tables", package).decode().split()


def stream_names(package):
    return _msiinfo("streams", package).decode().split("\n")[:-1]


def stream(package, name):
    return _msiinfo("extract", package, name)


def table(package, name):
    return idt.parse(_msiinfo("export", package, name))


def dump(package):
    """{table: its three header lines, then its other lines sorted}, without the summary."""
    texts = {name: _msiinfo("export", package, name).decode(errors="replace").split("\r\n")
             for name in table_names(package) if name != "_SummaryInformation"}
    return {name: lines[:3] + sorted(lines[3:]) for name, lines in texts.items()}


def summary(package):
    """{property number: text}; 9 is the package code and 15 the Word Count."""
    return dict(table(package, "_SummaryInformation").values())


def summary_table(word_count=2):
    return idt.new("_SummaryInformation", [(1, 1252), (2, "Installation Database"), (7, "x64;1033"),
                                           (9, guid("package")), (14, 200), (15, word_count)])


def product_tables(features=("Main",), word_count=2):
    """What a package needs, besides its files, to install."""
    properties = {"ProductCode": guid("product"), "UpgradeCode": UPGRADE_CODE, "ProductName": "Widget",
                  "ProductVersion": "1.0.0", "ProductLanguage": 1033, "Manufacturer": "Acme"}
    return [idt.new("Feature", [(name, "", "", "", "", 1, "", 0) for name in features]),
            idt.new("Property", properties.items()),
            idt.new("InstallExecuteSequence", [(name, "", 100 + at) for at, name in enumerate(INSTALL_ACTIONS)]),
            summary_table(word_count)]


def build(package, tables, streams=None, codepage=None):
    """Make a package of idt.Tables and {stream name: bytes} with msibuild."""
    package = Path(package).absolute()
    package.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        arguments = []
        if codepage:
            idt.write_codepage(scratch, codepage)
            arguments += ["-i", "_ForceCodepage.idt"]
        for each in tables:
            idt.write(scratch, each)
            arguments += ["-i", f"{each.name}.idt"]
        for number, (name, content) in enumerate((streams or {}).items()):
            Path(scratch, str(number)).write_bytes(content)
            arguments += ["-a", name, str(number)]
        _run("msibuild", "built.msi", *arguments, cwd=scratch)
        shutil.move(Path(scratch, "built.msi"), package)
    return package


def wrap(output, directory):
    """Copy an output directory, and make its tables into `directory`/wrapped.msi."""
    directory = Path(shutil.copytree(output, directory))
    tables = idt.read_all(directory)
    features = sorted({row["Feature_"] for row in tables["FeatureComponents"].rows})
    idt.write(directory, *(each for each in product_tables(features, word_count=0) if each.name not in tables))
    names = sorted((path.name for path in directory.glob("*.idt")), key=lambda name: name[:6] != "_Force")
    arguments = [word for name in names for word in ("-i", name)]
    for (name,) in tables["Media"].values("Cabinet"):
        if name.startswith("#"):
            arguments += ["-a", name[1:], name[1:]]
    _run("msibuild", "wrapped.msi", *arguments, cwd=directory)
    return directory / "wrapped.msi"


class Authored:
    """A package as another tool would author it, to be adjusted and then written.

    `files` is {path below INSTALLDIR: bytes}, in Sequence order. A file's key is its path with
    `_` for `/`, and its component is `c_` and the key. `media` is [(LastSequence, Cabinet)].
    Every file has a hash and no version. The source tree has INSTALLDIR at its root.
    """

    def __init__(self, files, media=None, sequences=None, word_count=2):
        sequences = list(sequences or range(1, len(files) + 1))
        self.contents = {self.key(path): content for path, content in files.items()}
        self.tables = {each.name: each for each in product_tables(word_count=word_count)}
        for name in "File", "Media", "MsiFileHash", "Directory", "Component", "FeatureComponents":
            self.tables[name] = idt.new(name)
        self["Directory"].add("TARGETDIR", "", "SourceDir")
        self["Directory"].add("ProgramFilesFolder", "TARGETDIR", ".")
        self["Directory"].add("INSTALLDIR", "ProgramFilesFolder", "Widget:.")
        self._directories = {PurePosixPath(): "INSTALLDIR"}
        for (path, content), sequence in zip(files.items(), sequences, strict=True):
            self._add_file(PurePosixPath(path), content, sequence)
        for number, (last, name) in enumerate(media or [(max(sequences, default=0), "#product.cab")], 1):
            self["Media"].add(number, last, "", name)

    def __getitem__(self, name):
        return self.tables[name]

    @staticmethod
    def key(path):
        return "".join(c if c.isascii() and c.isalnum() or c == "." else "_" for c in str(path))

    def add_table(self, name, rows=(), **types):
        self.tables[name] = idt.new(name, rows, **types)
        return self.tables[name]

    def set_version(self, key, version, language="1033"):
        self["File"][key].update(Version=version, Language=language)
        self["MsiFileHash"].rows = [row for row in self["MsiFileHash"].rows if row["File_"] != key]

    def _name(self, name, number):
        stem, _, extension = name.partition(".")
        is_short = name.isascii() and len(stem) <= 8 and len(extension) <= 3 and " " not in name
        return name if is_short else f"N{number}|{name}"

    def _directory(self, path):
        if path not in self._directories:
            parent = self._directory(path.parent)
            self._directories[path] = f"d_{self.key(path)}"
            self["Directory"].add(self._directories[path], parent, self._name(path.name, f"D{len(self._directories)}"))
        return self._directories[path]

    def _add_file(self, path, content, sequence):
        key = self.key(path)
        self["Component"].add(f"c_{key}", guid(key), self._directory(path.parent), 0, "", key)
        self["FeatureComponents"].add("Main", f"c_{key}")
        self["File"].add(key, f"c_{key}", self._name(path.name, sequence), len(content), "", "", 512, sequence)
        self["MsiFileHash"].add(key, 0, *struct.unpack("<4i", hashlib.md5(content).digest() if content else bytes(16)))

    def cabinets(self):
        """{Cabinet as in the Media table: bytes}"""
        made, previous = {}, 0
        files = sorted(self["File"].values("Sequence", "File"))
        for last, name in self["Media"].values("LastSequence", "Cabinet"):
            members = {key: self.contents[key] for sequence, key in files if previous < sequence <= last}
            if name and members:
                made[name] = cabinet.build(members).encode()
            previous = last
        return made

    def write_tables(self, directory, cabinets=True):
        directory = idt.write(directory, *self.tables.values())
        for name, content in self.cabinets().items() if cabinets else ():
            (directory / name.lstrip("#")).write_bytes(content)
        return directory

    def write_msi(self, package, streams=None, codepage=None):
        made = self.cabinets()
        embedded = {name[1:]: content for name, content in made.items() if name.startswith("#")}
        package = build(package, self.tables.values(), {**embedded, **(streams or {})}, codepage)
        for name, content in made.items():
            if not name.startswith("#"):
                package.with_name(name).write_bytes(content)
        return package


def wixl(package, source):
    """Package a tree with wixl: one embedded cabinet, keys f0, f1, ... in path order."""
    source, files = Path(source).absolute(), []

    def describe(directory):
        text = ""
        for path in sorted(directory.iterdir()):
            name = quoteattr(path.name)
            if path.is_dir():
                text += f'<Directory Id="d_{Authored.key(path.relative_to(source))}" Name={name}>'
                text += f"{describe(path)}</Directory>"
            else:
                key = f"f{len(files)}"
                files.append(key)
                text += (f'<Component Id="c{key}" Guid="{guid(key)[1:-1]}"><File Id="{key}" Name={name} '
                         f'Source={quoteattr(str(path.relative_to(source)))} KeyPath="yes"/></Component>')
        return text

    tree = describe(source)
    references = "".join(f'<ComponentRef Id="c{key}"/>' for key in files)
    package = Path(package).absolute()
    package.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", suffix=".wxs", encoding="utf-8") as wxs:
        wxs.write(f"""<?xml version="1.0" encoding="utf-8"?>
<Wix xmlns="http://schemas.microsoft.com/wix/2006/wi">
<Product Id="{guid('product')[1:-1]}" UpgradeCode="{UPGRADE_CODE[1:-1]}" Name="Widget" Manufacturer="Acme"
         Version="1.0.0" Language="1033">
<Package InstallerVersion="200" Compressed="yes"/>
<Media Id="1" Cabinet="product.cab" EmbedCab="yes"/>
<Directory Id="TARGETDIR" Name="SourceDir"><Directory Id="ProgramFilesFolder">
<Directory Id="INSTALLDIR" Name="Widget">{tree}</Directory></Directory></Directory>
<Feature Id="Main" Level="1">{references}</Feature>
</Product></Wix>""")
        wxs.flush()
        _run("wixl", "-o", package, wxs.name, cwd=source)
    return package
