/* libarchive's narrow names pass through the user's code page, so its wide ones are taken. */
#include "base/os_archive.h"

#include "base/text.h"
#include "base/windows/win.h"

#include <archive.h>
#include <archive_entry.h>

enum { REPLACEMENT = 0xFFFD, NEVER_IN_UTF8 = 0xFF };

struct os_archive {
    struct buf path, hard_link, link;
};

struct os_archive *os_archive_begin(const char *name, struct error *err)
{
    (void)name;
    return mem_new(1, sizeof(struct os_archive), err);
}

void os_archive_end(struct os_archive *reading)
{
    if (!reading)
        return;
    buf_free(&reading->path);
    buf_free(&reading->hard_link);
    buf_free(&reading->link);
    free(reading);
}

/* Without this, a name that does not state its encoding would be read in the user's code page. */
bool os_archive_prepare(struct archive *archive)
{
    return archive_read_set_format_option(archive, NULL, "hdrcharset", "UTF-8") == ARCHIVE_OK;
}

/* Windows has put U+FFFD for bytes that were not UTF-8. That must not pass for the file's name. */
static const char *narrow(const wchar_t *wide, struct buf *out)
{
    buf_cut(out, 0);
    for (const wchar_t *at = wide; at && *at; at++) {
        uint32_t character = *at;
        if (IS_SURROGATE_PAIR(at[0], at[1])) {
            at++;
            character = 0x10000 + ((character & 0x3FF) << 10) + (*at & 0x3FFU);
        }
        if (character == REPLACEMENT || IS_HIGH_SURROGATE(character) || IS_LOW_SURROGATE(character))
            buf_add_u8(out, NEVER_IN_UTF8);
        else
            text_add_char(out, character);
    }
    return wide ? buf_text(out) : NULL;
}

bool os_archive_names(struct os_archive *reading, struct archive_entry *entry,
                      struct os_entry_names *names, struct error *err)
{
    names->path = narrow(archive_entry_pathname_w(entry), &reading->path);
    names->hard_link = narrow(archive_entry_hardlink_w(entry), &reading->hard_link);
    names->link = narrow(archive_entry_symlink_w(entry), &reading->link);
    return buf_ok(&reading->path, err) && buf_ok(&reading->hard_link, err) &&
           buf_ok(&reading->link, err);
}
