#include "db/compound.h"

#include "db/glue.h"

#include <pthread.h>

struct compound {
    pthread_mutex_t lock; /* all streams of a file share libgsf's state, and `source` */
    struct glue_source source;
    VEC(GsfInput *) inputs; /* a storage before what it holds */
    struct arena arena;
};

struct stream_blob {
    struct blob blob;
    struct compound *compound;
    GsfInput *input;
};

static bool explain(const struct compound *compound, struct error *err)
{
    if (compound->source.failure.kind == ERROR_NONE)
        return FAIL_DAMAGED(err,
                            "%s: the package is damaged: its streams cannot be read; get a whole "
                            "copy",
                            compound->source.file->name);
    *err = compound->source.failure;
    return false;
}

static bool read_stream(const struct blob *blob, uint64_t offset, void *data, size_t size,
                        struct error *err)
{
    const struct stream_blob *stream = (const struct stream_blob *)blob;
    struct compound *compound = stream->compound;
    pthread_mutex_lock(&compound->lock);
    struct glue_hush hush = glue_hush();
    compound->source.failure.kind = ERROR_NONE;
    /* gsf_input_seek() returns TRUE for failure. */
    bool ok = (!gsf_input_seek(stream->input, (gsf_off_t)offset, G_SEEK_SET) &&
               gsf_input_read(stream->input, size, data)) ||
              explain(compound, err);
    glue_unhush(hush);
    pthread_mutex_unlock(&compound->lock);
    return ok;
}

/* Takes over the reference to `input`, which may be NULL. */
static bool add_entry(struct compound *compound, GsfInput *input, unsigned depth,
                      compound_entries *entries, struct error *err)
{
    if (!input)
        return explain(compound, err);
    if (!VEC_PUSH(&compound->inputs, input, err)) {
        g_object_unref(input);
        return false;
    }
    struct compound_entry entry = {.name = depth ? gsf_input_name(input) : "", .depth = depth};
    if (!entry.name)
        return explain(compound, err);
    if (gsf_infile_num_children((GsfInfile *)input) >= 0) {
        gsf_infile_msole_get_class_id((GsfInfileMSOle *)input, entry.clsid);
    } else {
        struct stream_blob *stream = arena_new(&compound->arena, 1, sizeof *stream, err);
        if (!stream)
            return false;
        struct blob blob = {compound->source.file->name, (uint64_t)gsf_input_size(input),
                            read_stream};
        *stream = (struct stream_blob){blob, compound, input};
        entry.content = &stream->blob;
    }
    return VEC_PUSH(entries, entry, err);
}

static bool list_entries(struct compound *compound, compound_entries *entries, struct error *err)
{
    struct level {
        GsfInfile *storage;
        int next, count;
    } levels[COMPOUND_MAX_DEPTH + 1];
    GsfInput *file = glue_input_new(&compound->source);
    GsfInput *input = (GsfInput *)gsf_infile_msole_new(file, NULL);
    g_object_unref(file);
    for (unsigned depth = 0;;) {
        if (!add_entry(compound, input, depth, entries, err))
            return false;
        int count = gsf_infile_num_children((GsfInfile *)input);
        if (count > 0 && depth == COUNT_OF(levels))
            return explain(compound, err);
        if (count > 0)
            levels[depth++] = (struct level){(GsfInfile *)input, 0, count};
        while (depth && levels[depth - 1].next == levels[depth - 1].count)
            depth--;
        if (!depth)
            return compound->source.failure.kind == ERROR_NONE || explain(compound, err);
        input = gsf_infile_child_by_index(levels[depth - 1].storage, levels[depth - 1].next++);
    }
}

struct compound *compound_open(const struct blob *file, compound_entries *entries,
                               struct error *err)
{
    size_t checked_count = 0, start = entries->count;
    if (!compound_check(file, &checked_count, err))
        return NULL;
    struct compound *compound = mem_new(1, sizeof *compound, err);
    if (!compound)
        return NULL;
    pthread_mutex_init(&compound->lock, NULL);
    compound->source.file = file;
    struct glue_hush hush = glue_hush();
    bool ok = list_entries(compound, entries, err) &&
              (entries->count - start == checked_count || explain(compound, err));
    glue_unhush(hush);
    if (ok)
        return compound;
    entries->count = start;
    compound_free(compound);
    return NULL;
}

void compound_free(struct compound *compound)
{
    if (!compound)
        return;
    while (compound->inputs.count)
        g_object_unref(compound->inputs.at[--compound->inputs.count]);
    free(compound->inputs.at);
    arena_free(&compound->arena);
    pthread_mutex_destroy(&compound->lock);
    free(compound);
}

void compound_name_stream(const struct blob *content, const char *name)
{
    ((struct stream_blob *)content)->blob.name = name;
}
