/* The bytes are a set of cabinets, one after another; each signature starts the next. */
#include "fuzz.h"

#include "cab/cabset.h"

#include <string.h>

/* A few bytes can rightly expand to gigabytes, which would only slow the search. */
enum { MOST_CABINETS = 8, MOST_OUTPUT = 4 << 20 };

struct tally {
    uint64_t of_member, of_all;
    uint8_t last_byte; /* read, so that a sanitizer sees an overrun */
    bool is_damaged;
};

static bool wants(void *context, const struct cabset_member *member)
{
    (void)context;
    return member->date % 8 != 1;
}

static bool begin(void *context, const struct cabset_member *member, unsigned thread,
                  struct error *err)
{
    (void)thread, (void)err;
    REQUIRE(member->is_whole);
    ((struct tally *)context)->of_member = 0;
    return true;
}

static bool take(void *context, const struct cabset_member *member, unsigned thread,
                 const uint8_t *data, size_t size, struct error *err)
{
    (void)thread;
    struct tally *tally = context;
    if (size)
        tally->last_byte = data[size - 1];
    tally->of_member += size;
    tally->of_all += size;
    REQUIRE(tally->of_member <= member->size);
    return tally->of_all < MOST_OUTPUT || FAIL(err, "that is enough");
}

static bool end(void *context, const struct cabset_member *member, unsigned thread,
                struct error *err)
{
    (void)thread, (void)err;
    REQUIRE(((struct tally *)context)->of_member == member->size);
    return true;
}

static bool damaged(void *context, size_t chain, struct error *err)
{
    (void)chain;
    fuzz_outcome(false, err);
    ((struct tally *)context)->is_damaged = true;
    return true;
}

static bool add_cabinets(struct cabset *set, struct arena *arena, const uint8_t *bytes, size_t size,
                         struct error *err)
{
    for (size_t count = 1; size; count++) {
        const uint8_t *next = count < MOST_CABINETS ? memmem(bytes + 1, size - 1, "MSCF", 4) : NULL;
        size_t own = next ? (size_t)(next - bytes) : size;
        const struct blob *blob = blob_of_memory(arena, "fuzz.cab", bytes, own, err);
        if (!blob || !cabset_add(set, blob, err))
            return false;
        bytes += own;
        size -= own;
    }
    return true;
}

bool fuzz_cabinet(const uint8_t *bytes, size_t size)
{
    struct cabset set = {0};
    struct arena arena = {0};
    struct observer observer = {0};
    struct error err;
    struct tally tally = {0};
    struct cabset_visitor visitor = {wants, begin, take, end, damaged, &tally, size % 2};
    struct pool *pool = pool_new(1, &observer, &err);
    REQUIRE(pool);
    bool ok = fuzz_outcome(add_cabinets(&set, &arena, bytes, size, &err) &&
                               cabset_join(&set, &err) && cabset_survey(&set, pool, &err) &&
                               cabset_unpack(&set, &visitor, pool, &err),
                           &err);
    for (size_t i = 0; i < set.cabinets.count; i++)
        ok &= cabset_method(&set.cabinets.at[i]) && !set.cabinets.at[i].damage;
    pool_free(pool);
    cabset_free(&set);
    arena_free(&arena);
    return ok && !tally.is_damaged;
}
