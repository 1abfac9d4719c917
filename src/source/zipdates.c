#include "source/zipdates.h"

#include "base/bytes.h"
#include "cabfmt/cabfmt.h"

enum {
    END_SIGNATURE = 0x06054B50,
    END_SIZE = 22,
    END_AT_DIRECTORY_SIZE = 12,
    LOCATOR_SIGNATURE = 0x07064B50,
    LOCATOR_SIZE = 20,
    END64_SIGNATURE = 0x06064B50,
    END64_SIZE = 56,
    END64_AT_DIRECTORY_SIZE = 40,
    ENTRY_SIGNATURE = 0x02014B50,
    ENTRY_SIZE = 46,
    ENTRY_AT_DATE = 12,
    ENTRY_AT_OFFSET = 42,
    LONGEST_ENTRY = ENTRY_SIZE + 3 * UINT16_MAX,
    WINDOW_SIZE = 4 * LONGEST_ENTRY,
};

enum { EXTRA_ZIP64 = 0x0001, EXTRA_NTFS = 0x000A, EXTRA_TIMES = 0x5455, EXTRA_OLD_UNIX = 0x5855 };

static bool fail_damaged(const struct blob *zip, struct error *err)
{
    return FAIL_DAMAGED(err, "%s: its list of entries is damaged; get a whole copy", zip->name);
}

static bool has_signature(struct cursor *tail, size_t at, uint32_t signature)
{
    cursor_seek(tail, at);
    return cursor_le32(tail) == signature;
}

/* The central directory ends where the end records begin, whatever comes before the zip. */
static bool find_directory(const struct blob *zip, uint8_t *window, uint64_t *start, uint64_t *end,
                           struct error *err)
{
    size_t size = (size_t)LESSER(zip->size, END64_SIZE + LOCATOR_SIZE + END_SIZE + UINT16_MAX);
    if (!blob_read(zip, zip->size - size, window, size, err))
        return false;
    struct cursor tail = cursor_over(window, size);
    size_t at = size - LESSER(size, END_SIZE);
    while (at > 0 && !has_signature(&tail, at, END_SIGNATURE))
        at--;
    bool is_found = has_signature(&tail, at, END_SIGNATURE);
    cursor_seek(&tail, at + END_AT_DIRECTORY_SIZE);
    uint64_t length = cursor_le32(&tail);
    if (at >= LOCATOR_SIZE + END64_SIZE &&
        has_signature(&tail, at - LOCATOR_SIZE, LOCATOR_SIGNATURE) &&
        has_signature(&tail, at - LOCATOR_SIZE - END64_SIZE, END64_SIGNATURE)) {
        at -= LOCATOR_SIZE + END64_SIZE;
        cursor_seek(&tail, at + END64_AT_DIRECTORY_SIZE);
        length = cursor_le64(&tail);
    }
    *end = zip->size - size + at;
    *start = *end - length;
    return (is_found && !tail.overrun && length <= *end) || fail_damaged(zip, err);
}

/* `wide_sizes` counts the sizes that a zip64 field holds before the offset. */
static void read_extra(unsigned id, struct cursor field, size_t wide_sizes, struct zip_date *date)
{
    const uint64_t ticks_a_second = 10000000;
    const int64_t from_1601_to_1970 = 11644473600;
    enum { HAS_MODIFIED = 1, NTFS_TIMES_TAG = 1 };
    struct zip_date read = *date;
    if (id == EXTRA_ZIP64 && date->offset == UINT32_MAX) {
        cursor_take(&field, wide_sizes * sizeof(uint64_t));
        read.offset = cursor_le64(&field);
    } else if (id == EXTRA_TIMES && cursor_u8(&field) & HAS_MODIFIED) {
        /* Signed by the format, but unsigned after 2038: the DOS date tells which. */
        uint32_t seconds = cursor_le32(&field);
        read.seconds = date->seconds > INT32_MAX / 2 ? (int64_t)seconds : (int32_t)seconds;
    } else if (id == EXTRA_OLD_UNIX && cursor_take(&field, sizeof(uint32_t))) {
        read.seconds = (int32_t)cursor_le32(&field);
    } else if (id == EXTRA_NTFS && cursor_take(&field, sizeof(uint32_t)) &&
               cursor_le16(&field) == NTFS_TIMES_TAG && cursor_le16(&field)) {
        read.seconds = (int64_t)(cursor_le64(&field) / ticks_a_second) - from_1601_to_1970;
    }
    if (!field.overrun)
        *date = read;
}

static bool read_entry(struct cursor *entries, struct zip_date *date)
{
    size_t start = entries->at;
    bool is_entry = cursor_le32(entries) == ENTRY_SIGNATURE;
    cursor_seek(entries, start + ENTRY_AT_DATE);
    date->seconds = cab_date_to_unix(cursor_le32(entries));
    cursor_le32(entries); /* the CRC */
    size_t wide_sizes = cursor_le32(entries) == UINT32_MAX;
    wide_sizes += cursor_le32(entries) == UINT32_MAX;
    size_t name_size = cursor_le16(entries), extra_size = cursor_le16(entries);
    size_t comment_size = cursor_le16(entries);
    cursor_seek(entries, start + ENTRY_AT_OFFSET);
    date->offset = cursor_le32(entries);
    cursor_take(entries, name_size);
    struct cursor extra = cursor_over(cursor_take(entries, extra_size), extra_size);
    cursor_take(entries, comment_size);
    if (!is_entry || entries->overrun)
        return false;
    while (cursor_left(&extra)) {
        unsigned id = cursor_le16(&extra), size = cursor_le16(&extra);
        const uint8_t *field = cursor_take(&extra, size);
        if (field)
            read_extra(id, cursor_over(field, size), wide_sizes, date);
    }
    return true;
}

static int by_offset(const void *left, const void *right)
{
    const struct zip_date *a = left, *b = right;
    return ORDER(a->offset, b->offset);
}

bool zip_read_dates(const struct blob *zip, zip_dates *dates, const struct observer *observer,
                    struct error *err)
{
    uint64_t at = 0, end = 0;
    uint8_t *window = mem_raw(WINDOW_SIZE, err);
    bool ok = window && find_directory(zip, window, &at, &end, err);
    while (ok && at < end) {
        struct cursor entries = cursor_over(window, (size_t)LESSER(end - at, WINDOW_SIZE));
        size_t margin = at + entries.size < end ? LONGEST_ENTRY : 0;
        ok = observer_go_on(observer, err) && blob_read(zip, at, window, entries.size, err);
        while (ok && cursor_left(&entries) > margin) {
            struct zip_date *date = VEC_ADD(dates, err);
            ok = date && (read_entry(&entries, date) || fail_damaged(zip, err));
        }
        at += entries.at;
    }
    free(window);
    mem_sort(dates->at, dates->count, sizeof *dates->at, by_offset);
    return ok;
}
