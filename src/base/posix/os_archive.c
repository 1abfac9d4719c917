/* libarchive gives names in the character set of the thread's locale. */
#include "base/os_archive.h"

#include "base/mem.h"

#include <archive_entry.h>
#include <errno.h>
#include <locale.h>
#ifdef __APPLE__
#include <xlocale.h>
#endif

struct os_archive {
    locale_t utf8, before;
};

struct os_archive *os_archive_begin(const char *name, struct error *err)
{
    struct os_archive *reading = mem_new(1, sizeof *reading, err);
    if (!reading)
        return NULL;
    reading->utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    if (!reading->utf8 && errno == ENOENT)
        reading->utf8 = newlocale(LC_CTYPE_MASK, "en_US.UTF-8", (locale_t)0);
    if (!reading->utf8) {
        error_set_errno(err, errno, "%s: reading it needs the locale C.UTF-8", name);
        free(reading);
        return NULL;
    }
    reading->before = uselocale(reading->utf8);
    return reading;
}

void os_archive_end(struct os_archive *reading)
{
    if (!reading)
        return;
    uselocale(reading->before);
    freelocale(reading->utf8);
    free(reading);
}

bool os_archive_prepare(struct archive *archive)
{
    (void)archive;
    return true;
}

bool os_archive_names(struct os_archive *reading, struct archive_entry *entry,
                      struct os_entry_names *names, struct error *err)
{
    (void)reading;
    (void)err;
    *names = (struct os_entry_names){archive_entry_pathname(entry), archive_entry_hardlink(entry),
                                     archive_entry_symlink(entry)};
    return true;
}
