/* The headers of a Portable Executable file, and the way to its version resources. */
#include "base/mem.h"
#include "meta/probe.h"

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
    MOST_VERSION_RESOURCES = 256,
};

#define RESOURCE_IS_DIRECTORY 0x80000000u

struct image {
    struct probe *probe;
    uint64_t sections; /* offset in the file */
    unsigned section_count;
    uint32_t resources; /* address in memory; 0 for none */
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

/* The entries of a resource directory that have a number for their ID. */
struct entries {
    uint64_t first, count;
};

static struct entries read_entries(struct probe *probe, uint64_t directory)
{
    struct cursor header = probe_at(probe, directory, RESOURCE_HEADER_SIZE);
    cursor_seek(&header, RESOURCE_AT_COUNTS);
    uint64_t named = cursor_le16(&header), count = cursor_le16(&header);
    return (struct entries){directory + RESOURCE_HEADER_SIZE + named * RESOURCE_ENTRY_SIZE,
                            LESSER(count, MOST_RESOURCE_ENTRIES)};
}

/* An entry is an ID and a target. */
static struct cursor entry_at(struct probe *probe, struct entries entries, uint64_t index)
{
    return probe_at(probe, entries.first + index * RESOURCE_ENTRY_SIZE, RESOURCE_ENTRY_SIZE);
}

/* The target of the entry with that ID; 0 for none. */
static uint32_t find_entry(struct probe *probe, struct entries entries, uint32_t id)
{
    for (uint64_t i = 0; i < entries.count; i++) {
        struct cursor entry = entry_at(probe, entries, i);
        if (cursor_le32(&entry) == id)
            return cursor_le32(&entry);
    }
    return 0;
}

static uint32_t target_at(struct probe *probe, struct entries entries, uint64_t index)
{
    struct cursor entry = entry_at(probe, entries, index);
    cursor_le32(&entry);
    return cursor_le32(&entry);
}

/* There is one for each language that the resource is written in. */
static struct entries find_version_resources(struct probe *probe, uint64_t root)
{
    static const uint32_t path[] = {RESOURCE_TYPE_VERSION, RESOURCE_VERSION_ID};
    struct entries entries = read_entries(probe, root);
    for (size_t level = 0; level < COUNT_OF(path); level++) {
        uint32_t target = find_entry(probe, entries, path[level]);
        if (!(target & RESOURCE_IS_DIRECTORY))
            return (struct entries){0};
        entries = read_entries(probe, root + (target & ~RESOURCE_IS_DIRECTORY));
    }
    return entries;
}

/* As an English system chooses: neutral, US English, any English, then the first. */
static uint32_t choose_resource(struct probe *probe, struct entries entries)
{
    static const uint32_t languages[] = {0, 0x409, 0x009};
    uint32_t target = 0;
    for (size_t i = 0; i < COUNT_OF(languages) && !target; i++)
        target = find_entry(probe, entries, languages[i]);
    return target || !entries.count ? target : target_at(probe, entries, 0);
}

/* Where a resource's bytes lie in the file; 0 when nowhere. */
static uint64_t resource_offset(const struct image *image, uint64_t root, uint32_t target)
{
    if (!target || target & RESOURCE_IS_DIRECTORY)
        return 0;
    struct cursor leaf = probe_at(image->probe, root + target, sizeof(uint32_t));
    uint32_t address = cursor_le32(&leaf);
    return address ? file_offset(image, address) : 0;
}

void pe_probe(struct probe *probe, struct file_facts *facts)
{
    struct image image = {.probe = probe};
    if (!read_headers(&image, facts) || !image.resources)
        return;
    uint64_t root = file_offset(&image, image.resources);
    struct entries entries = root ? find_version_resources(probe, root) : (struct entries){0};
    uint32_t chosen = choose_resource(probe, entries);
    uint64_t offset = resource_offset(&image, root, chosen);
    if (!offset || !version_info_read(probe, offset, facts))
        return;
    for (uint64_t i = 0; entries.count > 1 && i < LESSER(entries.count, MOST_VERSION_RESOURCES);
         i++) {
        offset = resource_offset(&image, root, target_at(probe, entries, i));
        if (offset)
            version_info_add_languages(probe, offset, facts);
    }
}
