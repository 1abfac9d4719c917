#include "db/compound_sectors.h"

#include "base/bytes.h"

/* Marks a sector that a chain went through. No file may hold this value. */
#define TAKEN CFB_RESERVED

static const char TOO_SHORT[] = "it ends too early";

/* The header takes the room of one sector. */
static uint64_t place_of(const struct sectors *sectors, uint32_t sector)
{
    return ((uint64_t)sector + 1) << sectors->large.shift;
}

static bool read_whole(const struct sectors *sectors, uint64_t offset, void *data, size_t size,
                       struct error *err)
{
    return offset + size <= sectors->file->size ? blob_read(sectors->file, offset, data, size, err)
                                                : sectors_damaged(sectors, TOO_SHORT, err);
}

/* Takes the sector `*at` of a chain that must hold `*size` more bytes, and steps to the next. */
static bool take(const struct sectors *sectors, struct sector_space *space, uint32_t *at,
                 uint64_t *size, struct error *err)
{
    if (*at >= space->count || space->next[*at] == TAKEN)
        return sectors_damaged(sectors, "a chain of sectors is broken, shared or has no end", err);
    uint64_t used = LESSER(*size, (uint64_t)1 << space->shift);
    if (used && ((uint64_t)*at << space->shift) + used > space->size)
        return sectors_damaged(sectors, TOO_SHORT, err);
    *size -= used;
    uint32_t next = space->next[*at];
    space->next[*at] = TAKEN;
    *at = next;
    return true;
}

static bool expect_no_rest(const struct sectors *sectors, uint64_t rest, struct error *err)
{
    return rest == 0 || sectors_damaged(sectors, "a stream is shorter than its entry says", err);
}

static bool list_chain(struct sectors *sectors, uint32_t at, uint64_t size, sector_list *list,
                       struct error *err)
{
    while (at != CFB_END_OF_CHAIN)
        if (!VEC_PUSH(list, at, err) || !take(sectors, &sectors->large, &at, &size, err))
            return false;
    return expect_no_rest(sectors, size, err);
}

static uint64_t place_of_mini(const struct sectors *sectors, uint32_t mini_sector)
{
    uint64_t offset = (uint64_t)mini_sector << CFB_MINI_SHIFT;
    unsigned shift = sectors->large.shift;
    return place_of(sectors, sectors->mini_stream.at[offset >> shift]) + offset % (1u << shift);
}

bool sectors_claim(struct sectors *sectors, uint32_t first, uint64_t size, extent_list *extents,
                   struct error *err)
{
    bool is_mini = size < COMPOUND_MINI_CUTOFF;
    struct sector_space *space = is_mini ? &sectors->mini : &sectors->large;
    uint64_t rest = size, extent_end = 0;
    for (uint32_t at = first; size && at != CFB_END_OF_CHAIN;) {
        uint32_t sector = at;
        struct extent extent = {.start = size - rest};
        if (!take(sectors, space, &at, &rest, err))
            return false;
        /* A chain may be longer than its stream. */
        if (extent.start == size)
            continue;
        extent.in_file = is_mini ? place_of_mini(sectors, sector) : place_of(sectors, sector);
        if (extent.in_file != extent_end && !VEC_PUSH(extents, extent, err))
            return false;
        extent_end = extent.in_file + ((uint64_t)1 << space->shift);
    }
    return expect_no_rest(sectors, rest, err);
}

/* Reads the links in `count` sectors that follow each other. The file's last may be short. */
static bool add_links(const struct sectors *sectors, uint32_t first, size_t count,
                      struct sector_space *space, struct error *err)
{
    uint64_t start = place_of(sectors, first), end = sectors->file->size;
    size_t size = count << sectors->large.shift;
    if (start + size - ((size_t)1 << sectors->large.shift) >= end)
        return sectors_damaged(sectors, TOO_SHORT, err);
    size_t present = (size_t)LESSER(size, end - start);
    uint32_t *links = space->next + space->count;
    if (!blob_read(sectors->file, start, links, present, err))
        return false;
    for (size_t i = 0; i < size / CFB_LINK_SIZE; i++)
        links[i] = i < present / CFB_LINK_SIZE ? load_le32(&links[i]) : TAKEN;
    space->count += size / CFB_LINK_SIZE;
    return true;
}

static bool load_links(const struct sectors *sectors, const sector_list *list,
                       struct sector_space *space, struct error *err)
{
    space->next = mem_new(list->count, (size_t)1 << sectors->large.shift, err);
    bool ok = space->next != NULL;
    for (size_t i = 0, count = 0; ok && i < list->count; i += count) {
        count = 1;
        while (i + count < list->count && list->at[i + count] == (uint64_t)list->at[i] + count)
            count++;
        ok = add_links(sectors, list->at[i], count, space, err);
    }
    return ok;
}

static bool read_header(struct sectors *sectors, uint8_t header[CFB_HEADER_SIZE], struct error *err)
{
    const struct blob *file = sectors->file;
    if (!blob_read(file, 0, header, (size_t)LESSER(file->size, CFB_HEADER_SIZE), err))
        return false;
    if (memcmp(header, CFB_SIGNATURE, strlen(CFB_SIGNATURE)) != 0)
        return FAIL_DAMAGED(
            err, "%s: this is no Windows Installer package; name an .msi or .msm file", file->name);
    unsigned shift = load_le16(header + CFB_HEADER_SHIFT);
    if (file->size < CFB_HEADER_SIZE || file->size <= (1u << LESSER(shift, CFB_LARGE_SHIFT)))
        return sectors_damaged(sectors, TOO_SHORT, err);
    if ((shift != CFB_SMALL_SHIFT && shift != CFB_LARGE_SHIFT) ||
        load_le16(header + CFB_HEADER_MINI_SHIFT) != CFB_MINI_SHIFT ||
        load_le32(header + CFB_HEADER_CUTOFF) != COMPOUND_MINI_CUTOFF)
        return sectors_damaged(sectors, "its sectors have no valid size", err);
    sectors->large = (struct sector_space){.shift = shift, .size = file->size - (1u << shift)};
    sectors->first_mini_fat = load_le32(header + CFB_HEADER_FIRST_MINI_FAT);
    sectors->mini_fat_sectors = load_le32(header + CFB_HEADER_MINI_FAT_SECTORS);

    /* A table with a link for each sector of the file is enough; writers keep a few to spare. */
    uint64_t count = (sectors->large.size >> shift) + 1;
    uint32_t fat_sectors = load_le32(header + CFB_HEADER_FAT_SECTORS);
    if (fat_sectors > count / 32 + CFB_HEADER_DIFAT_COUNT || fat_sectors > count ||
        sectors->mini_fat_sectors > count || load_le32(header + CFB_HEADER_DIFAT_SECTORS) > count)
        return sectors_damaged(sectors, "it claims more sectors than it has", err);
    return true;
}

static bool add_numbers(sector_list *list, const uint8_t *bytes, size_t count, struct error *err)
{
    for (size_t i = 0; i < count; i++)
        if (!VEC_PUSH(list, load_le32(bytes + i * CFB_LINK_SIZE), err))
            return false;
    return true;
}

/* The list of the table's sectors starts in the header. Its own sectors each end in a link. */
static bool read_difat(const struct sectors *sectors, const uint8_t header[CFB_HEADER_SIZE],
                       sector_list *fat, struct error *err)
{
    size_t count = load_le32(header + CFB_HEADER_FAT_SECTORS);
    size_t size = (size_t)1 << sectors->large.shift, in_sector = size / CFB_LINK_SIZE - 1;
    if (!add_numbers(fat, header + CFB_HEADER_DIFAT, LESSER(count, CFB_HEADER_DIFAT_COUNT), err))
        return false;
    if (load_le32(header + CFB_HEADER_DIFAT_SECTORS) !=
        (count - fat->count + in_sector - 1) / in_sector)
        return sectors_damaged(sectors, "the counts in its header disagree", err);
    for (uint32_t at = load_le32(header + CFB_HEADER_FIRST_DIFAT); fat->count < count;) {
        uint8_t bytes[1 << CFB_LARGE_SHIFT];
        if (!read_whole(sectors, place_of(sectors, at), bytes, size, err) ||
            !add_numbers(fat, bytes, LESSER(in_sector, count - fat->count), err))
            return false;
        at = load_le32(bytes + size - CFB_LINK_SIZE);
    }
    return true;
}

bool sectors_open(struct sectors *sectors, const struct blob *file, struct error *err)
{
    *sectors = (struct sectors){.file = file};
    uint8_t header[CFB_HEADER_SIZE] = {0};
    sector_list fat = {0};
    bool ok = read_header(sectors, header, err) && read_difat(sectors, header, &fat, err) &&
              load_links(sectors, &fat, &sectors->large, err) &&
              list_chain(sectors, load_le32(header + CFB_HEADER_FIRST_DIRECTORY), CFB_ENTRY_SIZE,
                         &sectors->directory, err);
    free(fat.at);
    return ok;
}

bool sectors_open_mini(struct sectors *sectors, uint32_t first, uint64_t size, struct error *err)
{
    sectors->mini = (struct sector_space){.shift = CFB_MINI_SHIFT, .size = size};
    if (size && !list_chain(sectors, first, size, &sectors->mini_stream, err))
        return false;
    sector_list list = {0};
    bool ok = !sectors->mini_fat_sectors ||
              (list_chain(sectors, sectors->first_mini_fat, 0, &list, err) &&
               load_links(sectors, &list, &sectors->mini, err));
    free(list.at);
    return ok;
}

void sectors_free(struct sectors *sectors)
{
    free(sectors->large.next);
    free(sectors->mini.next);
    free(sectors->directory.at);
    free(sectors->mini_stream.at);
}

size_t sectors_entry_count(const struct sectors *sectors)
{
    return (sectors->directory.count << sectors->large.shift) / CFB_ENTRY_SIZE;
}

bool sectors_read_entry(const struct sectors *sectors, uint32_t index,
                        uint8_t entry[CFB_ENTRY_SIZE], struct error *err)
{
    size_t in_sector = ((size_t)1 << sectors->large.shift) / CFB_ENTRY_SIZE;
    uint64_t start = place_of(sectors, sectors->directory.at[index / in_sector]);
    return read_whole(sectors, start + index % in_sector * CFB_ENTRY_SIZE, entry, CFB_ENTRY_SIZE,
                      err);
}
