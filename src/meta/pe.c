/* The headers and the version resource of a Portable Executable file. */
#include "base/mem.h"
#include "meta/probe.h"

#include <stdio.h>

enum {
    DOS_AT_PE_OFFSET = 0x3C,
    PE_SIGNATURE = 0x4550,
    PE_AT_SECTION_COUNT = 6,
    PE_AT_OPTIONAL_SIZE = 20,
    PE_AT_OPTIONAL = 24,
    PE_AT_CHECKSUM = PE_AT_OPTIONAL + 64,
    PE32_MAGIC = 0x10B,
    PE32_AT_DIRECTORY_COUNT = PE_AT_OPTIONAL + 92,
    PE64_MAGIC = 0x20B,
    PE64_AT_DIRECTORY_COUNT = PE_AT_OPTIONAL + 108,
    PE_LONGEST_HEADER = 264,
    DIRECTORY_OF_RESOURCES = 2,
    DIRECTORY_OF_CLR = 14,
    DIRECTORY_SIZE = 8,
    SECTION_SIZE = 40,
    SECTION_AT_VIRTUAL_SIZE = 8,
    MOST_SECTIONS = 1024, /* linkers write a few dozen */
};

enum {
    RESOURCE_AT_COUNTS = 12,
    RESOURCE_HEADER_SIZE = 16,
    RESOURCE_ENTRY_SIZE = 8,
    RESOURCE_TYPE_VERSION = 16,
    RESOURCE_VERSION_ID = 1,
    MOST_RESOURCE_ENTRIES = 4096, /* in one directory; types and languages number hundreds */
};

#define RESOURCE_IS_DIRECTORY 0x80000000u
#define FIXED_INFO_SIGNATURE 0xFEEF04BDu

enum { FIXED_INFO_SIZE = 52, FIXED_AT_FILE_VERSION = 8, NODE_HEADER_SIZE = 6, MOST_LANGUAGES = 10 };

struct image {
    struct probe *probe;
    uint64_t sections; /* offset in the file */
    unsigned section_count;
    uint32_t resources; /* address in memory; 0 for none */
};

/* A node of the version resource's tree. The offsets are the file's. */
struct node {
    char key[24];
    uint64_t start, value, end;
    unsigned value_size;
};

bool pe_has_magic(const uint8_t *start, size_t size)
{
    return size >= 2 && memcmp(start, "MZ", 2) == 0;
}

static uint32_t directory_address(struct cursor header, size_t count_at, unsigned index)
{
    cursor_seek(&header, count_at);
    if (index >= cursor_le32(&header))
        return 0;
    cursor_take(&header, (size_t)index * DIRECTORY_SIZE);
    return cursor_le32(&header);
}

static bool read_headers(struct image *image, struct file_facts *facts)
{
    struct cursor dos = probe_at(image->probe, DOS_AT_PE_OFFSET, sizeof(uint32_t));
    uint32_t start = cursor_le32(&dos);
    struct cursor header = probe_at(image->probe, start, PE_LONGEST_HEADER);
    uint32_t signature = cursor_le32(&header);
    cursor_seek(&header, PE_AT_SECTION_COUNT);
    image->section_count = cursor_le16(&header);
    cursor_seek(&header, PE_AT_OPTIONAL_SIZE);
    size_t size = (size_t)PE_AT_OPTIONAL + cursor_le16(&header);
    image->sections = (uint64_t)start + size;

    header = cursor_over(header.data, LESSER(header.size, size));
    cursor_seek(&header, PE_AT_OPTIONAL);
    uint16_t magic = cursor_le16(&header);
    cursor_seek(&header, PE_AT_CHECKSUM);
    uint32_t checksum = cursor_le32(&header);
    if (header.overrun || signature != PE_SIGNATURE || start > INT32_MAX ||
        (magic != PE32_MAGIC && magic != PE64_MAGIC))
        return false;

    facts->stated_checksum = checksum;
    facts->checksum_offset = checksum ? start + PE_AT_CHECKSUM : 0;
    size_t count_at = magic == PE32_MAGIC ? PE32_AT_DIRECTORY_COUNT : PE64_AT_DIRECTORY_COUNT;
    facts->is_assembly = directory_address(header, count_at, DIRECTORY_OF_CLR) != 0;
    image->resources = directory_address(header, count_at, DIRECTORY_OF_RESOURCES);
    return image->section_count <= MOST_SECTIONS;
}

/* Where an address in memory lies in the file; 0 when nowhere. */
static uint64_t file_offset(const struct image *image, uint32_t address)
{
    for (uint64_t i = 0; i < image->section_count; i++) {
        struct cursor section =
            probe_at(image->probe, image->sections + i * SECTION_SIZE, SECTION_SIZE);
        cursor_seek(&section, SECTION_AT_VIRTUAL_SIZE + sizeof(uint32_t));
        uint32_t start = cursor_le32(&section), size = cursor_le32(&section);
        uint64_t offset = cursor_le32(&section);
        if (!section.overrun && address >= start && address - start < size)
            return offset + (address - start);
    }
    return 0;
}

/*
 * The target of the entry whose ID comes earliest in `wanted`, else of the first entry if
 * `takes_any`; 0 for none.
 */
static uint32_t find_entry(struct probe *probe, uint64_t directory, const uint32_t *wanted,
                           size_t wanted_count, bool takes_any)
{
    struct cursor header = probe_at(probe, directory, RESOURCE_HEADER_SIZE);
    cursor_seek(&header, RESOURCE_AT_COUNTS);
    uint64_t named = cursor_le16(&header), count = cursor_le16(&header);
    uint64_t first = directory + RESOURCE_HEADER_SIZE + named * RESOURCE_ENTRY_SIZE;
    uint32_t found = 0;
    for (uint64_t i = 0; i < LESSER(count, MOST_RESOURCE_ENTRIES) && wanted_count; i++) {
        struct cursor entry = probe_at(probe, first + i * RESOURCE_ENTRY_SIZE, RESOURCE_ENTRY_SIZE);
        uint32_t id = cursor_le32(&entry), target = cursor_le32(&entry);
        if (takes_any && i == 0)
            found = target;
        for (size_t rank = 0; rank < wanted_count; rank++)
            if (wanted[rank] == id) {
                found = target;
                wanted_count = rank;
            }
    }
    return found;
}

static uint64_t find_version_resource(const struct image *image)
{
    /* As an English system chooses: neutral, US English, any English, then the first. */
    static const uint32_t languages[] = {0, 0x409, 0x009};
    static const uint32_t path[] = {RESOURCE_TYPE_VERSION, RESOURCE_VERSION_ID};
    uint64_t root = image->resources ? file_offset(image, image->resources) : 0, directory = root;
    if (!root)
        return 0;
    for (size_t level = 0; level < COUNT_OF(path); level++) {
        uint32_t target = find_entry(image->probe, directory, &path[level], 1, false);
        if (!(target & RESOURCE_IS_DIRECTORY))
            return 0;
        directory = root + (target & ~RESOURCE_IS_DIRECTORY);
    }
    uint32_t target = find_entry(image->probe, directory, languages, COUNT_OF(languages), true);
    if (!target || target & RESOURCE_IS_DIRECTORY)
        return 0;
    struct cursor leaf = probe_at(image->probe, root + target, sizeof(uint32_t));
    uint32_t address = cursor_le32(&leaf);
    return address ? file_offset(image, address) : 0;
}

/* Parts of a node start at multiples of four bytes from its own start. */
static uint64_t aligned(const struct node *node, uint64_t offset)
{
    return offset + ((node->start - offset) & 3);
}

/* A key that is too long or not ASCII is none that we look for, and comes back in part. */
static bool read_node(struct probe *probe, uint64_t start, uint64_t limit, struct node *node)
{
    *node = (struct node){.start = start};
    if (start >= limit)
        return false;
    struct cursor cursor =
        probe_at(probe, start, LESSER(limit - start, NODE_HEADER_SIZE + 2 * sizeof node->key));
    unsigned length = cursor_le16(&cursor);
    node->value_size = cursor_le16(&cursor);
    cursor_le16(&cursor);
    for (size_t i = 0; i + 1 < sizeof node->key; i++) {
        uint16_t unit = cursor_le16(&cursor);
        if (!unit)
            break;
        node->key[i] = (char)(unit >= 'A' && unit <= 'Z' ? unit - 'A' + 'a' : LESSER(unit, 0x7F));
    }
    node->end = LESSER(start + length, limit);
    node->value = aligned(node, start + cursor.at);
    return !cursor.overrun && length >= NODE_HEADER_SIZE;
}

/* `key` is in lower case. */
static bool find_child(struct probe *probe, const struct node *parent, const char *key,
                       struct node *child)
{
    uint64_t at = parent->value + parent->value_size;
    for (; read_node(probe, aligned(parent, at), parent->end, child); at = child->end)
        if (strcmp(child->key, key) == 0)
            return true;
    return false;
}

/* The list holds a language once for each code page; the column takes what fits, each once. */
static void list_languages(struct cursor pairs, struct file_facts *facts)
{
    uint16_t listed[MOST_LANGUAGES];
    size_t count = 0, used = 0;
    while (cursor_left(&pairs) >= sizeof(uint32_t) && count < COUNT_OF(listed)) {
        uint16_t language = (uint16_t)cursor_le32(&pairs);
        size_t seen = 0;
        while (seen < count && listed[seen] != language)
            seen++;
        if (seen < count)
            continue;
        char text[8];
        size_t length = (size_t)snprintf(text, sizeof text, "%s%u", count ? "," : "", language);
        if (used + length >= sizeof facts->language)
            return;
        memcpy(facts->language + used, text, length + 1);
        used += length;
        listed[count++] = language;
    }
}

static void read_version(struct probe *probe, uint64_t offset, struct file_facts *facts)
{
    struct node root, variables, translation;
    if (!read_node(probe, offset, probe->file->size, &root) || root.value_size < FIXED_INFO_SIZE ||
        root.value + FIXED_INFO_SIZE > root.end)
        return;
    struct cursor fixed = probe_at(probe, root.value, FIXED_INFO_SIZE);
    if (cursor_le32(&fixed) != FIXED_INFO_SIGNATURE)
        return;
    cursor_seek(&fixed, FIXED_AT_FILE_VERSION);
    uint32_t high = cursor_le32(&fixed), low = cursor_le32(&fixed);
    snprintf(facts->version, sizeof facts->version, "%u.%u.%u.%u", high >> 16, high & 0xFFFF,
             low >> 16, low & 0xFFFF);

    snprintf(facts->language, sizeof facts->language, "0");
    if (find_child(probe, &root, "varfileinfo", &variables) &&
        find_child(probe, &variables, "translation", &translation) &&
        translation.value < translation.end) {
        uint64_t size = LESSER(translation.value_size, translation.end - translation.value);
        list_languages(probe_at(probe, translation.value, size), facts);
    }
}

void pe_probe(struct probe *probe, struct file_facts *facts)
{
    struct image image = {.probe = probe};
    uint64_t offset = read_headers(&image, facts) ? find_version_resource(&image) : 0;
    if (offset)
        read_version(probe, offset, facts);
}
