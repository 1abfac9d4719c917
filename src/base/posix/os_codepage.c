#include "base/os_codepage.h"

#include "base/mem.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>

struct os_codepage {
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
        {10000, "MACINTOSH"},  {20866, "KOI8-R"},      {28591, "ISO-8859-1"},
        {28592, "ISO-8859-2"}, {28605, "ISO-8859-15"}, {54936, "GB18030"},
    };
    snprintf(name, size, "CP%u", number);
    for (size_t i = 0; i < COUNT_OF(special); i++)
        if (special[i].number == number)
            snprintf(name, size, "%s", special[i].name);
}

struct os_codepage *os_codepage_open(unsigned number, bool *is_known, struct error *err)
{
    struct os_codepage *codepage = mem_new(1, sizeof *codepage, err);
    if (!codepage)
        return NULL;
    char name[16];
    iconv_name(number, name, sizeof name);
    codepage->decoder = iconv_open("UTF-8", name);
    codepage->encoder = iconv_open(name, "UTF-8");
    if (is_open(codepage->decoder) && is_open(codepage->encoder))
        return codepage;
    *is_known = errno != EINVAL;
    if (*is_known)
        error_set_errno(err, errno, "cannot load code page %u", number);
    os_codepage_free(codepage);
    return NULL;
}

void os_codepage_free(struct os_codepage *codepage)
{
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

bool os_codepage_decode(struct os_codepage *codepage, const void *bytes, size_t size,
                        struct buf *out)
{
    return convert(codepage->decoder, bytes, size, out);
}

bool os_codepage_encode(struct os_codepage *codepage, const char *text, size_t size,
                        struct buf *out)
{
    size_t start = out->size;
    if (convert(codepage->encoder, text, size, out))
        return true;

    /* musl writes a '*' for what a code page lacks and goes on, so the place must be looked for. */
    buf_cut(out, start);
    for (size_t at = 0, end; at < size; at = end) {
        for (end = at + 1; end < size && (text[end] & 0xC0) == 0x80;)
            end++;
        start = out->size;
        if (!convert(codepage->encoder, text + at, end - at, out)) {
            buf_cut(out, start);
            break;
        }
    }
    return false;
}
