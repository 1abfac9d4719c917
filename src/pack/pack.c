/* The stages of a run, in order. Each makes a value, which the later ones only read. */
#include "pack/pack.h"

#include "pack/carry.h"
#include "pack/charset.h"
#include "pack/compare.h"
#include "pack/file_rows.h"
#include "pack/limits.h"
#include "pack/media_rows.h"
#include "pack/product.h"
#include "pack/record.h"
#include "pack/scan.h"
#include "pack/shared_sources.h"
#include "pack/summary.h"
#include "pack/workspace.h"
#include "pack/writers.h"

static bool commit(const struct pack_request *request, const struct workspace *w,
                   const struct outcome *outcome, struct error *err)
{
    return observer_go_on(w->tools.observer, err) &&
           (!request->before_commit || request->before_commit(request->context, outcome, err)) &&
           publish_commit(w->publish, err);
}

/* Delivers the media, derives the tables from what was delivered, and publishes both. */
static bool write_output(const struct pack_request *request, struct workspace *w,
                         const struct selection *selection, const struct media *media,
                         struct outcome *outcome, struct error *err)
{
    const struct target *target = &w->target;
    const struct package *input = &w->input;
    struct observer *observer = w->tools.observer;
    struct delivery delivery = {0};
    struct clearance clearance = {0};
    struct outputs outputs = {target, w->publish, &w->previous, .arena = w->tools.arena};
    const struct writing writing = {request->layout, input,    media,   &delivery,
                                    w->cache,        &outputs, observer};
    bool ok = deliver_cabinets(&delivery, media, input, w->cache, &outputs, err) &&
              deliver_loose_files(&delivery, media, input, &outputs, observer, err) &&
              file_rows_update(media->files, media->file_count, target, input, observer, err) &&
              media_rows_update(media, &delivery, target, input, &w->tools, err) &&
              charset_choose(input->db, request->layout, observer, err) &&
              observer_go_on(observer, err) && write_tables(&writing, err) &&
              clearance_make(&clearance, &outputs, input, observer, err) &&
              record_state(media, &delivery, &outputs, &clearance, w->tools.pool, err) &&
              summarize(outcome, input, selection, media, &delivery, &outputs, &clearance, err) &&
              commit(request, w, outcome, err);
    clearance_free(&clearance);
    outputs_free(&outputs);
    free(delivery.rows);
    return ok;
}

static bool build(struct media *media, const struct layout *layout, struct workspace *w,
                  const struct grouping *grouping, struct error *err)
{
    const struct media_setup setup = {
        .target = &w->target,
        .input = &w->input,
        .publish = w->publish,
        .previous = &w->previous,
        .cache = w->cache,
        .tools = &w->tools,
        .earliest_date = layout->has_timestamp ? layout->timestamp : INT64_MIN,
        .latest_date =
            layout->has_timestamp ? LESSER(layout->timestamp, w->latest_date) : w->latest_date,
    };
    return observer_go_on(w->tools.observer, err) && media_build(media, grouping, &setup, err);
}

/* Settles which files the package holds, and gives it every row that does not depend on bytes. */
static bool make_rows(struct selection *selection, const struct pack_request *request,
                      struct workspace *w, const struct source *source, struct error *err)
{
    struct observer *observer = w->tools.observer;
    struct product_start start;
    if (!start_product(&start, request->layout, &w->input, source, &w->tools, err))
        return false;
    struct layout layout = *request->layout;
    layout.install_dir.text = start.install_dir;
    return workspace_name_result(w, start.file_name, err) &&
           select_files(selection, &w->target, &layout, &w->input, source, request->source,
                        observer, err) &&
           complete_product(&layout, &w->input, source, selection, observer, err);
}

static bool run_stages(const struct pack_request *request, struct workspace *w,
                       struct outcome *outcome, struct error *err)
{
    const struct layout *layout = request->layout;
    const struct target *target = &w->target;
    const struct package *input = &w->input;
    const struct tools *tools = &w->tools;
    struct observer *observer = tools->observer;
    struct source source = {0};
    struct selection selection = {0};
    struct assignment assignment = {0};
    struct content *contents = NULL;
    struct grouping grouping = {0};
    struct media media = {0};
    bool ok =
        scan_source(&source, &outcome->inputs, request, target, input, w->publish, tools, err) &&
        make_rows(&selection, request, w, &source, err) && observer_go_on(observer, err) &&
        shared_sources_check(&selection, layout, input, tools->pool, observer, err) &&
        assign_files(&assignment, target, layout, input, &selection, observer, err) &&
        limits_check_sizes(&selection, &assignment, observer, err) &&
        (contents = compare_with_input(target, input, &selection, &assignment, w->cache,
                                       w->started_ns, tools, err)) &&
        group_files(&grouping, request, target, input, &selection, &assignment, contents, observer,
                    err) &&
        carry_check_cabinets(&grouping.groups, input, tools, err) &&
        limits_check_groups(target, layout, input, &grouping, tools, err) &&
        charset_choose(input->db, layout, observer, err) &&
        build(&media, layout, w, &grouping, err) &&
        write_output(request, w, &selection, &media, outcome, err);
    media_free(&media);
    grouping_free(&grouping);
    free(contents);
    assignment_free(&assignment);
    selection_free(&selection);
    source_free(&source);
    return ok;
}

bool pack_run(const struct pack_request *request, struct outcome *outcome,
              struct observer *observer, struct error *err)
{
    *outcome = (struct outcome){.is_dry_run = request->dry_run};
    struct workspace workspace = {0};
    bool ok = observer_go_on(observer, err) &&
              workspace_open(&workspace, request, observer, &outcome->arena, err) &&
              run_stages(request, &workspace, outcome, err);
    workspace_free(&workspace);
    return ok;
}
