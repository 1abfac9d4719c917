/*
 * Every size is known at the start, so the file is written in one pass: the large streams, the mini
 * stream, its table, the directory, the FAT and the DIFAT. Each chain's sectors follow each other.
 */
#include "db/compound_format.h"

#include "base/bytes.h"

#include <inttypes.h>

enum {
    SECTOR_SIZE = 1 << CFB_SMALL_SHIFT,
    MINI_SECTOR_SIZE = 1 << CFB_MINI_SHIFT,
    LINKS_IN_SECTOR = SECTOR_SIZE / CFB_LINK_SIZE,
    BUFFER_SIZE = 256 * 1024,
};

/* A file with sectors of 512 bytes ends there. */
#define LARGEST_FILE ((uint64_t)INT32_MAX)

/* The first sector of each part. A part ends where the next one starts. */
struct plan {
    uint32_t mini_stream, mini_fat, directory, fat, difat, end;
    uint32_t mini_stream_size;
};

/* After a failure it takes more bytes and drops them, so that callers check once. */
struct writer {
    struct db_file file;
    uint64_t start; /* of the buffer, in the file */
    uint8_t *buffer;
    size_t used;
    uint32_t link; /* the index of the next link of the table at hand */
    const struct observer *observer;
    uint64_t done, total; /* bytes of streams */
    bool ok;
    struct error *err;
};

static uint32_t units_for(uint64_t size, unsigned unit)
{
    return (uint32_t)((size + unit - 1) / unit);
}

static uint64_t size_of(const struct compound_entry *entry)
{
    return entry->content ? entry->content->size : 0;
}

/* The size of the sectors that an entry's stream lies in. */
static unsigned unit_of(const struct compound_entry *entry)
{
    return size_of(entry) < COMPOUND_MINI_CUTOFF ? MINI_SECTOR_SIZE : SECTOR_SIZE;
}

uint64_t compound_entry_room(uint64_t content_size)
{
    if (content_size >= COMPOUND_MINI_CUTOFF)
        return CFB_ENTRY_SIZE + (content_size + SECTOR_SIZE - 1) / SECTOR_SIZE * SECTOR_SIZE;
    return CFB_ENTRY_SIZE +
           (uint64_t)units_for(content_size, MINI_SECTOR_SIZE) * (MINI_SECTOR_SIZE + CFB_LINK_SIZE);
}

uint64_t compound_file_room(uint64_t room)
{
    /*
     * The header, and the padding of the directory and of both tables and the mini stream. Then a
     * link for every sector, and one more for every sector of links: 1/128 and 1/128/127.
     */
    enum { FIXED_SECTORS = 7, BYTES_FOR_A_LINK_BYTE = LINKS_IN_SECTOR - 2 };
    return room + room / BYTES_FOR_A_LINK_BYTE + (uint64_t)FIXED_SECTORS * SECTOR_SIZE;
}

static bool check_limits(const compound_entries *entries, uint64_t *total, struct error *err)
{
    uint64_t room = 0;
    for (size_t i = 0; i < entries->count; i++) {
        *total += size_of(&entries->at[i]);
        room += compound_entry_room(size_of(&entries->at[i]));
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

static uint32_t count_sectors(const compound_entries *entries, unsigned unit)
{
    uint32_t count = 0;
    for (size_t i = 0; i < entries->count; i++)
        if (unit_of(&entries->at[i]) == unit)
            count += units_for(size_of(&entries->at[i]), unit);
    return count;
}

static struct plan plan_file(const compound_entries *entries)
{
    uint32_t mini_sectors = count_sectors(entries, MINI_SECTOR_SIZE);
    struct plan plan = {.mini_stream = count_sectors(entries, SECTOR_SIZE),
                        .mini_stream_size = mini_sectors * MINI_SECTOR_SIZE};
    plan.mini_fat = plan.mini_stream + units_for(plan.mini_stream_size, SECTOR_SIZE);
    plan.directory = plan.mini_fat + units_for(mini_sectors, LINKS_IN_SECTOR);
    plan.fat = plan.directory + units_for(entries->count, SECTOR_SIZE / CFB_ENTRY_SIZE);
    /* The FAT also has links for its own sectors and the DIFAT's, so it grows until it fits. */
    plan.difat = plan.end = plan.fat;
    for (uint32_t count; (count = units_for(plan.end, LINKS_IN_SECTOR)) > plan.difat - plan.fat;) {
        plan.difat = plan.fat + count;
        plan.end = plan.difat +
                   units_for(count - LESSER(count, CFB_HEADER_DIFAT_COUNT), LINKS_IN_SECTOR - 1);
    }
    return plan;
}

static void flush(struct writer *writer)
{
    writer->ok = writer->ok &&
                 writer->file.write(writer->file.context, writer->start, writer->buffer,
                                    writer->used, writer->err) &&
                 observer_progress(writer->observer, "writing the package", writer->done,
                                   writer->total, writer->err);
    writer->start += writer->used;
    writer->used = 0;
}

/* Room for the next `size` bytes of the file, which are at most BUFFER_SIZE. */
static uint8_t *extend(struct writer *writer, size_t size)
{
    if (size > BUFFER_SIZE - writer->used)
        flush(writer);
    writer->used += size;
    return writer->buffer + writer->used - size;
}

static void pad(struct writer *writer, unsigned unit, uint8_t filler)
{
    size_t size = (unit - (size_t)((writer->start + writer->used) % unit)) % unit;
    memset(extend(writer, size), filler, size);
}

static void put_streams(struct writer *writer, const compound_entries *entries, unsigned unit)
{
    for (size_t i = 0; i < entries->count; i++) {
        const struct compound_entry *entry = &entries->at[i];
        if (unit_of(entry) != unit)
            continue;
        for (uint64_t at = 0; writer->ok && at < size_of(entry); at += BUFFER_SIZE) {
            size_t size = (size_t)LESSER(size_of(entry) - at, BUFFER_SIZE);
            uint8_t *room = extend(writer, size);
            writer->ok = writer->ok && blob_read(entry->content, at, room, size, writer->err);
            writer->done += size;
        }
        pad(writer, unit, 0);
    }
    pad(writer, SECTOR_SIZE, 0);
}

static void put_links(struct writer *writer, uint32_t value, uint32_t count)
{
    for (; count; count--, writer->link++)
        store_le32(extend(writer, CFB_LINK_SIZE), value);
}

static void put_chain(struct writer *writer, uint32_t count)
{
    for (; count; count--)
        put_links(writer, count > 1 ? writer->link + 1 : CFB_END_OF_CHAIN, 1);
}

/* Starts a table with the chains of the streams that lie in sectors of this size. */
static void start_table(struct writer *writer, const compound_entries *entries, unsigned unit)
{
    writer->link = 0;
    for (size_t i = 0; i < entries->count; i++)
        if (unit_of(&entries->at[i]) == unit)
            put_chain(writer, units_for(size_of(&entries->at[i]), unit));
}

static void put_mini_fat(struct writer *writer, const compound_entries *entries)
{
    start_table(writer, entries, MINI_SECTOR_SIZE);
    pad(writer, SECTOR_SIZE, (uint8_t)CFB_FREE);
}

static void put_fat(struct writer *writer, const compound_entries *entries, const struct plan *plan)
{
    start_table(writer, entries, SECTOR_SIZE);
    put_chain(writer, plan->mini_fat - plan->mini_stream);
    put_chain(writer, plan->directory - plan->mini_fat);
    put_chain(writer, plan->fat - plan->directory);
    put_links(writer, CFB_FAT_SECTOR, plan->difat - plan->fat);
    put_links(writer, CFB_DIFAT_SECTOR, plan->end - plan->difat);
    pad(writer, SECTOR_SIZE, (uint8_t)CFB_FREE);
}

/* `sector` if it comes before `end`. */
static uint32_t sector_or(uint32_t sector, uint32_t end, uint32_t otherwise)
{
    return sector < end ? sector : otherwise;
}

static void put_difat(struct writer *writer, const struct plan *plan)
{
    uint32_t listed = plan->fat + CFB_HEADER_DIFAT_COUNT;
    for (uint32_t sector = plan->difat; sector < plan->end; sector++) {
        for (size_t i = 1; i < LINKS_IN_SECTOR; i++)
            put_links(writer, sector_or(listed++, plan->difat, CFB_FREE), 1);
        put_links(writer, sector_or(sector + 1, plan->end, CFB_END_OF_CHAIN), 1);
    }
}

static uint8_t *put_blank_entry(struct writer *writer, struct cfb_links links)
{
    uint8_t *bytes = memset(extend(writer, CFB_ENTRY_SIZE), 0, CFB_ENTRY_SIZE);
    store_le32(bytes + CFB_ENTRY_LEFT, links.left);
    store_le32(bytes + CFB_ENTRY_RIGHT, links.right);
    store_le32(bytes + CFB_ENTRY_CHILD, links.child);
    return bytes;
}

static void store_stream(uint8_t *entry, uint32_t first_sector, uint64_t size)
{
    store_le32(entry + CFB_ENTRY_START, size ? first_sector : CFB_END_OF_CHAIN);
    store_le64(entry + CFB_ENTRY_STREAM_SIZE, size);
}

static void put_directory(struct writer *writer, const compound_entries *entries,
                          const struct cfb_links *links, const struct plan *plan)
{
    uint32_t next_large = 0, next_mini = 0;
    for (size_t i = 0; i < entries->count; i++) {
        const struct compound_entry *entry = &entries->at[i];
        uint8_t *bytes = put_blank_entry(writer, links[i]);
        cfb_store_name(i ? entry->name : "Root Entry", bytes);
        bytes[CFB_ENTRY_COLOUR] = !links[i].is_red;
        if (entry->content) {
            uint32_t *next = unit_of(entry) == SECTOR_SIZE ? &next_large : &next_mini;
            bytes[CFB_ENTRY_TYPE] = CFB_TYPE_STREAM;
            store_stream(bytes, *next, size_of(entry));
            *next += units_for(size_of(entry), unit_of(entry));
        } else {
            bytes[CFB_ENTRY_TYPE] = i ? CFB_TYPE_STORAGE : CFB_TYPE_ROOT;
            memcpy(bytes + CFB_ENTRY_CLSID, entry->clsid, COMPOUND_CLSID_SIZE);
        }
        if (i == 0)
            store_stream(bytes, plan->mini_stream, plan->mini_stream_size);
    }
    for (size_t i = entries->count; i % (SECTOR_SIZE / CFB_ENTRY_SIZE); i++)
        put_blank_entry(writer,
                        (struct cfb_links){CFB_NO_ENTRY, CFB_NO_ENTRY, CFB_NO_ENTRY, false});
}

static void put_header(struct writer *writer, const struct plan *plan)
{
    enum { MINOR_VERSION = 0x3E, MAJOR_VERSION = 3, BYTE_ORDER_MARK = 0xFFFE };
    uint8_t *header = memset(extend(writer, CFB_HEADER_DIFAT), 0, CFB_HEADER_DIFAT);
    memcpy(header, CFB_SIGNATURE, sizeof CFB_SIGNATURE - 1);
    store_le16(header + CFB_HEADER_MINOR_VERSION, MINOR_VERSION);
    store_le16(header + CFB_HEADER_MAJOR_VERSION, MAJOR_VERSION);
    store_le16(header + CFB_HEADER_BYTE_ORDER, BYTE_ORDER_MARK);
    store_le16(header + CFB_HEADER_SHIFT, CFB_SMALL_SHIFT);
    store_le16(header + CFB_HEADER_MINI_SHIFT, CFB_MINI_SHIFT);
    store_le32(header + CFB_HEADER_FAT_SECTORS, plan->difat - plan->fat);
    store_le32(header + CFB_HEADER_FIRST_DIRECTORY, plan->directory);
    store_le32(header + CFB_HEADER_CUTOFF, COMPOUND_MINI_CUTOFF);
    store_le32(header + CFB_HEADER_FIRST_MINI_FAT,
               sector_or(plan->mini_fat, plan->directory, CFB_END_OF_CHAIN));
    store_le32(header + CFB_HEADER_MINI_FAT_SECTORS, plan->directory - plan->mini_fat);
    store_le32(header + CFB_HEADER_FIRST_DIFAT,
               sector_or(plan->difat, plan->end, CFB_END_OF_CHAIN));
    store_le32(header + CFB_HEADER_DIFAT_SECTORS, plan->end - plan->difat);
    for (uint32_t i = 0; i < CFB_HEADER_DIFAT_COUNT; i++)
        put_links(writer, sector_or(plan->fat + i, plan->difat, CFB_FREE), 1);
}

static bool put_file(struct writer *writer, const compound_entries *entries,
                     const struct cfb_links *links)
{
    struct plan plan = plan_file(entries);
    writer->start = CFB_HEADER_SIZE;
    put_streams(writer, entries, SECTOR_SIZE);
    put_streams(writer, entries, MINI_SECTOR_SIZE);
    put_mini_fat(writer, entries);
    put_directory(writer, entries, links, &plan);
    put_fat(writer, entries, &plan);
    put_difat(writer, &plan);
    flush(writer);
    /* A file that was given up gets no header that could pass for good. */
    writer->start = 0;
    put_header(writer, &plan);
    flush(writer);
    return writer->ok;
}

bool compound_write(const compound_entries *entries, struct db_file file,
                    const struct observer *observer, struct error *err)
{
    struct writer writer = {.file = file, .observer = observer, .ok = true, .err = err};
    struct cfb_links *links =
        check_limits(entries, &writer.total, err) ? cfb_link_entries(entries, err) : NULL;
    writer.buffer = links ? mem_raw(BUFFER_SIZE, err) : NULL;
    bool ok = writer.buffer && put_file(&writer, entries, links);
    free(writer.buffer);
    free(links);
    return ok;
}
