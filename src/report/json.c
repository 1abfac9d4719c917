#include "report/json.h"

#include "base/text.h"

#include <inttypes.h>
#include <string.h>

enum { REPLACEMENT_CHARACTER = 0xFFFD };

/* Whatever could steer a terminal is escaped, since that is where the text often lands. */
static bool needs_escape(uint32_t c)
{
    return c < ' ' || (c >= 0x7F && c <= 0x9F) || (c >= 0x2028 && c <= 0x202E) ||
           (c >= 0x2066 && c <= 0x2069);
}

void json_add_string(struct buf *out, const char *text)
{
    if (!text) {
        buf_add_text(out, "null");
        return;
    }
    buf_add_u8(out, '"');
    while (*text) {
        uint32_t c = text_next(&text);
        if (c == '"' || c == '\\')
            buf_add_u8(out, '\\');
        if (c == '\n')
            buf_add_text(out, "\\n");
        else if (needs_escape(c))
            buf_printf(out, "\\u%04" PRIx32, c);
        else
            text_add_char(out, c < TEXT_RAW_BYTE ? c : REPLACEMENT_CHARACTER);
    }
    buf_add_u8(out, '"');
}

/* Whether the next item is the first of its object or array. */
static bool is_at_opening(const struct buf *out)
{
    return out->size && strchr("[{", out->data[out->size - 1]);
}

void json_add_comma(struct buf *out)
{
    buf_add_text(out, is_at_opening(out) ? "" : ", ");
}

void json_add_key(struct buf *out, const char *key)
{
    json_add_comma(out);
    buf_printf(out, "\"%s\": ", key);
}

void json_add_text(struct buf *out, const char *key, const char *text)
{
    json_add_key(out, key);
    json_add_string(out, text);
}

void json_add_integer(struct buf *out, const char *key, int64_t number)
{
    json_add_key(out, key);
    buf_printf(out, "%" PRId64, number);
}

void json_add_count(struct buf *out, const char *key, uint64_t count)
{
    json_add_integer(out, key, (int64_t)count);
}

void json_add_flag(struct buf *out, const char *key, bool flag)
{
    json_add_key(out, key);
    buf_add_text(out, flag ? "true" : "false");
}

void json_open_part(struct buf *out, const char *key, const char *opening)
{
    buf_printf(out, ",\n  \"%s\": %s", key, opening);
}

void json_open_line(struct buf *out, const char *opening)
{
    buf_printf(out, "%s\n    %s", is_at_opening(out) ? "" : ",", opening);
}

void json_close_lines(struct buf *out)
{
    buf_add_text(out, is_at_opening(out) ? "]" : "\n  ]");
}

void json_add_paths(struct buf *out, const char *key, const os_names *paths)
{
    json_open_part(out, key, "[");
    for (size_t i = 0; i < paths->count; i++) {
        json_open_line(out, "");
        json_add_string(out, paths->at[i]);
    }
    json_close_lines(out);
}
