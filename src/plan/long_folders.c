#include "plan/long_folders.h"

#include "base/bytes.h"
#include "base/map.h"
#include "base/text.h"

#include <string.h>

enum {
    LEAST_TELLING_SIZE = 4096, /* smaller files often have one size by chance */
    LONGEST_STEM = 64,
    UNITS_TO_MEAN = 1024, /* less than one unit of parted bytes counts as none */
    COSTLY_TO_MEAN = 16,
    LARGEST_TO_RADIUS = 4,
};

/* The place before a member, where a folder might start. One more stands for the end. */
struct gap {
    uint64_t at;     /* the weight of the members before it */
    uint64_t parted; /* bytes after it that resemble a file before it */
    uint64_t rank;   /* the lower, the better a boundary */
    size_t rival;    /* the nearest better gap on one side, or that end */
    bool is_beaten;
};

/* Members without a file among them that needs a folder of its own. */
struct stretch {
    const struct member *members;
    size_t first, count;
    struct long_rules rules;
    struct gap *gaps;
};

/* Without its digits, since d3dx9_42.dll is much like d3dx9_43.dll. */
static struct hash stem_key(const char *path)
{
    char stem[LONGEST_STEM];
    size_t size = 0;
    for (const char *at = text_base_name(path); *at && size < sizeof stem; at++)
        if (*at < '0' || *at > '9')
            stem[size++] = *at;
    return hash_of(stem, size);
}

/* Makes member `index` the latest with that key, and gives the one that was. */
static bool meet(struct map *latest, struct hash key, size_t index, size_t *kin, struct error *err)
{
    *kin = map_get(latest, key);
    return map_put(latest, key, index, err);
}

/* A file resembles the nearest one before it that has its size, or else its name. */
static bool count_parted(const struct stretch *stretch, struct error *err)
{
    struct gap *gaps = stretch->gaps;
    struct map by_size = {0}, by_stem = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < stretch->count; i++) {
        const struct member *member = &stretch->members[i];
        size_t kin[] = {NO_INDEX, NO_INDEX};
        ok = (member->size < LEAST_TELLING_SIZE ||
              meet(&by_size, hash_of(&member->size, sizeof member->size), i, &kin[0], err)) &&
             meet(&by_stem, stem_key(member->path), i, &kin[1], err);
        for (size_t k = 0; k < COUNT_OF(kin); k++)
            if (kin[k] != NO_INDEX && gaps[i].at - gaps[kin[k]].at <= stretch->rules.reach) {
                uint64_t bytes = LESSER(member->size, stretch->members[kin[k]].size);
                gaps[kin[k] + 1].parted += bytes;
                gaps[i + 1].parted -= bytes;
                break;
            }
    }
    /* So far each gap has only its difference from the one before. */
    for (size_t i = 1; i <= stretch->count; i++)
        gaps[i].parted += gaps[i - 1].parted;
    map_free(&by_size);
    map_free(&by_stem);
    return ok;
}

static unsigned kinship(const char *a, const char *b)
{
    const char *a_name = text_base_name(a), *b_name = text_base_name(b);
    const char *a_type = strrchr(a_name, '.'), *b_type = strrchr(b_name, '.');
    bool one_directory = a_name - a == b_name - b && memcmp(a, b, (size_t)(a_name - a)) == 0;
    bool one_type = a_type && b_type && strcmp(a_type, b_type) == 0;
    return (unsigned)(one_directory + one_type);
}

/* The parted bytes count only by their magnitude, so that most edits leave the rank as it was. */
static uint64_t rank(const struct stretch *stretch, size_t gap)
{
    const struct member *next = &stretch->members[gap];
    uint64_t units = stretch->gaps[gap].parted / (stretch->rules.mean_size / UNITS_TO_MEAN);
    uint64_t magnitude = units ? (uint64_t)(64 - __builtin_clzll(units)) : 0;
    return (magnitude << 2 | kinship(next[-1].path, next->path)) << 32 |
           load_le32(map_key(next->key).bytes);
}

/* A costly boundary must be the best over a longer way. */
static uint64_t radius(struct long_rules rules, bool is_costly)
{
    return GREATER(rules.mean_size / 2, is_costly ? rules.reach : 0);
}

/* Marks each gap that has a better one, or the stretch's end, too near on one side. */
static void find_rivals(const struct stretch *stretch, bool looks_back)
{
    struct gap *gaps = stretch->gaps;
    for (size_t step = 1; step < stretch->count; step++) {
        size_t i = looks_back ? step : stretch->count - step, rival = looks_back ? i - 1 : i + 1;
        /* The ends have the rank 0. Of two equal gaps the earlier is better. */
        while (gaps[rival].rank + !looks_back > gaps[i].rank && rival % stretch->count)
            rival = gaps[rival].rival;
        gaps[i].rival = rival;
        uint64_t way = looks_back ? gaps[i].at - gaps[rival].at : gaps[rival].at - gaps[i].at;
        bool is_costly = gaps[i].parted > stretch->rules.mean_size / COSTLY_TO_MEAN;
        gaps[i].is_beaten |= way < radius(stretch->rules, is_costly);
    }
}

/* Where no gap stood out for too long, the best one near the middle divides the folder. */
static bool add_folder(const struct stretch *stretch, size_t from, size_t to, folder_list *folders,
                       struct error *err)
{
    const struct gap *gaps = stretch->gaps;
    uint64_t size = gaps[to].at - gaps[from].at;
    if (to - from == 1 || size <= LARGEST_TO_RADIUS * radius(stretch->rules, true))
        return VEC_PUSH(folders,
                        ((struct folder){.first = stretch->first + from, .count = to - from}), err);
    size_t best = from + 1;
    while (best + 1 < to && gaps[best].at - gaps[from].at < size / 4)
        best++;
    for (size_t i = best + 1; i < to && gaps[i].at + size / 4 <= gaps[to].at; i++)
        best = gaps[i].rank < gaps[best].rank ? i : best;
    return add_folder(stretch, from, best, folders, err) &&
           add_folder(stretch, best, to, folders, err);
}

static bool divide(const struct stretch *stretch, folder_list *folders, struct error *err)
{
    struct gap *gaps = stretch->gaps;
    for (size_t i = 0; i < stretch->count; i++)
        gaps[i + 1].at = gaps[i].at + plan_weight(&stretch->members[i], stretch->rules.mean_size);
    if (!count_parted(stretch, err))
        return false;
    for (size_t i = 1; i < stretch->count; i++)
        gaps[i].rank = rank(stretch, i);
    find_rivals(stretch, true);
    find_rivals(stretch, false);
    for (size_t from = 0, to = 1; to <= stretch->count; to++) {
        if (gaps[to].is_beaten)
            continue;
        if (!add_folder(stretch, from, to, folders, err))
            return false;
        from = to;
    }
    return true;
}

bool plan_long_folders(const struct member *members, size_t first, size_t end,
                       struct long_rules rules, folder_list *folders, struct error *err)
{
    uint64_t large = GREATER(rules.mean_size, rules.reach);
    bool ok = true;
    for (size_t at = first + 1; ok && at <= end; at++) {
        if (at < end && members[at - 1].size < large && members[at].size < large)
            continue;
        const struct stretch stretch = {members + first, first, at - first, rules,
                                        mem_new(at - first + 1, sizeof *stretch.gaps, err)};
        ok = stretch.gaps && divide(&stretch, folders, err);
        free(stretch.gaps);
        first = at;
    }
    return ok;
}
