/* Reading a summary stream, and changing its package code in place. */
#include "db/msi.h"

#include "base/bytes.h"
#include "base/calendar.h"
#include "base/text.h"
#include "db/charset.h"
#include "db/summary_format.h"

/* The installer knows 17 properties, of a few hundred bytes each. */
enum { MAX_PROPERTIES = 1024, MAX_TEXT = 64 * 1024 };

struct section {
    struct cursor bytes;
    size_t start; /* in the stream */
    size_t count;
};

struct property {
    uint32_t id, offset;
};

static struct property property_at(const struct section *section, size_t index)
{
    struct cursor cursor = section->bytes;
    cursor_seek(&cursor, SECTION_HEAD_SIZE + index * PLACE_SIZE);
    uint32_t id = cursor_le32(&cursor);
    return (struct property){id, cursor_le32(&cursor)};
}

/* A cursor at a property's value, which may reach up to the next one. Two cannot share a place. */
static struct cursor value_at(const struct section *section, size_t index)
{
    struct cursor cursor = section->bytes;
    size_t offset = property_at(section, index).offset;
    for (size_t i = 0; i < section->count; i++) {
        size_t other = property_at(section, i).offset;
        if (i != index && other >= offset)
            cursor.size = LESSER(cursor.size, other);
    }
    cursor_seek(&cursor, offset);
    return cursor;
}

static bool open_section(const struct buf *stream, struct section *section, struct error *err)
{
    struct cursor cursor = cursor_over(buf_text(stream), stream->size);
    bool is_sound = cursor_le16(&cursor) == BYTE_ORDER_MARK;
    cursor_seek(&cursor, AT_SECTION_OFFSET);
    section->start = cursor_le32(&cursor);
    cursor_seek(&cursor, section->start);
    size_t size = cursor_le32(&cursor);
    section->count = cursor_le32(&cursor);
    is_sound = is_sound && !cursor.overrun && section->count <= MAX_PROPERTIES &&
               section->start >= AT_SECTION_OFFSET + sizeof(uint32_t);
    if (is_sound) {
        size = LESSER(size, stream->size - section->start);
        section->bytes = cursor_over(stream->data + section->start, size);
    }
    size_t values = SECTION_HEAD_SIZE + section->count * PLACE_SIZE;
    is_sound = is_sound && values <= size;
    for (size_t i = 0; is_sound && i < section->count; i++) {
        size_t offset = property_at(section, i).offset;
        is_sound = offset >= values && offset < size;
    }
    return is_sound || FAIL_DAMAGED(err, "its summary is no property set");
}

/* The index of the first property with the id, or NO_INDEX. */
static size_t find_property(const struct section *section, uint32_t id)
{
    for (size_t i = 0; i < section->count; i++)
        if (property_at(section, i).id == id)
            return i;
    return NO_INDEX;
}

static void add_date(uint64_t filetime, struct buf *out)
{
    struct calendar_date date = calendar_from_unix((int64_t)(filetime / FILETIME_TICKS_A_SECOND) -
                                                   FILETIME_SECONDS_BEFORE_1970);
    buf_printf(out, "%d/%02d/%02d %02d:%02d:%02d", date.year, date.month, date.day, date.hour,
               date.minute, date.second);
}

static void add_text(struct cursor *cursor, struct charset *charset, struct buf *out)
{
    size_t size = cursor_le32(cursor);
    const uint8_t *bytes = cursor_take(cursor, size);
    if (cursor->overrun)
        return;
    size = LESSER(size, MAX_TEXT);
    const uint8_t *end = memchr(bytes, 0, size);
    if (end)
        size = (size_t)(end - bytes);
    /* msitools puts UTF-8 here, whatever the summary's code page says. */
    buf_add(out, bytes, size);
    if (!text_is_utf8(buf_text(out))) {
        buf_cut(out, 0);
        charset_decode(charset, bytes, size, out);
    }
}

/* Appends nothing for a value of another type. */
static bool add_value(struct cursor cursor, struct charset *charset, struct buf *out,
                      struct error *err)
{
    uint32_t type = cursor_le32(&cursor) & UINT16_MAX;
    if (type == VT_I2)
        buf_printf(out, "%u", (unsigned)cursor_le16(&cursor));
    else if (type == VT_I4)
        buf_printf(out, "%d", (int)cursor_le32(&cursor));
    else if (type == VT_FILETIME)
        add_date(cursor_le64(&cursor), out);
    else if (type == VT_LPSTR)
        add_text(&cursor, charset, out);
    return cursor.overrun ? FAIL_DAMAGED(err, "a property of its summary does not fit its place")
                          : buf_ok(out, err);
}

static unsigned section_codepage(const struct section *section)
{
    size_t index = find_property(section, PID_CODEPAGE);
    if (index == NO_INDEX)
        return CODEPAGE_NEUTRAL;
    struct cursor cursor = value_at(section, index);
    return cursor_le32(&cursor) == VT_I2 ? cursor_le16(&cursor) : CODEPAGE_NEUTRAL;
}

bool summary_read(const struct buf *stream, struct table *table, struct error *err)
{
    struct section section = {0};
    struct charset charset = {0};
    struct buf value = {0};
    bool ok = open_section(stream, &section, err) &&
              charset_open_input(&charset, section_codepage(&section), err);
    for (size_t i = 0; ok && i < section.count; i++) {
        struct property property = property_at(&section, i);
        /* Id 0 is a dictionary, and the high ids describe the set itself. */
        if (!property.id || property.id > INT16_MAX || find_property(&section, property.id) != i)
            continue;
        buf_cut(&value, 0);
        ok = add_value(value_at(&section, i), &charset, &value, err);
        if (ok && value.size) {
            size_t row = table_add_row(table, err);
            ok = row != NO_INDEX && table_set_int(table, row, 0, property.id, err) &&
                 table_set(table, row, 1, buf_text(&value), err);
        }
    }
    charset_free(&charset);
    buf_free(&value);
    return ok;
}

/* Where the value of a property ends, with its padding. */
static size_t end_of_value(const struct section *section, size_t index)
{
    struct cursor cursor = value_at(section, index);
    if ((cursor_le32(&cursor) & UINT16_MAX) != VT_LPSTR)
        return cursor.size;
    uint64_t size = ((uint64_t)cursor_le32(&cursor) + 3) / 4 * 4;
    return (size_t)LESSER(cursor.at + size, cursor.size);
}

/* The section with `value` in place of the package code's, or as one more property. */
static void add_section(const struct section *section, const struct buf *value, struct buf *out)
{
    size_t index = find_property(section, PID_PACKAGE_CODE);
    size_t values = SECTION_HEAD_SIZE + section->count * PLACE_SIZE;
    size_t start = index == NO_INDEX ? values : property_at(section, index).offset;
    size_t end = index == NO_INDEX ? values : end_of_value(section, index);
    size_t more_places = index == NO_INDEX ? PLACE_SIZE : 0;
    size_t growth = value->size - (end - start); /* it may wrap round, and back when added */

    buf_add_le32(out, (uint32_t)(section->bytes.size + more_places + growth));
    buf_add_le32(out, (uint32_t)(section->count + (index == NO_INDEX)));
    for (size_t i = 0; i < section->count; i++) {
        struct property property = property_at(section, i);
        size_t shift = more_places + (property.offset >= end ? growth : 0);
        buf_add_le32(out, property.id);
        buf_add_le32(out, (uint32_t)(property.offset + shift));
    }
    if (index == NO_INDEX) {
        buf_add_le32(out, PID_PACKAGE_CODE);
        buf_add_le32(out, (uint32_t)(start + more_places));
    }
    buf_add(out, section->bytes.data + values, start - values);
    buf_add(out, value->data, value->size);
    buf_add(out, section->bytes.data + end, section->bytes.size - end);
}

bool summary_with_code(const struct buf *stream, const char *guid, struct buf *out,
                       struct error *err)
{
    struct section section = {0};
    if (!open_section(stream, &section, err))
        return false;
    struct buf value = {0};
    summary_add_text(&value, guid);
    size_t base = out->size, rest = section.start + section.bytes.size;
    buf_add(out, stream->data, section.start);
    add_section(&section, &value, out);
    size_t new_rest = out->size - base;
    buf_add(out, stream->data + rest, stream->size - rest);
    bool ok = buf_ok(&value, err) && buf_ok(out, err);
    buf_free(&value);

    if (ok && section.start >= AT_SECOND_SECTION_OFFSET + sizeof(uint32_t) &&
        load_le32(stream->data + AT_SECTION_COUNT) > 1) {
        size_t second = load_le32(stream->data + AT_SECOND_SECTION_OFFSET);
        if (second >= rest && second < stream->size)
            store_le32(out->data + base + AT_SECOND_SECTION_OFFSET,
                       (uint32_t)(second - rest + new_rest));
    }
    return ok;
}
