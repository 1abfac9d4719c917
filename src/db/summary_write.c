/* A summary stream made from its properties. */
#include "db/msi.h"

#include "base/calendar.h"
#include "base/text.h"
#include "db/charset.h"
#include "db/summary_format.h"

#include <string.h>

enum { PID_EDIT_TIME = 10, PID_THUMBNAIL = 17 };

void summary_add_text(struct buf *out, const char *bytes)
{
    size_t size = strlen(bytes) + 1;
    buf_add_le32(out, VT_LPSTR);
    buf_add_le32(out, (uint32_t)size);
    buf_add(out, bytes, size);
    for (; size % sizeof(uint32_t); size++)
        buf_add_u8(out, 0);
}

static uint32_t type_of(int id)
{
    if (id == PID_CODEPAGE)
        return VT_I2;
    if (id <= PID_PACKAGE_CODE || id == PID_APPLICATION)
        return VT_LPSTR;
    return id >= PID_EDIT_TIME && id <= PID_LAST_SAVED ? VT_FILETIME : VT_I4;
}

/* "2024/12/31 23:59:58" */
static bool read_date(const char *text, uint64_t *filetime)
{
    static const char ends[] = "// ::";
    enum { FIRST_YEAR = 1601, LARGEST_FIELD = 9999 };
    int fields[sizeof ends] = {0};
    for (size_t i = 0; i < sizeof ends; i++, text++) {
        const char *start = text;
        for (; *text >= '0' && *text <= '9' && fields[i] <= LARGEST_FIELD; text++)
            fields[i] = fields[i] * 10 + (*text - '0');
        if (text == start || *text != ends[i] || fields[i] > LARGEST_FIELD)
            return false;
    }
    struct calendar_date date = {fields[0], fields[1], fields[2], fields[3], fields[4], fields[5]};
    int64_t seconds = calendar_to_unix(date);
    struct calendar_date back = calendar_from_unix(seconds);
    *filetime = (uint64_t)((seconds + FILETIME_SECONDS_BEFORE_1970) * FILETIME_TICKS_A_SECOND);
    return date.year >= FIRST_YEAR && memcmp(&date, &back, sizeof date) == 0;
}

static bool add_value(int id, const char *text, struct charset *charset, struct buf *out,
                      struct error *err)
{
    uint32_t type = type_of(id);
    if (type == VT_LPSTR) {
        if (!charset_encode(charset, text, err))
            return false;
        summary_add_text(out, buf_text(&charset->bytes));
        return true;
    }
    buf_add_le32(out, type);
    if (type == VT_FILETIME) {
        uint64_t filetime = 0;
        if (!read_date(text, &filetime))
            return FAIL(err, "\"%.100s\" is no date; write one such as 2024/12/31 23:59:58", text);
        buf_add_le64(out, filetime);
        return true;
    }
    int64_t number = 0;
    if (!text_to_int(text, &number) || number < INT32_MIN || number > INT32_MAX)
        return FAIL(err, "\"%.100s\" is no number of four bytes; write one", text);
    buf_add_le32(out, (uint32_t)number);
    return true;
}

static bool list_values(const struct table *table, const char *values[], struct error *err)
{
    for (size_t row = 0; row < table->row_count; row++) {
        int64_t id = table_int(table, row, 0, 0);
        const char *value = table_text(table, row, 1);
        if (value && (id < PID_CODEPAGE || id > PID_SECURITY || id == PID_THUMBNAIL))
            return FAIL(err, "the installer knows no summary property %d; remove it", (int)id);
        if (value)
            values[id] = value;
    }
    return true;
}

static bool open_charset(const char *values[], struct charset *charset, struct error *err)
{
    const char *named = values[PID_CODEPAGE];
    int64_t number = CODEPAGE_WESTERN;
    if (named && (!text_to_int(named, &number) || number < 0 || number > UINT16_MAX))
        return FAIL(err, "the summary's code page is \"%.100s\"; use one such as 1252", named);
    if (!charset_open(charset, (unsigned)number, err))
        return false;
    if (named)
        return true;
    values[PID_CODEPAGE] = "1252";
    for (int id = PID_TITLE; id <= PID_SECURITY; id++) {
        if (!values[id] || charset_encode(charset, values[id], err))
            continue;
        values[PID_CODEPAGE] = "65001";
        charset_free(charset);
        return err->kind != ERROR_MEMORY && charset_open(charset, CODEPAGE_UTF8, err);
    }
    return true;
}

static void add_head(struct buf *out)
{
    /* {F29F85E0-4FF9-1068-AB91-08002B27B3D9} names the set of a summary. */
    static const char format[] = "\xE0\x85\x9F\xF2\xF9\x4F\x68\x10\xAB\x91\x08\x00\x2B\x27\xB3\xD9";
    static const uint8_t no_class[COMPOUND_CLSID_SIZE] = {0};
    enum { WIN32_VERSION_5 = 0x00020005 };
    buf_add_le32(out, BYTE_ORDER_MARK);
    buf_add_le32(out, WIN32_VERSION_5);
    buf_add(out, no_class, sizeof no_class);
    buf_add_le32(out, 1);
    buf_add(out, format, sizeof format - 1);
    buf_add_le32(out, AT_SECTION_OFFSET + sizeof(uint32_t));
}

static bool add_section(const char *values[], struct charset *charset, struct buf *out,
                        struct error *err)
{
    uint32_t count = 0;
    for (int id = PID_CODEPAGE; id <= PID_SECURITY; id++)
        count += values[id] != NULL;
    size_t start = SECTION_HEAD_SIZE + (size_t)count * PLACE_SIZE;
    struct buf places = {0}, data = {0};
    bool ok = true;
    for (int id = PID_CODEPAGE; ok && id <= PID_SECURITY; id++) {
        if (!values[id])
            continue;
        buf_add_le32(&places, (uint32_t)id);
        buf_add_le32(&places, (uint32_t)(start + data.size));
        ok = add_value(id, values[id], charset, &data, err);
        if (!ok && err->kind != ERROR_MEMORY)
            error_locate(err, "summary property %d", id);
    }
    buf_add_le32(out, (uint32_t)(start + data.size));
    buf_add_le32(out, count);
    buf_add(out, places.data, places.size);
    buf_add(out, data.data, data.size);
    ok = ok && buf_ok(&places, err) && buf_ok(&data, err) && buf_ok(out, err);
    buf_free(&places);
    buf_free(&data);
    return ok;
}

bool summary_write(const struct table *table, const char *guid, struct buf *out, struct error *err)
{
    const char *values[PID_SECURITY + 1] = {0};
    if (!list_values(table, values, err))
        return false;
    if (guid)
        values[PID_PACKAGE_CODE] = guid;
    struct charset charset = {0};
    add_head(out);
    bool ok = open_charset(values, &charset, err) && add_section(values, &charset, out, err);
    charset_free(&charset);
    return ok;
}
