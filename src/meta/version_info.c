/* A version resource: a fixed part, and a tree of named nodes. */
#include "base/mem.h"
#include "meta/probe.h"

#include <stdio.h>

#define FIXED_INFO_SIGNATURE 0xFEEF04BDu

enum { FIXED_INFO_SIZE = 52, FIXED_AT_FILE_VERSION = 8, NODE_HEADER_SIZE = 6 };

/* A node of the version resource's tree. The offsets are the file's. */
struct node {
    char key[24];
    uint64_t start, value, end;
    unsigned value_size;
};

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
        node->key[i] = probe_lower(unit);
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

/* A Translation has a language once for each code page; the list has each once. */
static void add_language(char list[META_LANGUAGE_SIZE], unsigned language)
{
    char listed[META_LANGUAGE_SIZE + sizeof ",,"], item[sizeof ",65535,"];
    size_t used = strlen(list), length = (size_t)snprintf(item, sizeof item, ",%u,", language);
    snprintf(listed, sizeof listed, ",%s,", list);
    if (!strstr(listed, item) && used + length <= META_LANGUAGE_SIZE)
        snprintf(list + used, META_LANGUAGE_SIZE - used, "%s%u", used ? "," : "", language);
}

void version_info_add_languages(struct probe *probe, uint64_t offset, struct file_facts *facts)
{
    struct node root, variables, translation;
    if (!read_node(probe, offset, probe->file->size, &root) ||
        !find_child(probe, &root, "varfileinfo", &variables) ||
        !find_child(probe, &variables, "translation", &translation) ||
        translation.value >= translation.end)
        return;
    struct cursor pairs =
        probe_at(probe, translation.value,
                 LESSER(translation.value_size, translation.end - translation.value));
    while (cursor_left(&pairs) >= sizeof(uint32_t))
        add_language(facts->language, (uint16_t)cursor_le32(&pairs));
}

bool version_info_read(struct probe *probe, uint64_t offset, struct file_facts *facts)
{
    struct node root;
    if (!read_node(probe, offset, probe->file->size, &root) || root.value_size < FIXED_INFO_SIZE ||
        root.value + FIXED_INFO_SIZE > root.end)
        return false;
    struct cursor fixed = probe_at(probe, root.value, FIXED_INFO_SIZE);
    if (cursor_le32(&fixed) != FIXED_INFO_SIGNATURE)
        return false;
    cursor_seek(&fixed, FIXED_AT_FILE_VERSION);
    uint32_t high = cursor_le32(&fixed), low = cursor_le32(&fixed);
    snprintf(facts->version, sizeof facts->version, "%u.%u.%u.%u", high >> 16, high & 0xFFFF,
             low >> 16, low & 0xFFFF);
    version_info_add_languages(probe, offset, facts);
    return true;
}
