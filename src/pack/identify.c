/*
 * Learns the content of files before they are compressed, but only where that can spare work or a
 * decision needs it: in a clean build of generated tables, no file is read here.
 */
#include "pack/job.h"

#include "pack/holders.h"
#include "tables/schema.h"

enum { PIECE_SIZE = 256 * 1024 };

struct reader {
    uint8_t *piece;
    struct hasher *hasher;
    struct meta_digest *digest;
};

struct identification {
    struct job *job;
    struct reader *readers; /* one for each thread */
    VEC(struct item *) unknown;
    struct map cached_sizes;
    size_t *item_of; /* for each file of the input's model */
};

static struct hash size_key(uint64_t size)
{
    return hash_of(&size, sizeof size);
}

static bool may_equal_input(const struct job *job, const struct item *item)
{
    if (item->old == NO_INDEX || item->is_kept)
        return false;
    const struct package_file *file = &job->package.files[item->old];
    return file->is_present ? file->size == item->size : job->is_append;
}

static bool needs_facts(const struct job *job, const struct item *item)
{
    return item->size == 0 || item->is_kept || item->is_loose || job->layout->deduplicate ||
           may_equal_input(job, item);
}

static bool may_be_cached(const struct identification *id, const struct item *item)
{
    return item->size && map_get(&id->cached_sizes, size_key(item->size)) != NO_INDEX;
}

/* Either just hashes the file, or learns all its facts. */
static bool read_item(struct identification *id, struct item *item, bool in_full, unsigned thread,
                      struct error *err)
{
    const struct reader *reader = &id->readers[thread];
    struct source_reader file = {0};
    bool ok = source_open(&file, item->source, err) &&
              (!in_full || meta_probe(&file.blob, &item->facts, err));
    if (ok && in_full)
        meta_digest_begin(reader->digest, &item->facts, !*item->facts.version);
    for (uint64_t at = 0; ok && at < item->size; at += PIECE_SIZE) {
        size_t size = (size_t)LESSER(item->size - at, PIECE_SIZE);
        ok = blob_read(&file.blob, at, reader->piece, size, err) &&
             pool_go_on(id->job->pool, thread, size, err);
        if (ok && in_full)
            meta_digest_add(reader->digest, reader->piece, size);
        else if (ok)
            hasher_add(reader->hasher, reader->piece, size);
    }
    ok = ok && source_finish(&file, err);
    source_abandon(&file);
    if (ok && in_full)
        meta_digest_end(reader->digest, &item->facts);
    else if (ok)
        item->facts.content = hasher_end(reader->hasher);
    return ok;
}

static bool identify(void *context, size_t index, unsigned thread, struct error *err)
{
    struct identification *id = context;
    struct item *item = id->unknown.at[index];
    if (may_be_cached(id, item)) {
        if (!read_item(id, item, false, thread, err))
            return false;
        const struct state_file *known = cache_file_like(&id->job->cache, item->facts.content);
        item->is_known = known != NULL;
        if (known)
            item->facts = known->facts;
    }
    if (item->is_known || !needs_facts(id->job, item))
        return true;
    item->is_known = read_item(id, item, true, thread, err);
    return item->is_known;
}

static bool identify_sources(struct identification *id, bool kept, struct error *err)
{
    struct job *job = id->job;
    const struct state *state = &job->cache.state;
    for (size_t i = 0; !job->request->clean && i < state->files.count; i++)
        if (!map_put(&id->cached_sizes, size_key(state->files.at[i].size), 0, err))
            return false;
    uint64_t total = 0;
    for (size_t i = 0; i < job->items.count; i++) {
        struct item *item = &job->items.at[i];
        if (item->is_kept != kept || !item->source)
            continue;
        const struct state_file *known =
            job->request->clean ? NULL : cache_file(&job->cache, item->path);
        if (known && state_keys_agree(known->stamp, item->stamp)) {
            item->facts = known->facts;
            item->is_known = true;
        } else if (may_be_cached(id, item) || needs_facts(job, item)) {
            total += item->size;
            if (!VEC_PUSH(&id->unknown, item, err))
                return false;
        }
    }
    return pool_each(job->pool, id->unknown.count, identify, id, "reading", total, err);
}

static bool begin_old(void *context, size_t file, unsigned thread, struct error *err)
{
    (void)file, (void)err;
    hasher_end(((struct identification *)context)->readers[thread].hasher);
    return true;
}

static bool hash_old(void *context, size_t file, unsigned thread, const uint8_t *data, size_t size,
                     struct error *err)
{
    (void)file, (void)err;
    hasher_add(((struct identification *)context)->readers[thread].hasher, data, size);
    return true;
}

static bool end_old(void *context, size_t file, unsigned thread, struct error *err)
{
    (void)err;
    const struct identification *id = context;
    struct item *item = &id->job->items.at[id->item_of[file]];
    item->is_same = hash_equal(hasher_end(id->readers[thread].hasher), item->facts.content);
    return true;
}

/* Whether the row's size, and its version or else its hash, are the file's. */
static bool row_agrees(const struct item *item, const struct rows *hashes, size_t hash_row)
{
    uint64_t stated, actual;
    if ((int64_t)item->size != item->row->size)
        return false;
    if (meta_parse_version(item->facts.version, &actual))
        return !item->row->version || !meta_parse_version(item->row->version, &stated) ||
               stated == actual;
    for (unsigned part = 0; hash_row != NO_INDEX && part < HASH_PARTS; part++)
        if (rows_int(hashes, hash_row, HASH_COL_FIRST_PART + part) !=
            meta_hash_part(&item->facts, part))
            return false;
    return true;
}

/*
 * A loose file may have been edited where it lies, so its row must agree too. And where the old
 * bytes are not at hand, only a hash row can show an update that a file is the same.
 */
static bool compare_with_rows(struct job *job, struct error *err)
{
    struct rows hashes;
    struct map by_file = {0};
    bool ok = rows_find(&hashes, job->tables, TABLE_HASH, err) &&
              rows_index(&hashes, HASH_COL_FILE, &by_file, err);
    for (size_t i = 0; ok && i < job->items.count; i++) {
        struct item *item = &job->items.at[i];
        if (item->old == NO_INDEX || item->is_kept)
            continue;
        const struct package_file *old = &job->package.files[item->old];
        size_t row = map_get(&by_file, map_key(item->row->key));
        if (old->loose_path)
            item->is_same = item->is_same && row_agrees(item, &hashes, row);
        else if (!old->is_present && job->is_append)
            item->is_same =
                row != NO_INDEX && !*item->facts.version && row_agrees(item, &hashes, row);
    }
    map_free(&by_file);
    return ok;
}

static bool was_found_same(const struct job *job, const struct item *item)
{
    const struct state_file *known =
        job->request->clean ? NULL : cache_file(&job->cache, item->path);
    return known && state_keys_agree(known->holder, item->holder) &&
           hash_equal(known->facts.content, item->facts.content);
}

static bool compare_with_input(struct identification *id, struct error *err)
{
    struct job *job = id->job;
    size_t count = job->package.model.files.count;
    bool *wanted = mem_new(count, sizeof *wanted, err);
    bool ok = wanted && (id->item_of = mem_new(count, sizeof *id->item_of, err)) &&
              holders_of_input(job, err);
    for (size_t i = 0; ok && i < job->items.count; i++) {
        struct item *item = &job->items.at[i];
        if (!may_equal_input(job, item))
            continue;
        id->item_of[item->old] = i;
        item->is_same = was_found_same(job, item);
        wanted[item->old] = !item->is_same;
    }
    const struct package_visitor visitor = {begin_old, hash_old, end_old, id, .skips_damage = true};
    ok = ok && package_read(&job->package, wanted, &visitor, job->pool, err) &&
         compare_with_rows(job, err);
    for (size_t i = 0; i < job->items.count; i++)
        if (!job->items.at[i].is_same)
            job->items.at[i].holder = (struct hash){{0}};
    free(wanted);
    return ok;
}

static bool identify_all(struct job *job, bool kept, struct error *err)
{
    struct identification id = {.job = job};
    unsigned threads = pool_threads(job->pool);
    bool ok = (id.readers = mem_new(threads, sizeof *id.readers, err)) != NULL;
    for (unsigned i = 0; ok && i < threads; i++)
        ok = (id.readers[i].piece = mem_raw(PIECE_SIZE, err)) &&
             (id.readers[i].hasher = hasher_new(err)) &&
             (id.readers[i].digest = meta_digest_new(err));
    ok = ok && identify_sources(&id, kept, err) &&
         (kept || !job->input || compare_with_input(&id, err));
    for (unsigned i = 0; id.readers && i < threads; i++) {
        free(id.readers[i].piece);
        hasher_free(id.readers[i].hasher);
        meta_digest_free(id.readers[i].digest);
    }
    free(id.readers);
    free(id.unknown.at);
    free(id.item_of);
    map_free(&id.cached_sizes);
    return ok;
}

bool job_identify(struct job *job, struct error *err)
{
    return identify_all(job, false, err);
}

bool job_identify_kept(struct job *job, struct error *err)
{
    return job->missing_files != MISSING_KEEP || identify_all(job, true, err);
}
