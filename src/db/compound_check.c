#include "db/compound.h"

#include "base/bytes.h"

enum {
    HEADER_SIZE = 512,
    HEADER_FAT_SECTORS = 109,
    SMALL_SHIFT = 9,
    LARGE_SHIFT = 12,
    MINI_SHIFT = 6,
    ENTRY_SIZE = 128,
    TYPE_STORAGE = 1,
    TYPE_STREAM = 2,
    TYPE_ROOT = 5,
};

#define SIGNATURE "\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"
#define END_OF_CHAIN 0xFFFFFFFEu
#define NO_ENTRY 0xFFFFFFFFu
#define TAKEN 0xFFFFFFFBu /* reserved by the format; here, a sector that a chain went through */

typedef VEC(uint32_t) sector_list;

/* Sectors of one size, and the table that links them. */
struct space {
    uint32_t *next;
    size_t count;
    unsigned shift;
    uint64_t size; /* the bytes that are really there */
};

struct header {
    uint32_t fat_sectors, first_directory, first_mini_fat, mini_fat_sectors;
    uint32_t first_difat, difat_sectors;
};

struct entry {
    uint8_t type;
    uint32_t left, right, child, start;
    uint64_t size;
};

struct checker {
    const struct blob *file;
    struct space sectors, mini;
    sector_list directory;
    uint8_t sector[1 << LARGE_SHIFT];
    struct error *err;
};

static bool damaged(const struct checker *checker, const char *what)
{
    return FAIL_DAMAGED(checker->err, "%s: the package is damaged: %s; get a whole copy",
                        checker->file->name, what);
}

/* Some writers do not pad the last sector, so it may be short. */
static bool read_sector(struct checker *checker, uint32_t number, struct cursor *cursor)
{
    const struct space *space = &checker->sectors;
    size_t size = (size_t)1 << space->shift;
    uint64_t start = (uint64_t)number << space->shift;
    if (start >= space->size)
        return damaged(checker, "it ends too early");
    size_t present = (size_t)LESSER(size, space->size - start);
    *cursor = cursor_over(checker->sector, present);
    return blob_read(checker->file, start + size, checker->sector, present, checker->err);
}

/* Takes the sectors of a chain that must hold `size` bytes; `list` may be NULL. */
static bool follow(struct checker *checker, struct space *space, uint32_t at, uint64_t size,
                   sector_list *list)
{
    while (at != END_OF_CHAIN) {
        if (at >= space->count || space->next[at] == TAKEN)
            return damaged(checker, "a chain of sectors is broken, shared or has no end");
        uint64_t used = LESSER(size, (uint64_t)1 << space->shift);
        if (used && ((uint64_t)at << space->shift) + used > space->size)
            return damaged(checker, "it ends too early");
        if (list && !VEC_PUSH(list, at, checker->err))
            return false;
        size -= used;
        uint32_t next = space->next[at];
        space->next[at] = TAKEN;
        at = next;
    }
    return size == 0 || damaged(checker, "a stream is shorter than its entry says");
}

static bool load_links(struct checker *checker, const sector_list *list, struct space *space)
{
    size_t in_sector = ((size_t)1 << checker->sectors.shift) / sizeof *space->next;
    space->next = mem_new(list->count * in_sector, sizeof *space->next, checker->err);
    if (!space->next)
        return false;
    for (size_t i = 0; i < list->count; i++) {
        struct cursor cursor;
        if (!read_sector(checker, list->at[i], &cursor))
            return false;
        for (size_t link = 0; link < in_sector; link++) {
            uint32_t next = cursor_le32(&cursor);
            space->next[space->count++] = cursor.overrun ? TAKEN : next;
        }
    }
    return true;
}

static bool read_header(struct checker *checker, struct header *header, sector_list *fat)
{
    enum { AT_SECTOR_SHIFT = 0x1E, AT_FAT_SECTORS = 0x2C, AT_CUTOFF = 0x38 };
    size_t size = (size_t)LESSER(checker->file->size, HEADER_SIZE);
    if (!blob_read(checker->file, 0, checker->sector, size, checker->err))
        return false;
    if (size < strlen(SIGNATURE) || memcmp(checker->sector, SIGNATURE, strlen(SIGNATURE)) != 0)
        return FAIL_DAMAGED(checker->err,
                            "%s: this is no Windows Installer package; name an .msi or .msm file",
                            checker->file->name);
    struct cursor cursor = cursor_over(checker->sector, size);
    cursor_seek(&cursor, AT_SECTOR_SHIFT);
    unsigned shift = cursor_le16(&cursor), mini_shift = cursor_le16(&cursor);
    cursor_seek(&cursor, AT_FAT_SECTORS);
    header->fat_sectors = cursor_le32(&cursor);
    header->first_directory = cursor_le32(&cursor);
    cursor_seek(&cursor, AT_CUTOFF);
    uint32_t cutoff = cursor_le32(&cursor);
    header->first_mini_fat = cursor_le32(&cursor);
    header->mini_fat_sectors = cursor_le32(&cursor);
    header->first_difat = cursor_le32(&cursor);
    header->difat_sectors = cursor_le32(&cursor);
    if (size < HEADER_SIZE || checker->file->size <= (1u << LESSER(shift, LARGE_SHIFT)))
        return damaged(checker, "it ends too early");
    if ((shift != SMALL_SHIFT && shift != LARGE_SHIFT) || mini_shift != MINI_SHIFT ||
        cutoff != COMPOUND_MINI_CUTOFF)
        return damaged(checker, "its sectors have no valid size");
    checker->sectors = (struct space){.shift = shift, .size = checker->file->size - (1u << shift)};

    /* A table with a link for each sector of the file is enough; writers keep a few to spare. */
    uint64_t sectors = (checker->sectors.size >> shift) + 1;
    if (header->fat_sectors > sectors / 32 + HEADER_FAT_SECTORS || header->fat_sectors > sectors ||
        header->mini_fat_sectors > sectors || header->difat_sectors > sectors)
        return damaged(checker, "it claims more sectors than it has");
    while (fat->count < LESSER(header->fat_sectors, HEADER_FAT_SECTORS))
        if (!VEC_PUSH(fat, cursor_le32(&cursor), checker->err))
            return false;
    return true;
}

/* The list of the table's sectors goes on in a chain of its own; each link is a sector's last. */
static bool read_difat(struct checker *checker, const struct header *header, sector_list *fat)
{
    size_t in_sector = ((size_t)1 << checker->sectors.shift) / sizeof(uint32_t) - 1;
    if (header->difat_sectors != (header->fat_sectors - fat->count + in_sector - 1) / in_sector)
        return damaged(checker, "the counts in its header disagree");
    for (uint32_t at = header->first_difat; fat->count < header->fat_sectors;) {
        struct cursor cursor;
        if (!read_sector(checker, at, &cursor))
            return false;
        for (size_t i = 0; i < in_sector && fat->count < header->fat_sectors; i++)
            if (!VEC_PUSH(fat, cursor_le32(&cursor), checker->err))
                return false;
        at = cursor_le32(&cursor);
        if (cursor.overrun)
            return damaged(checker, "it ends too early");
    }
    return true;
}

/* Whole UTF-16 text that ends in its only NUL; anything else could not be written back. */
static bool is_sound_name(struct cursor name, size_t size)
{
    enum { HIGH_HALF = 0xD800, LOW_HALF = 0xDC00, HALF_MASK = 0xFC00 };
    if (size < 2 * sizeof(uint16_t) || size > name.size || size % sizeof(uint16_t))
        return false;
    bool wants_low_half = false;
    while (name.at < size) {
        unsigned unit = cursor_le16(&name);
        if ((unit == 0) != (name.at == size) || ((unit & HALF_MASK) == LOW_HALF) != wants_low_half)
            return false;
        wants_low_half = (unit & HALF_MASK) == HIGH_HALF;
    }
    return true;
}

static size_t entry_count(const struct checker *checker)
{
    return (checker->directory.count << checker->sectors.shift) / ENTRY_SIZE;
}

static bool read_entry(struct checker *checker, uint32_t index, struct entry *entry)
{
    enum { NAME_SIZE = 2 * (COMPOUND_NAME_UNITS + 1), CLSID_STATE_AND_TIMES = 36 };
    size_t in_sector = ((size_t)1 << checker->sectors.shift) / ENTRY_SIZE;
    struct cursor cursor;
    if (!read_sector(checker, checker->directory.at[index / in_sector], &cursor))
        return false;
    cursor_seek(&cursor, index % in_sector * ENTRY_SIZE);
    const uint8_t *name = cursor_take(&cursor, NAME_SIZE);
    size_t name_size = cursor_le16(&cursor);
    entry->type = cursor_u8(&cursor);
    cursor_u8(&cursor); /* its colour in the tree */
    entry->left = cursor_le32(&cursor);
    entry->right = cursor_le32(&cursor);
    entry->child = cursor_le32(&cursor);
    cursor_take(&cursor, CLSID_STATE_AND_TIMES);
    entry->start = cursor_le32(&cursor);
    entry->size = cursor_le32(&cursor);
    /* With small sectors the upper half of the size means nothing, and need not be zero. */
    bool is_huge = cursor_le32(&cursor) && checker->sectors.shift == LARGE_SHIFT;
    if (cursor.overrun)
        return damaged(checker, "it ends too early");
    if (is_huge && entry->type == TYPE_STREAM)
        return damaged(checker, "a stream claims 4 GiB or more");
    if (index == 0 ? entry->type != TYPE_ROOT || entry->left != NO_ENTRY || entry->right != NO_ENTRY
                   : entry->type != TYPE_STORAGE && entry->type != TYPE_STREAM)
        return damaged(checker, "an entry of its directory is of no valid kind");
    return index == 0 || is_sound_name(cursor_over(name, NAME_SIZE), name_size) ||
           damaged(checker, "an entry of its directory has no valid name");
}

struct visit {
    uint32_t index;
    unsigned depth;
};

struct walk {
    VEC(struct visit) visits; /* also the queue */
    bool *is_seen;
};

static bool plan_visit(struct checker *checker, struct walk *walk, uint32_t index, unsigned depth)
{
    if (index == NO_ENTRY)
        return true;
    if (index == 0 || index >= entry_count(checker) || walk->is_seen[index])
        return damaged(checker, "its directory is not a tree");
    if (walk->visits.count + 1 == COMPOUND_MAX_ENTRIES || depth > COMPOUND_MAX_DEPTH)
        return FAIL_DAMAGED(checker->err,
                            "%s: the package has more than %d streams, or storages more than %d "
                            "deep; split it",
                            checker->file->name, COMPOUND_MAX_ENTRIES, COMPOUND_MAX_DEPTH);
    walk->is_seen[index] = true;
    struct visit visit = {index, depth};
    return VEC_PUSH(&walk->visits, visit, checker->err);
}

static bool check_entry(struct checker *checker, struct walk *walk, struct visit visit)
{
    struct entry entry;
    if (!read_entry(checker, visit.index, &entry) ||
        !plan_visit(checker, walk, entry.left, visit.depth) ||
        !plan_visit(checker, walk, entry.right, visit.depth))
        return false;
    if (entry.type == TYPE_STORAGE)
        return plan_visit(checker, walk, entry.child, visit.depth + 1);
    struct space *space = entry.size < COMPOUND_MINI_CUTOFF ? &checker->mini : &checker->sectors;
    return entry.size == 0 || follow(checker, space, entry.start, entry.size, NULL);
}

static bool check_tree(struct checker *checker, uint32_t first, size_t *entries)
{
    struct walk walk = {.is_seen = mem_new(entry_count(checker), sizeof(bool), checker->err)};
    bool ok = walk.is_seen && plan_visit(checker, &walk, first, 1);
    for (size_t i = 0; ok && i < walk.visits.count; i++)
        ok = check_entry(checker, &walk, walk.visits.at[i]);
    *entries = walk.visits.count + 1;
    free(walk.visits.at);
    free(walk.is_seen);
    return ok;
}

/* The root's own stream holds the mini sectors. */
static bool load_mini(struct checker *checker, const struct header *header,
                      const struct entry *root)
{
    checker->mini = (struct space){.shift = MINI_SHIFT, .size = root->size};
    if (root->size && !follow(checker, &checker->sectors, root->start, root->size, NULL))
        return false;
    sector_list list = {0};
    bool ok = !header->mini_fat_sectors ||
              (follow(checker, &checker->sectors, header->first_mini_fat, 0, &list) &&
               load_links(checker, &list, &checker->mini));
    free(list.at);
    return ok;
}

bool compound_check(const struct blob *file, size_t *entries, struct error *err)
{
    struct checker checker = {.file = file, .err = err};
    struct header header = {0};
    struct entry root = {0};
    sector_list fat = {0};
    bool ok = read_header(&checker, &header, &fat) && read_difat(&checker, &header, &fat) &&
              load_links(&checker, &fat, &checker.sectors) &&
              follow(&checker, &checker.sectors, header.first_directory, ENTRY_SIZE,
                     &checker.directory) &&
              read_entry(&checker, 0, &root) && load_mini(&checker, &header, &root) &&
              check_tree(&checker, root.child, entries);
    free(fat.at);
    free(checker.sectors.next);
    free(checker.mini.next);
    free(checker.directory.at);
    return ok;
}
