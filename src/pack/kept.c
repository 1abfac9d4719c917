#include "pack/kept.h"

struct unpacking {
    struct spool *spool;
    struct source_file **source_of; /* for each file of the input's model */
    bool *wanted;                   /* the same */
    VEC(struct identity_query) queries;
};

struct unpacked {
    struct source_file source;
    struct content content;
};

static bool do_nothing(void *context, size_t file, unsigned thread, struct error *err)
{
    (void)context, (void)file, (void)thread, (void)err;
    return true;
}

/* The size counts up as the bytes arrive. */
static bool spool_bytes(void *context, size_t file, unsigned thread, const uint8_t *data,
                        size_t size, struct error *err)
{
    (void)thread;
    const struct unpacking *unpacking = context;
    struct source_file *source = unpacking->source_of[file];
    source->stat.size += size;
    return spool_write(unpacking->spool, source->offset + source->stat.size - size, data, size,
                       err);
}

/* A carried cabinet is not expanded, unless it shows that a row must be derived again. */
static bool needs_bytes(const struct grouping *grouping, size_t index, const struct package *input)
{
    const struct grouped_file *at = &grouping->files[index];
    if (at->file->source || !input->files[at->file->old].is_present)
        return false;
    if (at->is_loose)
        return !input->files[at->file->old].loose_path;
    return grouping->groups.at[at->group].kind != GROUP_CARRIED ||
           at->file->row->size != (int64_t)at->file->size;
}

static bool ask_for_facts(struct unpacking *unpacking, struct unpacked *unpacked,
                          struct placed_file *placed, struct error *err)
{
    unpacked->content = *placed->content;
    placed->content = &unpacked->content;
    const struct identity_query query = {&unpacked->source, FACTS_NEEDED, &unpacked->content};
    return VEC_PUSH(&unpacking->queries, query, err);
}

/* A file that stays loose may have been edited where it lies. */
static bool add_loose_file(struct unpacking *unpacking, struct placed_file *placed,
                           const struct package *input, struct arena *arena, struct error *err)
{
    const char *path = placed->file->source ? NULL : input->files[placed->file->old].loose_path;
    if (!path)
        return true;
    struct unpacked *unpacked = arena_new(arena, 1, sizeof *unpacked, err);
    const char *location = unpacked ? arena_path(arena, input->directory, path, err) : NULL;
    if (!location)
        return false;
    unpacked->source = (struct source_file){.path = placed->file->path, .location = location};
    return os_stat(location, &unpacked->source.stat, err) &&
           ask_for_facts(unpacking, unpacked, placed, err);
}

static bool add_file(struct unpacking *unpacking, struct placed_file *placed, struct arena *arena,
                     struct error *err)
{
    const struct pack_file *file = placed->file;
    struct unpacked *unpacked = arena_new(arena, 1, sizeof *unpacked, err);
    if (!unpacked)
        return false;
    unpacked->source = (struct source_file){file->path, file->path, .spool = unpacking->spool,
                                            .offset = spool_reserve(unpacking->spool, file->size)};
    placed->source = unpacking->source_of[file->old] = &unpacked->source;
    unpacking->wanted[file->old] = true;
    return ask_for_facts(unpacking, unpacked, placed, err);
}

bool kept_unpack(struct placed_file *files, const struct grouping *grouping,
                 const struct package *input, const struct cache *cache, const struct tools *tools,
                 struct error *err)
{
    size_t count = input->model.files.count;
    struct unpacking unpacking = {.spool = tools->spool};
    bool ok = (unpacking.wanted = mem_new(count, sizeof *unpacking.wanted, err)) &&
              (unpacking.source_of = mem_new(count, sizeof(struct source_file *), err));
    for (size_t i = 0; ok && i < grouping->file_count; i++) {
        if (needs_bytes(grouping, i, input))
            ok = add_file(&unpacking, &files[i], tools->arena, err);
        else if (grouping->files[i].is_loose)
            ok = add_loose_file(&unpacking, &files[i], input, tools->arena, err);
    }
    const struct package_visitor visitor = {do_nothing, spool_bytes, do_nothing, &unpacking, false};
    if (ok && unpacking.queries.count)
        ok = package_read(input, unpacking.wanted, &visitor, tools->pool, err) &&
             identify_files(unpacking.queries.at, unpacking.queries.count, cache, tools, err);
    free(unpacking.wanted);
    free(unpacking.source_of);
    free(unpacking.queries.at);
    return ok;
}
