"""Packages, transforms and patches, by a reader and checker that shares no code with cabgen.

It applies a patch as Windows Installer does, but for the ordering, renumbering and supersedence of several patches,
and binary deltas.
"""

import collections
import copy
import hashlib
import re
import struct
import uuid
import zlib

KINDS = {'000C1084': 'package', '000C1082': 'transform', '000C1086': 'patch'}
ALPHABET = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz._'
SUMMARY = '\x05SummaryInformation'
KEY, NULLABLE, OBJECT, SHORT, LOCALIZABLE = 0x2000, 0x1000, 0x800, 0x400, 0x200
STANDARD = {  # a leading * marks a key
    'Property': '*Property:s72 Value:l0',
    'File': '*File:s72 Component_:s72 FileName:l255 FileSize:i4 Version:S72 Language:S20 Attributes:I2 Sequence:i2',
    'Media': '*DiskId:i2 LastSequence:i2 DiskPrompt:L64 Cabinet:S255 VolumeLabel:S32 Source:S72',
    'MsiFileHash': '*File_:s72 Options:i2 HashPart1:i4 HashPart2:i4 HashPart3:i4 HashPart4:i4',
    'PatchPackage': '*PatchId:s38 Media_:i2',
    'Component': '*Component:s72 ComponentId:S38 Directory_:s72 Attributes:i2 Condition:S255 KeyPath:S72',
    'FeatureComponents': '*Feature_:s38 *Component_:s72',
    'Directory': '*Directory:s72 Directory_Parent:S72 DefaultDir:l255',
    'Registry': '*Registry:s72 Root:i2 Key:l255 Name:L255 Value:L0 Component_:s72',
    'Binary': '*Name:s72 Data:v0',
    'CustomAction': '*Action:s72 Type:i2 Source:S72 Target:S255 ExtendedType:I4',
    'InstallExecuteSequence': '*Action:s72 Condition:S255 Sequence:I2',
    'AdminExecuteSequence': '*Action:s72 Condition:S255 Sequence:I2',
    '_Tables': '*Name:s64',
    '_Columns': '*Table:s64 *Number:i2 Name:s64 Type:i2',
}


class Bad(Exception):
    """The bytes cannot be read as the format."""


class Column(collections.namedtuple('Column', 'name type')):
    key = property(lambda c: bool(c.type & KEY))
    text = property(lambda c: c.type & (OBJECT | SHORT) == OBJECT | SHORT)
    binary = property(lambda c: c.type & (OBJECT | SHORT) == OBJECT)

    def width(self, ref):
        return ref if self.text else 2 if self.binary or self.type & 255 < 4 else 4

    def __str__(self):
        letter = 'v' if self.binary else 'i' if not self.text else 'l' if self.type & LOCALIZABLE else 's'
        return '%s%s:%s%d' % ('*' * self.key, self.name, letter.upper() if self.type & NULLABLE else letter, self.type & 255)


def columns(spec):
    """'*Name:s72 Data:v0' as a list of Column."""
    out = []
    for star, name, letter, size in re.findall(r'(\*?)(\w+):(\w)(\d+)', spec):
        kind = {'s': 0xD00, 'l': 0xF00, 'v': 0x900, 'i': 0x100 if size == '4' else 0x500}[letter.lower()]
        out.append(Column(name, kind | int(size) | KEY * bool(star) | NULLABLE * letter.isupper()))
    return out


# ---- compound file

class Storage:
    """streams: decoded name -> bytes (a table's name starts with '!'); storages: name -> Storage."""

    def __init__(self, clsid):
        self.clsid, self.streams, self.storages = clsid, {}, {}

    kind = property(lambda s: KINDS.get(s.clsid[:8], 'unknown'))


def decode_name(raw):
    out = ''
    for n in map(ord, raw):
        if 0x3800 <= n < 0x4800:
            out += ALPHABET[n & 63] + ALPHABET[(n - 0x3800) >> 6]
        else:
            out += ALPHABET[n & 63] if 0x4800 <= n < 0x4840 else '!' if n == 0x4840 else chr(n)
    return out


def open_file(path):
    with open(path, 'rb') as f:
        data = f.read()
    if data[:8] != bytes.fromhex('d0cf11e0a1b11ae1'):
        raise Bad('%s is not a compound file' % path)
    size = 1 << struct.unpack_from('<H', data, 30)[0]
    fats, first_dir, _, cutoff, first_mini, _, difat, difats = struct.unpack_from('<8I', data, 44)

    def words(b):
        return list(struct.unpack('<%dI' % (len(b) // 4), b[:len(b) // 4 * 4]))

    def sector(n):
        return data[(n + 1) * size:(n + 2) * size]

    def chain(n, table, piece):
        parts = []
        while n != 0xFFFFFFFE:
            if n >= len(table) or len(parts) > len(table):
                raise Bad('broken sector chain')
            parts.append(piece(n))
            n = table[n]
        return b''.join(parts)

    places = words(data[76:512])
    for _ in range(min(difats, len(data) // size)):
        *more, difat = words(sector(difat))
        places += more
    fat = words(b''.join(sector(n) for n in places[:fats]))
    directory = chain(first_dir, fat, sector)
    minifat = words(chain(first_mini, fat, sector)) if first_mini < 0xFFFFFFFA else []

    def entry(n):
        name, length, kind, _, left, right, child, clsid, start, count = struct.unpack_from('<64sHBB3I16s20xII', directory, n * 128)
        return name[:max(length - 2, 0)].decode('utf-16-le', 'surrogatepass'), kind, left, right, child, clsid, start, count

    small = chain(entry(0)[6], fat, sector) if entry(0)[7] else b''
    seen = {0}

    def load(n):
        here, stack, n, order = Storage(str(uuid.UUID(bytes_le=entry(n)[5])).upper()), [], entry(n)[4], []
        while stack or n != 0xFFFFFFFF:  # in order, without recursion: some writers link entries as a list
            if n != 0xFFFFFFFF:
                if n in seen:
                    raise Bad('the directory loops')
                seen.add(n)
                stack.append(n)
                n = entry(n)[2]
                continue
            n = stack.pop()
            name, kind, _, right, _, _, start, count = entry(n)
            order.append((len(name), name.upper()))
            if kind == 1:
                here.storages[name] = load(n)
            else:
                body = (b'' if not count else chain(start, fat, sector) if count >= cutoff else
                        chain(start, minifat, lambda m: small[m * 64:m * 64 + 64]))
                if len(body) < count:
                    raise Bad('stream %s is cut short' % decode_name(name))
                key = decode_name(name)
                here.streams[name if key in here.streams else key] = body[:count]
            n = right
        here.ordered = all(a < b for a, b in zip(order, order[1:]))
        return here

    return load(0)


def codec(page):
    return {0: 'cp1252', 65001: 'utf-8'}.get(page, 'cp%d' % page)


def summary(storage):
    data = storage.streams.get(SUMMARY)
    if not data:
        return {}
    base = struct.unpack_from('<I', data, 44)[0]
    out = {}
    for i in range(struct.unpack_from('<I', data, base + 4)[0]):
        pid, at = struct.unpack_from('<II', data, base + 8 + 8 * i)
        kind, at = struct.unpack_from('<H', data, base + at)[0], base + at + 4
        if kind == 30:
            out[pid] = data[at + 4:at + 4 + struct.unpack_from('<I', data, at)[0]].split(b'\0')[0]
        elif kind in (2, 3, 64):
            out[pid] = struct.unpack_from({2: '<H', 3: '<i', 64: '<Q'}[kind], data, at)[0]
    return {k: v.decode(codec(out.get(1, 0)), 'replace') if isinstance(v, bytes) else v for k, v in sorted(out.items())}


# ---- strings and tables

class Pool:
    def __init__(self, storage):
        index, data = storage.streams.get('!_StringPool'), storage.streams.get('!_StringData', b'')
        if index is None:
            raise Bad('no string pool')
        head = struct.unpack_from('<I', index)[0] if index else 0
        self.codepage, self.ref = head & 0x7FFFFFFF, 3 if head >> 31 else 2
        self.strings, self.counts, self.used = [None], [0], collections.Counter()
        i, at = 4, 0
        while i < len(index):
            length, count = struct.unpack_from('<HH', index, i)
            i += 4
            if count and not length:
                length = struct.unpack_from('<I', index, i)[0]
                i += 4
            self.strings.append(data[at:at + length].decode(codec(self.codepage), 'surrogateescape') or None)
            self.counts.append(count)
            at += length
        if at != len(data):
            raise Bad('the pool describes %d bytes of text, and there are %d' % (at, len(data)))

    def cell(self, column, data, at):
        """One value and the offset after it. A binary cell is True when it has a stream."""
        width = column.width(self.ref)
        if at + width > len(data):
            raise Bad('a row is cut short')
        n = int.from_bytes(data[at:at + width], 'little')
        if n and column.text:
            if n >= len(self.strings) or self.strings[n] is None:
                raise Bad('string %d is not in the pool' % n)
            self.used[n] += 1
            return self.strings[n], at + width
        return None if not n else True if column.binary else n - (1 << 8 * width - 1), at + width


def row_key(cols, row):
    return tuple(v for c, v in zip(cols, row) if c.key)


def stream_name(table, key):
    return '.'.join([table] + ['' if v is None else str(v) for v in key])


class Database:
    """schema: table -> [Column]; rows: table -> {key: [value]}. A binary value is the stream's bytes."""

    def __init__(self, storage=None):
        self.schema, self.rows, self.summary, self.codepage = {}, {}, {}, 0
        self.real, self.numbered = storage is not None, set()
        if not self.real:
            self.schema = {t: columns(s) for t, s in STANDARD.items() if t[0] != '_'}
            self.rows = {t: {} for t in self.schema}
            return
        pool = Pool(storage)
        self.summary, self.codepage = summary(storage), pool.codepage

        def read(table, cols):
            data, width = storage.streams.get('!' + table, b''), sum(c.width(pool.ref) for c in cols)
            if not width or len(data) % width:
                raise Bad('table %s is not a whole number of rows' % table)
            rows, at = [[] for _ in range(len(data) // width)], 0
            for column in cols:
                for row in rows:
                    value, at = pool.cell(column, data, at)
                    row.append(value)
            return {row_key(cols, r): [storage.streams.get(stream_name(table, row_key(cols, r))) if v is True else v for v in r]
                    for r in rows}

        self.schema = {name: [] for name, in read('_Tables', columns(STANDARD['_Tables']))}
        for table, _, name, kind in sorted(read('_Columns', columns(STANDARD['_Columns'])).values()):
            self.schema.setdefault(table, []).append(Column(name, kind))
        self.rows = {table: read(table, cols) for table, cols in self.schema.items()}

    def property(self, name):
        return self.rows.get('Property', {}).get((name,), [None, None])[1]


# ---- transforms

def operations(storage, pool, table, cols):
    """Yields (mask, {column index: value}) for each record of one table's stream."""
    data, at = storage.streams.get('!' + table, b''), 0
    size, pool.ref = 2, 2  # whatever the pool's header says, each stream starts narrow
    while at < len(data):
        mask = int.from_bytes(data[at:at + size], 'little')
        at += size
        if mask in (3, 7):  # switches: three-byte string references, four-byte masks
            size, pool.ref = (size, 3) if mask == 3 else (4, pool.ref)
            continue
        if mask & 1:
            if mask >> 8 > len(cols) or mask & 0xFE:
                raise Bad('%s: insert mask %04x, and the table has %d columns' % (table, mask, len(cols)))
            present = range(mask >> 8)
        else:
            if mask >> len(cols):
                raise Bad('%s: update mask %04x, and the table has %d columns' % (table, mask, len(cols)))
            present = [i for i, c in enumerate(cols) if c.key or mask >> i & 1]
        values = {}
        for i in present:
            values[i], at = pool.cell(cols[i], data, at)
        key = tuple(values.get(i) for i, c in enumerate(cols) if c.key)
        for i, value in values.items():
            if value is True:
                values[i] = storage.streams.get(stream_name(table, key))
                if values[i] is None:
                    raise Bad('stream %s is missing' % stream_name(table, key))
        yield mask, values


def misfit(storage, db):
    """Why the transform's validation flags refuse this database, or None."""
    info = summary(storage)
    flags = info.get(16, 0) >> 16
    old, _, upgrade = (info.get(9, '').split(';') + ['', ''])[:3]
    if flags & 2 and old[:38].upper() != (db.property('ProductCode') or '').upper():
        return 'another ProductCode'
    if flags & 0x800 and upgrade.upper() != (db.property('UpgradeCode') or '').upper():
        return 'another UpgradeCode'
    if flags & 1 and info.get(7, '').partition(';')[2] not in ('', '0', db.property('ProductLanguage')):
        return 'another language'
    fields = 3 if flags & 0x20 else 2 if flags & 0x10 else 1 if flags & 8 else 0
    if fields and flags & 0x7C0:
        have, want = (([int(n) for n in re.findall(r'\d+', v or '')] + [0] * 3)[:fields] for v in (db.property('ProductVersion'), old[38:]))
        if not flags & (0xC0 if have < want else 0x380 if have == want else 0x600):
            return 'another ProductVersion'
    return None


def show(value):
    if isinstance(value, bytes):
        return '<%d bytes, sha1 %s>' % (len(value), hashlib.sha1(value).hexdigest()[:12])
    return 'null' if value is None else repr(value)


def apply(storage, db, say, problem, name=None):
    """Applies one transform to db. A conflict that its error flags do not excuse is a problem.

    name: its name in a patch. There an insert replaces a row that exists; elsewhere it is ignored."""
    pool, excused = Pool(storage), summary(storage).get(16, 0) & 0xFFFF
    say('  pool: code page %d, %d-byte references, %d entries' % (pool.codepage, pool.ref, len(pool.strings) - 1))

    def conflict(bit, text):
        if db.real:
            say('    (excused: %s)' % text) if excused & bit else problem(text)

    if pool.codepage and db.codepage and pool.codepage != db.codepage:
        conflict(0x20, 'the code page changes from %d to %d' % (db.codepage, pool.codepage))
    db.codepage = pool.codepage or db.codepage
    for mask, values in operations(storage, pool, '_Tables', columns(STANDARD['_Tables'])):
        table = values[0]
        say('  %04x %s table %s' % (mask, 'create' if mask else 'drop', table))
        if bool(mask) == (table in db.schema):
            conflict(4 if mask else 8, 'table %s %s' % (table, 'exists' if mask else 'is missing'))
        if not mask or not db.real:
            db.schema.pop(table, None), db.rows.pop(table, None)
        if mask:
            db.schema.setdefault(table, []), db.rows.setdefault(table, {})
    counted = collections.Counter()
    for mask, values in operations(storage, pool, '_Columns', columns(STANDARD['_Columns'])):
        table, cols = values[0], db.schema.get(values[0])
        if not mask & 1:
            problem('_Columns: mask %04x for %s; columns can only be added' % (mask, table))
            continue
        counted[table] += 1
        number, column = values[1] or counted[table], Column(values[2], values[3])
        say('  %04x column %s #%s %s (type %04x)' % (mask, table, show(values[1]), column, column.type))
        if cols is not None and number == len(cols) + 1:
            cols.append(column)
            for row in db.rows[table].values():
                row.append(None)
        elif db.real and (cols is None or number > len(cols)):
            problem('column %d of %s follows nothing' % (number, table))
        elif db.real and cols[number - 1].width(2) != column.width(2):
            problem('column %d of %s is %s in the package, not %s' % (number, table, cols[number - 1], column))
    for table in sorted(n[1:] for n in storage.streams if n[0] == '!'):
        if table in ('_Tables', '_Columns', '_StringPool', '_StringData'):
            continue
        cols = db.schema.get(table)
        if not cols:
            (problem if db.real else say)('  %s: %d bytes for a table of unknown schema' % (table, len(storage.streams['!' + table])))
            continue
        try:
            records = list(operations(storage, pool, table, cols))
        except Bad:
            if db.real or table not in ('File', 'Media'):
                raise
            i = 7 if table == 'File' else 1  # no base: try the four-byte sequence column
            cols[i] = Column(cols[i].name, 0x104)
            records = list(operations(storage, pool, table, cols))
        rows = db.rows[table]
        for mask, values in records:
            key = tuple(values.get(i) for i, c in enumerate(cols) if c.key)
            verb = 'insert' if mask & 1 else 'update' if mask else 'delete'
            say('  %04x %s %s %s' % (mask, verb, table, ' '.join('%s=%s' % (cols[i].name, show(v)) for i, v in values.items())))
            if (key in rows) == (verb == 'insert'):
                conflict({'insert': 1, 'delete': 2, 'update': 0x10}[verb], 'cannot %s %s' % (verb, stream_name(table, key)))
            if name and name[0] == '#' and table == 'File' and 7 in values:
                db.numbered.add(key)
            if verb == 'insert':
                if name or key not in rows:
                    rows[key] = [values.get(i) for i in range(len(cols))]
            elif verb == 'delete':
                rows.pop(key, None)
            elif key in rows:
                rows[key] = [values.get(i, v) for i, v in enumerate(rows[key])]


# ---- patches

def cabinet(data):
    """[(name, size, bytes or None)]; the bytes are known for stored and MSZIP folders."""
    first, folders, files, flags = struct.unpack_from('<I6xHHH', data, 16)
    at, per_folder, per_block = 36, 0, 0
    if flags & 4:
        extra, per_folder, per_block = struct.unpack_from('<HBB', data, at)
        at += 4 + extra
    if flags & 3:
        raise Bad('the cabinet is part of a chain')
    plain = []
    for i in range(folders):
        block, blocks, method = struct.unpack_from('<IHH', data, at + i * (8 + per_folder))
        out = bytearray() if method & 15 < 2 else None
        for _ in range(blocks if out is not None else 0):
            length = struct.unpack_from('<H', data, block + 4)[0]
            block += 8 + per_block + length
            body = data[block - length:block]
            out += zlib.decompressobj(-15, bytes(out[-32768:])).decompress(body[2:]) if method & 15 else body
        plain.append(out)
    members = []
    for _ in range(files):
        size, offset, folder = struct.unpack_from('<IIH', data, first)
        end = data.index(0, first + 16)
        members.append((data[first + 16:end].decode('utf-8', 'replace'), size,
                        None if plain[folder] is None else bytes(plain[folder][offset:offset + size])))
        first = end + 1
    return members


def check_media(patch, before, db, problem):
    """Every file that the patch's disks claim is in their cabinets, in order, with its size and hash."""
    code, files = summary(patch).get(9, '')[:38], db.rows.get('File', {})
    if (code,) not in db.rows.get('PatchPackage', {}):
        return problem('no PatchPackage row for ' + code)
    media, hashes = db.rows['Media'], db.rows.get('MsiFileHash', {})
    if (db.rows['PatchPackage'][code, ][1],) not in media:
        problem('the PatchPackage row names no Media row')
    carried = set()
    for key, (disk, last, _, name, _, source) in sorted(media.items()):
        if before.rows.get('Media', {}).get(key) == media[key]:
            continue
        if key in before.rows.get('Media', {}) and not before.rows['Media'][key][5]:
            problem('disk %d of the package is overwritten' % disk)
        if not source:
            problem('disk %d has no Source property' % disk)
        if not name or name[0] != '#' or name[1:] not in patch.streams:
            if db.numbered:
                problem('disk %d: cabinet %s is not a stream of the patch' % (disk, name))
            continue
        members = {m[0]: (i,) + m[1:] for i, m in enumerate(cabinet(patch.streams[name[1:]]))}
        order = []
        for k, row in sorted(files.items(), key=lambda item: item[1][7]):
            if k not in db.numbered or k in carried or row[7] > last:
                continue
            carried.add(k)
            if k[0] not in members:
                problem('%s is not in %s' % (k[0], name))
                continue
            index, size, body = members[k[0]]
            order.append(index)
            if size != row[3]:
                problem('%s has %d bytes, and its FileSize is %d' % (k[0], size, row[3]))
            if not (row[6] or 0) & 0x1000 or (row[6] or 0) & 0x2000:
                problem('%s needs attribute 4096, and not 8192' % k[0])
            if body and k in hashes and list(struct.unpack('<4i', hashlib.md5(body).digest())) != hashes[k][2:]:
                problem('%s differs from its MsiFileHash row' % k[0])
        if order != sorted(order):
            problem('%s is not in the order of File.Sequence' % name)
    carried |= {k[:1] for k in db.rows.get('Patch', {})}
    for k, row in files.items():
        old = before.rows['File'].get(k)
        if k not in carried and (not old or old[3:5] != row[3:5] or
                                 k in hashes and before.rows.get('MsiFileHash', {}).get(k, hashes[k]) != hashes[k]):
            problem('%s is new or changed, and no # transform numbers it into the cabinet' % k[0])
        elif k not in carried and old[7] != row[7]:
            problem('%s is not carried, and yet its Sequence changes' % k[0])


def check_rules(before, db, problem):
    """What a small update or minor upgrade must not do."""
    old, new = (collections.defaultdict(dict, d.rows) for d in (before, db))
    if before.property('ProductCode') != db.property('ProductCode'):
        problem('the ProductCode changes')
    for key in old['FeatureComponents']:
        if key not in new['FeatureComponents'] and key[:1] in new['Feature']:
            problem('feature %s loses component %s' % key)
    for key, row in old['Component'].items():
        now = new['Component'].get(key, row)
        if (row[1], row[2], row[5]) != (now[1], now[2], now[5]):
            problem('component %s changes its code, directory or key path' % key)
    for key, row in old['Feature'].items():
        if row[1] != new['Feature'].get(key, row)[1]:
            problem('feature %s changes its parent' % key)


def apply_file(storage, db, say, problem):
    """Applies a transform, or each pair of a patch that fits. Returns how many transforms were applied."""
    if storage.kind != 'patch':
        why = db.real and misfit(storage, db)
        if why:
            problem('the transform is for ' + why)
        apply(storage, db, say, problem)
        return 1
    info, before, applied, skipped = summary(storage), copy.deepcopy(db), 0, set()
    db.numbered.clear()
    if not re.fullmatch(r'(\{[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}\})+', info.get(9, '')):
        problem('summary property 9 is not a list of upper-case GUIDs')
    if db.real and db.property('ProductCode') not in info.get(7, '').split(';'):
        problem('the patch does not list this ProductCode')
    for name in info.get(8, '').split(';'):
        part = storage.storages.get(name[1:])
        if name[:1] != ':' or not part or part.kind != 'transform':
            problem('%r is not a transform in the patch' % name)
            continue
        about = summary(part)
        for pid in (7, 8, 9, 14, 16):
            if pid not in about:
                problem('%s lacks summary property %d' % (name[1:], pid))
        if name[1:2] == '#' and not about.get(16, 0) & 4:
            problem('%s must excuse adding a table that exists' % name[1:])
        if name[1:2] != '#' and ':#' + name[1:] not in info[8].split(';'):
            problem('%s has no partner' % name[1:])
        why = db.real and (name[2:] in skipped and 'its partner was skipped' or misfit(part, db))
        say('transform %s%s' % (name[1:], ': skipped, ' + why if why else ''))
        if why:
            skipped.add(name[1:])
        else:
            apply(part, db if db.real else Database(), say, problem, name[1:])
            applied += 1
    if db.real and not applied:
        problem('no transform fits the package')
    elif db.real:
        check_media(storage, before, db, problem)
        check_rules(before, db, problem)
    return applied


def compare(db, new, is_patch, problem):
    """A patch renumbers files and adds its own rows; all else must be equal."""
    own = ('Media', 'PatchPackage', 'Patch', 'MsiPatchHeaders', 'MsiDigitalSignature') if is_patch else ()
    for table in sorted(set(db.schema) | set(new.schema)):
        if table in own:
            continue
        a, b = db.rows.get(table, {}), new.rows.get(table, {})
        if table in db.schema and table in new.schema and [c.name for c in db.schema[table]] != [c.name for c in new.schema[table]]:
            problem('the columns of %s differ' % table)
            continue
        for key in sorted(set(a) | set(b), key=repr):
            x, y = a.get(key), b.get(key)
            if is_patch and table == 'File' and x and y:
                x, y = (r[:6] + [(r[6] or 0) & ~0x7000] for r in (x, y))
            if is_patch and not y and (key == ('PatchFiles',) or table == 'Property' and
                                       re.search(r'^PATCHNEW|\.(AllowRemoval|PatchCode)$', key[0])):
                continue
            if x != y:
                problem('%s: got %s, expected %s' % (stream_name(table, key), *(r and ' '.join(map(show, r)) for r in (x, y))))


def applied(base, *updates):
    """(the Database of the package `base` after each update, [problem])"""
    db, problems = Database(open_file(base)), []
    for update in map(open_file, updates):
        if not all(part.ordered for part in (update, *update.storages.values())):
            problems.append('a directory is not in search order')
        apply_file(update, db, lambda _: None, problems.append)
    return db, problems


def problems_of(update, base, expect, after=()):
    """What is wrong with `update`, if it is to turn `base`, after other updates, into `expect`."""
    db, problems = applied(base, *after, update)
    compare(db, Database(open_file(expect)), open_file(update).kind == 'patch', problems.append)
    return problems
