#include "codec/finder.h"

#include "codec/compare.h"
#include "codec/huffman.h"

enum { BATCH = 256, MAX_PREFIX = 32, MAX_WAYS = 8, MAX_CANDIDATES = 63, CACHE_LINE = 64 };
enum {
    GROUP = 4,      /* loads that are made before their stores */
    LOOK_AHEAD = 4, /* positions between fetching a candidate's bytes and comparing them */
    ANCHOR_PREFIX = 4,
    ANCHOR_BITS = 2,
};

struct table {
    unsigned prefix, ways, bits;
    uint32_t *rows;
};

/* The dense tables or the sparse ones, and what their rows held for each position of a batch. */
struct tier {
    size_t count, ways;
    struct table tables[FINDER_MAX_TABLES];
    uint32_t candidates[(BATCH + LOOK_AHEAD) * MAX_CANDIDATES];
};

struct finder {
    enum cpu_kind cpu;
    const struct finder_settings *settings;
    const uint8_t *text;
    size_t hashable; /* positions from here on have prefixes that leave the text */
    size_t block, block_size, inserted; /* the last counts from the start of the block */
    uint32_t *memory;
    struct tier dense, sparse;
    uint8_t anchors[BATCH], anchor_of[BATCH]; /* positions in the batch; indexes of those */
    struct matches matches;
};

struct needs {
    size_t places, ways;
};

static struct needs add_needs(struct needs needs, const struct finder_table *kinds)
{
    for (size_t i = 0; i < FINDER_MAX_TABLES; i++) {
        needs.ways += kinds[i].ways;
        needs.places += (size_t)kinds[i].ways << kinds[i].bits;
    }
    return needs;
}

struct finder *finder_new(enum cpu_kind cpu, const struct finder_settings *largest,
                          struct error *err)
{
    struct finder *finder = mem_new(1, sizeof *finder, err);
    if (!finder)
        return NULL;
    finder->cpu = cpu;
    struct needs needs = add_needs(add_needs((struct needs){0}, largest->dense), largest->sparse);
    size_t most_matches = CODEC_BLOCK_SIZE * needs.ways + GROUP;
    if ((finder->memory = mem_raw(needs.places * sizeof(uint32_t) + CACHE_LINE, err)) &&
        (finder->matches.at = mem_raw(most_matches * sizeof(uint32_t), err)))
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

/* Returns where the tables end. A short text does not pay for clearing large ones. */
static uint32_t *start_tier(struct tier *tier, const struct finder_table *kinds, uint32_t *rows,
                            size_t text_size)
{
    for (tier->count = tier->ways = 0; tier->count < FINDER_MAX_TABLES && kinds->prefix; kinds++) {
        unsigned bits = LESSER(kinds->bits, floor_log2((uint32_t)text_size | 256));
        tier->tables[tier->count++] = (struct table){kinds->prefix, kinds->ways, bits, rows};
        tier->ways += kinds->ways;
        size_t places = (size_t)kinds->ways << bits;
        memset(rows, 0, places * sizeof *rows);
        rows += places;
    }
    return rows;
}

void finder_start(struct finder *finder, const struct finder_settings *settings,
                  const uint8_t *text, size_t size)
{
    finder->settings = settings;
    finder->text = text;
    finder->hashable = size < MAX_PREFIX ? 0 : size - MAX_PREFIX + 1;
    uint32_t *rows = finder->memory + -(uintptr_t)finder->memory % CACHE_LINE / sizeof *rows;
    rows = start_tier(&finder->dense, settings->dense, rows, size);
    start_tier(&finder->sparse, settings->sparse, rows, size);
}

/* Positions from `from` on: those that `picks` lists, or without it the first `count`. */
struct batch {
    const uint8_t *text;
    size_t from, count;
    const uint8_t *picks;
};

ALWAYS_INLINE size_t place_in(struct batch batch, size_t i)
{
    return batch.from + (batch.picks ? batch.picks[i] : i);
}

/* The table's prefix fills `words` words of eight bytes, the last perhaps in part. */
ALWAYS_INLINE void find_rows(const struct table *table, size_t words, struct batch batch,
                             uint32_t **row_of)
{
    const uint64_t odd = UINT64_C(0x9E3779B97F4A7C15);
    const uint64_t last_factor = odd << (8 * (8 * words - table->prefix));
    const unsigned shift = 64 - table->bits;
    const size_t ways = table->ways;
    uint32_t *rows = table->rows;
#pragma GCC unroll 4
    for (size_t i = 0; i < batch.count; i++) {
        const uint8_t *at = batch.text + place_in(batch, i);
        uint64_t sum = 0;
#pragma GCC unroll 4
        for (size_t word = 0; word < words; word++)
            sum = (sum << 29 | sum >> 35) +
                  load_le64(at + 8 * word) * (word + 1 < words ? odd : last_factor);
        __builtin_prefetch(row_of[i] = rows + (sum >> shift) * ways);
    }
}

/* Puts a place at the front of its row, and what the row held into `found`, if given. */
ALWAYS_INLINE void push(uint32_t *row, size_t ways, size_t place, uint32_t *found)
{
    uint32_t old[MAX_WAYS];
    memcpy(old, row, ways * sizeof *row);
    if (found)
        memcpy(found, old, ways * sizeof *row);
    memcpy(row + 1, old, (ways - 1) * sizeof *row);
    row[0] = (uint32_t)place;
}

ALWAYS_INLINE void push_all(uint32_t *const *row_of, size_t ways, struct batch batch,
                            uint32_t *found, size_t stride)
{
    size_t i = 0;
    for (; i + GROUP <= batch.count; i += GROUP) {
        uint32_t *group[GROUP];
#pragma GCC unroll 4
        for (size_t j = 0; j < GROUP; j++)
            group[j] = row_of[i + j];
        KEEP_LOADS_ABOVE();
#pragma GCC unroll 4
        for (size_t j = 0; j < GROUP; j++)
            push(group[j], ways, place_in(batch, i + j), found ? found + (i + j) * stride : NULL);
    }
    for (; i < batch.count; i++)
        push(row_of[i], ways, place_in(batch, i), found ? found + i * stride : NULL);
}

ALWAYS_INLINE void insert_in_tier(struct tier *tier, struct batch batch, bool keeps_candidates)
{
    size_t way = 0;
    for (const struct table *table = tier->tables; table < tier->tables + tier->count; table++) {
        uint32_t *row_of[BATCH], *found = keeps_candidates ? &tier->candidates[way] : NULL;
        if (table->prefix <= 8)
            find_rows(table, 1, batch, row_of);
        else if (table->prefix <= 16)
            find_rows(table, 2, batch, row_of);
        else if (table->prefix <= 24)
            find_rows(table, 3, batch, row_of);
        else
            find_rows(table, 4, batch, row_of);

        if (table->ways == 1)
            push_all(row_of, 1, batch, found, tier->ways);
        else if (table->ways == 2)
            push_all(row_of, 2, batch, found, tier->ways);
        else if (table->ways == 4)
            push_all(row_of, 4, batch, found, tier->ways);
        else
            push_all(row_of, MAX_WAYS, batch, found, tier->ways);
        way += table->ways;
    }
}

typedef uint8_t some_bytes __attribute__((vector_size(16)));

/* Returns their number. Zeros are no anchor, since the dense tables serve a run. */
ALWAYS_INLINE size_t pick_anchors(struct finder *finder, struct batch batch)
{
    uint8_t is_anchor[BATCH];
    const uint8_t *text = batch.text + batch.from;
    for (size_t i = 0; i < batch.count; i += sizeof(some_bytes)) {
        some_bytes bytes[ANCHOR_PREFIX], sum;
#pragma GCC unroll 4
        for (size_t j = 0; j < ANCHOR_PREFIX; j++)
            memcpy(&bytes[j], text + i + j, sizeof *bytes);
        sum = ((bytes[0] + (bytes[1] >> 2)) ^ (bytes[2] >> 1)) + bytes[3];
        sum = (some_bytes)(((sum ^ sum >> 3) & ((1 << ANCHOR_BITS) - 1)) == 1);
        memcpy(is_anchor + i, &sum, sizeof sum);
    }
    memset(is_anchor + batch.count, 0, BATCH - batch.count);
    size_t count = 0;
    for (size_t i = 0; i < BATCH; i += 8) {
        uint64_t eight = load_le64(is_anchor + i);
#pragma GCC unroll 8
        for (size_t j = 0; j < 8; j++) {
            finder->anchors[count] = (uint8_t)(i + j);
            finder->anchor_of[i + j] = (uint8_t)count;
            count += eight >> 8 * j & 1;
        }
    }
    return count;
}

ALWAYS_INLINE void insert(struct finder *finder, size_t from, size_t size, bool keeps_candidates)
{
    struct batch batch = {finder->text, from,
                          from < finder->hashable ? LESSER(size, finder->hashable - from) : 0,
                          NULL};
    struct tier *dense = &finder->dense, *sparse = &finder->sparse;
    insert_in_tier(dense, batch, keeps_candidates);
    if (keeps_candidates)
        memset(dense->candidates + batch.count * dense->ways, 0,
               (size - batch.count) * dense->ways * sizeof(uint32_t));
    if (!sparse->count)
        return;

    batch.count = pick_anchors(finder, batch);
    batch.picks = finder->anchors;
    insert_in_tier(sparse, batch, keeps_candidates);
    if (!keeps_candidates)
        return;
    /* They become offsets. After the last anchor, its own are tried again. */
    uint32_t *candidate = sparse->candidates;
    for (size_t i = 0; i < batch.count; i++)
        for (size_t way = 0; way < sparse->ways; way++, candidate++) {
            __builtin_prefetch(batch.text + *candidate);
            *candidate = (uint32_t)place_in(batch, i) - *candidate;
        }
    if (batch.count)
        memcpy(candidate, candidate - sparse->ways, sparse->ways * sizeof *candidate);
    else
        memset(candidate, 0, sparse->ways * sizeof *candidate);
}

ALWAYS_INLINE void insert_either_way(struct finder *finder, size_t size, bool keeps_candidates)
{
    if (keeps_candidates)
        insert(finder, finder->block + finder->inserted, size, true);
    else
        insert(finder, finder->block + finder->inserted, size, false);
}

WITH_AVX2 static void insert_avx2(struct finder *finder, size_t size, bool keeps_candidates)
{
    insert_either_way(finder, size, keeps_candidates);
}

void finder_begin_block(struct finder *finder, size_t from, size_t size)
{
    finder->block = from;
    finder->block_size = size;
    finder->inserted = 0;
}

static void insert_batch(struct finder *finder, bool keeps_candidates)
{
    size_t size = LESSER(BATCH, finder->block_size - finder->inserted);
    if (finder->cpu == CPU_AVX2)
        insert_avx2(finder, size, keeps_candidates);
    else
        insert_either_way(finder, size, keeps_candidates);
    finder->inserted += size;
}

void finder_end_block(struct finder *finder)
{
    while (finder->inserted < finder->block_size)
        insert_batch(finder, false);
}

/* The search at one position. */
struct search {
    const uint8_t *here;
    uint32_t max_offset;
    unsigned limit, width, best;
    uint64_t better; /* a bit for each candidate that is longer than all before it */
};

ALWAYS_INLINE uint32_t try_offset(struct search *search, comparer *equal_bytes, uint64_t bit,
                                  uint32_t offset)
{
    /* A place beyond the window becomes the last byte. */
    offset = branchless(offset - 1 < search->max_offset, offset, 1);
    const uint8_t *here = search->here, *there = here - offset;
    unsigned length = equal_bytes(here, there, search->width), best = search->best;
    if (__builtin_expect(length == COMPARE_WIDTH, 0) && best < search->limit &&
        here[best] == there[best])
        length = compare_on(equal_bytes, here, there, length, search->limit);
    search->better |= bit & -(uint64_t)(length > best);
    search->best = GREATER(best, length);
    return match_of(offset, length);
}

/* Appends the matches whose bits are set, and up to GROUP more that do not count. */
ALWAYS_INLINE uint32_t *append_chosen(const uint32_t *found, uint64_t bits, uint32_t *out)
{
    do {
        uint32_t group[GROUP];
        size_t count = 0;
#pragma GCC unroll 4
        for (size_t i = 0; i < GROUP; i++, bits &= bits - 1) {
            group[i] = found[__builtin_ctzll(bits | UINT64_C(1) << MAX_CANDIDATES)];
            count += bits != 0;
        }
        KEEP_LOADS_ABOVE();
#pragma GCC unroll 4
        for (size_t i = 0; i < GROUP; i++) {
            KEEP_IN_REGISTER(group[i]);
            out[i] = group[i];
        }
        out += count;
    } while (bits);
    return out;
}

/*
 * Appends each candidate that is longer than all before it, and returns the greatest length. All
 * are compared before any is appended, so that no comparison waits for another.
 */
ALWAYS_INLINE unsigned list_within(struct finder *finder, comparer *equal_bytes, size_t at,
                                   unsigned limit, unsigned width, uint32_t **end)
{
    const size_t dense_ways = finder->dense.ways, sparse_ways = finder->sparse.ways;
    const uint32_t *places = finder->dense.candidates + at % BATCH * dense_ways;
    const uint32_t *offsets =
        finder->sparse.candidates + finder->anchor_of[at % BATCH] * sparse_ways;
    const uint8_t *text = finder->text;
    const uint32_t place = (uint32_t)(finder->block + at);
    struct search search = {text + place,
                            LESSER(finder->settings->max_offset, place),
                            limit,
                            width,
                            finder->settings->min_length - 1,
                            0};
    uint32_t found[MAX_CANDIDATES + 1], *next = found;
    uint64_t bit = 1;
    for (const uint32_t *last = places + dense_ways; places < last; places++, bit *= 2) {
        __builtin_prefetch(text + places[LOOK_AHEAD * dense_ways]);
        *next++ = try_offset(&search, equal_bytes, bit, place - *places);
    }
    for (const uint32_t *last = offsets + sparse_ways; offsets < last; offsets++, bit *= 2)
        *next++ = try_offset(&search, equal_bytes, bit, *offsets);
    found[MAX_CANDIDATES] = 0;
    *end = append_chosen(found, search.better, *end);
    return search.best;
}

ALWAYS_INLINE unsigned list_matches(struct finder *finder, comparer *equal_bytes, size_t at,
                                    uint32_t **end)
{
    while (finder->inserted <= at)
        insert_batch(finder, finder->inserted + BATCH > at);
    if (finder->block + at == 0)
        return 0;
    unsigned limit = (unsigned)LESSER(finder->block_size - at, finder->settings->max_length);
    return limit >= COMPARE_WIDTH ? list_within(finder, equal_bytes, at, limit, COMPARE_WIDTH, end)
                                  : list_within(finder, equal_bytes, at, limit, limit, end);
}

ALWAYS_INLINE struct match_list search_at(struct finder *finder, comparer *equal_bytes, size_t at)
{
    uint32_t *end = finder->matches.at;
    list_matches(finder, equal_bytes, at, &end);
    return (struct match_list){finder->matches.at, end};
}

WITH_AVX2 static struct match_list search_at_avx2(struct finder *finder, size_t at)
{
    return search_at(finder, compare_avx2, at);
}

struct match_list finder_search_at(struct finder *finder, size_t at)
{
    return finder->cpu == CPU_AVX2 ? search_at_avx2(finder, at) : search_at(finder, compare, at);
}

ALWAYS_INLINE void search_all(struct finder *finder, comparer *equal_bytes)
{
    const struct finder_settings *settings = finder->settings;
    struct matches *matches = &finder->matches;
    uint32_t *end = matches->at, covering = 0;
    for (size_t at = 0; at < finder->block_size; at++) {
        matches->first[at] = (uint32_t)(end - matches->at);
        if (match_length(covering) > settings->long_length / 4)
            *end++ = --covering;
        else if (list_matches(finder, equal_bytes, at, &end) >= settings->long_length)
            covering = end[-1];
    }
    matches->first[finder->block_size] = (uint32_t)(end - matches->at);
}

WITH_AVX2 static void search_all_avx2(struct finder *finder)
{
    search_all(finder, compare_avx2);
}

const struct matches *finder_search_all(struct finder *finder)
{
    if (finder->cpu == CPU_AVX2)
        search_all_avx2(finder);
    else
        search_all(finder, compare);
    return &finder->matches;
}
