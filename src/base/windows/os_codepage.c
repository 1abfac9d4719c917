/* One character at a time, so that the output stops before the first that cannot be converted. */
#include "base/os_codepage.h"

#include "base/windows/win.h"

#include <string.h>

enum { WIDEST_CHARACTER = 4, FIRST_REAL_NUMBER = 437 };

struct os_codepage {
    unsigned number;
};

/* The lowest numbers mean the user's own code page, which would make the output depend on it. */
struct os_codepage *os_codepage_open(unsigned number, bool *is_known, struct error *err)
{
    wchar_t wide;
    /* A code page with shift states, such as UTF-7, refuses the flag. */
    *is_known = number >= FIRST_REAL_NUMBER &&
                MultiByteToWideChar(number, MB_ERR_INVALID_CHARS, "A", 1, &wide, 1) == 1;
    struct os_codepage *codepage = *is_known ? mem_new(1, sizeof *codepage, err) : NULL;
    if (codepage)
        codepage->number = number;
    return codepage;
}

void os_codepage_free(struct os_codepage *codepage)
{
    free(codepage);
}

/* Reads one character into one or two units, and returns its size, or 0 when the bytes are none. */
static int take(unsigned number, const char *bytes, size_t size, wchar_t wide[2], int *units)
{
    for (int length = 1; length <= WIDEST_CHARACTER && (size_t)length <= size; length++) {
        *units = MultiByteToWideChar(number, MB_ERR_INVALID_CHARS, bytes, length, wide, 2);
        if (*units > 0)
            return length;
    }
    return 0;
}

/* Windows writes a likeness or a '?' for what a code page lacks, so the result is read back. */
static bool convert(unsigned from, unsigned to, const char *bytes, size_t size, struct buf *out)
{
    for (size_t done = 0; done < size;) {
        wchar_t wide[2], again[2];
        char narrow[2 * WIDEST_CHARACTER];
        int units = 0, taken = take(from, bytes + done, size - done, wide, &units);
        int written =
            taken ? WideCharToMultiByte(to, 0, wide, units, narrow, sizeof narrow, NULL, NULL) : 0;
        if (written == 0 || MultiByteToWideChar(to, 0, narrow, written, again, 2) != units ||
            wmemcmp(wide, again, (size_t)units) != 0)
            return false;
        buf_add(out, narrow, (size_t)written);
        done += (size_t)taken;
    }
    return true;
}

bool os_codepage_decode(struct os_codepage *codepage, const void *bytes, size_t size,
                        struct buf *out)
{
    return convert(codepage->number, CP_UTF8, bytes, size, out);
}

bool os_codepage_encode(struct os_codepage *codepage, const char *text, size_t size,
                        struct buf *out)
{
    return convert(CP_UTF8, codepage->number, text, size, out);
}
