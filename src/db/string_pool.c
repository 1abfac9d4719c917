#include "db/string_pool.h"

#include "base/bytes.h"
#include "db/charset.h"

enum { ENTRY_SIZE = 4 };

struct string {
    uint32_t text_at, text_size; /* in `texts`; 0 when the number is not in use */
    uint32_t raw_at, raw_size;   /* in `raws`; the size is 0 when the text is the bytes */
    bool is_flagged;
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
        unsigned uses = cursor_le16(index);
        if (size == 0 && uses)
            size = cursor_le32(index);
        const uint8_t *bytes = cursor_take(data, size);
        if (index->overrun || data->overrun)
            return FAIL_DAMAGED(err, "string %zu lies outside _StringData", strings->count);
        if (size)
            add_string(strings, charset, bytes, size);
        /* Some writers count on into that bit, which on plain text can mean nothing else. */
        struct string *string = &strings->at[strings->count];
        string->is_flagged = string->raw_size && uses & STRINGS_DOUBLE_BYTE;
    }
    return buf_ok(&strings->texts, err) && buf_ok(&strings->raws, err);
}

bool strings_read(struct strings *strings, const struct buf *pool, const struct buf *data,
                  struct error *err)
{
    struct cursor index = cursor_over(buf_text(pool), pool->size);
    struct cursor bytes = cursor_over(buf_text(data), data->size);
    uint32_t head = cursor_le32(&index);
    strings->codepage = head & ~STRINGS_LONG_REFERENCES;
    strings->reference_size = head & STRINGS_LONG_REFERENCES ? 3 : 2;
    size_t most = cursor_left(&index) / ENTRY_SIZE;
    if (most > STRINGS_LAST_ID)
        return FAIL_DAMAGED(err, "there are more than %d strings", STRINGS_LAST_ID);
    strings->at = mem_new(most + 1, sizeof *strings->at, err);
    struct charset charset = {0};
    bool ok = strings->at && charset_open_input(&charset, strings->codepage, err) &&
              read_entries(strings, &charset, &index, &bytes, err);
    charset_free(&charset);
    return ok;
}

bool strings_start(struct strings *strings, struct error *err)
{
    strings->reference_size = 2;
    strings->count = 1;
    strings->at = mem_new(1, sizeof *strings->at, err);
    return strings->at != NULL;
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

bool strings_is_flagged(const struct strings *strings, uint32_t id)
{
    return strings->at[id].is_flagged;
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
