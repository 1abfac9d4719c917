#include "report/tally.h"

#include <inttypes.h>
#include <stdio.h>

struct tally tally_of(const struct outcome *outcome)
{
    struct tally tally = {.files = outcome->files.count};
    for (size_t i = 0; i < outcome->media.count; i++) {
        const struct outcome_medium *medium = &outcome->media.at[i];
        tally.disks += i == 0 || medium->disk != medium[-1].disk;
        tally.packed_size += medium->size + medium->loose_size;
        tally.cabinets += medium->cabinet != NULL;
        tally.cabinets_written += medium->cabinet && medium->fate == FATE_WRITTEN;
        tally.cabinets_kept += medium->cabinet && medium->fate == FATE_KEPT;
    }
    for (size_t i = 0; i < outcome->files.count; i++) {
        const struct outcome_file *file = &outcome->files.at[i];
        tally.size += file->size;
        tally.split += file->first_medium != file->last_medium;
        tally.loose += file->is_loose;
        tally.chosen += file->is_chosen;
        tally.added += file->change == CHANGE_ADDED;
        tally.edited += file->change == CHANGE_EDITED;
    }
    return tally;
}

size_t tally_findings(const struct report *report, enum severity severity)
{
    size_t count = 0;
    for (size_t i = 0; i < report->finding_count; i++)
        count += report->findings[i].severity == severity;
    return count;
}

struct disk tally_disk(const struct outcome *outcome, size_t first)
{
    const struct outcome_medium *media = outcome->media.at;
    struct disk disk = {.end = first};
    for (; disk.end < outcome->media.count && media[disk.end].disk == media[first].disk;
         disk.end++) {
        disk.size += media[disk.end].size + media[disk.end].loose_size;
        disk.cap = media[disk.end].disk_cap ? media[disk.end].disk_cap : disk.cap;
    }
    return disk;
}

/* Integers throughout: the locale of a program that links the library must not show. */
struct words words_of_size(uint64_t bytes)
{
    static const char *const units[] = {"KiB", "MiB", "GiB", "TiB"};
    struct words words;
    size_t unit = 0;
    uint64_t scale = 1024;
    for (; unit + 1 < COUNT_OF(units) && bytes / scale >= 1000; unit++)
        scale *= 1024;
    uint64_t tenths = bytes / scale * 10 + (bytes % scale * 10 + scale / 2) / scale;
    if (bytes < 1000)
        snprintf(words.text, sizeof words.text, "%" PRIu64 " B", bytes);
    else
        snprintf(words.text, sizeof words.text, "%" PRIu64 ".%" PRIu64 " %s", tenths / 10,
                 tenths % 10, units[unit]);
    return words;
}

struct words words_of_number(uint64_t number)
{
    struct words words = {{0}};
    char digits[24];
    size_t count = (size_t)snprintf(digits, sizeof digits, "%" PRIu64, number), at = 0;
    for (size_t i = 0; i < count; i++) {
        if (i && (count - i) % 3 == 0)
            words.text[at++] = ',';
        words.text[at++] = digits[i];
    }
    return words;
}

struct words words_of_count(uint64_t count, const char *noun)
{
    struct words words;
    snprintf(words.text, sizeof words.text, "%.26s %.32s%s", words_of_number(count).text, noun,
             count == 1 ? "" : "s");
    return words;
}

struct words words_of_share(uint64_t part, uint64_t whole)
{
    struct words words = {"-"};
    if (whole) {
        uint64_t tenths = part * 1000 / whole;
        snprintf(words.text, sizeof words.text, "%" PRIu64 ".%" PRIu64 "%%", tenths / 10,
                 tenths % 10);
    }
    return words;
}

struct words words_of_range(const struct outcome_medium *medium)
{
    struct words words = {"none"};
    if (medium->first_sequence == medium->last_sequence)
        snprintf(words.text, sizeof words.text, "%" PRId64, medium->last_sequence);
    else if (medium->first_sequence < medium->last_sequence)
        snprintf(words.text, sizeof words.text, "%" PRId64 "-%" PRId64, medium->first_sequence,
                 medium->last_sequence);
    return words;
}

const char *words_of_severity(enum severity severity)
{
    return severity == FINDING_ERROR ? "error" : severity == FINDING_WARNING ? "warning" : "note";
}
