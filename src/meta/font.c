/* The version in the name table of a TrueType or OpenType font, or of a collection's first font. */
#include "base/mem.h"
#include "meta/probe.h"

#include <stdio.h>

#define DIGITS "0123456789"

enum {
    TAG_SIZE = 4,
    COLLECTION_AT_FIRST_FONT = 12,
    FONT_HEADER_SIZE = 12,
    TABLE_RECORD_SIZE = 16,
    MOST_TABLES = 255, /* the format defines some sixty */
    NAME_HEADER_SIZE = 6,
    NAME_RECORD_SIZE = 12,
    NAME_ID_VERSION = 5,
    PLATFORM_MACINTOSH = 1,
    PLATFORM_WINDOWS = 3,
    LANGUAGE_US_ENGLISH = 0x409,
    LONGEST_VERSION_TEXT = 128,
};

struct name_record {
    uint16_t platform, size;
    uint64_t offset; /* in the file */
};

bool font_has_magic(const uint8_t *start, size_t size)
{
    static const char *const tags[] = {"\0\1\0\0", "OTTO", "true", "ttcf"};
    for (size_t i = 0; size >= TAG_SIZE && i < COUNT_OF(tags); i++)
        if (memcmp(start, tags[i], TAG_SIZE) == 0)
            return true;
    return false;
}

/* The table's offset in the file, or 0. */
static uint64_t find_name_table(struct probe *probe)
{
    uint64_t font = 0;
    struct cursor start = probe_at(probe, 0, COLLECTION_AT_FIRST_FONT + sizeof(uint32_t));
    const uint8_t *tag = cursor_take(&start, TAG_SIZE);
    if (tag && memcmp(tag, "ttcf", TAG_SIZE) == 0) {
        cursor_seek(&start, COLLECTION_AT_FIRST_FONT);
        font = cursor_be32(&start);
    }
    struct cursor tables =
        probe_at(probe, font, FONT_HEADER_SIZE + MOST_TABLES * TABLE_RECORD_SIZE);
    cursor_seek(&tables, TAG_SIZE);
    unsigned count = cursor_be16(&tables);
    cursor_seek(&tables, FONT_HEADER_SIZE);
    for (unsigned i = 0; i < count && !tables.overrun; i++) {
        tag = cursor_take(&tables, TAG_SIZE);
        cursor_be32(&tables);
        uint64_t offset = cursor_be32(&tables), size = cursor_be32(&tables);
        if (!tables.overrun && memcmp(tag, "name", TAG_SIZE) == 0)
            return offset + size <= probe->file->size ? offset : 0;
    }
    return 0;
}

/* Prefers what Windows shows: its own platform's string, in English. */
static bool find_version_record(struct probe *probe, uint64_t table, struct name_record *found)
{
    struct cursor header = probe_at(probe, table, NAME_HEADER_SIZE);
    cursor_be16(&header);
    uint64_t count = cursor_be16(&header), strings = table + cursor_be16(&header);
    unsigned best = 0;
    for (uint64_t i = 0; i < count; i++) {
        struct cursor record =
            probe_at(probe, table + NAME_HEADER_SIZE + i * NAME_RECORD_SIZE, NAME_RECORD_SIZE);
        uint16_t platform = cursor_be16(&record);
        cursor_be16(&record);
        uint16_t language = cursor_be16(&record), id = cursor_be16(&record);
        uint16_t size = cursor_be16(&record), offset = cursor_be16(&record);
        unsigned rank = platform != PLATFORM_WINDOWS ? 1 : 2u + (language == LANGUAGE_US_ENGLISH);
        if (!record.overrun && id == NAME_ID_VERSION && rank > best) {
            best = rank;
            *found = (struct name_record){platform, size, strings + offset};
        }
    }
    return best > 0;
}

/*
 * From text such as "Version 2.37; build 5", in lower case. Windows Installer takes a font whose
 * text does not start in the format's way for version 0.0.
 */
static uint64_t parse_version(char *text)
{
    static const char word[] = "version ";
    text += strspn(text, " ");
    if (strncmp(text, word, strlen(word)) != 0)
        return 0;
    text += strlen(word);
    text += strspn(text, " ");
    char *dot = text + strspn(text, DIGITS);
    if (*dot != '.')
        return 0;
    dot[1 + strspn(dot + 1, DIGITS)] = '\0';
    uint64_t version;
    return meta_parse_version(text, &version) ? version : 0;
}

void font_probe(struct probe *probe, struct file_facts *facts)
{
    uint64_t table = find_name_table(probe);
    struct name_record record = {0};
    facts->is_font = table != 0;
    if (!table || !find_version_record(probe, table, &record))
        return;
    struct cursor string = probe_at(probe, record.offset, record.size);
    char text[LONGEST_VERSION_TEXT] = "";
    for (size_t i = 0; i + 1 < sizeof text && cursor_left(&string); i++) {
        unsigned unit =
            record.platform == PLATFORM_MACINTOSH ? cursor_u8(&string) : cursor_be16(&string);
        text[i] = probe_lower(unit);
    }
    uint64_t version = parse_version(text);
    snprintf(facts->version, sizeof facts->version, "%u.%u.0.0", (uint16_t)(version >> 48),
             (uint16_t)(version >> 32));
}
