/* `cab`: find the files, build the set, stage it, commit. */
#include "base/bytes.h"
#include "base/findings.h"
#include "base/text.h"
#include "cabfmt/cabfmt.h"
#include "makecab/makecab.h"
#include "makecab/paths.h"
#include "makecab/workshop.h"

#define NUMBER "{n}"

struct naming {
    const char *path; /* with '/' */
    struct arena *arena;
};

static const char *path_of(const struct naming *naming, size_t number, struct error *err)
{
    const char *path = naming->path;
    for (const char *at; path && (at = strstr(path, NUMBER));)
        path = arena_printf(naming->arena, err, "%.*s%zu%s", (int)(at - path), path, number,
                            at + strlen(NUMBER));
    return path;
}

static const char *name_cabinet(void *context, size_t number, struct set_spot spot,
                                struct error *err)
{
    (void)spot;
    const char *path = path_of(context, number, err);
    return path ? text_base_name(path) : NULL;
}

static const char *label_disk(void *context, size_t number, struct set_spot spot, struct error *err)
{
    (void)spot;
    return arena_printf(((const struct naming *)context)->arena, err, "Disk %zu", number);
}

static bool check_name(const struct cab_request *request, const char *path, struct error *err)
{
    const char *number = strstr(path, NUMBER);
    if (strcmp(path, "-") == 0)
        return FAIL_USAGE(err, "a cabinet cannot go to standard output; give a file's name");
    if (os_path_is_foreign(path))
        return FAIL_USAGE(err, "%s names a Windows drive; give a path on this system", path);
    if (number && number < text_base_name(path))
        return FAIL_USAGE(err, "%s has {n} in a directory; a set's cabinets lie side by side",
                          path);
    return number || !request->max_size ||
           FAIL_USAGE(err, "--max-size needs {n} in the cabinet's name, as in data{n}.cab");
}

/* With the name forgotten, the first PATH would be taken for it, and replaced. */
static bool check_replaceable(const char *path, struct error *err)
{
    struct os_stat stat;
    if (!os_stat(path, &stat, err))
        return false;
    if (text_ends_with_caseless(path, ".cab") || stat.kind != OS_FILE || stat.size == 0)
        return true;
    char start[sizeof CAB_SIGNATURE] = "";
    size_t got;
    int fd = os_open(path, &stat, err);
    bool ok = fd >= 0 && os_read_some(fd, path, 0, start, strlen(CAB_SIGNATURE), &got, err);
    os_close(fd);
    return ok && (strcmp(start, CAB_SIGNATURE) == 0 ||
                  FAIL_USAGE(err,
                             "%s is no cabinet, and would be replaced; give the cabinet's name "
                             "first, or remove this file",
                             path));
}

typedef VEC(struct os_stat) stat_list;

/* The cabinets of an earlier run, which a directory that holds them must not add. */
static bool find_earlier(const struct naming *naming, stat_list *earlier, struct error *err)
{
    do {
        struct os_stat stat;
        const char *path = path_of(naming, earlier->count + 1, err);
        if (!path || !os_stat(path, &stat, err))
            return false;
        if (stat.kind != OS_FILE)
            break;
        if (!VEC_PUSH(earlier, stat, err))
            return false;
    } while (strstr(naming->path, NUMBER));
    return true;
}

static bool build(struct workshop *shop, const struct cab_request *request, struct naming *naming,
                  const struct paths *paths, struct error *err)
{
    const struct output_place first = {.path = path_of(naming, 1, err)};
    if (!first.path || !check_replaceable(first.path, err))
        return false;
    const struct set_part part = {
        .count = paths->inputs.count,
        .limits.cabinet_size = request->max_size,
        .level = request->level,
    };
    const struct set_rules rules = {
        .parts = &part,
        .part_count = 1,
        .id = load_le16(map_key(text_base_name(first.path)).bytes),
        .cabinet_name = name_cabinet,
        .disk_label = label_disk,
        .context = naming,
    };
    const struct build_section section = {
        .inputs = paths->inputs.at, .count = part.count, .set = &rules};
    return workshop_build(shop, section, first, request->jobs, err) &&
           (shop->result.cabinet_count == 1 || strstr(naming->path, NUMBER) ||
            FAIL(err,
                 "%s: a cabinet holds 65,535 files and less than 2 GiB; put {n} in its name "
                 "to make several",
                 naming->path));
}

static bool stage(struct workshop *shop, const struct naming *naming, size_t index,
                  struct outcome *outcome, struct error *err)
{
    const struct build_cabinet *cabinet = &shop->result.cabinets[index];
    struct output_place place = {.path = path_of(naming, index + 1, err)};
    if (!place.path || !check_replaceable(place.path, err))
        return false;
    const struct staged *staged = workshop_stage(shop, index, &place, "rename it", err);
    if (!staged)
        return false;
    const struct outcome_medium medium = {
        .disk_id = (int64_t)index + 1,
        .disk = cabinet->disk,
        .cabinet = cabinet->name,
        .size = (uint64_t)cabinet->header_size + cabinet->data_size,
        .cap = cabinet->cap,
        .method = cabinet->method,
        .fate = staged_is_new(staged) ? FATE_WRITTEN : FATE_KEPT,
    };
    if (shop->result.cabinet_count == 1)
        outcome->package = place.path;
    outcome->outputs_written += staged_is_new(staged);
    return VEC_PUSH(&outcome->media, medium, err) && VEC_PUSH(&outcome->outputs, place.path, err);
}

static bool describe_files(const struct paths *paths, const struct build_result *result,
                           struct outcome *outcome, struct error *err)
{
    for (size_t i = 0; i < paths->inputs.count; i++) {
        const struct build_input *input = &paths->inputs.at[i];
        const struct build_placement *placement = &result->placements[i];
        char *path = arena_text(&outcome->arena, input->name, err);
        bool is_kept = true;
        for (size_t k = placement->cabinet; k <= placement->last_cabinet; k++)
            is_kept &= outcome->media.at[k].fate == FATE_KEPT;
        const struct outcome_file file = {
            .key = input->name,
            .path = path,
            .sequence = (int64_t)i + 1,
            .size = input->source->stat.size,
            .packed_size = placement->packed_size,
            .first_medium = placement->cabinet,
            .last_medium = placement->last_cabinet,
            .change = is_kept ? CHANGE_NONE : CHANGE_ADDED,
        };
        if (!path || !VEC_PUSH(&outcome->files, file, err))
            return false;
        text_use_slashes(path);
        outcome->media.at[placement->cabinet].last_sequence = file.sequence;
    }
    for (size_t i = 0; i < outcome->media.count; i++) {
        struct outcome_medium *medium = &outcome->media.at[i];
        int64_t before = i ? medium[-1].last_sequence : 0;
        medium->first_sequence = before + 1;
        medium->last_sequence = GREATER(medium->last_sequence, before);
    }
    outcome->bytes_compressed = result->bytes_compressed;
    return true;
}

static bool tell_stale(const struct naming *naming, size_t made, size_t earlier,
                       struct observer *observer, struct error *err)
{
    struct habit stale = {0};
    for (size_t number = made + 1; number <= earlier; number++) {
        const char *path = path_of(naming, number, err);
        if (!path)
            return false;
        habit_add(&stale, path);
    }
    habit_tell(&stale, observer, FIND_CABINET_LEFT_OVER, NULL, "is no part of the new set");
    return true;
}

bool cab_run(const struct cab_request *request, struct outcome *outcome, struct observer *observer,
             struct error *err)
{
    *outcome = (struct outcome){.is_dry_run = request->dry_run};
    struct arena *arena = &outcome->arena;
    struct naming naming = {os_path_import(arena, request->name, err), arena};
    struct workshop shop = {
        .delivery = {.observer = observer, .arena = arena, .dry_run = request->dry_run}};
    stat_list earlier = {0};
    outcome->package = naming.path;
    bool ok = naming.path && check_name(request, naming.path, err) &&
              find_earlier(&naming, &earlier, err);

    struct paths paths = {
        .lookup.arena = arena,
        .delivery = &shop.delivery,
        .options = {.skip = earlier.at,
                    .skip_count = earlier.count,
                    .skip_prefix = PUBLISH_HIDDEN_PREFIX},
    };
    ok = ok && build_latest_date(&paths.latest_date, err);
    for (const char *const *operand = request->paths; ok && *operand; operand++)
        ok = paths_add(&paths, *operand, err);
    ok = ok && observer_no_errors(observer, err) &&
         (paths.inputs.count ||
          FAIL(err, "%s: the paths hold no file, and a cabinet needs one; check them",
               naming.path)) &&
         build(&shop, request, &naming, &paths, err);
    for (size_t i = 0; ok && i < shop.result.cabinet_count; i++)
        ok = stage(&shop, &naming, i, outcome, err);
    ok = ok && describe_files(&paths, &shop.result, outcome, err) &&
         tell_stale(&naming, shop.result.cabinet_count, earlier.count, observer, err) &&
         request->before_commit(request->context, outcome, err) &&
         delivery_commit(&shop.delivery, err);

    workshop_free(&shop);
    paths_free(&paths);
    free(earlier.at);
    return ok;
}
