#include "base/codepage.h"

#include "base/mem.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>

struct codepage {
    iconv_t decoder, encoder;
};

static bool is_open(iconv_t converter)
{
    return (intptr_t)converter != -1;
}

static void iconv_name(unsigned number, char *name, size_t size)
{
    static const struct {
        unsigned number;
        const char *name;
    } special[] = {
        {CODEPAGE_NEUTRAL, "ASCII"},
        {CODEPAGE_UTF16LE, "UTF-16LE"},
        {CODEPAGE_UTF16BE, "UTF-16BE"},
        {CODEPAGE_UTF8, "UTF-8"},
        {10000, "MACINTOSH"},
        {20127, "ASCII"},
        {20866, "KOI8-R"},
        {28591, "ISO-8859-1"},
        {28592, "ISO-8859-2"},
        {28605, "ISO-8859-15"},
        {54936, "GB18030"},
    };
    snprintf(name, size, "CP%u", number);
    for (size_t i = 0; i < COUNT_OF(special); i++)
        if (special[i].number == number)
            snprintf(name, size, "%s", special[i].name);
}

struct codepage *codepage_open(unsigned number, struct error *err)
{
    struct codepage *codepage = mem_new(1, sizeof *codepage, err);
    if (!codepage)
        return NULL;
    char name[16];
    iconv_name(number, name, sizeof name);
    codepage->decoder = iconv_open("UTF-8", name);
    codepage->encoder = iconv_open(name, "UTF-8");
    if (is_open(codepage->decoder) && is_open(codepage->encoder))
        return codepage;
    if (errno == EINVAL)
        error_set(err, ERROR_FAILED, "code page %u is not known; use one such as 1252 or 65001",
                  number);
    else
        error_set_errno(err, errno, "cannot load code page %u", number);
    codepage_free(codepage);
    return NULL;
}

void codepage_free(struct codepage *codepage)
{
    if (!codepage)
        return;
    if (is_open(codepage->decoder))
        iconv_close(codepage->decoder);
    if (is_open(codepage->encoder))
        iconv_close(codepage->encoder);
    free(codepage);
}

static bool convert(iconv_t converter, const void *bytes, size_t size, struct buf *out)
{
    enum { WIDEST_CHARACTER = 4 };
    size_t room = WIDEST_CHARACTER * (size + 1);
    char *from = (char *)bytes, *to = (char *)buf_extend(out, room);
    if (!to)
        return true;
    bool exact = size == 0 || iconv(converter, &from, &size, &to, &room) == 0;
    /* Code pages 1255 and 1258 hold a letter back until they see whether an accent follows. */
    iconv(converter, NULL, NULL, &to, &room);
    buf_cut(out, out->size - room);
    return exact;
}

bool codepage_decode(struct codepage *codepage, const void *bytes, size_t size, struct buf *out)
{
    return convert(codepage->decoder, bytes, size, out);
}

bool codepage_encode(struct codepage *codepage, const char *text, size_t size, struct buf *out)
{
    return convert(codepage->encoder, text, size, out);
}

bool codepage_read_saved(const uint8_t *bytes, size_t size, struct buf *out, bool *is_unicode,
                         struct error *err)
{
    bool marked_le = size >= 2 && memcmp(bytes, "\xFF\xFE", 2) == 0;
    bool marked_be = size >= 2 && memcmp(bytes, "\xFE\xFF", 2) == 0;
    bool little = marked_le || (size >= 2 && bytes[0] && !bytes[1]);
    bool big = marked_be || (size >= 2 && !bytes[0] && bytes[1]);
    if (!little && !big) {
        *is_unicode = size >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0;
        buf_add(out, *is_unicode ? bytes + 3 : bytes, *is_unicode ? size - 3 : size);
        return buf_ok(out, err);
    }
    *is_unicode = true;
    struct codepage *utf16 = codepage_open(little ? CODEPAGE_UTF16LE : CODEPAGE_UTF16BE, err);
    if (!utf16)
        return false;
    size_t mark = marked_le || marked_be ? 2 : 0;
    bool valid = codepage_decode(utf16, bytes + mark, size - mark, out);
    codepage_free(utf16);
    return buf_ok(out, err) &&
           (valid || FAIL_DAMAGED(err, "it starts as UTF-16 text but is not; save it as UTF-8"));
}
