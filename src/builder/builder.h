/*
 * Turns named files into cabinets. The caller adds sections in order; each is compressed and cut at
 * once, and gives a placement for each input and a description of each cabinet. The cabinets'
 * bytes wait in the spool or the cache until the caller has them staged.
 */
#ifndef BUILDER_BUILDER_H
#define BUILDER_BUILDER_H

#include "plan/disks.h"
#include "plan/set.h"
#include "source/source.h"
#include "state/cache.h"

/* What long work needs, whatever it is about. All of it outlives the builder. */
struct tools {
    struct pool *pool;
    struct spool *spool;
    struct observer *observer;
    struct arena *arena; /* for what must last as long as the command's result */
};

struct build_input {
    const char *name; /* of the member */
    const char *path; /* for messages, and to keep like files in one LZX folder */
    const struct source_file *source;
    int64_t date; /* seconds since 1970 */

    /* Without them it is marked Archive, and a name beyond ASCII is marked as UTF-8. */
    bool has_attributes;
    uint16_t attributes;

    /*
     * NULL unless known; they outlive the builder. Only a file with facts can be found in the
     * cache, or share its bytes.
     */
    const struct file_facts *facts;
};

struct build_section {
    const struct build_input *inputs;
    size_t count;
    bool skips_facts; /* the placements get none, which saves hashing every byte */

    /* Makes the cabinets one linked set. Its rules replace all below, up to stage_early(). */
    const struct set_rules *set;

    const char *place; /* for messages */
    enum level level;
    uint64_t cap;     /* of a cabinet; 0 for none */
    uint64_t reserve; /* of the cap is left free */
    bool splits;      /* a file may cross a cut */
    bool is_tight;    /* fill each cabinet to the brim, though more files get split */
    bool shares;      /* a file takes the bytes of an equal one that lies whole in its cabinet */

    /* The disks to fill, from the current one on. When NULL, there is no limit to a disk. */
    struct disks *disks;
    uint64_t disk_cap;           /* of the disks that it begins, to size folders by; 0 for none */
    const unsigned *given_disks; /* without `disks`: each cabinet's, or NULL for disk 1 */

    /*
     * The name of the section's cabinet number `index`, from 0, were it on that disk. It may be
     * asked more than once, and the name must outlive the builder.
     */
    const char *(*name)(void *context, size_t index, unsigned disk, struct error *err);

    /*
     * May be NULL. Asked when the section is certain to make one whole cabinet from fresh bytes.
     * If it sets `*staged`, the cabinet is written there while it is compressed, and closed.
     */
    bool (*stage_early)(void *context, const char *name, unsigned disk, struct staged **staged,
                        struct error *err);
    void *context;
};

struct build_placement {
    size_t cabinet, last_cabinet; /* within the section; they differ for a split file */
    unsigned disk; /* on which it starts. A set's loose input has NO_INDEX for its cabinets */
    uint64_t packed_size;           /* its share of the compressed bytes */
    const struct file_facts *facts; /* the input's, or else the builder's own */
};

struct build_cabinet {
    const char *name;
    size_t number; /* among all the builder's cabinets, from 0 */
    unsigned disk;
    uint64_t cap, disk_cap;      /* as they were given; 0 for none */
    bool from_previous, to_next; /* a file crosses that cut */
    const char *method;          /* "none", "MSZIP" or "LZX" */
    uint32_t header_size, data_size, block_count;
    struct hash header;    /* of the header's bytes */
    struct hash key;       /* stands for all its bytes */
    struct staged *staged; /* from stage_early(), else NULL */
};

/* The builder owns the arrays. */
struct build_result {
    const struct build_placement *placements; /* one for each input */
    const struct build_cabinet *cabinets;     /* none for a section without inputs */
    size_t cabinet_count;
    const struct set_disk *disks; /* of a set */
    size_t disk_count;
    uint64_t bytes_compressed, bytes_reused; /* of input */
};

#define BUILD_ANY_DATE INT64_MAX

/* The latest date that a member may have: SOURCE_DATE_EPOCH, or else BUILD_ANY_DATE. */
bool build_latest_date(int64_t *date, struct error *err);

struct builder;

/*
 * `cache` may be NULL; else cache_check() has run on it. `total` is the size of all the inputs to
 * come, for the progress report.
 */
struct builder *builder_new(const struct tools *tools, const struct cache *cache, uint64_t total,
                            struct error *err);
void builder_free(struct builder *builder);

/*
 * Tells of a section that is no set, so that threads can start on it while earlier ones end. Those
 * foreseen must be the next to be added, in order. Each stays in place, with its inputs, until it
 * is added or forgotten; its `disks` are not looked at before it is added.
 */
bool builder_foresee(struct builder *builder, const struct build_section *section,
                     struct error *err);

/* Gives up the sections that were foreseen and not added. That counts as a failure. */
void builder_forget(struct builder *builder);

/* After a failure the builder, and the pool, can only be freed. */
bool builder_add(struct builder *builder, const struct build_section *section,
                 struct build_result *result, struct error *err);

/*
 * Writes a cabinet as publish_create() would name it, and closes it. One that was staged early is
 * returned as it is.
 */
struct staged *builder_stage(struct builder *builder, const struct build_cabinet *cabinet,
                             struct publish *publish, const char *name, struct error *err);

struct build_output {
    const struct build_cabinet *cabinet; /* NULL for none */
    const char *name;
    struct staged *staged; /* the result */
};

/* builder_stage() for many side by side. No cabinet can be added or staged afterwards. */
bool builder_stage_last(struct builder *builder, struct build_output *outputs, size_t count,
                        struct publish *publish, struct error *err);

/*
 * Appends the folders that a later run can reuse. Their chunks name cabinets by `number`, and they
 * last as long as the builder.
 */
bool builder_list_folders(const struct builder *builder, struct state *state, struct error *err);

#endif
