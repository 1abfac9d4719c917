"""The rules that cabinets obey by themselves. Each function reports through fault(name, text)."""

import hashlib
from collections import Counter
from dataclasses import dataclass, field

import cabinet
import readers
from cabinet import BLOCK, LZX, MSZIP, QUANTUM, STORED, THROUGH

MAX_CROSSING = 15
MAX_FOLDER_BLOCKS = 65535
MAX_PACKED = {STORED: BLOCK, MSZIP: BLOCK + 12, QUANTUM: BLOCK + 6144, LZX: BLOCK + 6144}


@dataclass
class WholeFolder:
    """A folder with its pieces from successive cabinets joined."""

    compression: int
    blocks: list = field(default_factory=list)
    members: list = field(default_factory=list)
    homes: list = field(default_factory=list)  # for each member, the cabinet in which it starts


def check_cabinet(name, cab, fault):
    if not cab.members or not cab.folders:
        fault("empty-cabinet", name)
    if cab.size >= 1 << 31:
        fault("cabinet-size", f"{name} has {cab.size} bytes")
    if cab.slack:
        fault("slack", f"{name} has {cab.slack} bytes that belong to nothing")
    if any(block.checksum != cabinet.checksum(block) for folder in cab.folders for block in folder.blocks):
        fault("checksum", name)
    order = [cab.folder_index(member) for member in cab.members]
    if set(order) != set(range(len(cab.folders))):
        fault("folder-index", f"{name} has a member without a folder, or a folder without a member")
    if len({member.name.lower() for member in cab.members}) != len(cab.members):
        fault("repeated-member", name)
    if len(cab.outgoing) > MAX_CROSSING:
        fault("crossing", f"{len(cab.outgoing)} files cross the cut after {name}")
    if bool(cab.prev) != bool(cab.incoming) or bool(cab.next) != bool(cab.outgoing):
        fault("link-flags", f"{name} is linked where no file crosses, or the reverse")
    if any(member.folder == THROUGH for member in cab.members) and len(cab.folders) != 1:
        fault("folder-index", f"a file runs through {name}, which has other folders")
    for member in cab.members:
        _, month, day, hour, minute, second = member.when
        if not (1 <= month <= 12 and day >= 1 and hour < 24 and minute < 60 and second < 60):
            fault("date", f"{member.name} in {name}")


def chains(cabinets):
    """Group {name: Cabinet}, in media order, into lists of (name, Cabinet) that splits join."""
    groups = []
    for name, cab in cabinets.items():
        if groups and groups[-1][-1][1].next:
            groups[-1].append((name, cab))
        else:
            groups.append([(name, cab)])
    return groups


def check_links(chain, fault):
    def spans(members):
        return [(member.name, member.size, member.offset) for member in members]

    if chain[0][1].prev or chain[-1][1].next:
        fault("broken-chain", f"the chain of {chain[0][0]} lacks an end")
    if len(chain) > 1 and [cab.index for _, cab in chain] != list(range(len(chain))):
        fault("cabinet-index", f"the chain of {chain[0][0]} does not count from 0")
    origin = None
    for (before_name, before), (name, cab) in zip(chain, chain[1:]):
        if any(member.folder != THROUGH for member in before.outgoing):
            origin = before_name
        if cab.set_id != before.set_id:
            fault("set-id", name)
        if before.next[0] != name:
            fault("next-name", f"{before_name} names {before.next[0]}, not {name}")
        if not cab.prev or cab.prev[0] != origin:
            fault("prev-name", f"{name} names {cab.prev}, and its file starts in {origin}")
        if spans(before.outgoing) != spans(cab.incoming):
            fault("continued-files", f"{before_name} and {name} list different files at their cut")
        if any(cab.folder_index(member) == 0 for member in cab.starting):
            fault("continued-folder", f"the continued folder of {name} takes a further file")


def join_folders(chain, fault):
    """The whole folders of a chain."""
    folders = []
    for name, cab in chain:
        local = []
        for number, folder in enumerate(cab.folders):
            blocks = list(folder.blocks)
            if number == 0 and cab.prev and folders:
                whole = folders[-1]
                if whole.compression != folder.compression:
                    fault("continued-method", name)
                if blocks and whole.blocks and whole.blocks[-1].size == 0:
                    if not blocks[0].data or not whole.blocks[-1].data:
                        fault("cut-between-blocks", f"a piece of the block cut before {name} is empty")
                    blocks[0] = cabinet.Block(whole.blocks.pop().data + blocks[0].data, blocks[0].size)
                else:
                    fault("cut-between-blocks", f"before {name}")
            else:
                folders.append(WholeFolder(folder.compression))
            folders[-1].blocks += blocks
            local.append(folders[-1])
        for member in cab.starting:
            if cab.folder_index(member) < len(local):
                local[cab.folder_index(member)].members.append(member)
                local[cab.folder_index(member)].homes.append(name)
        if cab.next and local:
            _check_cut(name, cab, local[-1], fault)
    return folders


def _check_cut(name, cab, folder, fault):
    start = (len(folder.blocks) - 1) * BLOCK
    for member in cab.members:
        if cab.folder_index(member) == len(cab.folders) - 1 and member.size:
            touches = member.offset < start + BLOCK and member.offset + member.size > start
            if touches != (member.folder in (cabinet.TO_NEXT, THROUGH)) or member.offset >= start + BLOCK:
                fault("cut-files", f"{member.name} is marked wrongly for the block that is cut after {name}")


def check_folder(name, folder, fault):
    sizes = [block.size for block in folder.blocks]
    if len(sizes) > MAX_FOLDER_BLOCKS:
        fault("folder-size", f"a folder of {name} has {len(sizes)} blocks")
    if any(size != BLOCK for size in sizes[:-1]) or not all(0 < size <= BLOCK for size in sizes):
        fault("short-block", f"a block of {name} does not expand to {BLOCK} bytes")
    if any(len(block.data) > MAX_PACKED.get(folder.compression & 15, 0) for block in folder.blocks):
        fault("long-block", name)
    end, seen = 0, set()
    spans = Counter((member.offset, member.size) for member in folder.members if member.size)
    ends_of_shared = {offset + size for (offset, size), count in spans.items() if count > 1}
    for member in folder.members:
        if member.offset == end:
            end += member.size
        # 7-Zip cannot read an empty member at the start of shared bytes, so it may lie at their end.
        elif (member.offset, member.size) not in seen and (member.size or member.offset not in ends_of_shared):
            fault("member-offset", f"{member.name} neither follows the member before it nor repeats one")
        seen.add((member.offset, member.size))
    if end != sum(sizes):
        fault("member-offset", f"the members of a folder of {name} cover {end} of its {sum(sizes)} bytes")


def _digest_spans(folder):
    """{(offset, size): MD5}, holding one block at a time."""
    pieces = cabinet.expand(folder.compression & 15, folder.blocks)
    digests, piece, start = {}, b"", 0
    for offset, size in sorted({(member.offset, member.size) for member in folder.members}):
        digest = hashlib.md5()
        while True:
            digest.update(piece[max(offset - start, 0):max(offset + size - start, 0)])
            if start + len(piece) >= offset + size:
                break
            start += len(piece)
            piece = next(pieces, None)
            if piece is None:
                raise cabinet.Malformed("a member lies beyond its folder")
        digests[offset, size] = digest.digest()
    return digests


def digest_members(first_path, folders, fault):
    """{(cabinet, member): MD5} for a chain. LZX and Quantum folders are left to cabextract."""
    digests, extracted = {}, None
    for folder in folders:
        try:
            if folder.compression & 15 in (STORED, MSZIP):
                spans = _digest_spans(folder)
                found = [spans[member.offset, member.size] for member in folder.members]
            else:
                extracted = extracted or readers.cabextract(first_path)
                found = [hashlib.md5(extracted[member.name]).digest() for member in folder.members]
        except (cabinet.Malformed, readers.Refused) as error:
            fault("bad-data", f"{first_path.name}: {error}")
            continue
        digests.update(zip(zip(folder.homes, (member.name for member in folder.members)), found))
    return digests
