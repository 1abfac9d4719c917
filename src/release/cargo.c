#include "release/cargo.h"

#include "builder/builder.h"

#include <inttypes.h>

struct cargo {
    const struct patch_plan *plan;
    const struct package *package;
    struct spool *spool;
    struct source_file *sources; /* one for each carried file */
    struct build_input *inputs;
    uint64_t *next; /* for each file of the package, where its next bytes go in the spool */
    bool *wanted;
    uint64_t size;
    struct msp_name name;
    struct arena arena;
};

static bool list_input(struct cargo *cargo, size_t at, const struct layout *layout,
                       struct error *err)
{
    size_t index = cargo->plan->files.at[at];
    const struct model_file *row = &cargo->package->model.files.at[index];
    const struct package_file *file = &cargo->package->files[index];
    const char *path = edition_path(cargo->plan->to, index);
    if (!file->is_present)
        return FAIL(err,
                    "%s: the patch must carry %s, which is missing; put the package's "
                    "cabinets and loose files beside it",
                    cargo->package->path, path);
    if ((int64_t)file->size != row->size)
        return FAIL(err,
                    "%s: File %s has FileSize %" PRId64 ", and %" PRIu64 " bytes; pack it again",
                    cargo->package->path, row->key, row->size, file->size);
    cargo->wanted[index] = true;
    cargo->next[index] = spool_reserve(cargo->spool, file->size);
    cargo->size += file->size;
    cargo->sources[at] = (struct source_file){
        .path = path,
        .location = path,
        .stat = {.kind = OS_FILE, .size = file->size, .modified_s = file->modified_s},
        .spool = cargo->spool,
        .offset = cargo->next[index],
    };
    cargo->inputs[at] = (struct build_input){
        .name = row->key,
        .path = path,
        .source = &cargo->sources[at],
        .date = layout->has_timestamp ? layout->timestamp : file->modified_s,
    };
    return true;
}

static bool pass_over(void *context, size_t file, unsigned thread, struct error *err)
{
    (void)context;
    (void)file;
    (void)thread;
    (void)err;
    return true;
}

static bool spool_piece(void *context, size_t file, unsigned thread, const uint8_t *data,
                        size_t size, struct error *err)
{
    (void)thread;
    struct cargo *cargo = context;
    cargo->next[file] += size;
    return spool_write(cargo->spool, cargo->next[file] - size, data, size, err);
}

static bool gather(struct cargo *cargo, const struct layout *layout, struct pool *pool,
                   struct error *err)
{
    size_t count = cargo->plan->files.count, all = cargo->package->model.files.count;
    cargo->sources = arena_new(&cargo->arena, count, sizeof *cargo->sources, err);
    cargo->inputs = arena_new(&cargo->arena, count, sizeof *cargo->inputs, err);
    cargo->next = arena_new(&cargo->arena, all, sizeof *cargo->next, err);
    cargo->wanted = arena_new(&cargo->arena, all, sizeof *cargo->wanted, err);
    bool ok = cargo->sources && cargo->inputs && cargo->next && cargo->wanted;
    for (size_t i = 0; ok && i < count; i++)
        ok = list_input(cargo, i, layout, err);
    struct package_visitor visitor = {pass_over, spool_piece, pass_over, .context = cargo};
    return ok && package_read(cargo->package, cargo->wanted, &visitor, pool, err);
}

static const char *name_cabinet(void *context, size_t index, unsigned disk, struct error *err)
{
    (void)disk;
    const struct cargo *cargo = context;
    if (index == 0)
        return cargo->name.text;
    error_set(err, ERROR_FAILED,
              "%s: its changed files are too many or too large for the one cabinet of a patch; "
              "ship the package itself",
              cargo->package->path);
    return NULL;
}

static bool describe(const struct cargo *cargo, const struct build_result *result,
                     struct outcome *outcome, struct error *err)
{
    const struct patch_plan *plan = cargo->plan;
    const struct build_cabinet *cabinet = &result->cabinets[0];
    struct outcome_medium medium = {
        .disk_id = plan->disk_id,
        .disk = 1,
        .cabinet = arena_printf(&outcome->arena, err, "#%s", cargo->name.text),
        .size = (uint64_t)cabinet->header_size + cabinet->data_size,
        .first_sequence = plan->first_sequence,
        .last_sequence = plan->first_sequence + (int64_t)plan->files.count - 1,
        .method = cabinet->method,
        .fate = FATE_WRITTEN,
    };
    outcome->bytes_compressed = result->bytes_compressed;
    bool ok = medium.cabinet && VEC_PUSH(&outcome->media, medium, err);
    for (size_t i = 0; ok && i < plan->files.count; i++) {
        const struct build_input *input = &cargo->inputs[i];
        const struct model *oldest = plan->targets.at[plan->targets.count - 1].from->model;
        bool is_added = map_get(&oldest->file_by_key, map_key(input->name)) == NO_INDEX;
        const char *version = plan->to->model->files.at[plan->files.at[i]].version;
        struct outcome_file file = {
            .key = arena_text(&outcome->arena, input->name, err),
            .path = arena_text(&outcome->arena, input->path, err),
            .version = version ? arena_text(&outcome->arena, version, err) : NULL,
            .sequence = plan->first_sequence + (int64_t)i,
            .size = input->source->stat.size,
            .packed_size = result->placements[i].packed_size,
            .change = is_added ? CHANGE_ADDED : CHANGE_EDITED,
        };
        ok = file.key && file.path && (file.version || !version) &&
             VEC_PUSH(&outcome->files, file, err);
    }
    return ok;
}

static const struct blob *compress(struct cargo *cargo, enum level level, const struct tools *tools,
                                   struct publish *publish, struct outcome *outcome,
                                   struct error *err)
{
    struct build_section section = {
        .inputs = cargo->inputs,
        .count = cargo->plan->files.count,
        .place = cargo->package->path,
        .level = level == LEVEL_UNSET ? LEVEL_DEFAULT : level,
        .name = name_cabinet,
        .context = cargo,
    };
    struct build_result result;
    struct builder *builder = builder_new(tools, NULL, cargo->size, err);
    if (!builder)
        return NULL;
    bool ok =
        builder_add(builder, &section, &result, err) && describe(cargo, &result, outcome, err);
    struct staged *staged =
        ok ? builder_stage(builder, &result.cabinets[0], publish, NULL, err) : NULL;
    builder_free(builder);
    return staged ? staged_blob(staged, err) : NULL;
}

bool cargo_build(const struct patch_plan *plan, const struct package *package,
                 const struct layout *layout, struct publish *publish, struct pool *pool,
                 const struct blob **cabinet, struct outcome *outcome, struct observer *observer,
                 struct error *err)
{
    *cabinet = NULL;
    if (!plan->files.count)
        return true;
    struct cargo cargo = {
        .plan = plan,
        .package = package,
        .spool = spool_new(publish_scratch_directory(publish), err),
        .name = msp_cabinet_name(plan),
    };
    struct tools tools = {pool, cargo.spool, observer, &cargo.arena};
    if (cargo.spool && gather(&cargo, layout, pool, err))
        *cabinet = compress(&cargo, layout->level, &tools, publish, outcome, err);
    spool_free(cargo.spool);
    arena_free(&cargo.arena);
    return *cabinet != NULL;
}
