#include "makecab/lines.h"

#include "base/text.h"
#include "cabfmt/cabfmt.h"
#include "makecab/words.h"

#include <inttypes.h>
#include <string.h>

static bool check_declared(const struct ddf *ddf, const char *name, enum lines_origin origin,
                           struct error *err)
{
    enum standard_kind kind = standard_kind(name);
    if (!ddf->is_explicit)
        return true;
    if (origin == LINES_DEFINE)
        return kind != STANDARD_PLAIN ||
               FAIL(err, "%s is a standard variable; under .Option Explicit, use .Set", name);
    const struct assignment *known = variables_find(&ddf->variables, name);
    return kind != STANDARD_NOT || (known && known->is_declared) ||
           FAIL(err, "the variable %s is not defined; check its spelling, or use .Define", name);
}

/* Readers take the reserved sizes of a set's first cabinet for all of them. */
static bool check_change(const struct ddf *ddf, const struct ddf_settings *changed,
                         const char *name, struct error *err)
{
    if (ddf->has_unlisted_files && changed->generates_inf)
        return FAIL(err, "GenerateInf=ON after files under GenerateInf=OFF is not supported; leave "
                         "it on, and list the files once");
    return ddf->files.count == 0 ||
           (changed->cabinet_reserve == ddf->settings.cabinet_reserve &&
            changed->folder_reserve == ddf->settings.folder_reserve) ||
           FAIL(err, "%s cannot change within a set of cabinets; set it before the first file",
                name);
}

static bool record(struct ddf *ddf, struct assignment assignment, struct error *err)
{
    if (!variables_assign(&ddf->variables, assignment, err))
        return false;
    ddf->settings.moment = ddf->variables.history.count;
    ddf->next.settings = NULL;
    return true;
}

bool lines_assign(struct ddf *ddf, const char *line, enum lines_origin origin, const char *place,
                  struct error *err)
{
    struct assignment assignment = {.place = place,
                                    .is_given = origin == LINES_COMMAND_LINE,
                                    .is_declared = origin == LINES_DEFINE};
    const char *name = assignment.name = words_name(&line, &ddf->arena, err);
    if (!name)
        return false;
    if (!*name || *line != '=')
        return FAIL(err, "a variable needs a name and a value; write NAME=VALUE");
    line++;
    assignment.value = origin == LINES_COMMAND_LINE && *line != '"'
                           ? arena_text(&ddf->arena, line, err)
                           : words_rest(&line, &ddf->arena, err);
    struct ddf_settings changed = ddf->settings;
    if (!assignment.value || !check_declared(ddf, name, origin, err) ||
        !standard_set(&changed, name, &assignment.value, err) ||
        !check_change(ddf, &changed, name, err))
        return false;
    ddf->settings = changed;
    return record(ddf, assignment, err);
}

static bool delete_variable(struct ddf *ddf, const char *name, const char *place, struct error *err)
{
    if (standard_kind(name) == STANDARD_PLAIN)
        return FAIL(err, "%s is a standard variable, and cannot be deleted; use .Set", name);
    if (!variables_find(&ddf->variables, name))
        return FAIL(err, "the variable '%s' is not defined; check its spelling", name);
    return record(ddf, (struct assignment){.name = name, .place = place}, err);
}

static bool add_break(struct ddf *ddf, const char *what, const char *place, struct error *err)
{
    static const char *const names[] = {
        [SET_NEW_FOLDER] = "Folder", [SET_NEW_CABINET] = "Cabinet", [SET_NEW_DISK] = "Disk"};
    enum set_break kind = SET_NEW_FOLDER;
    while (kind <= SET_NEW_DISK && !text_same_caseless(what, names[kind]))
        kind++;
    if (kind > SET_NEW_DISK)
        return FAIL(err, ".New cannot begin '%s'; use Folder, Cabinet or Disk", what);
    if (ddf->files.count && kind >= ddf->next.break_before) {
        ddf->next.break_before = kind;
        ddf->next.break_moment = ddf->settings.moment;
        ddf->next.break_place = place;
    }
    return true;
}

static bool refuse_directive(const char *name, struct error *err)
{
    static const char *const rare[] = {".Dump",     ".InfBegin",     ".InfEnd",
                                       ".InfWrite", ".InfWriteDisk", ".InfWriteCabinet"};
    for (size_t i = 0; i < COUNT_OF(rare); i++)
        if (text_same_caseless(name, rare[i]))
            return FAIL(err, "%s is not supported; remove it", rare[i]);
    return FAIL(err,
                "%s is no directive; use .Set, .Define, .Delete, .New or .Option, or put a file's "
                "name in quotes",
                name);
}

bool lines_directive(struct ddf *ddf, const char *line, const char *place, struct error *err)
{
    const char *name = words_next(&line, &ddf->arena, err);
    if (!name)
        return false;
    if (text_same_caseless(name, ".Set"))
        return lines_assign(ddf, line, LINES_SET, place, err);
    if (text_same_caseless(name, ".Define"))
        return lines_assign(ddf, line, LINES_DEFINE, place, err);
    const char *operand = words_rest(&line, &ddf->arena, err);
    if (!operand)
        return false;
    if (text_same_caseless(name, ".Delete"))
        return delete_variable(ddf, operand, place, err);
    if (text_same_caseless(name, ".New"))
        return add_break(ddf, operand, place, err);
    if (!text_same_caseless(name, ".Option"))
        return refuse_directive(name, err);
    if (!text_same_caseless(operand, "Explicit"))
        return FAIL(err, "there is no option '%s'; write .Option Explicit", operand);
    ddf->is_explicit = true;
    return true;
}

static bool take_parameter(struct ddf_file *file, const char **line, struct arena *arena,
                           struct error *err)
{
    const char *name = words_name(line, arena, err);
    if (!name)
        return false;
    if (**line != '=')
        return FAIL(err, "the parameter %s has no value; write /NAME=VALUE", name);
    *line += 1 + strspn(*line + 1, WORDS_BLANKS);
    const char *value = **line == '/' ? "" : words_next(line, arena, err);
    if (!value)
        return false;
    if (text_same_caseless(name, "/attr"))
        return stamp_read_attributes(&file->stamp, value, err);
    if (text_same_caseless(name, "/date"))
        return stamp_read_date(&file->stamp, value, err);
    if (text_same_caseless(name, "/time"))
        return stamp_read_time(&file->stamp, value, err);
    if (text_same_caseless(name, "/inf"))
        return standard_read_switch(name, value, &file->is_in_inf, err);
    if (text_same_caseless(name, "/unique"))
        return standard_read_switch(name, value, &file->is_unique, err);
    return FAIL(err, "the parameter %s is not supported; use /attr, /date, /time, /inf or /unique",
                name);
}

static bool take_name(const char **name, const char **line, struct arena *arena, struct error *err)
{
    if (*name)
        return FAIL(err,
                    "'%s' follows a source and its destination; put names with blanks in quotes",
                    *line);
    *name = words_next(line, arena, err);
    return *name && (**name || FAIL(err, "a file's name is empty; give it one"));
}

/* Variables may be set in any order, so what they mean together is checked where it counts. */
static bool check_together(const struct ddf_settings *settings, struct error *err)
{
    if (!settings->is_in_cabinet && settings->is_compressed)
        return FAIL(err, "Cabinet=OFF with Compress=ON is not supported; set Compress=OFF to copy "
                         "the file");
    if (settings->is_compressed && settings->is_lzx && settings->window_bits < CAB_LEAST_LZX_WINDOW)
        return FAIL(err, "CompressionMemory is %" PRIu64 ", too little for LZX; give 15 to 21",
                    settings->window_bits);
    return settings->limits.disk_size % settings->limits.cluster_size == 0 ||
           FAIL(err,
                "MaxDiskSize %" PRIu64 " is no multiple of ClusterSize %" PRIu64
                "; change one of them",
                settings->limits.disk_size, settings->limits.cluster_size);
}

/* Files share their settings until a variable changes. */
static bool settle(struct ddf *ddf, struct error *err)
{
    if (ddf->next.settings)
        return true;
    struct ddf_settings *settings = arena_new(&ddf->arena, 1, sizeof *settings, err);
    if (!settings)
        return false;
    *settings = ddf->settings;
    ddf->next.settings = settings;
    return check_together(settings, err);
}

bool lines_add_file(struct ddf *ddf, const char *source, const char *line, const char *place,
                    struct error *err)
{
    if (!settle(ddf, err))
        return false;
    struct ddf_file file = ddf->next;
    file.place = place;
    file.source = source;
    file.stamp = ddf->settings.stamp;
    file.is_unique = ddf->settings.is_unique;
    file.is_in_inf = true;
    while (*line)
        if (!(*line == '/' ? take_parameter(&file, &line, &ddf->arena, err)
                           : take_name(&file.destination, &line, &ddf->arena, err)))
            return false;
    ddf->has_unlisted_files |= !ddf->settings.generates_inf;
    if (!ddf->settings.generates_inf && file.is_in_inf)
        return FAIL(err, "under GenerateInf=OFF a file needs /inf=no; add that, or leave "
                         "GenerateInf on and set InfFileName=nul");
    ddf->next.break_before = SET_NO_BREAK;
    return VEC_PUSH(&ddf->files, file, err);
}

bool lines_file(struct ddf *ddf, const char *line, const char *place, struct error *err)
{
    const char *source = NULL;
    if (line[0] == '#' && strcspn(line, WORDS_BLANKS) == strspn(line, "#"))
        return FAIL(err, "# starts no comment; write ; in its place");
    return take_name(&source, &line, &ddf->arena, err) &&
           lines_add_file(ddf, source, line, place, err);
}
