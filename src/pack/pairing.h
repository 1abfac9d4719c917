/* Pairs the input's File rows with the files of SOURCE, and judges what is left over on each side.
 */
#ifndef PACK_PAIRING_H
#define PACK_PAIRING_H

#include "pack/target.h"
#include "source/source.h"
#include "tables/generate.h"

struct pairing {
    size_t *source_of; /* for each file of the input's model: an index in the source, or NO_INDEX */
    bool *is_gone;     /* for each of the same: its row is to be removed */
    size_t gone_count;
    bool *is_new; /* for each of the source's files: it is to get a row */
    os_names new_paths;
    VEC(struct matched_file) matched; /* filled only if there are new paths */
    bool is_source_tree;              /* SOURCE has the form that `extract` writes */
};

/* It changes no table. Needs pairing_free(), even on failure. */
bool pairing_make(struct pairing *pairing, const struct target *target, const struct layout *layout,
                  const struct package *input, const struct source *source, const char *source_name,
                  struct observer *observer, struct error *err);
void pairing_free(struct pairing *pairing);

#endif
