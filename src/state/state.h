/*
 * What a run leaves for the next one in .cabgen-state: for each result, the files it wrote, the
 * facts of the files it read, and where each compressed chunk lies in its cabinets. Losing it costs
 * only time.
 */
#ifndef STATE_STATE_H
#define STATE_STATE_H

#include "base/map.h"
#include "base/os.h"
#include "meta/meta.h"
#include "publish/publish.h"

#define STATE_NAME PUBLISH_HIDDEN_PREFIX "state"

/* One package, or the one set of tables, of an output directory. */
struct state_result {
    const char *name; /* the package's file name; "" for the tables */
    bool is_output;   /* cabgen made it there, and did not update the user's own in place */
};

/* A file of the output, and how to know it again. */
struct state_output {
    const char *path; /* relative to the output directory */
    bool is_cabinet;  /* then `size` and `hash` are of its header, as it is without a signature */
    uint64_t size;
    struct hash hash;
    size_t result;
};

struct state_file {
    const char *path; /* below SOURCE */
    uint64_t size;
    struct hash stamp;      /* from state_stamp() */
    struct hash member_key; /* stands for a cabinet member that has this content; or zeros */
    const struct file_facts *facts;
    size_t result;
    bool facts_are_stale; /* all but the content hash: an earlier cabgen read files differently */
};

struct state_cabinet {
    const char *name; /* as in the Media table, without '#' */
    const char *path; /* of the cabinet, or of the package that has it as a stream */
    bool is_stream;
    uint64_t cap, disk_cap;
    uint32_t header_size, data_size;
    struct hash header; /* of its bytes */
    struct hash key;    /* of the header and of what follows it */
    size_t result;

    /* Set by cache_check(). */
    const struct blob *blob; /* without any signature; NULL when it or its header is gone */
    bool is_intact;
};

struct state_chunk {
    struct hash key;    /* of the input and the encoder */
    struct hash packed; /* of the sealed blocks */
    uint32_t size;      /* of the sealed blocks */
    uint32_t block_count;
    const uint16_t *blocks; /* within its folder's */
    size_t cabinet;         /* in which it starts; NO_INDEX when it is in none */
    uint32_t offset;        /* from that cabinet's first block */
};

/* A folder that met a cut is in no cabinet; its block sizes are kept to find the cut again. */
struct state_folder {
    struct hash key; /* of its files' content and the encoder */
    size_t chunk_count, block_count;
    struct state_chunk *chunks;
    uint16_t *blocks;
};

/* All zeros is an empty one. Cabinets that a file spans are consecutive. */
struct state {
    VEC(struct state_result) results; /* the last one changed comes last */
    VEC(struct state_output) outputs;
    VEC(struct state_file) files;
    VEC(struct state_cabinet) cabinets;
    VEC(struct state_folder) folders;
    struct arena arena;
};

/* For the package at that path, or with NULL for the tables. */
const char *state_result_name(const char *package_path);

void state_free(struct state *state);

/* A missing, damaged or newer file gives an empty state, and is no failure. */
bool state_load(struct state *state, const char *directory, struct error *err);

/* ERROR_DAMAGED for bytes that are not a whole state of a known version. */
bool state_parse(struct state *state, const uint8_t *bytes, size_t size, struct error *err);
bool state_render(const struct state *state, struct buf *out, struct error *err);

/*
 * Appends each cabinet of `old` that `result_of` gives an index in `state->results`, with its
 * folders. `old` must outlive them.
 */
bool state_inherit_cabinets(struct state *state, const struct state *old, const size_t *result_of,
                            struct error *err);

/*
 * A key that differs once the file has been written to, or all zeros when its times cannot prove
 * that: they are too coarse, or so close to `started_ns` that another edit could share them.
 */
struct hash state_stamp(const struct os_stat *stat, int64_t started_ns);

/* For stamps and member keys, of which all zeros proves nothing. */
bool state_keys_agree(struct hash a, struct hash b);

#endif
