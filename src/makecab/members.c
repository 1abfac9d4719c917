#include "makecab/members.h"

#include "base/findings.h"
#include "base/text.h"
#include "cabfmt/cabfmt.h"
#include "makecab/workshop.h"

#include <string.h>

static const char *join(struct lookup *lookup, const char *directory, const char *name,
                        struct error *err)
{
    if (!*directory)
        return name;
    /* A last byte that looks like a backslash may be half of a letter. */
    bool is_guess;
    const char *text = lookup_decode(lookup, directory, &is_guess, err);
    return text ? arena_printf(lookup->arena, err, "%s%s%s", directory,
                               strchr("\\/", text[strlen(text) - 1]) ? "" : "\\", name)
                : NULL;
}

static bool find_source(const struct ddf_file *file, struct lookup *lookup,
                        struct build_input *input, struct error *err)
{
    struct source_file *source = arena_new(lookup->arena, 1, sizeof *source, err);
    const char *written = join(lookup, file->settings->source_directory, file->source, err);
    if (!source || !written || !lookup_find(lookup, written, source, err))
        return false;
    if (source->stat.kind == OS_ABSENT)
        return FAIL(err, "Could not find file: %s%s", written,
                    strpbrk(written, "*?") ? "; there are no wildcards, so list each file" : "");
    if (source->stat.kind != OS_FILE)
        return FAIL(err, "%s is %s; list files only", written,
                    source->stat.kind == OS_DIRECTORY ? "a directory" : "no regular file");
    input->source = source;
    input->path = source->location;
    input->name =
        file->destination ? file->destination : lookup_base_name(lookup, written, source, err);
    return input->name != NULL;
}

/* Without a code page, a byte that looks like a letter may be half of another. */
static bool name_key(struct lookup *lookup, const char *name, struct hash *key, struct error *err)
{
    bool is_guess;
    char *text = lookup_decode(lookup, name, &is_guess, err);
    if (!text)
        return false;
    text_use_slashes(text);
    *key = is_guess ? map_key(name) : map_key_caseless(text);
    return true;
}

static bool name_member(const struct ddf *ddf, size_t index, struct lookup *lookup,
                        struct map *taken, struct build_input *input, struct error *err)
{
    const struct ddf_file *file = &ddf->files.at[index];
    struct hash key;
    input->name = join(lookup, file->settings->destination_directory, input->name, err);
    if (!input->name || !name_key(lookup, input->name, &key, err) ||
        (file->settings->is_in_cabinet &&
         !workshop_check_member(input->name, input->source->stat.size, err)))
        return false;
    size_t other = map_get(taken, key);
    if (other != NO_INDEX && file->is_unique)
        return FAIL(err, "the name %s is taken by %s; give it another, or set UniqueFiles=OFF",
                    input->name, ddf->files.at[other].place);
    return map_put(taken, key, index, err);
}

static void stamp_member(const struct ddf_file *file, int64_t latest_date,
                         struct build_input *input)
{
    const struct os_stat *stat = &input->source->stat;
    uint32_t date =
        cab_date_from_unix(latest_date != BUILD_ANY_DATE ? LESSER(stat->modified_s, latest_date)
                                                         : os_local_seconds(stat->modified_s));
    input->has_attributes = true;
    input->attributes = (uint16_t)stat->attributes;
    stamp_apply(&file->stamp, &date, &input->attributes);
    input->date = cab_date_to_unix(date);
    if (file->is_unicode && !text_is_ascii(input->name) && text_is_utf8(input->name))
        input->attributes |= CAB_ATTRIBUTE_UTF8;
}

static bool add_to_parts(struct members *members, const struct ddf_file *file, size_t index,
                         struct error *err)
{
    const struct ddf_settings *settings = file->settings;
    bool is_lzx = settings->is_compressed && settings->is_lzx;
    const struct set_part part = {
        .first = index,
        .count = 1,
        .break_before = file->break_before,
        .limits = settings->limits,
        .is_loose = !settings->is_in_cabinet,
        .level = is_lzx                    ? LEVEL_LZX
                 : settings->is_compressed ? LEVEL_DEFAULT
                                           : LEVEL_NONE,
        .window_bits = is_lzx ? (unsigned)settings->window_bits : 0,
        .prefers_one_folder = true,
    };
    struct set_part *last = index ? &members->parts.at[members->parts.count - 1] : NULL;
    if (!last || part.break_before || part.is_loose != last->is_loose ||
        part.level != last->level || part.window_bits != last->window_bits ||
        memcmp(&part.limits, &last->limits, sizeof part.limits) != 0)
        return VEC_PUSH(&members->parts, part, err);
    last->count++;
    return true;
}

static bool complete(struct members *members, const struct ddf *ddf, int64_t latest_date,
                     struct observer *observer, struct error *err)
{
    struct habit unmarked = {0};
    const char *place = NULL;
    for (size_t i = 0; i < ddf->files.count; i++) {
        const struct ddf_file *file = &ddf->files.at[i];
        struct build_input *input = &members->inputs[i];
        stamp_member(file, latest_date, input);
        if (!add_to_parts(members, file, i, err))
            return false;
        for (const char *at = input->name; *at; at++)
            members->set_id = (uint16_t)(members->set_id + (signed char)*at);
        if (file->settings->is_in_cabinet && !file->is_unicode && !text_is_ascii(input->name) &&
            text_is_utf8(input->name)) {
            place = place ? place : file->place;
            habit_add(&unmarked, input->name);
        }
    }
    habit_tell(&unmarked, observer, FIND_NAME_NOT_MARKED, place,
               "is stored without the UTF-8 flag, as makecab does, so Windows will misread it");
    return true;
}

bool members_find(struct members *members, struct ddf *ddf, struct lookup *lookup,
                  int64_t latest_date, struct observer *observer, struct error *err)
{
    size_t count = ddf->files.count;
    struct build_input *inputs = arena_new(lookup->arena, count, sizeof *inputs, err);
    *members = (struct members){.inputs = inputs};
    bool ok = inputs != NULL;
    for (size_t i = 0; ok && i < count && !ddf_has_enough_errors(ddf); i++)
        ok = observer_go_on(observer, err) &&
             (find_source(&ddf->files.at[i], lookup, &inputs[i], err) ||
              ddf_add_error(ddf, ddf->files.at[i].place, err));

    /* The names wait until every source has had the chance to show the code page. */
    struct map taken = {0};
    for (size_t i = 0; ok && i < count && !ddf_has_enough_errors(ddf); i++)
        ok = !inputs[i].name || name_member(ddf, i, lookup, &taken, &inputs[i], err) ||
             ddf_add_error(ddf, ddf->files.at[i].place, err);
    map_free(&taken);
    return ok && (ddf->errors || complete(members, ddf, latest_date, observer, err));
}
