/* The numbers of [MS-CFB], and the directory's tree, which the reader and the writer share. */
#ifndef DB_COMPOUND_FORMAT_H
#define DB_COMPOUND_FORMAT_H

#include "base/buf.h"
#include "db/compound.h"

#define CFB_SIGNATURE "\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"

/* What the allocation table (FAT) holds in place of a next sector. */
#define CFB_RESERVED 0xFFFFFFFBu
#define CFB_DIFAT_SECTOR 0xFFFFFFFCu /* the DIFAT lists the sectors of the FAT */
#define CFB_FAT_SECTOR 0xFFFFFFFDu
#define CFB_END_OF_CHAIN 0xFFFFFFFEu
#define CFB_FREE 0xFFFFFFFFu

#define CFB_NO_ENTRY 0xFFFFFFFFu

enum {
    CFB_SMALL_SHIFT = 9,
    CFB_LARGE_SHIFT = 12,
    CFB_MINI_SHIFT = 6,
    CFB_LINK_SIZE = 4,

    CFB_HEADER_SIZE = 512,
    CFB_HEADER_MINOR_VERSION = 0x18,
    CFB_HEADER_MAJOR_VERSION = 0x1A,
    CFB_HEADER_BYTE_ORDER = 0x1C,
    CFB_HEADER_SHIFT = 0x1E,
    CFB_HEADER_MINI_SHIFT = 0x20,
    CFB_HEADER_FAT_SECTORS = 0x2C,
    CFB_HEADER_FIRST_DIRECTORY = 0x30,
    CFB_HEADER_CUTOFF = 0x38,
    CFB_HEADER_FIRST_MINI_FAT = 0x3C,
    CFB_HEADER_MINI_FAT_SECTORS = 0x40,
    CFB_HEADER_FIRST_DIFAT = 0x44,
    CFB_HEADER_DIFAT_SECTORS = 0x48,
    CFB_HEADER_DIFAT = 0x4C,
    CFB_HEADER_DIFAT_COUNT = 109,

    CFB_ENTRY_SIZE = 128,
    CFB_ENTRY_NAME_SIZE = 0x40, /* the name comes before it */
    CFB_ENTRY_TYPE = 0x42,
    CFB_ENTRY_COLOUR = 0x43,
    CFB_ENTRY_LEFT = 0x44,
    CFB_ENTRY_RIGHT = 0x48,
    CFB_ENTRY_CHILD = 0x4C,
    CFB_ENTRY_CLSID = 0x50,
    CFB_ENTRY_START = 0x74,
    CFB_ENTRY_STREAM_SIZE = 0x78,

    CFB_TYPE_STORAGE = 1,
    CFB_TYPE_STREAM = 2,
    CFB_TYPE_ROOT = 5,
};

/* Siblings are ordered by the length of their names, and then without regard to case. */
int cfb_name_order(const char *a, const char *b);

/* Fills the name and its size in a zeroed entry. The name has at most COMPOUND_NAME_UNITS. */
void cfb_store_name(const char *name, uint8_t entry[CFB_ENTRY_SIZE]);

/* Appends the name. False unless it is whole UTF-16 text that ends in its only NUL. */
bool cfb_load_name(const uint8_t entry[CFB_ENTRY_SIZE], struct buf *out);

/* An entry's place in the red-black tree of its siblings, and the top of its children's. */
struct cfb_links {
    uint32_t left, right, child;
    bool is_red;
};

/* One for each entry; the caller frees them. Refuses a name that is too long or not its own. */
struct cfb_links *cfb_link_entries(const compound_entries *entries, struct error *err);

#endif
