/* The File and Media rows against what the cabinets list, and against the loose files. */
#include "inspect/checks.h"

#include <inttypes.h>
#include <string.h>

struct roll {
    const struct subject *subject;
    struct map holder_by_name; /* the last cabinet in which a member of that name starts */
    struct map file_by_name;
    size_t *needs;   /* for each Media row, the compressed files that belong to it */
    size_t previous; /* the last file that was found in its own cabinet */
};

static bool take_roll(struct roll *roll, struct error *err)
{
    const struct subject *subject = roll->subject;
    roll->needs = mem_new(subject->model->media.count, sizeof *roll->needs, err);
    bool ok = roll->needs != NULL;
    for (size_t i = 0; ok && i < subject->model->files.count; i++) {
        const struct model_file *file = &subject->model->files.at[i];
        if (file->is_compressed && file->media != NO_INDEX)
            roll->needs[file->media]++;
        ok = map_put(&roll->file_by_name, map_key_caseless(file->key), i, err);
    }
    for (size_t c = 0; ok && c < subject->set->cabinets.count; c++) {
        const struct cabset_cabinet *cabinet = &subject->set->cabinets.at[c];
        for (size_t i = 0; ok && i < cabinet->member_count; i++)
            if (!cabinet->members[i].from_previous)
                ok = map_put(&roll->holder_by_name, map_key_caseless(cabinet->members[i].name), c,
                             err);
    }
    return ok;
}

/* A cabinet that only continues a file has no row's range, but a neighbour leads into it. */
static bool is_needed(const struct roll *roll, size_t index)
{
    const struct cabset *set = roll->subject->set;
    return roll->subject->package.is_bare || roll->needs[index] ||
           (index > 0 && set->cabinets.at[index - 1].outgoing) ||
           (index + 1 < set->cabinets.count && set->cabinets.at[index + 1].incoming);
}

static void tell_of_missing_stream(const struct subject *subject, size_t index)
{
    const struct db *db = subject->package.db;
    const char *name = subject->model->media.at[index].cabinet;
    struct place_text place = place_of_row(subject, index);
    if (!db_is_msi(db))
        finding_tell(subject->observer, FIND_STREAM_MISSING, place.text,
                     "%s, which is to be embedded, is not beside the tables", name);
    else if (db_stream_like(db, name))
        finding_tell(subject->observer, FIND_STREAM_MISSING, place.text,
                     "the package has no stream %s, only %s, and case counts here", name,
                     db_stream_like(db, name));
    else
        finding_tell(subject->observer, FIND_STREAM_MISSING, place.text,
                     "the package has no stream %s", name);
}

/* The installer takes a cabinet whose header it cannot read for a missing one. */
static void tell_of_damaged_header(const struct subject *subject, size_t index)
{
    struct finding row = finding_of(FIND_CABINET_DAMAGED);
    row.predicts = finding_of(FIND_CABINET_MISSING).predicts;
    finding_tell_as(subject->observer, row, place_of_cabinet(subject, index).text, "%s",
                    subject->set->cabinets.at[index].damage);
}

/* The installer opens only the cabinets that it needs, so no other can make it fail. */
static void check_presence(const struct roll *roll, size_t index)
{
    const struct subject *subject = roll->subject;
    const struct model_media *row = &subject->model->media.at[index];
    const struct cabset_cabinet *cabinet = &subject->set->cabinets.at[index];
    if (!row->cabinet || cabinet->member_count)
        return;
    const char *state = !cabinet->blob ? "missing" : cabinet->damage ? "damaged" : "empty";
    /* A patch has a Media row even if it carries no file. */
    if (!is_needed(roll, index) && subject->package.is_patched)
        return;
    if (!is_needed(roll, index))
        finding_tell(subject->observer, FIND_CABINET_UNNEEDED, place_of_row(subject, index).text,
                     "%s is %s, but no file needs it", place_of_cabinet(subject, index).text,
                     state);
    else if (cabinet->damage)
        tell_of_damaged_header(subject, index);
    else if (!cabinet->blob && row->is_embedded)
        tell_of_missing_stream(subject, index);
    else if (!cabinet->blob)
        finding_tell(subject->observer, FIND_CABINET_MISSING, place_of_row(subject, index).text,
                     "the cabinet %s is missing", row->cabinet);
}

static void tell_of_range(const struct subject *subject, size_t index, size_t holder)
{
    const struct model_file *file = &subject->model->files.at[index];
    finding_tell(subject->observer, FIND_RANGE_WRONG, place_of_file(subject, index).text,
                 "Sequence %" PRId64 " belongs to %s, but the file starts in %s", file->sequence,
                 place_of_cabinet(subject, file->media).text,
                 place_of_cabinet(subject, holder).text);
}

static void check_absent(const struct roll *roll, size_t index)
{
    const struct subject *subject = roll->subject;
    const struct model_file *file = &subject->model->files.at[index];
    bool has_cabinet = subject->model->media.at[file->media].cabinet != NULL;
    size_t holder = map_get(&roll->holder_by_name, map_key_caseless(file->key));
    if (has_cabinet && !subject->package.media[file->media].is_readable)
        return; /* told once, of the cabinet */
    if (holder != NO_INDEX && holder != file->media)
        tell_of_range(subject, index, holder);
    else if (!has_cabinet)
        finding_tell(subject->observer, FIND_CABINET_UNNAMED, place_of_file(subject, index).text,
                     "it is compressed, and %s names no cabinet",
                     place_of_row(subject, file->media).text);
    else
        finding_tell(subject->observer, FIND_MEMBER_MISSING, place_of_file(subject, index).text,
                     "%s does not hold it", place_of_cabinet(subject, file->media).text);
}

static void check_member(struct roll *roll, size_t index)
{
    const struct subject *subject = roll->subject;
    const struct model_file *files = subject->model->files.at, *file = &files[index];
    const struct cabset_member *member = subject->package.files[index].member;
    if (strcmp(member->name, file->key) != 0)
        finding_tell(subject->observer, FIND_KEY_CASE, place_of_file(subject, index).text,
                     "%s spells it %s", place_of_cabinet(subject, member->cabinet).text,
                     member->name);
    if (member->cabinet != file->media) {
        tell_of_range(subject, index, member->cabinet);
        return;
    }
    size_t previous = roll->previous;
    if (previous != NO_INDEX && files[previous].media == file->media &&
        files[previous].sequence < file->sequence &&
        subject->package.files[previous].member > member)
        finding_tell(subject->observer, FIND_ORDER_WRONG, place_of_file(subject, index).text,
                     "its Sequence is after that of %s, but %s has it before", files[previous].key,
                     place_of_cabinet(subject, file->media).text);
    roll->previous = index;
}

static void check_file(struct roll *roll, size_t index)
{
    const struct subject *subject = roll->subject;
    const struct model_file *file = &subject->model->files.at[index];
    const struct package_file *found = &subject->package.files[index];
    if (found->member)
        check_member(roll, index);
    else if (file->is_compressed && file->media != NO_INDEX)
        check_absent(roll, index);
    else if (!file->is_compressed && !found->is_present)
        finding_tell(subject->observer, FIND_LOOSE_MISSING, place_of_file(subject, index).text,
                     "it is not compressed, and there is no file %s on its disk", file->loose_path);
    if ((found->member || found->is_present) && (int64_t)found->size != file->size)
        finding_tell(subject->observer, FIND_SIZE_WRONG, place_of_file(subject, index).text,
                     "FileSize is %" PRId64 ", and the file has %" PRIu64 " bytes", file->size,
                     found->size);
}

static void check_spare_members(const struct roll *roll, size_t index)
{
    const struct subject *subject = roll->subject;
    const struct cabset_cabinet *cabinet = &subject->set->cabinets.at[index];
    struct place_text place = place_of_cabinet(subject, index);
    struct habit unlisted = {0}, replaced = {0}, repeated = {0};
    for (size_t i = 0; i < cabinet->member_count; i++) {
        const struct cabset_member *member = &cabinet->members[i];
        if (member->from_previous || member->owner != NO_INDEX)
            continue;
        size_t file = map_get(&roll->file_by_name, map_key_caseless(member->name));
        if (file == NO_INDEX)
            habit_add(&unlisted, member->name);
        else if (subject->package.files[file].member &&
                 subject->package.files[file].member->cabinet == index)
            habit_add(&repeated, member->name);
        else if (subject->package.files[file].is_present)
            habit_add(&replaced, member->name);
    }
    habit_tell(&repeated, subject->observer, FIND_MEMBER_REPEATED, place.text, "is in it twice");
    /* A patch leaves the package's cabinets as they are, with all that it replaces or removes. */
    if (subject->package.is_patched)
        return;
    habit_tell(&replaced, subject->observer, FIND_MEMBER_REPLACED, place.text,
               "is installed from another copy");
    habit_tell(&unlisted, subject->observer, FIND_MEMBER_UNLISTED, place.text, "has no File row");
}

bool check_members(const struct subject *subject, struct error *err)
{
    struct roll roll = {.subject = subject, .previous = NO_INDEX};
    bool ok = take_roll(&roll, err);
    for (size_t i = 0; ok && i < subject->model->media.count; i++)
        check_presence(&roll, i);
    for (size_t i = 0; ok && i < subject->model->files.count; i++)
        check_file(&roll, i);
    for (size_t i = 0; ok && i < subject->model->media.count; i++)
        check_spare_members(&roll, i);
    map_free(&roll.holder_by_name);
    map_free(&roll.file_by_name);
    free(roll.needs);
    return ok && observer_go_on(subject->observer, err);
}
