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

static bool needs_bytes(const struct grouping *grouping, size_t index, const struct package *input)
{
    const struct grouped_file *at = &grouping->files[index];
    if (at->file->source || !input->files[at->file->old].is_present)
        return false;
    return at->is_loose ? !input->files[at->file->old].loose_path
                        : grouping->groups.at[at->group].kind != GROUP_CARRIED;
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
    unpacked->content = *placed->content;
    placed->source = unpacking->source_of[file->old] = &unpacked->source;
    placed->content = &unpacked->content;
    placed->facts = &unpacked->content.facts;
    unpacking->wanted[file->old] = true;
    const struct identity_query query = {&unpacked->source, true, &unpacked->content};
    return VEC_PUSH(&unpacking->queries, query, err);
}

bool kept_unpack(struct placed_file *files, const struct grouping *grouping,
                 const struct package *input, const struct cache *cache, const struct tools *tools,
                 struct error *err)
{
    size_t count = input->model.files.count;
    struct unpacking unpacking = {.spool = tools->spool};
    bool ok = (unpacking.wanted = mem_new(count, sizeof *unpacking.wanted, err)) &&
              (unpacking.source_of = mem_new(count, sizeof(struct source_file *), err));
    for (size_t i = 0; ok && i < grouping->file_count; i++)
        ok = !needs_bytes(grouping, i, input) || add_file(&unpacking, &files[i], tools->arena, err);
    const struct package_visitor visitor = {do_nothing, spool_bytes, do_nothing, &unpacking, false};
    if (ok && unpacking.queries.count)
        ok = package_read(input, unpacking.wanted, &visitor, tools->pool, err) &&
             identify_files(unpacking.queries.at, unpacking.queries.count, cache, tools->pool, err);
    free(unpacking.wanted);
    free(unpacking.source_of);
    free(unpacking.queries.at);
    return ok;
}
