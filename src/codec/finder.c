#include "codec/finder.h"

#include "codec/compare.h"
#include "codec/huffman.h"

enum { BATCH = 128, MAX_PREFIX = 16, MAX_WAYS = 16, CACHE_LINE = 64 };

struct finder {
    const struct finder_settings *settings;
    size_t tables, ways; /* in all */
    const uint8_t *text;
    size_t hashable; /* positions from here on have prefixes that leave the text */
    size_t block, block_size, inserted; /* the last counts from the start of the block */
    uint32_t *memory, *rows[FINDER_MAX_TABLES];
    unsigned bits[FINDER_MAX_TABLES];
    uint32_t candidates[(BATCH + 1) * FINDER_MAX_TABLES * MAX_WAYS];
    struct matches matches;
};

struct finder *finder_new(const struct finder_settings *settings, struct error *err)
{
    struct finder *finder = mem_new(1, sizeof *finder, err);
    if (!finder)
        return NULL;
    finder->settings = settings;
    size_t places = 0;
    for (; finder->tables < FINDER_MAX_TABLES; finder->tables++) {
        const struct finder_table *table = &settings->tables[finder->tables];
        if (!table->prefix)
            break;
        finder->ways += table->ways;
        places += (size_t)table->ways << table->bits;
    }
    finder->memory = mem_raw(places * sizeof(uint32_t) + CACHE_LINE, err);
    if (finder->memory)
        finder->matches.at = mem_raw((CODEC_BLOCK_SIZE * finder->ways + 1) * sizeof(uint32_t), err);
    if (finder->matches.at)
        return finder;
    finder_free(finder);
    return NULL;
}

void finder_free(struct finder *finder)
{
    if (!finder)
        return;
    free(finder->memory);
    free(finder->matches.at);
    free(finder);
}

void finder_start(struct finder *finder, const uint8_t *text, size_t size)
{
    finder->text = text;
    finder->hashable = size < MAX_PREFIX ? 0 : size - MAX_PREFIX + 1;
    uint32_t *rows = finder->memory + -(uintptr_t)finder->memory % CACHE_LINE / sizeof *rows;
    for (size_t i = 0; i < finder->tables; i++) {
        /* A short text does not pay for clearing large tables. */
        const struct finder_table *table = &finder->settings->tables[i];
        finder->bits[i] = LESSER(table->bits, floor_log2((uint32_t)size | 256));
        finder->rows[i] = rows;
        size_t places = (size_t)table->ways << finder->bits[i];
        memset(rows, 0, places * sizeof *rows);
        rows += places;
    }
}

/* Puts each position at the front of its row, and what the row held into `found`, if given. */
ALWAYS_INLINE void insert_ways(struct finder *finder, size_t table, size_t ways, size_t from,
                               size_t count, uint32_t *found)
{
    const uint8_t *text = finder->text + from;
    unsigned prefix = finder->settings->tables[table].prefix, bits = finder->bits[table];
    uint32_t *rows = finder->rows[table], *row_of[BATCH];
    size_t stride = finder->ways;
    for (size_t i = 0; i < count; i++) {
        row_of[i] = rows + hash_prefix(text + i, prefix, bits) * ways;
        __builtin_prefetch(row_of[i]);
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t old[MAX_WAYS], *row = row_of[i];
        memcpy(old, row, ways * sizeof *row);
        if (found)
            memcpy(found + i * stride, old, ways * sizeof *row);
        memcpy(row + 1, old, (ways - 1) * sizeof *row);
        row[0] = (uint32_t)(from + i);
    }
}

static void insert(struct finder *finder, size_t from, size_t size, uint32_t *found)
{
    size_t count = from < finder->hashable ? LESSER(size, finder->hashable - from) : 0;
    if (found)
        memset(found + count * finder->ways, 0, (size - count) * finder->ways * sizeof *found);
    for (size_t i = 0; i < finder->tables; i++) {
        size_t ways = finder->settings->tables[i].ways;
        if (ways == 1)
            insert_ways(finder, i, 1, from, count, found);
        else if (ways == 2)
            insert_ways(finder, i, 2, from, count, found);
        else if (ways == 4)
            insert_ways(finder, i, 4, from, count, found);
        else if (ways == 8)
            insert_ways(finder, i, 8, from, count, found);
        else
            insert_ways(finder, i, MAX_WAYS, from, count, found);
        if (found)
            found += ways;
    }
}

void finder_begin_block(struct finder *finder, size_t from, size_t size)
{
    finder->block = from;
    finder->block_size = size;
    finder->inserted = 0;
}

static void insert_batch(struct finder *finder, uint32_t *found)
{
    size_t size = LESSER(BATCH, finder->block_size - finder->inserted);
    insert(finder, finder->block + finder->inserted, size, found);
    finder->inserted += size;
}

void finder_end_block(struct finder *finder)
{
    while (finder->inserted < finder->block_size)
        insert_batch(finder, NULL);
}

/* Appends each candidate that is longer than all before it, and returns the greatest length. */
ALWAYS_INLINE unsigned list_matches(struct finder *finder, size_t at, uint32_t **end)
{
    while (finder->inserted <= at)
        insert_batch(finder, finder->inserted + BATCH > at ? finder->candidates : NULL);

    const struct finder_settings *settings = finder->settings;
    const size_t ways = finder->ways;
    const uint32_t *candidates = finder->candidates + at % BATCH * ways;
    const uint32_t place = (uint32_t)(finder->block + at), max_offset = settings->max_offset;
    const uint8_t *text = finder->text, *here = text + place;
    unsigned limit = place ? (unsigned)LESSER(finder->block_size - at, settings->max_length) : 0;
    unsigned best = settings->min_length - 1, width = LESSER(limit, COMPARE_WIDTH);
    uint32_t *out = *end;
    for (size_t i = 0; i < ways; i++) {
        __builtin_prefetch(text + candidates[ways + i]);
        /* A place beyond the window becomes the last byte, by a mask that needs no branch. */
        uint32_t offset = place - candidates[i];
        offset = ((offset - 1) & -(uint32_t)(offset <= max_offset)) + 1;
        const uint8_t *there = here - offset;
        unsigned length = compare(here, there, width);
        if (length == COMPARE_WIDTH && best < limit && here[best] == there[best])
            length = compare_on(compare, here, there, length, limit);
        *out = match_of(offset, length);
        out += length > best;
        best = GREATER(best, length);
    }
    *end = out;
    return best;
}

struct match_list finder_search_at(struct finder *finder, size_t at)
{
    uint32_t *end = finder->matches.at;
    list_matches(finder, at, &end);
    return (struct match_list){finder->matches.at, end};
}

const struct matches *finder_search_all(struct finder *finder)
{
    const struct finder_settings *settings = finder->settings;
    struct matches *matches = &finder->matches;
    uint32_t *end = matches->at, covering = 0;
    for (size_t at = 0; at < finder->block_size; at++) {
        matches->first[at] = (uint32_t)(end - matches->at);
        if (match_length(covering) > settings->long_length / 4)
            *end++ = --covering;
        else if (list_matches(finder, at, &end) >= settings->long_length)
            covering = end[-1];
    }
    matches->first[finder->block_size] = (uint32_t)(end - matches->at);
    return matches;
}
