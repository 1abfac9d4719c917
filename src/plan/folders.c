#include "plan/folders.h"

#include "base/bytes.h"
#include "base/map.h"
#include "plan/long_folders.h"

enum {
    SMALLEST_MEAN = 64 * 1024, /* below this, losing the history costs more than it saves */
    LARGEST_TO_MEAN = 2,
    LZX_BYTES_TO_CAP = 2,      /* of input, which makes about half a cabinet */
    MOST_FILES_TO_MEAN = 2048, /* an empty file weighs this share of the mean size */
};

/* A folder that meets a cut is compressed twice, so it should be small beside the cabinet. */
static uint64_t plan_folder_size(uint64_t preferred, uint64_t cap)
{
    while (cap && preferred > cap && preferred > SMALLEST_MEAN)
        preferred /= 2;
    return preferred;
}

uint64_t plan_weight(const struct member *member, uint64_t mean_size)
{
    return GREATER(member->size, mean_size / MOST_FILES_TO_MEAN);
}

/*
 * Uniform between 0 and the mean size, over the weight: so below 1, in 32.32 fixed point, with the
 * chance that gives folders the mean size. The weight is rounded to a power of two, so that most
 * edits leave the result as it was.
 */
static uint64_t reluctance(const struct member *member, uint64_t mean_size)
{
    uint64_t draw = load_le32(map_key(member->key).bytes) * mean_size;
    return draw >> (63 - __builtin_clzll(plan_weight(member, mean_size) | 1));
}

static bool ends_folder(const struct member *members, size_t at, uint64_t mean_size)
{
    return members[at].size >= mean_size || members[at + 1].size >= mean_size ||
           reluctance(&members[at], mean_size) < UINT32_MAX;
}

/* Where chance left too long a stretch, the likeliest boundary near its middle divides it. */
static bool add_stretch(const struct member *members, size_t first, size_t end, uint64_t mean_size,
                        folder_list *folders, struct error *err)
{
    uint64_t total = 0;
    for (size_t i = first; i < end; i++)
        total += plan_weight(&members[i], mean_size);
    if (end - first == 1 || total <= LARGEST_TO_MEAN * mean_size)
        return VEC_PUSH(folders, ((struct folder){.first = first, .count = end - first}), err);

    size_t margin = (end - first) / 8, best = first + margin;
    uint64_t least = UINT64_MAX;
    for (size_t i = first + margin; i + 1 < end - margin; i++) {
        uint64_t value = reluctance(&members[i], mean_size);
        if (value < least) {
            least = value;
            best = i;
        }
    }
    return add_stretch(members, first, best + 1, mean_size, folders, err) &&
           add_stretch(members, best + 1, end, mean_size, folders, err);
}

bool plan_folders(const struct member *members, size_t first, size_t end, uint64_t mean_size,
                  folder_list *folders, struct error *err)
{
    for (size_t at = first; at < end; at++) {
        if (at + 1 < end && !ends_folder(members, at, mean_size))
            continue;
        if (!add_stretch(members, first, at + 1, mean_size, folders, err))
            return false;
        first = at + 1;
    }
    return true;
}

bool plan_folders_for(const struct member *members, size_t first, size_t end,
                      struct codec_traits traits, uint64_t cap, folder_list *folders,
                      struct error *err)
{
    if (traits.method != CODEC_LZX)
        return plan_folders(members, first, end, plan_folder_size(traits.folder_size, cap), folders,
                            err);
    /* Files further apart than this seldom meet in one cabinet, so neither can serve the other. */
    uint64_t span = LZX_BYTES_TO_CAP * LESSER(cap, UINT32_MAX);
    const struct long_rules rules = {plan_folder_size(traits.folder_size, span),
                                     span ? LESSER(span, traits.history_size)
                                          : traits.history_size};
    return plan_long_folders(members, first, end, rules, folders, err);
}
