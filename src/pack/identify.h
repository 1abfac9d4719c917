/*
 * Learns the content of files before they are compressed, but only where that can spare work or a
 * decision needs it: in a clean build of generated tables, no file is read here.
 */
#ifndef PACK_IDENTIFY_H
#define PACK_IDENTIFY_H

#include "builder/builder.h"

/* What is known of a file's bytes. */
struct content {
    bool equals_input;          /* they are what the input's media hold */
    struct hash stamp;          /* see state_stamp() */
    struct hash old_member_key; /* see member_keys.h; zeros unless that member has these bytes */
    const struct file_facts *facts; /* NULL while unknown */
};

/* Whether two rows with one path can be taken for one file. */
bool contents_agree(const struct content *a, const struct content *b);

enum facts_need {
    FACTS_IF_CACHED,
    FACTS_NEEDED,
    FACTS_IF_TWIN, /* needed if another query that needs them in any way has the file's size */
};

struct identity_query {
    const struct source_file *source;
    enum facts_need need;
    struct content *content; /* has its stamp, and gets its facts */
};

/* The facts lie in the cache, or in the tools' arena. */
bool identify_files(const struct identity_query *queries, size_t count, const struct cache *cache,
                    const struct tools *tools, struct error *err);

#endif
