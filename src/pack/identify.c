#include "pack/identify.h"

enum { READ_SIZE = 256 * 1024 };

struct reader {
    uint8_t *buffer;
    struct hasher *hasher;
    struct meta_digest *digest;
};

struct identification {
    const struct cache *cache;
    struct pool *pool;
    struct reader *readers; /* one for each thread */
    VEC(const struct identity_query *) to_read;
    struct file_facts *learned; /* one for each of those */
    struct map cached_sizes;
    struct map count_by_size; /* of the queries that may need facts */
};

static struct hash size_key(uint64_t size)
{
    return hash_of(&size, sizeof size);
}

static bool may_be_cached(const struct identification *id, const struct source_file *source)
{
    return source->stat.size && map_get(&id->cached_sizes, size_key(source->stat.size)) != NO_INDEX;
}

static bool needs_facts(const struct identification *id, const struct identity_query *query)
{
    return query->need == FACTS_NEEDED ||
           (query->need == FACTS_IF_TWIN &&
            map_get(&id->count_by_size, size_key(query->source->stat.size)) > 1);
}

static bool count_sizes(struct map *counts, const struct identity_query *queries, size_t count,
                        struct error *err)
{
    for (const struct identity_query *query = queries; query < queries + count; query++) {
        if (query->need == FACTS_IF_CACHED)
            continue;
        struct hash key = size_key(query->source->stat.size);
        size_t so_far = map_get(counts, key);
        if (!map_put(counts, key, so_far == NO_INDEX ? 1 : so_far + 1, err))
            return false;
    }
    return true;
}

/* Either just hashes the file, or learns all its facts. */
static bool read_file(const struct identification *id, size_t index, bool in_full, unsigned thread,
                      struct error *err)
{
    const struct identity_query *query = id->to_read.at[index];
    const struct reader *reader = &id->readers[thread];
    struct file_facts *facts = &id->learned[index];
    uint64_t total = query->source->stat.size;
    struct source_reader file = {0};
    bool ok =
        source_open(&file, query->source, err) && (!in_full || meta_probe(&file.blob, facts, err));
    if (ok && in_full)
        meta_digest_begin(reader->digest, facts, !*facts->version);
    for (uint64_t at = 0; ok && at < total; at += READ_SIZE) {
        size_t size = (size_t)LESSER(total - at, READ_SIZE);
        ok = blob_read(&file.blob, at, reader->buffer, size, err) &&
             pool_go_on(id->pool, thread, size, err);
        if (ok && in_full)
            meta_digest_add(reader->digest, reader->buffer, size);
        else if (ok)
            hasher_add(reader->hasher, reader->buffer, size);
    }
    ok = ok && source_finish(&file, err);
    source_abandon(&file);
    if (ok && in_full)
        meta_digest_end(reader->digest, facts);
    else if (ok)
        facts->content = hasher_end(reader->hasher);
    return ok;
}

static bool identify(void *context, size_t index, unsigned thread, struct error *err)
{
    const struct identification *id = context;
    const struct identity_query *query = id->to_read.at[index];
    struct content *content = query->content;
    const struct file_facts *learned = &id->learned[index];
    if (may_be_cached(id, query->source)) {
        if (!read_file(id, index, false, thread, err))
            return false;
        const struct state_file *known = cache_file_like(id->cache, learned->content);
        if (known)
            content->facts = known->facts;
    }
    /* With its facts, an unchanged file need not be read again to find its folder in the cache. */
    const struct state_file *before = cache_file(id->cache, query->source->path);
    bool is_unchanged = before && hash_equal(before->facts->content, learned->content);
    if (content->facts || !(needs_facts(id, query) || is_unchanged))
        return true;
    content->facts = learned;
    return read_file(id, index, true, thread, err);
}

/* A file whose stamp is as the cache has it is not read at all. */
static bool list_files_to_read(struct identification *id, const struct identity_query *queries,
                               size_t count, uint64_t *total, struct error *err)
{
    const struct state *state = &id->cache->state;
    for (size_t i = 0; i < state->files.count; i++)
        if (!map_put(&id->cached_sizes, size_key(state->files.at[i].size), 0, err))
            return false;
    for (const struct identity_query *query = queries; query < queries + count; query++) {
        const struct state_file *known = cache_file(id->cache, query->source->path);
        if (known && !known->facts_are_stale &&
            state_keys_agree(known->stamp, query->content->stamp)) {
            query->content->facts = known->facts;
        } else if (needs_facts(id, query) || may_be_cached(id, query->source)) {
            *total += query->source->stat.size;
            if (!VEC_PUSH(&id->to_read, query, err))
                return false;
        }
    }
    return true;
}

bool identify_files(const struct identity_query *queries, size_t count, const struct cache *cache,
                    const struct tools *tools, struct error *err)
{
    if (!count)
        return true;
    struct pool *pool = tools->pool;
    struct identification id = {.cache = cache, .pool = pool};
    unsigned threads = pool_threads(pool);
    uint64_t total = 0;
    bool ok = (id.readers = mem_new(threads, sizeof *id.readers, err)) != NULL;
    for (unsigned i = 0; ok && i < threads; i++)
        ok = (id.readers[i].buffer = mem_raw(READ_SIZE, err)) &&
             (id.readers[i].hasher = hasher_new(err)) &&
             (id.readers[i].digest = meta_digest_new(err));
    ok = ok && count_sizes(&id.count_by_size, queries, count, err) &&
         list_files_to_read(&id, queries, count, &total, err) &&
         (id.learned = arena_new(tools->arena, id.to_read.count, sizeof *id.learned, err)) &&
         pool_each(pool, id.to_read.count, identify, &id, "reading", total, err);
    for (unsigned i = 0; id.readers && i < threads; i++) {
        free(id.readers[i].buffer);
        hasher_free(id.readers[i].hasher);
        meta_digest_free(id.readers[i].digest);
    }
    free(id.readers);
    free(id.to_read.at);
    map_free(&id.cached_sizes);
    map_free(&id.count_by_size);
    return ok;
}

bool contents_agree(const struct content *a, const struct content *b)
{
    return a->facts && b->facts ? hash_equal(a->facts->content, b->facts->content)
                                : a->equals_input && b->equals_input;
}
