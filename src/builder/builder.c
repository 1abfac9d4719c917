#include "builder/builder.h"

#include "base/text.h"
#include "builder/chunk_ranges.h"
#include "builder/crew.h"
#include "builder/header.h"
#include "builder/section.h"
#include "builder/set.h"
#include "cabfmt/cabfmt.h"
#include "plan/shares.h"

#include <assert.h>

/* Of the files that the pool allows each thread, so many may be cabinets that are being written. */
enum { OPEN_CABINETS_PER_THREAD = 2 };

/* What it takes to write a cabinet. */
struct cabinet_parts {
    struct buf header;
    struct chunk_ranges ranges;
};

/* A section from when it is foreseen until it has been added. */
struct pending {
    const struct build_section *section;
    struct batch batch;
    struct build_placement *placements;
    struct section_start start;
    struct pending *next;
};

struct builder {
    struct store store;
    struct cache no_cache;
    struct crew crew;
    struct pending *first, *last;
    VEC(struct cabinet_parts) parts; /* by cabinet number */
    struct buf *buffers;             /* for chunk_ranges_write() */
};

bool build_latest_date(int64_t *date, struct error *err)
{
    const char *text = getenv("SOURCE_DATE_EPOCH");
    *date = BUILD_ANY_DATE;
    return !text || !*text || text_to_int(text, date) ||
           FAIL(err, "SOURCE_DATE_EPOCH: \"%s\" is not a number; give seconds since 1970", text);
}

static size_t buffer_count(const struct builder *builder)
{
    return CHUNK_RANGES_BUFFERS * (size_t)pool_threads(builder->store.tools.pool);
}

struct builder *builder_new(const struct tools *tools, const struct cache *cache, uint64_t total,
                            struct error *err)
{
    struct builder *builder = mem_new(1, sizeof *builder, err);
    if (!builder)
        return NULL;
    builder->store = (struct store){*tools, cache ? cache : &builder->no_cache, .total = total};
    builder->buffers = mem_new(buffer_count(builder), sizeof *builder->buffers, err);
    if (builder->buffers && crew_open(&builder->crew, tools->pool, err))
        return builder;
    free(builder->buffers);
    free(builder);
    return NULL;
}

static void drop_first(struct builder *builder)
{
    struct pending *pending = builder->first;
    builder->first = pending->next;
    section_start_free(&pending->start);
    free(pending->batch.members);
    free(pending->batch.entries);
    free(pending);
}

void builder_forget(struct builder *builder)
{
    while (builder->first)
        drop_first(builder);
}

void builder_free(struct builder *builder)
{
    if (!builder)
        return;
    builder_forget(builder);
    crew_free(&builder->crew);
    for (size_t i = 0; i < builder->parts.count; i++) {
        buf_free(&builder->parts.at[i].header);
        free(builder->parts.at[i].ranges.list.at);
    }
    for (size_t i = 0; i < buffer_count(builder); i++)
        buf_free(&builder->buffers[i]);
    free(builder->buffers);
    free(builder->parts.at);
    store_free(&builder->store);
    free(builder);
}

static bool open_batch(struct pending *pending, struct error *err)
{
    const struct build_section *section = pending->section;
    struct batch *batch = &pending->batch;
    struct build_placement *placements =
        arena_new(&batch->store->arena, section->count, sizeof *placements, err);
    if (!placements || !(batch->members = mem_new(section->count, sizeof *batch->members, err)) ||
        !(batch->entries = mem_new(section->count, sizeof *batch->entries, err)))
        return false;
    for (size_t i = 0; i < section->count; i++) {
        const struct build_input *input = &section->inputs[i];
        batch->members[i] = (struct member){input->name, input->path, input->source->stat.size};
        struct file_facts *learned = NULL;
        if (!input->facts && !(learned = arena_new(&batch->store->arena, 1, sizeof *learned, err)))
            return false;
        batch->entries[i] = (struct entry){input, &placements[i], learned, .has_facts = !learned};
        placements[i].facts = learned ? learned : input->facts;
    }
    pending->placements = placements;
    return true;
}

bool builder_foresee(struct builder *builder, const struct build_section *section,
                     struct error *err)
{
    struct pending *pending = mem_new(1, sizeof *pending, err);
    if (!pending)
        return false;
    *pending = (struct pending){
        section, .batch = {&builder->store, &builder->crew, .skips_facts = section->skips_facts}};
    struct pending *before = builder->first ? builder->last : NULL;
    *(before ? &before->next : &builder->first) = builder->last = pending;
    return open_batch(pending, err) &&
           (section->set || section_begin(&pending->start, section, &pending->batch,
                                          before ? &before->start : NULL, err));
}

static void count_bytes(const struct packed_folder *packed, struct build_result *result)
{
    uint64_t left = packed->size;
    for (size_t i = 0; i < packed->record.chunk_count; i++) {
        uint64_t size =
            LESSER(left, (uint64_t)packed->record.chunks[i].block_count * CAB_BLOCK_SIZE);
        *(packed->origins[i].old ? &result->bytes_reused : &result->bytes_compressed) += size;
        left -= size;
    }
}

static void place_slice(const struct batch *batch, const struct slice *slice, size_t cabinet,
                        unsigned disk, struct build_result *result)
{
    bool starts_here = !slice->from.byte;
    struct shares shares = shares_of(&slice->folder, batch->members);
    for (size_t i = 0; i < slice->folder.count; i++) {
        struct build_placement *placement = batch->entries[slice->folder.first + i].placement;
        placement->last_cabinet = cabinet;
        if (starts_here) {
            placement->cabinet = cabinet;
            placement->disk = disk;
            placement->packed_size = shares_next(&shares);
        }
    }
    if (starts_here)
        count_bytes(slice->folder.packed, result);
}

static bool describe(struct builder *builder, const struct batch *batch,
                     const struct set_rules *set, const cabinet_plan_list *plans, size_t index,
                     struct build_cabinet *cabinet, struct error *err)
{
    const struct cabinet_plan *plan = &plans->at[index];
    size_t number = builder->parts.count;
    if (!VEC_PUSH(&builder->parts, (struct cabinet_parts){0}, err))
        return false;
    struct cabinet_parts *parts = &builder->parts.at[number];
    if (!header_write(batch, set, plans, index, &parts->header, err) ||
        !chunk_ranges_list(&parts->ranges, plan, number, err))
        return false;
    const struct packed_folder *first = plan->slices.at[0].folder.packed;
    struct hash header = hash_of(parts->header.data, parts->header.size);
    *cabinet = (struct build_cabinet){
        .name = plan->name,
        .number = number,
        .disk = plan->disk,
        .cap = plan->cap,
        .disk_cap = plan->disk_cap,
        .from_previous = plan->from_previous,
        .to_next = plan->to_next,
        .method = cab_method_name(first->type),
        .header_size = (uint32_t)parts->header.size,
        .data_size = (uint32_t)parts->ranges.size,
        .header = header,
        .key = hash_pair(header, parts->ranges.key),
    };
    for (size_t i = 0; i < plan->slices.count; i++)
        cabinet->block_count += (uint32_t)slice_block_count(&plan->slices.at[i]);
    return true;
}

static bool describe_all(struct builder *builder, const struct batch *batch,
                         const struct set_rules *set, const cabinet_plan_list *plans,
                         const struct direct *direct, struct build_result *result,
                         struct error *err)
{
    struct build_cabinet *cabinets =
        arena_new(&builder->store.arena, plans->count, sizeof *cabinets, err);
    if (!cabinets)
        return false;
    for (size_t i = 0; i < plans->count; i++) {
        if (!describe(builder, batch, set, plans, i, &cabinets[i], err))
            return false;
        for (size_t k = 0; k < plans->at[i].slices.count; k++)
            place_slice(batch, &plans->at[i].slices.at[k], i, plans->at[i].disk, result);
    }
    result->cabinets = cabinets;
    result->cabinet_count = plans->count;
    if (!direct->staged)
        return true;
    cabinets->staged = direct->staged;
    return direct_finish(direct, &builder->parts.at[cabinets->number].header, err);
}

bool builder_add(struct builder *builder, const struct build_section *section,
                 struct build_result *result, struct error *err)
{
    *result = (struct build_result){0};
    if (!builder->first && !builder_foresee(builder, section, err))
        return false;
    struct pending *pending = builder->first;
    assert(pending->section == section);
    struct batch *batch = &pending->batch;
    struct direct direct = {0};
    cabinet_plan_list plans = {0};
    result->placements = pending->placements;
    bool ok = (section->set ? set_cut(section, batch, &plans, &direct, result, err)
                            : section_cut(&pending->start, section, batch, &plans, &direct, err)) &&
              crew_flush(&builder->crew, err) &&
              describe_all(builder, batch, section->set, &plans, &direct, result, err);
    for (size_t i = 0; i < plans.count; i++)
        free(plans.at[i].slices.at);
    free(plans.at);
    drop_first(builder);
    if (!ok) {
        /* The caller may now free what the threads read from and write to. */
        builder_forget(builder);
        crew_rest(&builder->crew);
    }
    return ok;
}

static bool begin_output(const struct builder *builder, struct build_output *output,
                         struct publish *publish, struct ranges_copy *copy, struct error *err)
{
    const struct cabinet_parts *parts = &builder->parts.at[output->cabinet->number];
    output->staged = publish_create(publish, output->name, err);
    *copy = (struct ranges_copy){&parts->ranges, output->staged, .offset = parts->header.size};
    return output->staged &&
           staged_write(output->staged, 0, parts->header.data, parts->header.size, err);
}

static bool stage_all(struct builder *builder, struct build_output *outputs, size_t count,
                      struct publish *publish, struct error *err)
{
    /* The encoders' tables are large, and whoever writes is usually through with compressing. */
    if (!builder->first)
        crew_rest(&builder->crew);
    size_t most = OPEN_CABINETS_PER_THREAD * (size_t)pool_threads(builder->store.tools.pool);
    struct ranges_copy *copies = mem_new(LESSER(most, count), sizeof *copies, err);
    bool ok = copies != NULL;
    for (struct build_output *output = outputs; ok && output < outputs + count;) {
        size_t open = 0;
        for (; ok && output < outputs + count && open < most; output++) {
            output->staged = output->cabinet ? output->cabinet->staged : NULL;
            if (output->cabinet && !output->staged)
                ok = begin_output(builder, output, publish, &copies[open++], err);
        }
        ok = ok && chunk_ranges_write(copies, open, &builder->store, builder->buffers, err);
        for (size_t i = 0; ok && i < open; i++)
            ok = staged_close(copies[i].staged, err);
    }
    free(copies);
    return ok;
}

struct staged *builder_stage(struct builder *builder, const struct build_cabinet *cabinet,
                             struct publish *publish, const char *name, struct error *err)
{
    struct build_output output = {cabinet, .name = name};
    return stage_all(builder, &output, 1, publish, err) ? output.staged : NULL;
}

bool builder_stage_last(struct builder *builder, struct build_output *outputs, size_t count,
                        struct publish *publish, struct error *err)
{
    bool ok = stage_all(builder, outputs, count, publish, err);
    store_close_spool(&builder->store);
    return ok;
}

bool builder_list_folders(const struct builder *builder, struct state *state, struct error *err)
{
    for (size_t i = 0; i < builder->store.folders.count; i++) {
        const struct packed_folder *packed = builder->store.folders.at[i];
        if (packed->size && !VEC_PUSH(&state->folders, packed->record, err))
            return false;
    }
    return true;
}
