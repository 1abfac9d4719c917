#include "makecab/surprises.h"

#include "base/findings.h"
#include "base/text.h"
#include "makecab/inf.h"

#include <string.h>

typedef VEC(struct set_spot) spot_list;

/* Where each cabinet and each disk was begun. */
struct beginnings {
    spot_list cabinets, disks;
};

/* Many scripts never heard of the default limits, and their authors ship the first disk alone. */
static void tell_spanning(const struct ddf *ddf, const struct build_result *result,
                          struct observer *observer)
{
    for (size_t i = 1; i < result->disk_count; i++) {
        const struct set_disk *disk = &result->disks[i];
        const struct ddf_file *first_on_full = &ddf->files.at[result->disks[i - 1].spot.member];
        const char *name = disk->cause == SET_OUT_OF_ROOM ? "MaxDiskSize" : "MaxDiskFileCount";
        const struct assignment *limit =
            variables_find_at(&ddf->variables, first_on_full->settings->moment, name);
        if (disk->cause == SET_ASKED_FOR || limit->place)
            continue;
        finding_tell(observer, FIND_SPANS_BY_DEFAULT, ddf->files.at[disk->spot.member].place,
                     "the output spans %zu disks, because %s is %s by default; set it to 0 before "
                     "the first file for one disk",
                     result->disk_count, name, limit->value);
        return;
    }
}

static bool find_beginnings(struct beginnings *found, size_t file_count,
                            const struct build_result *result, struct error *err)
{
    bool ok = true;
    for (size_t i = 0; ok && i < result->disk_count; i++)
        ok = VEC_PUSH(&found->disks, result->disks[i].spot, err);
    for (size_t i = 0; ok && i < file_count; i++) {
        const struct build_placement *placement = &result->placements[i];
        while (ok && placement->cabinet != NO_INDEX &&
               found->cabinets.count <= placement->last_cabinet) {
            const struct set_spot spot = {i, placement->cabinet < found->cabinets.count};
            ok = VEC_PUSH(&found->cabinets, spot, err);
        }
    }
    return ok;
}

/* Whether the assignment comes after that line, and would have changed what was read there. */
static bool comes_after(const struct ddf *ddf, size_t index, struct ddf_line line)
{
    if (index < line.moment)
        return false;
    const struct assignment *late = &ddf->variables.history.at[index];
    const char *used = variables_at(&ddf->variables, line.moment, late->name, 0);
    if (used && standard_timing(late->name) == STANDARD_FOR_FILE)
        return !text_same_caseless(used, late->value);
    return !used || strcmp(used, late->value) != 0;
}

static struct ddf_line line_of_file(const struct ddf *ddf, size_t member)
{
    return (struct ddf_line){ddf->files.at[member].place, ddf->files.at[member].settings->moment};
}

/* A numbered variable is read where its own cabinet or disk is begun, and any other at each. */
static void tell_if_late(const struct ddf *ddf, size_t index, const char *what,
                         const spot_list *spots, bool is_name, struct observer *observer)
{
    const struct assignment *late = &ddf->variables.history.at[index];
    int64_t own;
    size_t number = spots->count;
    if (text_to_int(late->name + strcspn(late->name, "0123456789"), &own))
        number = (size_t)LESSER((uint64_t)own, number);
    if (!number)
        return;
    struct set_spot spot = spots->at[number - 1];
    struct ddf_line line = is_name ? ddf_naming_line(ddf, spot) : line_of_file(ddf, spot.member);
    if (comes_after(ddf, index, line))
        finding_tell(observer, FIND_DIRECTIVE_IDLE, late->place,
                     "%s comes too late, as %s %zu%s is begun at %s; set it before that line",
                     late->name, what, number, number == spots->count ? ", the last," : "",
                     line.place);
}

static void tell_if_idle(const struct ddf *ddf, size_t index, const struct beginnings *beginnings,
                         struct observer *observer)
{
    const struct assignment *variable = &ddf->variables.history.at[index];
    enum standard_timing timing = standard_timing(variable->name);
    switch (timing) {
    case STANDARD_ANY_TIME:
        if (inf_skips_line(ddf, variable->name))
            finding_tell(observer, FIND_DIRECTIVE_IDLE, variable->place,
                         "%s is not written, as a line before it is not set; number the lines "
                         "without gaps",
                         variable->name);
        break;
    case STANDARD_FOR_FILE:
        if (comes_after(ddf, index, line_of_file(ddf, ddf->files.count - 1)))
            finding_tell(observer, FIND_DIRECTIVE_IDLE, variable->place,
                         "%s comes too late, as no file follows; set it before the files that it "
                         "is for",
                         variable->name);
        break;
    case STANDARD_FOR_CABINET:
    case STANDARD_NAMES_CABINET:
        tell_if_late(ddf, index, "cabinet", &beginnings->cabinets, timing == STANDARD_NAMES_CABINET,
                     observer);
        break;
    case STANDARD_FOR_DISK:
    case STANDARD_NAMES_DISK:
        tell_if_late(ddf, index, "disk", &beginnings->disks, timing == STANDARD_NAMES_DISK,
                     observer);
        break;
    }
}

/* A reader looks for the next cabinet beside the one that names it. */
static void tell_links(const struct build_result *result, struct observer *observer)
{
    struct habit linked = {0};
    for (size_t i = 1; i < result->cabinet_count; i++) {
        /* In some code pages, a byte that looks like a backslash is half of a letter. */
        const char *name = result->cabinets[i].name;
        if (strpbrk(name, text_is_utf8(name) ? "/\\" : "/"))
            habit_add(&linked, name);
    }
    habit_tell(&linked, observer, FIND_LINK_HAS_DIRECTORY, NULL,
               "is named with its directory in the cabinet before it, so readers may not find it");
}

bool surprises_tell(const struct ddf *ddf, const struct build_result *result,
                    struct observer *observer, struct error *err)
{
    struct beginnings beginnings = {0};
    bool ok = find_beginnings(&beginnings, ddf->files.count, result, err);
    tell_spanning(ddf, result, observer);
    tell_links(result, observer);
    for (size_t i = 0; ok && i < ddf->variables.history.count; i++)
        if (ddf->variables.history.at[i].place && ddf->variables.history.at[i].value)
            tell_if_idle(ddf, i, &beginnings, observer);
    free(beginnings.cabinets.at);
    free(beginnings.disks.at);
    return ok;
}
