#include "builder/sharing.h"

bool sharing_find_twins(struct batch *batch, size_t count, struct error *err)
{
    struct map latest = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        struct entry *entry = &batch->entries[i];
        if (!entry->has_facts || !batch->members[i].size)
            continue;
        size_t twin = map_get(&latest, entry->placement->facts->content);
        entry->twin = twin == NO_INDEX ? NULL : &batch->entries[twin];
        batch->has_twins |= twin != NO_INDEX;
        ok = map_put(&latest, entry->placement->facts->content, i, err);
    }
    map_free(&latest);
    return ok;
}

bool sharing_settle(const struct batch *batch, const struct folder *folder, size_t first_whole)
{
    bool has_changed = false;
    for (size_t i = folder->first; batch->has_twins && i < folder->first + folder->count; i++) {
        struct entry *entry = &batch->entries[i];
        bool shares = entry->twin && entry->twin >= &batch->entries[first_whole];
        has_changed |= shares != (entry->original != NULL);
        entry->original = shares ? entry->twin : NULL;
        batch->members[i].size = shares ? 0 : entry->input->source->stat.size;
    }
    return has_changed;
}
