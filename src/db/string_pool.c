#include "db/string_pool.h"

#include "base/bytes.h"
#include "db/charset.h"

#define LONG_REFERENCES 0x80000000u

enum { ENTRY_SIZE = 4, LAST_SHORT_ID = 0xFFFF, LAST_ID = 0xFFFFFF };

struct string {
    uint32_t text_at, text_size; /* in `texts`; 0 when the number is not in use */
    uint32_t raw_at, raw_size;   /* in `raws`; the size is 0 when the text is the bytes */
};

struct new_string {
    const char *text; /* NULL while the number is free */
    uint32_t references;
    uint32_t id; /* of a stranger, once it has one */
};

static bool is_plain(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (bytes[i] == 0 || bytes[i] >= 0x80)
            return false;
    return true;
}

static void add_string(struct strings *strings, struct charset *charset, const uint8_t *bytes,
                       size_t size)
{
    struct string *string = &strings->at[strings->count];
    buf_add_le32(&strings->texts, (uint32_t)strings->count);
    string->text_at = (uint32_t)strings->texts.size;
    if (is_plain(bytes, size)) {
        buf_add(&strings->texts, bytes, size);
    } else {
        string->raw_at = (uint32_t)strings->raws.size;
        string->raw_size = (uint32_t)size;
        buf_add(&strings->raws, bytes, size);
        charset_decode(charset, bytes, size, &strings->texts);
    }
    string->text_size = (uint32_t)strings->texts.size - string->text_at;
    buf_add_u8(&strings->texts, 0);
}

static bool read_entries(struct strings *strings, struct charset *charset, struct cursor *index,
                         struct cursor *data, struct error *err)
{
    for (strings->count = 1; cursor_left(index) >= ENTRY_SIZE; strings->count++) {
        size_t size = cursor_le16(index);
        bool is_used = cursor_le16(index) != 0;
        if (size == 0 && is_used)
            size = cursor_le32(index);
        const uint8_t *bytes = cursor_take(data, size);
        if (index->overrun || data->overrun)
            return FAIL_DAMAGED(err, "string %zu lies outside _StringData", strings->count);
        if (size)
            add_string(strings, charset, bytes, size);
    }
    return buf_ok(&strings->texts, err) && buf_ok(&strings->raws, err);
}

bool strings_read(struct strings *strings, const struct buf *pool, const struct buf *data,
                  struct error *err)
{
    struct cursor index = cursor_over(buf_text(pool), pool->size);
    struct cursor bytes = cursor_over(buf_text(data), data->size);
    uint32_t head = cursor_le32(&index);
    strings->codepage = head & ~LONG_REFERENCES;
    strings->reference_size = head & LONG_REFERENCES ? 3 : 2;
    size_t most = cursor_left(&index) / ENTRY_SIZE;
    if (most > LAST_ID)
        return FAIL_DAMAGED(err, "there are more than %d strings", LAST_ID);
    strings->at = mem_new(most + 1, sizeof *strings->at, err);
    struct charset charset = {0};
    bool ok = strings->at && charset_open_input(&charset, strings->codepage, err) &&
              read_entries(strings, &charset, &index, &bytes, err);
    charset_free(&charset);
    return ok;
}

void strings_free(struct strings *strings)
{
    free(strings->at);
    buf_free(&strings->texts);
    buf_free(&strings->raws);
}

const char *strings_text(const struct strings *strings, uint32_t id, size_t *length)
{
    const struct string *string = &strings->at[id];
    *length = string->text_size;
    return string->text_size ? buf_text(&strings->texts) + string->text_at : NULL;
}

uint32_t strings_id(const struct strings *strings, const char *text)
{
    uintptr_t at = (uintptr_t)text - (uintptr_t)strings->texts.data;
    if (at < sizeof(uint32_t) || at >= strings->texts.size)
        return 0;
    uint32_t id = load_le32(strings->texts.data + at - sizeof(uint32_t));
    return id < strings->count && strings->at[id].text_at == at ? id : 0;
}

void strings_add_bytes(const struct strings *strings, uint32_t id, struct buf *out)
{
    const struct string *string = &strings->at[id];
    if (string->raw_size)
        buf_add(out, strings->raws.data + string->raw_at, string->raw_size);
    else
        buf_add(out, strings->texts.data + string->text_at, string->text_size);
}

uint64_t strings_room(const struct strings *strings)
{
    /* The five bytes around each text cover a long entry. No character grows past four bytes. */
    return (uint64_t)strings->count * ENTRY_SIZE + strings->texts.size +
           (uint64_t)strings->raws.size * 3;
}

bool new_pool_start(struct new_pool *pool, const struct strings *old, struct error *err)
{
    *pool = (struct new_pool){.old = old};
    pool->strings.at = mem_new(old->count, sizeof *pool->strings.at, err);
    pool->strings.count = pool->strings.room = old->count;
    return pool->strings.at != NULL;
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
        if (id > LAST_ID)
            return FAIL(err, "the package would have more than %d strings; split it", LAST_ID);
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

bool new_pool_write(const struct new_pool *pool, unsigned codepage, struct charset *charset,
                    struct buf *index, struct buf *data, struct error *err)
{
    buf_add_le32(index, codepage | (pool->reference_size == 3 ? LONG_REFERENCES : 0));
    for (size_t id = 1; id < pool->strings.count; id++) {
        const struct new_string *string = &pool->strings.at[id];
        if (string->text && !charset_encode(charset, string->text, err))
            return false;
        size_t size = string->text ? charset->bytes.size : 0;
        buf_add_le16(index, size > UINT16_MAX ? 0 : (uint16_t)size);
        buf_add_le16(index, (uint16_t)LESSER(string->references, UINT16_MAX));
        if (size > UINT16_MAX)
            buf_add_le32(index, (uint32_t)size);
        buf_add(data, charset->bytes.data, size);
    }
    return buf_ok(index, err) && buf_ok(data, err);
}

void new_pool_free(struct new_pool *pool)
{
    free(pool->strings.at);
    free(pool->strangers.at);
    map_free(&pool->stranger_by_text);
}
