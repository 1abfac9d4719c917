#include "db/compound.h"

#include "db/glue.h"

#include <inttypes.h>

/* libgsf's files with sectors of 4096 bytes are malformed, and those of 512 end at 2 GiB. */
enum { SECTOR_SIZE = 512, MINI_SECTOR_SIZE = 64, ENTRY_SIZE = 128, LINK_SIZE = 4 };
#define LARGEST_FILE ((uint64_t)INT32_MAX)

struct writer {
    struct glue_target *target;
    const struct observer *observer;
    uint64_t done, total;
    GsfOutput *open[COMPOUND_MAX_DEPTH + 1]; /* from the root down to the entry at hand */
    size_t open_count;
};

static uint64_t round_up(uint64_t size, uint64_t unit)
{
    return (size + unit - 1) / unit * unit;
}

uint64_t compound_entry_room(uint64_t content_size)
{
    if (content_size >= COMPOUND_MINI_CUTOFF)
        return ENTRY_SIZE + round_up(content_size, SECTOR_SIZE);
    uint64_t size = round_up(content_size, MINI_SECTOR_SIZE);
    return ENTRY_SIZE + size + size / MINI_SECTOR_SIZE * LINK_SIZE;
}

uint64_t compound_file_room(uint64_t room)
{
    /*
     * The header, and the padding of the directory and of both tables and the mini stream. Then a
     * link for every sector, and one more for every sector of links: 1/128 and 1/128/127.
     */
    enum { FIXED_SECTORS = 7, BYTES_FOR_A_LINK_BYTE = SECTOR_SIZE / LINK_SIZE - 2 };
    return room + room / BYTES_FOR_A_LINK_BYTE + (uint64_t)FIXED_SECTORS * SECTOR_SIZE;
}

static bool no_failure(const struct writer *writer, struct error *err)
{
    if (writer->target->failure.kind == ERROR_NONE)
        return true;
    *err = writer->target->failure;
    return false;
}

static bool refused(struct error *err)
{
    return FAIL(err,
                "libgsf could not write the package; check that it is version 1.14.50 or later");
}

static bool write_piece(void *context, const void *data, size_t size, struct error *err)
{
    struct writer *writer = context;
    writer->done += size;
    return (gsf_output_write(writer->open[writer->open_count - 1], size, data) || refused(err)) &&
           no_failure(writer, err) &&
           observer_progress(writer->observer, "writing the package", writer->done, writer->total,
                             err);
}

/* Closing the root writes the directory and the tables of links, and closes the output. */
static bool close_down_to(struct writer *writer, size_t count)
{
    bool ok = true;
    while (writer->open_count > count) {
        GsfOutput *output = writer->open[--writer->open_count];
        ok &= gsf_output_close(output) != FALSE;
        g_object_unref(output);
    }
    return ok;
}

static bool write_entry(struct writer *writer, GsfOutput *file, const struct compound_entry *entry,
                        struct error *err)
{
    if (!close_down_to(writer, entry->depth))
        return refused(err);
    GsfOutput *output =
        entry->depth ? gsf_outfile_new_child((GsfOutfile *)writer->open[entry->depth - 1],
                                             entry->name, entry->content == NULL)
                     : (GsfOutput *)gsf_outfile_msole_new_full(file, SECTOR_SIZE, MINI_SECTOR_SIZE);
    if (!output)
        return refused(err);
    writer->open[writer->open_count++] = output;
    if (entry->content)
        return blob_copy(entry->content, (struct sink){write_piece, writer}, err);
    return gsf_outfile_msole_set_class_id((GsfOutfileMSOle *)output, entry->clsid) || refused(err);
}

static bool check_limits(const compound_entries *entries, uint64_t *total, struct error *err)
{
    uint64_t room = 0;
    for (size_t i = 0; i < entries->count; i++) {
        uint64_t size = entries->at[i].content ? entries->at[i].content->size : 0;
        *total += size;
        room += compound_entry_room(size);
    }
    if (compound_file_room(room) > LARGEST_FILE)
        return FAIL(err,
                    "the package would take %" PRIu64 " bytes, but must stay under 2 GiB; keep "
                    "some cabinets outside it, by a Cabinet name without #",
                    compound_file_room(room));
    return entries->count <= COMPOUND_MAX_ENTRIES ||
           FAIL(err, "the package would have more than %d streams; embed fewer, larger cabinets",
                COMPOUND_MAX_ENTRIES);
}

bool compound_write(const compound_entries *entries, struct db_file file,
                    const struct observer *observer, struct error *err)
{
    struct writer writer = {.observer = observer};
    if (!check_limits(entries, &writer.total, err))
        return false;
    writer.target = mem_new(1, sizeof *writer.target, err);
    if (!writer.target)
        return false;
    writer.target->file = file;
    GsfOutput *output = glue_output_new(writer.target);
    bool ok = true;
    for (size_t i = 0; ok && i < entries->count; i++)
        ok = write_entry(&writer, output, &entries->at[i], err);
    /* What was given up gets no header that could pass for good. */
    if (!ok)
        writer.target->failure = *err;
    bool is_closed = close_down_to(&writer, 0);
    g_object_unref(output);
    ok = ok && no_failure(&writer, err) && (is_closed || refused(err));
    free(writer.target);
    return ok;
}
