"""BASE, a small package in which Microsoft's validator finds nothing, and the edits that plant faults in it."""

import hashlib
import os
import struct
import subprocess
import tempfile
import uuid
from pathlib import Path

import cabinet

# A column is its name (* marks a key) and type, then what _Validation says of it: a category, MIN..MAX, >KeyTable or =Set.
OWNER = "Component_ s72 Identifier >Component"
SEQUENCE = "*Action s72 Identifier, Condition S255 Condition, Sequence I2 -4..32767"
SCHEMA = {
    "_Validation": """*Table s32 Identifier, *Column s32 Identifier, Nullable s4 =Y;N, MinValue I4, MaxValue I4,
        KeyTable S255 Identifier, KeyColumn I2 1..32, Category S32 Text, Set S255 Text, Description S255 Text""",
    "AdminExecuteSequence": SEQUENCE, "InstallExecuteSequence": SEQUENCE, "InstallUISequence": SEQUENCE,
    "AppId": """*AppId s38 Guid, RemoteServerName S255 Formatted, LocalService S255 Text, ServiceParameters S255 Text,
        DllSurrogate S255 Text, ActivateAtStorage I2 0..1, RunAsInteractiveUser I2 0..1""",
    "BindImage": "*File_ s72 Identifier >File, Path S255 Paths",
    "Class": f"""*CLSID s38 Guid, *Context s32 Identifier, *{OWNER}, ProgId_Default S255 Text >ProgId, Description L255 Text,
        AppId_ S38 Guid >AppId, FileTypeMask S255 Text, Icon_ S72 Identifier >Icon, IconIndex I2, DefInprocHandler S32 Filename,
        Argument S255 Formatted, Feature_ s38 Identifier >Feature, Attributes I2""",
    "Component": """*Component s72 Identifier, ComponentId S38 Guid, Directory_ s72 Identifier >Directory, Attributes i2,
        Condition S255 Condition, KeyPath S72 Identifier >File;Registry;ODBCDataSource""",
    "Control": """*Dialog_ s72 Identifier >Dialog, *Control s50 Identifier, Type s20 Identifier, X i2, Y i2, Width i2, Height i2,
        Attributes I4, Property S72 Identifier, Text L0 Formatted, Control_Next S50 Identifier, Help L50 Text""",
    "CreateFolder": f"*Directory_ s72 Identifier >Directory, *{OWNER}",
    "Dialog": """*Dialog s72 Identifier, HCentering i2, VCentering i2, Width i2, Height i2, Attributes I4, Title L128 Formatted,
        Control_First s50 Identifier, Control_Default S50 Identifier, Control_Cancel S50 Identifier""",
    "Directory": "*Directory s72 Identifier, Directory_Parent S72 Identifier >Directory, DefaultDir l255 DefaultDir",
    "DuplicateFile": f"""*FileKey s72 Identifier, {OWNER}, File_ s72 Identifier >File, DestName L255 Filename,
        DestFolder S72 Identifier""",
    "Environment": f"*Environment s72 Identifier, Name l255 Text, Value L255 Formatted, {OWNER}",
    "Extension": f"""*Extension s255 Text, *{OWNER}, ProgId_ S255 Text >ProgId, MIME_ S64 Text >MIME,
        Feature_ s38 Identifier >Feature""",
    "Feature": """*Feature s38 Identifier, Feature_Parent S38 Identifier >Feature, Title L64 Text, Description L255 Text,
        Display I2 0..32767, Level i2 0..32767, Directory_ S72 UpperCase >Directory, Attributes i2""",
    "FeatureComponents": f"*Feature_ s38 Identifier >Feature, *{OWNER}",
    "File": f"""*File s72 Identifier, {OWNER}, FileName l255 Filename, FileSize i4 0..2147483647, Version S72 Version >File,
        Language S20 Language, Attributes I2 0..32767, Sequence i2 1..32767""",
    "FileSFPCatalog": "*File_ s72 Identifier >File, *SFPCatalog_ s255 Filename >SFPCatalog",
    "Font": "*File_ s72 Identifier >File, FontTitle S128 Text",
    "Icon": "*Name s72 Identifier, Data v0 Binary",
    "IniFile": f"""*IniFile s72 Identifier, FileName l255 Filename, DirProperty S72 Identifier, Section l96 Formatted,
        Key l128 Formatted, Value l255 Formatted, Action i2 =0;1;3, {OWNER}""",
    "LaunchCondition": "*Condition s255 Condition, Description l255 Formatted",
    "LockPermissions": """*LockObject s72 Identifier, *Table s32 Identifier =Directory;File;Registry;CreateFolder,
        *Domain S255 Formatted, *User s255 Formatted, Permission I4""",
    "Media": """*DiskId i2 1..32767, LastSequence i2 0..32767, DiskPrompt L64 Text, Cabinet S255 Cabinet, VolumeLabel S32 Text,
        Source S72 Property""",
    "MoveFile": f"""*FileKey s72 Identifier, {OWNER}, SourceName L255 Text, DestName L255 Filename, SourceFolder S72 Identifier,
        DestFolder s72 Identifier, Options i2""",
    "MsiDigitalCertificate": "*DigitalCertificate s72 Identifier, CertData v0 Binary",
    "MsiFileHash": "*File_ s72 Identifier >File, Options i2 0..32767, HashPart1 i4, HashPart2 i4, HashPart3 i4, HashPart4 i4",
    "MsiPackageCertificate": "*PackageCertificate s72 Identifier, DigitalCertificate_ s72 Identifier >MsiDigitalCertificate",
    "ODBCDataSource": f"*DataSource s72 Identifier, {OWNER}, Description s255 Text, DriverDescription s255 Text, Registration i2",
    "Property": "*Property s72 Identifier, Value l0 Text",
    "Registry": f"*Registry s72 Identifier, Root i2 -1..3, Key l255 RegPath, Name L255 Formatted, Value L0 Formatted, {OWNER}",
    "RemoveFile": f"*FileKey s72 Identifier, {OWNER}, FileName L255 WildCardFilename, DirProperty s72 Identifier, InstallMode i2",
    "SFPCatalog": "*SFPCatalog s255 Filename, Catalog v0 Binary, Dependency S0 Formatted",
    "Shortcut": f"""*Shortcut s72 Identifier, Directory_ s72 Identifier >Directory, Name l128 Filename, {OWNER},
        Target s72 Shortcut, Arguments S255 Formatted, Description L255 Text, Hotkey I2 0..32767, Icon_ S72 Identifier >Icon,
        IconIndex I2, ShowCmd I2 =1;3;7, WkDir S72 Identifier""",
    "Upgrade": """*UpgradeCode s38 Guid, *VersionMin S20 Text, *VersionMax S20 Text, *Language S255 Language,
        *Attributes i4 0..2147483647, Remove S255 Formatted, ActionProperty s72 UpperCase""",
    "Verb": """*Extension_ s255 Text >Extension, *Verb s32 Text, Sequence I2 0..32767, Command L255 Formatted,
        Argument L255 Formatted""",
    # Not a standard table: a place to try rules that no table above uses.
    "Extra": "*Extra s72 Identifier, Text S255 Text, Number I2",
}
SUMMARY = {"Codepage": 1, "Title": 2, "Subject": 3, "Author": 4, "Template": 7, "Revision": 9, "Printed": 11, "Created": 12,
           "Saved": 13, "PageCount": 14, "WordCount": 15}
NONCOMPRESSED, COMPRESSED = 8192, 16384
FILE_SIZE = 32
# One blue pixel. Every binary cell holds it.
ICON = struct.pack("<3H4B2H2I3I2H6I2I", 0, 1, 1, 1, 1, 0, 0, 1, 32, 48, 22, 40, 1, 2, 1, 32, *[0] * 6, 0xFF0000FF, 0)


def guid(name):
    return "{" + str(uuid.uuid5(uuid.NAMESPACE_OID, "ice-cases " + name)).upper() + "}"


def content(key):
    """Files are plain text, whatever their rows claim: no ICE opens them."""
    return key.ljust(FILE_SIZE).encode()


class Package:
    """Tables as lists of dicts. A table, with its _Validation rows, comes into being when it is first used."""

    def __init__(self):
        self.rows, self.types, self.keys, self.summary = {}, {}, {}, {}

    def table(self, name):
        if name not in self.rows:
            columns = [column.split() for column in SCHEMA[name].split(",")]
            self.rows[name] = []
            self.types[name] = {words[0].lstrip("*"): words[1] for words in columns}
            self.keys[name] = [words[0][1:] for words in columns if words[0].startswith("*")]
            for column, kind, *words in columns:
                rule = {"Table": name, "Column": column.lstrip("*"), "Nullable": "Y" if kind[0].isupper() else "N"}
                for word in words:
                    if word.startswith(">"):
                        rule.update(KeyTable=word[1:], KeyColumn=1)
                    elif word.startswith("="):
                        rule["Set"] = word[1:]
                    elif ".." in word:
                        rule["MinValue"], rule["MaxValue"] = word.split("..")
                    else:
                        rule["Category"] = word
                self.table("_Validation").append(rule)
        return self.rows[name]

    def find(self, table, key):
        key = key if isinstance(key, tuple) else (key,)
        [row] = [row for row in self.table(table) if tuple(row.get(name) for name in self.keys[table][:len(key)]) == key]
        return row

    def apply(self, edits):
        for method, *arguments in edits:
            getattr(self, method)(*arguments)
        return self

    def add(self, table, values, cells):
        self.table(table).append(dict(zip(self.types[table], values), **cells))

    def change(self, table, key, cells):
        self.find(table, key).update(cells)

    def remove(self, table, key):
        self.table(table).remove(self.find(table, key))

    def drop(self, table):
        del self.rows[table]

    def retype(self, table, column, kind):
        self.table(table)
        if kind:
            self.types[table][column] = kind
        else:
            del self.types[table][column]

    def describe(self, properties):
        self.summary.update(properties)

    def write(self, path):
        """Compressed files go into the embedded cabinet, and the others beside the package."""
        with tempfile.TemporaryDirectory() as scratch:
            work, command, packed = Path(scratch), ["msibuild", path.resolve()], []

            def idt(name, types, keys, rows):
                lines = [types, types.values(), [name, *keys], *rows]
                text = "".join("\t".join("" if cell is None else str(cell) for cell in line) + "\r\n" for line in lines)
                (work / f"{name}.idt").write_bytes(text.encode("ascii"))
                command.extend(["-i", f"{name}.idt"])

            for name, rows in self.rows.items():
                types = self.types[name]
                if "v0" in types.values():
                    (work / name).mkdir()
                    (work / name / "data").write_bytes(ICON)
                idt(name, types, self.keys[name],
                    [["data" if kind == "v0" else row.get(column) for column, kind in types.items()] for row in rows])
            idt("_SummaryInformation", {"PropertyId": "i2", "Value": "l255"}, ["PropertyId"],
                [[SUMMARY[name], value] for name, value in self.summary.items()])
            for row in sorted(self.rows.get("File", []), key=lambda row: row["Sequence"]):
                bits = row["Attributes"] or 0
                if bits & COMPRESSED or (self.summary["WordCount"] & 2 and not bits & NONCOMPRESSED):
                    packed.append(row["File"])
                else:
                    (path.parent / row["FileName"].split("|")[-1]).write_bytes(content(row["File"]))
            if packed:
                (work / "data.cab").write_bytes(cabinet.build({key: content(key) for key in packed}).encode())
                command += ["-a", "data.cab", "data.cab"]
            path.unlink(missing_ok=True)
            subprocess.run(command, cwd=work, check=True, env={**os.environ, "TZ": "UTC"})


# Edits. Each is a list of steps for Package.apply, so that they join with +. A key is a row's first key cell, or a tuple.
def add(table, *values, **cells): return [("add", table, values, cells)]
def change(table, key, **cells): return [("change", table, key, cells)]
def remove(table, key): return [("remove", table, key)]
def drop(table): return [("drop", table)]
def retype(table, column, kind): return [("retype", table, column, kind)]
def summary(**properties): return [("describe", properties)]
def rule(table, column, **cells): return change("_Validation", (table, column), **cells)
def folder(key, parent="TARGETDIR", name="."): return add("Directory", key, parent, name)
def feature(key, parent=None): return add("Feature", key, parent, key, None, 1, 1, None, 0)
def registry(key, root, owner, value="1"): return add("Registry", key, root, r"Software\Sample", key, value, owner)
def shortcut(owner, target, where="ProgramMenuFolder"): return add("Shortcut", "Link", where, "Link", owner, target)
def server(context, owner, **cells): return add("Class", guid("class"), context, owner, Feature_="Main", **cells)


def component(key, directory="INSTALLDIR", keypath=None, attributes=0, condition=None, within="Main"):
    return add("Component", key, guid(key), directory, attributes, condition, keypath) + add("FeatureComponents", within, key)


def file(key, owner, name=None, sequence=3):
    return add("File", key, owner, name or key, FILE_SIZE, None, None, 0, sequence) + change("Media", 1, LastSequence=sequence)


def third(name, directory="INSTALLDIR", **options):
    """A third file, with the key "third", as the key path of a new component, Third."""
    return component("Third", directory, "third", **options) + file("third", "Third", name)


def keyed(root, directory="INSTALLDIR"):
    """A new component, Keyed, whose key path is a registry value."""
    return component("Keyed", directory, "Key", attributes=4) + registry("Key", root, "Keyed")


def hashed(key):
    return add("MsiFileHash", key, 0, *struct.unpack("<4i", hashlib.md5(content(key)).digest()))


def font(name, title=None):
    return folder("FontsFolder") + third(name, "FontsFolder") + add("Font", "third", title)


def verb(argument):
    return add("Extension", "smp", "App", Feature_="Main") + add("Verb", "smp", "open", 1, "Open", argument)


def remote(name):
    return add("AppId", guid("appid"), name) + server("LocalServer32", "App", AppId_=guid("appid"))


def actions(table, names):
    return [step for name in names.split() for step in add(table, name, None, 100 + 100 * ORDER.index(name))]


ORDER = """FindRelatedProducts LaunchConditions CostInitialize FileCost CostFinalize ExecuteAction InstallValidate
    InstallInitialize RemoveExistingProducts ProcessComponents UnpublishFeatures RemoveRegistryValues RemoveShortcuts
    RemoveEnvironmentStrings RemoveFiles RemoveFolders CreateFolders InstallAdminPackage InstallFiles CreateShortcuts
    WriteRegistryValues WriteEnvironmentStrings RegisterUser RegisterProduct PublishFeatures PublishProduct
    InstallFinalize""".split()
COSTING = "CostInitialize FileCost CostFinalize"
PROPERTIES = {"ProductCode": guid("product"), "UpgradeCode": guid("upgrade"), "ProductName": "Sample", "ProductVersion": "1.0.0",
              "ProductLanguage": "1033", "Manufacturer": "Example", "ALLUSERS": "1", "ARPPRODUCTICON": "app.ico",
              "SecureCustomProperties": "OLDERFOUND;NEWERFOUND"}
BASE = (
    summary(Codepage=1252, Title="Installation Database", Subject="Sample", Author="Example", Template="Intel;1033",
            Revision=guid("package"), Created="2020/06/01 12:00:00", Saved="2020/06/01 12:00:00", PageCount=200, WordCount=2)
    + [step for item in PROPERTIES.items() for step in add("Property", *item)]
    + folder("TARGETDIR", None, "SourceDir") + folder("ProgramFilesFolder") + folder("ProgramMenuFolder")
    + folder("INSTALLDIR", "ProgramFilesFolder", "Sample:.") + folder("LogDir", "INSTALLDIR", "logs")
    + feature("Main") + add("Media", 1, 0, None, "#data.cab")
    + component("App", keypath="app.exe") + file("app.exe", "App", sequence=1)
    + component("Docs", keypath="readme.txt") + file("readme.txt", "Docs", sequence=2)
    + component("Logs", "LogDir") + add("CreateFolder", "LogDir", "Logs")
    + add("Icon", "app.ico") + add("Shortcut", "Start", "ProgramMenuFolder", "Sample", "App", "Main", Icon_="app.ico")
    + add("Environment", "Path", "=-*PATH", "[~];[INSTALLDIR]", "App")
    + add("Upgrade", guid("upgrade"), None, "1.0.0", None, 0, None, "OLDERFOUND")
    + add("Upgrade", guid("upgrade"), "1.0.0", None, None, 2, None, "NEWERFOUND")
    + add("LaunchCondition", "NOT NEWERFOUND", "A later [ProductName] is installed.")
    + actions("InstallExecuteSequence", " ".join(name for name in ORDER if name not in ("ExecuteAction", "InstallAdminPackage")))
    + actions("InstallUISequence", f"FindRelatedProducts LaunchConditions {COSTING} ExecuteAction")
    + actions("AdminExecuteSequence",
              f"{COSTING} InstallValidate InstallInitialize InstallAdminPackage InstallFiles InstallFinalize")
)
