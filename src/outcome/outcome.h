/* What a job made or saw, as plain data for the reports. All zeros is an empty one. */
#ifndef OUTCOME_OUTCOME_H
#define OUTCOME_OUTCOME_H

#include "base/os.h"

enum outcome_fate { FATE_SEEN, FATE_WRITTEN, FATE_KEPT };

/* One for each Media row. */
struct outcome_medium {
    int64_t disk_id;
    unsigned disk;          /* the physical one, from 1 */
    const char *cabinet;    /* as in the table, with '#'; NULL for loose files alone */
    uint64_t size;          /* of the cabinet */
    uint64_t loose_size;    /* of the row's uncompressed files */
    uint64_t cap, disk_cap; /* 0: none, or not known */
    int64_t first_sequence, last_sequence; /* the first is above the last for an empty range */
    const char *prompt, *label;            /* or NULL */
    const char *method;                    /* "none", "MSZIP", "LZX", "Quantum", "mixed" or NULL */
    enum outcome_fate fate;
};

enum outcome_change { CHANGE_NONE, CHANGE_ADDED, CHANGE_EDITED };

struct outcome_file {
    const char *key, *path;
    const char *version; /* as in the File table, or NULL */
    int64_t sequence;
    uint64_t size;
    uint64_t packed_size;             /* its share of the compressed bytes */
    size_t first_medium, last_medium; /* indexes; they differ for a split file */
    bool is_loose;
    bool is_chosen; /* by a pattern of list */
    enum outcome_change change;
};

/* From the Property table. Each is NULL where the package has none. */
struct outcome_product {
    const char *name, *manufacturer, *version, *product_code, *upgrade_code;
};

struct outcome {
    const char *package; /* the output directory, or what was inspected */
    struct outcome_product product;
    VEC(struct outcome_medium) media;
    VEC(struct outcome_file) files; /* by Sequence */
    bool has_patterns;              /* list was asked for some files only */

    /* Only from pack and patch. */
    bool is_dry_run;
    os_names removed; /* paths of the files that the package no longer holds */
    os_names deleted; /* the files that this run deletes, usable from the working directory */
    uint64_t bytes_compressed, bytes_reused; /* of input */
    os_names outputs;       /* every file of the output, usable from the working directory */
    size_t outputs_written; /* how many of them this run changed */
    os_names inputs;        /* every file and directory that was read */

    struct arena arena; /* holds the texts */
};

void outcome_free(struct outcome *outcome);

#endif
