/* Reads a tar, zip or 7z archive once, from start to end, and puts its files into the spool. */
#include "base/input.h"
#include "base/os_archive.h"
#include "base/text.h"
#include "source/catalog.h"
#include "source/feed.h"
#include "source/zipdates.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <string.h>

enum { TAR_BLOCK_SIZE = 512 };

/* No File row holds a larger size, so such a file is listed, to be refused, but is not spooled. */
#define LARGEST_SPOOLED INT32_MAX
#define NOWHERE (UINT64_C(1) << 62)

struct unpacker {
    const struct scan *scan;
    const char *name;
    const struct blob *file; /* NULL for standard input */
    struct feed *feed;
    struct archive *archive;
    struct os_archive *reading;
    struct catalog catalog;
    zip_dates dates;
    size_t entry_count;
    bool is_open, has_entries;
    bool feed_failed; /* and `err` says why */
    struct error *err;
};

static la_ssize_t on_read(struct archive *archive, void *context, const void **data)
{
    (void)archive;
    struct unpacker *unpacker = context;
    size_t size = 0;
    unpacker->feed_failed =
        unpacker->feed_failed || !feed_read(unpacker->feed, data, &size, unpacker->err);
    return unpacker->feed_failed ? -1 : (la_ssize_t)size;
}

static la_int64_t on_seek(struct archive *archive, void *context, la_int64_t offset, int whence)
{
    (void)archive;
    int64_t place = feed_seek(((struct unpacker *)context)->feed, offset, whence);
    return place < 0 ? ARCHIVE_FATAL : place;
}

static const char *reason(const struct unpacker *unpacker)
{
    const char *text = archive_error_string(unpacker->archive);
    return text ? text : "damaged data";
}

static bool fail(const struct unpacker *unpacker, const char *entry)
{
    struct error *err = unpacker->err;
    const char *why = reason(unpacker);
    int length = (int)strcspn(why, "\n");
    if (unpacker->feed_failed)
        return false;
    if (archive_errno(unpacker->archive) == ENOMEM)
        return FAIL_MEMORY(err);
    /* libarchive 3.8.9 crashes when it is asked this before it has settled on a format. */
    if (unpacker->is_open && archive_read_has_encrypted_entries(unpacker->archive) > 0)
        return FAIL(err, "%s: it is encrypted; unpack it, and give the directory", unpacker->name);
    if (!unpacker->is_open && !unpacker->file)
        return FAIL(err,
                    INPUT_NAME ": it is not a tar archive (%.*s); give a zip or 7z archive by "
                               "its path",
                    length, why);
    if (!unpacker->is_open)
        return FAIL(err,
                    "%s: it is neither a directory nor a whole tar, zip or 7z archive (%.*s); give "
                    "the directory that holds the files",
                    unpacker->name, length, why);
    return FAIL_DAMAGED(err, "%s: cannot read %s (%.*s); get a whole copy, or unpack it first",
                        unpacker->name, entry ? entry : "the archive", length, why);
}

/* Where libarchive lacks a decoder it enlists a program instead, and warns: so try each apart. */
static bool enable_filters(struct archive *archive, struct error *err)
{
    static int (*const filters[])(struct archive *) = {
        archive_read_support_filter_bzip2, archive_read_support_filter_compress,
        archive_read_support_filter_lz4,   archive_read_support_filter_lzip,
        archive_read_support_filter_lzma,  archive_read_support_filter_xz,
        archive_read_support_filter_zstd,
    };
    for (size_t i = 0; i < COUNT_OF(filters); i++) {
        struct archive *trial = archive_read_new();
        int status = trial ? filters[i](trial) : ARCHIVE_FATAL;
        archive_read_free(trial);
        if (status == ARCHIVE_FATAL || (status == ARCHIVE_OK && filters[i](archive) != ARCHIVE_OK))
            return FAIL_MEMORY(err);
    }
    return true;
}

static bool open_archive(struct unpacker *unpacker, struct error *err)
{
    struct archive *archive = unpacker->archive = archive_read_new();
    if (!archive)
        return FAIL_MEMORY(err);
    if (!enable_filters(archive, err))
        return false;

    /* Reading on after a tar's end reaches the compressor's checksum, and lets a pipe finish. */
    bool ok = archive_read_support_format_tar(archive) == ARCHIVE_OK &&
              archive_read_set_format_option(archive, "tar", "read_concatenated_archives", "1") ==
                  ARCHIVE_OK;
    if (ok && feed_can_seek(unpacker->feed))
        ok = archive_read_support_format_zip_seekable(archive) == ARCHIVE_OK &&
             archive_read_support_format_7zip(archive) == ARCHIVE_OK &&
             archive_read_set_seek_callback(archive, on_seek) == ARCHIVE_OK;
    unpacker->is_open = ok && os_archive_prepare(archive) &&
                        archive_read_open(archive, unpacker, NULL, on_read, NULL) == ARCHIVE_OK;
    return unpacker->is_open || fail(unpacker, NULL);
}

static bool is_format(const struct unpacker *unpacker, int format)
{
    return (archive_format(unpacker->archive) & ARCHIVE_FORMAT_BASE_MASK) == format;
}

/* The holes of a sparse file stay holes in the spool. */
static bool spool_data(struct unpacker *unpacker, const char *path, struct catalog_entry *entry,
                       struct error *err)
{
    struct spool *spool = unpacker->scan->options->spool;
    bool is_kept = entry->size <= LARGEST_SPOOLED;
    entry->offset = is_kept ? spool_reserve(spool, entry->size) : NOWHERE;
    uint64_t end = 0;
    for (;;) {
        const void *data;
        size_t size;
        la_int64_t offset;
        int status = archive_read_data_block(unpacker->archive, &data, &size, &offset);
        if (status == ARCHIVE_EOF)
            break;
        if (status != ARCHIVE_OK)
            return fail(unpacker, path);
        if (!observer_go_on(unpacker->scan->observer, err))
            return false;
        if (size == 0)
            continue;
        if ((uint64_t)offset < end || (uint64_t)offset > entry->size ||
            size > entry->size - (uint64_t)offset)
            return FAIL_DAMAGED(err, "%s: %s holds more than its stated size; get a whole copy",
                                unpacker->name, path);
        end = (uint64_t)offset + size;
        if (is_kept && !spool_write(spool, entry->offset + (uint64_t)offset, data, size, err))
            return false;
    }
    if (end == entry->size)
        return true;
    if (!is_format(unpacker, ARCHIVE_FORMAT_TAR))
        return FAIL_DAMAGED(err, "%s: %s holds less than its stated size; get a whole copy",
                            unpacker->name, path);
    return !is_kept || spool_write(spool, entry->offset + entry->size - 1, "", 1, err);
}

static struct catalog_entry describe(struct archive_entry *header, struct os_entry_names names)
{
    struct catalog_entry entry = {.kind = OS_SPECIAL, .modified_s = archive_entry_mtime(header)};
    mode_t type = archive_entry_filetype(header);
    if (names.hard_link && archive_entry_size(header) <= 0) {
        entry.kind = OS_LINK;
        entry.is_hard_link = true;
        entry.target = names.hard_link;
    } else if (type == AE_IFLNK) {
        entry.kind = OS_LINK;
        entry.target = names.link ? names.link : "";
    } else if (type == AE_IFDIR) {
        entry.kind = OS_DIRECTORY;
    } else if (type == AE_IFREG || names.hard_link) {
        entry.kind = OS_FILE;
        entry.size = (uint64_t)archive_entry_size(header);
    }
    return entry;
}

static bool fail_overlap(const struct unpacker *unpacker, struct error *err)
{
    return FAIL_DAMAGED(err, "%s: its entries are not those that it lists; make the archive again",
                        unpacker->name);
}

/* libarchive, too, gives a zip's entries in the order in which they lie in the file. */
static bool take_zip_date(struct unpacker *unpacker, struct catalog_entry *entry, struct error *err)
{
    if (unpacker->entry_count == 0 &&
        !zip_read_dates(unpacker->file, &unpacker->dates, unpacker->scan->observer, err))
        return false;
    if (unpacker->entry_count >= unpacker->dates.count)
        return fail_overlap(unpacker, err);
    entry->modified_s = unpacker->dates.at[unpacker->entry_count].seconds;
    return true;
}

static bool take_entry(struct unpacker *unpacker, struct archive_entry *header, struct error *err)
{
    struct os_entry_names names;
    if (!os_archive_names(unpacker->reading, header, &names, err))
        return false;
    const char *path = names.path;
    struct catalog_entry entry = describe(header, names);
    if (!path || !*path)
        return FAIL_DAMAGED(err,
                            "%s: an entry has no name that can be read; make the archive "
                            "again with names in UTF-8",
                            unpacker->name);
    if (strlen(path) > CATALOG_LONGEST_PATH ||
        (entry.target && strlen(entry.target) > CATALOG_LONGEST_PATH))
        return FAIL(err, "%s: the path of %.80s... is longer than %d bytes; shorten it",
                    unpacker->name, path, CATALOG_LONGEST_PATH);
    return (!is_format(unpacker, ARCHIVE_FORMAT_ZIP) || take_zip_date(unpacker, &entry, err)) &&
           (entry.kind != OS_FILE || spool_data(unpacker, path, &entry, err)) &&
           catalog_add(&unpacker->catalog, path, entry, err);
}

/* libarchive takes a tar that breaks off between two entries for a whole one. */
static bool check_end(const struct unpacker *unpacker, struct error *err)
{
    struct archive *archive = unpacker->archive;
    if (unpacker->feed_failed)
        return false;
    if (is_format(unpacker, ARCHIVE_FORMAT_TAR) &&
        archive_filter_bytes(archive, 0) - archive_read_header_position(archive) < TAR_BLOCK_SIZE)
        return FAIL_DAMAGED(err,
                            "%s: it breaks off before the mark that ends a tar; get a whole copy",
                            unpacker->name);
    return unpacker->entry_count >= unpacker->dates.count || fail_overlap(unpacker, err);
}

static bool read_entries(struct unpacker *unpacker, struct error *err)
{
    for (;; unpacker->entry_count++) {
        struct archive_entry *header;
        int status = archive_read_next_header(unpacker->archive, &header);
        if (status == ARCHIVE_EOF)
            return check_end(unpacker, err);

        /* A name that cannot be converted keeps its bytes, and is judged as one on disk is. */
        if (status != ARCHIVE_OK &&
            (status != ARCHIVE_WARN || !strstr(reason(unpacker), "convert")))
            return fail(unpacker, NULL);
        unpacker->has_entries = true;
        if (!observer_go_on(unpacker->scan->observer, err) || !take_entry(unpacker, header, err))
            return false;
    }
}

static bool read_in_utf8(struct unpacker *unpacker, struct error *err)
{
    unpacker->reading = os_archive_begin(unpacker->name, err);
    bool ok = unpacker->reading && open_archive(unpacker, err) && read_entries(unpacker, err);
    archive_read_free(unpacker->archive);
    os_archive_end(unpacker->reading);
    return ok;
}

bool scan_archive(const struct scan *scan, const char *path, bool *has_entries, struct error *err)
{
    *has_entries = false;
    bool is_input = strcmp(path, "-") == 0;
    const char *name = is_input ? INPUT_NAME : path;
    if (is_input && input_is_terminal())
        return FAIL(err, INPUT_NAME " is a terminal; pipe a tar into it, or name a directory");
    if (!scan->options->spool)
        return FAIL(err, "%s: it is not a directory; unpack it, and give the directory", name);
    scan->source->is_archive = true;

    struct unpacker unpacker = {
        .scan = scan,
        .name = name,
        .catalog = {.name = name, .spool = scan->options->spool, .observer = scan->observer},
        .err = err,
    };
    bool ok = (is_input || (unpacker.file = blob_of_file(&unpacker.catalog.arena, path, err))) &&
              (unpacker.feed = feed_new(unpacker.file, scan->observer, err)) &&
              read_in_utf8(&unpacker, err) && catalog_scan(&unpacker.catalog, scan, err);
    *has_entries = unpacker.has_entries;
    feed_free(unpacker.feed);
    free(unpacker.dates.at);
    catalog_free(&unpacker.catalog);
    return ok;
}
