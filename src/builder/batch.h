/* What the builder's files share while they work on one section. */
#ifndef BUILDER_BATCH_H
#define BUILDER_BATCH_H

#include "builder/builder.h"
#include "builder/store.h"
#include "codec/codec.h"
#include "plan/cabinets.h"

/* An input, and what has been found out about it. */
struct entry {
    const struct build_input *input;
    const struct source_file *source; /* the input's, or a copy of its bytes in the spool */
    struct build_placement *placement;
    bool has_facts;               /* the placement's are complete */
    const struct entry *original; /* the equal file whose bytes it shares, or NULL */
    size_t folder;                /* in its cabinet */
    uint64_t offset;              /* in that folder */
};

/* One level's encoders: one for each thread, made when that thread first needs it. */
struct codecs {
    struct codec_settings settings;
    struct hash fingerprint;
    struct codec **by_thread;
};

/* A section's inputs in two views with the same indexes, to which folders refer. */
struct batch {
    struct store *store;
    struct codecs *codecs;
    struct member *members;
    struct entry *entries;
    bool skips_facts;
};

#endif
