#include "pack/compare.h"

#include "cab/cabset.h"
#include "pack/member_keys.h"
#include "pack/row_version.h"
#include "tables/schema.h"

struct comparison {
    const struct target *target;
    const struct package *input;
    const struct selection *selection;
    struct content *contents;
};

static bool may_equal_input(const struct comparison *c, const struct pack_file *file)
{
    if (file->old == NO_INDEX || !file->source)
        return false;
    const struct package_file *old = &c->input->files[file->old];
    return old->is_present ? old->size == file->size : c->target->update == TARGET_APPEND;
}

static bool identify_sources(const struct comparison *c, const struct assignment *assignment,
                             const struct cache *cache, int64_t started_ns,
                             const struct tools *tools, struct error *err)
{
    const struct selection *selection = c->selection;
    struct identity_query *queries = mem_new(selection->files.count, sizeof *queries, err);
    if (!queries)
        return false;
    size_t count = 0;
    for (size_t i = 0; i < selection->files.count; i++) {
        const struct pack_file *file = &selection->files.at[i];
        c->contents[i].equals_input = !file->source;
        if (!file->source)
            continue;
        c->contents[i].stamp = state_stamp(&file->source->stat, started_ns);
        /* An append moves changed files to a new group, which may share where theirs does not. */
        bool shares = !assignment->groups.count || c->target->update == TARGET_APPEND ||
                      assignment->groups.at[assignment->files[i].group].shares;
        /* A twin may also be among the input's members, whose sizes no query tells. */
        bool needs_facts = file->size == 0 || assignment->files[i].is_loose ||
                           (shares && c->target->input) || may_equal_input(c, file);
        enum facts_need need = needs_facts ? FACTS_NEEDED
                               : shares    ? FACTS_IF_TWIN
                                           : FACTS_IF_CACHED;
        queries[count++] = (struct identity_query){file->source, need, &c->contents[i]};
    }
    bool ok = identify_files(queries, count, cache, tools, err);
    free(queries);
    return ok;
}

/* Whether the row's size, and its version or else its hash, are the file's. */
static bool row_agrees(const struct model *model, const struct pack_file *file,
                       const struct file_facts *facts, const struct rows *hashes, size_t hash_row)
{
    if ((int64_t)file->size != file->row->size)
        return false;
    if (*facts->version)
        return row_version_of(model, file->row, facts) != VERSION_STALE;
    return !row_hash_differs(hashes, hash_row, facts);
}

/*
 * A loose file may have been edited where it lies, so its row must agree too. And where the old
 * bytes are not at hand, only a hash row can show an update that a file is the same.
 */
static bool compare_with_rows(const struct comparison *c, struct error *err)
{
    struct rows hashes;
    struct map by_file = {0};
    bool ok = rows_find(&hashes, db_tables(c->input->db), TABLE_HASH, err) &&
              rows_index(&hashes, HASH_COL_FILE, &by_file, err);
    for (size_t i = 0; ok && i < c->selection->files.count; i++) {
        const struct pack_file *file = &c->selection->files.at[i];
        struct content *content = &c->contents[i];
        if (file->old == NO_INDEX || !file->source)
            continue;
        const struct package_file *old = &c->input->files[file->old];
        size_t row = map_get(&by_file, map_key(file->row->key));
        if (old->loose_path)
            content->equals_input =
                content->equals_input &&
                row_agrees(&c->input->model, file, content->facts, &hashes, row);
        else if (!old->is_present && c->target->update == TARGET_APPEND)
            content->equals_input =
                row != NO_INDEX && !*content->facts->version &&
                row_agrees(&c->input->model, file, content->facts, &hashes, row);
    }
    map_free(&by_file);
    return ok;
}

static bool give_member_keys(const struct comparison *c, struct pool *pool, struct error *err)
{
    size_t count = c->input->model.media.count;
    struct hashed_cabinet *cabinets = mem_new(count, sizeof *cabinets, err);
    for (size_t i = 0; cabinets && i < count; i++)
        cabinets[i].blob = c->input->media[i].cabinet;
    bool ok = cabinets && member_keys_hash(cabinets, count, pool, err);
    for (size_t i = 0; ok && i < c->selection->files.count; i++) {
        size_t old = c->selection->files.at[i].old;
        const struct cabset_member *member = old == NO_INDEX ? NULL : c->input->files[old].member;
        if (member && member->is_whole)
            c->contents[i].old_member_key =
                member_key(cabinets, member->cabinet, member->last_cabinet, member->name);
    }
    free(cabinets);
    return ok;
}

static bool was_found_equal(const struct cache *cache, const char *path,
                            const struct content *content)
{
    const struct state_file *known = cache_file(cache, path);
    return known && state_keys_agree(known->member_key, content->old_member_key) &&
           hash_equal(known->facts->content, content->facts->content);
}

static bool compare_with_media(struct comparison *c, const struct cache *cache, struct pool *pool,
                               struct error *err)
{
    size_t count = c->input->model.files.count;
    bool *wanted = mem_new(count, sizeof *wanted, err);
    bool ok = wanted && give_member_keys(c, pool, err);
    for (size_t i = 0; ok && i < c->selection->files.count; i++) {
        const struct pack_file *file = &c->selection->files.at[i];
        if (!may_equal_input(c, file))
            continue;
        c->contents[i].equals_input = was_found_equal(cache, file->path, &c->contents[i]);
        wanted[file->old] = !c->contents[i].equals_input;
    }
    struct hash *hashes = ok ? package_hash_files(c->input, wanted, pool, err) : NULL;
    for (size_t i = 0; hashes && i < c->selection->files.count; i++) {
        size_t old = c->selection->files.at[i].old;
        if (old != NO_INDEX && wanted[old])
            c->contents[i].equals_input = hash_equal(hashes[old], c->contents[i].facts->content);
    }
    ok = hashes && compare_with_rows(c, err);
    for (size_t i = 0; i < c->selection->files.count; i++)
        if (!c->contents[i].equals_input)
            c->contents[i].old_member_key = (struct hash){{0}};
    free(hashes);
    free(wanted);
    return ok;
}

struct content *compare_with_input(const struct target *target, const struct package *input,
                                   const struct selection *selection,
                                   const struct assignment *assignment, const struct cache *cache,
                                   int64_t started_ns, const struct tools *tools, struct error *err)
{
    struct comparison c = {target, input, selection,
                           .contents = mem_new(selection->files.count, sizeof *c.contents, err)};
    if (c.contents && identify_sources(&c, assignment, cache, started_ns, tools, err) &&
        (!target->input || compare_with_media(&c, cache, tools->pool, err)))
        return c.contents;
    free(c.contents);
    return NULL;
}
