/* The names of a compound file's entries, and the tree that orders them. */
#include "db/compound_format.h"

#include "base/bytes.h"
#include "base/text.h"

enum {
    HIGH_HALF = 0xD800,
    LOW_HALF = 0xDC00,
    HALF_BITS = 10,
    HALF_MASK = (1 << HALF_BITS) - 1,
    FIRST_PAIRED = 0x10000,
};

struct sibling {
    const char *name;
    uint32_t parent, entry;
};

/* The first UTF-16 unit in the upper half, and the second, if there is one, in the lower. */
static uint32_t units_of(uint32_t character)
{
    if (character < FIRST_PAIRED)
        return character << 16;
    uint32_t bits = character - FIRST_PAIRED;
    return (HIGH_HALF | bits >> HALF_BITS) << 16 | LOW_HALF | (bits & HALF_MASK);
}

/* The format changes the case of single units only. */
static uint32_t upper_units_of(uint32_t character)
{
    return units_of(character < FIRST_PAIRED ? text_upper(character) : character);
}

int cfb_name_order(const char *a, const char *b)
{
    size_t a_length = text_utf16_length(a), b_length = text_utf16_length(b);
    int order = ORDER(a_length, b_length);
    while (!order && *a && *b) {
        uint32_t a_units = upper_units_of(text_next(&a)), b_units = upper_units_of(text_next(&b));
        order = ORDER(a_units, b_units);
    }
    return order;
}

void cfb_store_name(const char *name, uint8_t entry[CFB_ENTRY_SIZE])
{
    size_t size = 0;
    while (*name) {
        for (uint32_t units = units_of(text_next(&name)); units; units <<= 16) {
            store_le16(entry + size, (uint16_t)(units >> 16));
            size += sizeof(uint16_t);
        }
    }
    store_le16(entry + CFB_ENTRY_NAME_SIZE, (uint16_t)(size + sizeof(uint16_t)));
}

bool cfb_load_name(const uint8_t entry[CFB_ENTRY_SIZE], struct buf *out)
{
    size_t size = load_le16(entry + CFB_ENTRY_NAME_SIZE);
    if (size < 2 * sizeof(uint16_t) || size > CFB_ENTRY_NAME_SIZE || size % sizeof(uint16_t))
        return false;
    struct cursor name = cursor_over(entry, size - sizeof(uint16_t));
    while (cursor_left(&name)) {
        uint32_t character = cursor_le16(&name);
        if (!character || (character | HALF_MASK) == (LOW_HALF | HALF_MASK))
            return false;
        if ((character | HALF_MASK) == (HIGH_HALF | HALF_MASK)) {
            uint32_t low = cursor_le16(&name);
            if ((low | HALF_MASK) != (LOW_HALF | HALF_MASK))
                return false;
            character = FIRST_PAIRED + ((character & HALF_MASK) << HALF_BITS | (low & HALF_MASK));
        }
        text_add_char(out, character);
    }
    return load_le16(entry + name.size) == 0;
}

static int by_parent_and_name(const void *left, const void *right)
{
    const struct sibling *a = left, *b = right;
    return a->parent != b->parent ? ORDER(a->parent, b->parent) : cfb_name_order(a->name, b->name);
}

static uint32_t middle_entry(const struct sibling *sorted, size_t start, size_t end)
{
    return start < end ? sorted[(start + end) / 2].entry : CFB_NO_ENTRY;
}

/*
 * Halving fills every level of the tree but the last. The full levels are black and the rest is
 * red, so each path meets as many black entries and no red one has a child.
 */
static void link_siblings(const struct sibling *sorted, size_t count, struct cfb_links *links)
{
    links[sorted->parent].child = middle_entry(sorted, 0, count);
    for (size_t i = 0; i < count; i++) {
        size_t start = 0, end = count, full_tree = 1;
        for (size_t middle; (middle = (start + end) / 2) != i; full_tree = 2 * full_tree + 1) {
            if (i < middle)
                end = middle;
            else
                start = middle + 1;
        }
        struct cfb_links *own = &links[sorted[i].entry];
        own->left = middle_entry(sorted, start, i);
        own->right = middle_entry(sorted, i + 1, end);
        own->is_red = full_tree > count;
    }
}

static bool list_siblings(const compound_entries *entries, struct sibling *siblings,
                          struct error *err)
{
    uint32_t last_at_depth[COMPOUND_MAX_DEPTH + 1] = {0};
    for (uint32_t i = 1; i < entries->count; i++) {
        const struct compound_entry *entry = &entries->at[i];
        if (entry->depth > COMPOUND_MAX_DEPTH)
            return FAIL(err, "the package would have storages more than %d deep; nest fewer",
                        COMPOUND_MAX_DEPTH);
        if (!*entry->name || !text_is_utf8(entry->name) ||
            text_utf16_length(entry->name) > COMPOUND_NAME_UNITS)
            return FAIL(err, "no part of a package can be named \"%.200s\"; use 1 to %d characters",
                        entry->name, COMPOUND_NAME_UNITS);
        siblings[i - 1] = (struct sibling){entry->name, last_at_depth[entry->depth - 1], i};
        last_at_depth[entry->depth] = i;
    }
    mem_sort(siblings, entries->count - 1, sizeof *siblings, by_parent_and_name);
    for (size_t i = 1; i < entries->count - 1; i++)
        if (by_parent_and_name(&siblings[i - 1], &siblings[i]) == 0)
            return FAIL(err, "two streams of the package would have names that Windows takes for "
                             "one; make them differ in more than case");
    return true;
}

struct cfb_links *cfb_link_entries(const compound_entries *entries, struct error *err)
{
    size_t count = entries->count - 1;
    struct sibling *siblings = mem_new(count, sizeof *siblings, err);
    struct cfb_links *links = siblings && list_siblings(entries, siblings, err)
                                  ? mem_new(entries->count, sizeof *links, err)
                                  : NULL;
    for (size_t i = 0; links && i < entries->count; i++)
        links[i] = (struct cfb_links){CFB_NO_ENTRY, CFB_NO_ENTRY, CFB_NO_ENTRY, false};
    for (size_t start = 0, end = 0; links && start < count; start = end) {
        while (end < count && siblings[end].parent == siblings[start].parent)
            end++;
        link_siblings(siblings + start, end - start, links);
    }
    free(siblings);
    return links;
}
