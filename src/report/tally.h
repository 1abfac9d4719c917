/* The sums and the wording that the reports share. */
#ifndef REPORT_TALLY_H
#define REPORT_TALLY_H

#include "report/report.h"

struct tally {
    size_t files, cabinets, disks, split, loose, added, edited, chosen;
    size_t cabinets_written, cabinets_kept;
    uint64_t size;        /* of the files */
    uint64_t packed_size; /* of the cabinets and the loose files */
};

struct tally tally_of(const struct outcome *outcome);

size_t tally_findings(const struct report *report, enum severity severity);

struct disk {
    size_t end; /* the medium after its last */
    uint64_t size, cap;
};

/* The disk that starts with the medium `first`. */
struct disk tally_disk(const struct outcome *outcome, size_t first);

/* Returned by value, so that `words_of_size(n).text` can be an argument of printf. */
struct words {
    char text[64];
};

struct words words_of_size(uint64_t bytes);                       /* "512 B", "1.4 MiB" */
struct words words_of_number(uint64_t number);                    /* "1,457,664" */
struct words words_of_count(uint64_t count, const char *noun);    /* "1 file", "2 files" */
struct words words_of_share(uint64_t part, uint64_t whole);       /* "99.8%", rounded down */
struct words words_of_range(const struct outcome_medium *medium); /* "1-20", "21", "none" */
const char *words_of_severity(enum severity severity);

#endif
