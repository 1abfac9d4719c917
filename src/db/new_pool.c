#include "db/new_pool.h"

#include "db/cell_encoder.h"

enum { LAST_SHORT_ID = 0xFFFF };

struct new_string {
    const char *text; /* NULL while the number is free */
    uint32_t references;
    uint32_t id; /* of a stranger, once it has one */
};

bool new_pool_start(struct new_pool *pool, const struct strings *old, struct error *err)
{
    *pool = (struct new_pool){.old = old, .reference_size = old->reference_size};
    pool->strings.at = mem_new(old->count, sizeof *pool->strings.at, err);
    pool->strings.count = pool->strings.room = old->count;
    return pool->strings.at != NULL;
}

static bool check_number(size_t id, struct error *err)
{
    return id <= STRINGS_LAST_ID ||
           FAIL(err, "the package would have more than %d strings; split it", STRINGS_LAST_ID);
}

bool new_pool_add(struct new_pool *pool, struct arena *arena, const char *text, uint32_t *id,
                  struct error *err)
{
    struct hash key = map_key(text);
    size_t known = map_get(&pool->stranger_by_text, key);
    if (known == NO_INDEX) {
        known = pool->strings.count;
        struct new_string string = {.text = arena_text(arena, text, err)};
        if (!string.text || !check_number(known, err) || !VEC_PUSH(&pool->strings, string, err) ||
            !map_put(&pool->stranger_by_text, key, known, err))
            return false;
    }
    if (known > LAST_SHORT_ID)
        pool->reference_size = 3;
    pool->strings.at[known].references++;
    *id = (uint32_t)known;
    return true;
}

bool new_pool_count(struct new_pool *pool, const char *text, struct error *err)
{
    uint32_t id = strings_id(pool->old, text);
    if (id) {
        pool->strings.at[id].text = text;
        pool->strings.at[id].references++;
        return true;
    }
    struct hash key = map_key(text);
    size_t known = map_get(&pool->stranger_by_text, key);
    if (known != NO_INDEX) {
        pool->strangers.at[known].references++;
        return true;
    }
    struct new_string stranger = {.text = text, .references = 1};
    return map_put(&pool->stranger_by_text, key, pool->strangers.count, err) &&
           VEC_PUSH(&pool->strangers, stranger, err);
}

/* The installer compares strings by number, so equal texts must not get a second one. */
static void find_old_numbers(struct new_pool *pool)
{
    for (uint32_t id = 1; pool->strangers.count && id < pool->old->count; id++) {
        size_t length;
        const char *text = strings_text(pool->old, id, &length);
        size_t known = text ? map_get(&pool->stranger_by_text, hash_of(text, length)) : NO_INDEX;
        if (known == NO_INDEX || pool->strangers.at[known].id)
            continue;
        pool->strangers.at[known].id = id;
        pool->strings.at[id].text = text;
        pool->strings.at[id].references += pool->strangers.at[known].references;
    }
}

bool new_pool_settle(struct new_pool *pool, struct error *err)
{
    find_old_numbers(pool);
    size_t id = 1;
    for (size_t i = 0; i < pool->strangers.count; i++) {
        struct new_string *stranger = &pool->strangers.at[i];
        if (stranger->id)
            continue;
        while (id < pool->strings.count && pool->strings.at[id].text)
            id++;
        if (!check_number(id, err))
            return false;
        stranger->id = (uint32_t)id;
        if (id < pool->strings.count)
            pool->strings.at[id] = *stranger;
        else if (!VEC_PUSH(&pool->strings, *stranger, err))
            return false;
    }
    while (pool->strings.count > 1 && !pool->strings.at[pool->strings.count - 1].text)
        pool->strings.count--;
    pool->reference_size = pool->strings.count - 1 > LAST_SHORT_ID ? 3 : pool->old->reference_size;
    return true;
}

uint32_t new_pool_id(const struct new_pool *pool, const char *text)
{
    uint32_t id = strings_id(pool->old, text);
    return id ? id : pool->strangers.at[map_get(&pool->stranger_by_text, map_key(text))].id;
}

bool new_pool_write(const struct new_pool *pool, unsigned codepage, struct cell_encoder *encoder,
                    struct buf *index, struct buf *data, struct error *err)
{
    buf_add_le32(index, codepage | (pool->reference_size == 3 ? STRINGS_LONG_REFERENCES : 0));
    for (size_t id = 1; id < pool->strings.count; id++) {
        const struct new_string *string = &pool->strings.at[id];
        if (string->text && !cell_encode(encoder, string->text, err))
            return false;
        size_t size = string->text ? encoder->charset.bytes.size : 0;
        unsigned flag = size && cell_is_flagged(encoder, string->text) ? STRINGS_DOUBLE_BYTE : 0;
        buf_add_le16(index, size > UINT16_MAX ? 0 : (uint16_t)size);
        buf_add_le16(index, (uint16_t)(LESSER(string->references, STRINGS_MOST_USES) | flag));
        if (size > UINT16_MAX)
            buf_add_le32(index, (uint32_t)size);
        buf_add(data, encoder->charset.bytes.data, size);
    }
    return buf_ok(index, err) && buf_ok(data, err);
}

void new_pool_free(struct new_pool *pool)
{
    free(pool->strings.at);
    free(pool->strangers.at);
    map_free(&pool->stranger_by_text);
}
