#include "pack/shared_sources.h"

#include "match/match.h"
#include "tables/schema.h"

/* Two files of the input's model that take one source. */
struct sharers {
    size_t first, second;
    const char *path;
};

typedef VEC(struct sharers) sharer_list;

/* Each array has an element for each file of the input's model. A zero hash is an unknown one. */
struct old_files {
    bool *wanted;
    struct hash *stated, *actual; /* of its MsiFileHash row, and of its bytes */
};

static bool list_sharers(const struct selection *selection, const struct layout *layout,
                         sharer_list *list, struct error *err)
{
    struct map pinned = {0}, first_by_path = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < layout->sources.count; i++)
        ok = map_put(&pinned, map_key_caseless(layout->sources.at[i].key), 0, err);
    for (size_t i = 0; ok && i < selection->files.count; i++) {
        const struct pack_file *file = &selection->files.at[i];
        if (!file->source || file->old == NO_INDEX ||
            (pinned.count && map_get(&pinned, map_key_caseless(file->row->key)) != NO_INDEX))
            continue;
        struct hash key = map_key(file->path);
        struct sharers pair = {map_get(&first_by_path, key), file->old, file->path};
        ok = pair.first == NO_INDEX ? map_put(&first_by_path, key, file->old, err)
                                    : VEC_PUSH(list, pair, err);
    }
    map_free(&pinned);
    map_free(&first_by_path);
    return ok;
}

static bool read_hash_rows(const struct package *input, struct hash *stated, struct error *err)
{
    struct rows rows;
    if (!rows_find(&rows, db_tables(input->db), TABLE_HASH, err))
        return false;
    for (size_t row = 0; row < rows_count(&rows); row++) {
        const char *key = rows_text(&rows, row, HASH_COL_FILE);
        size_t file = key ? map_get(&input->model.file_by_key, map_key(key)) : NO_INDEX;
        int64_t parts[HASH_PARTS];
        for (unsigned part = 0; part < HASH_PARTS; part++)
            parts[part] = rows_int(&rows, row, HASH_COL_FIRST_PART + part);
        if (file != NO_INDEX)
            stated[file] = hash_of(parts, sizeof parts);
    }
    return true;
}

static bool are_known(const struct hash *hashes, struct sharers pair)
{
    const struct hash unknown = {{0}};
    return !hash_equal(hashes[pair.first], unknown) && !hash_equal(hashes[pair.second], unknown);
}

static bool are_equal(const struct hash *hashes, struct sharers pair)
{
    return hash_equal(hashes[pair.first], hashes[pair.second]);
}

/* Equal hash rows settle it without the cost of expanding a cabinet. */
static bool read_old_files(struct old_files *old, const sharer_list *list,
                           const struct package *input, struct pool *pool, struct error *err)
{
    size_t count = input->model.files.count;
    bool ok = (old->wanted = mem_new(count, sizeof *old->wanted, err)) &&
              (old->stated = mem_new(count, sizeof *old->stated, err)) &&
              read_hash_rows(input, old->stated, err);
    for (size_t i = 0; ok && i < list->count; i++)
        if (!are_known(old->stated, list->at[i]) || !are_equal(old->stated, list->at[i]))
            old->wanted[list->at[i].first] = old->wanted[list->at[i].second] = true;
    return ok && (old->actual = package_hash_files(input, old->wanted, pool, err));
}

static bool tell_if_different(const struct old_files *old, struct sharers pair,
                              const struct model *model, struct observer *observer,
                              struct error *err)
{
    const struct hash *hashes = are_known(old->actual, pair) ? old->actual : old->stated;
    if (!are_known(hashes, pair) || are_equal(hashes, pair))
        return true;
    const char *first = model->files.at[pair.first].key;
    struct buf message = {0};
    buf_printf(&message, "it could be the source of several rows, whose bytes differ: %s, %s",
               first, model->files.at[pair.second].key);
    return match_tell_ambiguous(observer, pair.path, &message, first, pair.path, err);
}

bool shared_sources_check(const struct selection *selection, const struct layout *layout,
                          const struct package *input, struct pool *pool, struct observer *observer,
                          struct error *err)
{
    sharer_list list = {0};
    struct old_files old = {0};
    bool ok = list_sharers(selection, layout, &list, err) &&
              (!list.count || read_old_files(&old, &list, input, pool, err));
    for (size_t i = 0; ok && i < list.count; i++)
        ok = tell_if_different(&old, list.at[i], &input->model, observer, err);
    free(old.wanted);
    free(old.stated);
    free(old.actual);
    free(list.at);
    return ok && observer_no_errors(observer, err);
}
