/* Has the builder make each group's cabinets, and so settles the Media rows and each file's place.
 */
#ifndef PACK_MEDIA_H
#define PACK_MEDIA_H

#include "pack/group.h"

struct media_row {
    const struct media_group *group;
    const struct model_media *old; /* the input's row that stays, or NULL */
    int64_t disk_id, last_sequence;
    unsigned disk;     /* the physical one, from 1 */
    uint64_t disk_cap; /* 0 for none */
    const char *prompt, *label;
    const char *cabinet; /* without '#'; NULL for none */
    bool is_embedded;
    const struct build_cabinet *built; /* NULL when the cabinet is carried, or there is none */
};

struct placed_file {
    const struct pack_file *file;
    const struct content *content;
    const struct source_file *source; /* NULL for a kept file whose bytes were not needed */
    const struct file_facts *facts;   /* all zeros for such a file */
    bool is_loose;
    int64_t sequence;
    size_t media_row, last_media_row; /* they differ for a split file */
    uint64_t packed_size;
};

/* All zeros is an empty one. */
struct media {
    VEC(struct media_row) rows;
    struct placed_file *files; /* by Sequence */
    size_t file_count;
    uint64_t first_disk_cap;                 /* 0 for none */
    uint64_t bytes_compressed, bytes_reused; /* of input */
    struct builder *builder;                 /* has the bytes of the cabinets that were built */
};

/* What decides the media, beside the grouping. */
struct media_setup {
    const struct target *target;
    const struct package *input;
    struct publish *publish;        /* for cabinets that are written while they are compressed */
    struct cache *previous, *cache; /* see struct workspace */
    const struct tools *tools;
    int64_t earliest_date, latest_date; /* members' dates are brought within these */
};

/* Needs media_free(), even on failure. */
bool media_build(struct media *media, const struct grouping *grouping,
                 const struct media_setup *setup, struct error *err);
void media_free(struct media *media);

#endif
