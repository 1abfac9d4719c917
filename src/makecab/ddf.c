#include "makecab/ddf.h"

#include "makecab/lines.h"
#include "makecab/words.h"

#include <string.h>

enum { END_OF_TEXT = 0x1A }; /* Ctrl-Z, which DOS editors and COPY leave */

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

bool ddf_begin(struct ddf *ddf, struct error *err)
{
    *ddf = (struct ddf){0};
    return standard_set_defaults(&ddf->settings, &ddf->variables, err);
}

void ddf_free(struct ddf *ddf)
{
    free(ddf->files.at);
    free(ddf->problems.at);
    variables_free(&ddf->variables);
    arena_free(&ddf->arena);
    *ddf = (struct ddf){0};
}

static bool add_problem(struct ddf *ddf, const char *place, const char *text, bool is_error,
                        struct error *err)
{
    ddf->errors += is_error;
    return text && VEC_PUSH(&ddf->problems, ((struct ddf_problem){place, text, is_error}), err);
}

bool ddf_add_error(struct ddf *ddf, const char *place, struct error *err)
{
    return err->kind == ERROR_FAILED &&
           add_problem(ddf, place, arena_text(&ddf->arena, err->text, err), true, err);
}

bool ddf_has_enough_errors(const struct ddf *ddf)
{
    return ddf->settings.most_errors && ddf->errors >= ddf->settings.most_errors;
}

bool ddf_define(struct ddf *ddf, const char *definition, struct error *err)
{
    const char *place = arena_printf(&ddf->arena, err, "/D %s", definition);
    return place && (lines_assign(ddf, definition, LINES_COMMAND_LINE, place, err) ||
                     ddf_add_error(ddf, place, err));
}

static bool run_line(struct ddf *ddf, const struct buf *raw, struct buf *expanded,
                     const char *place, struct error *err)
{
    if (!buf_ok(raw, err))
        return false;
    if (strlen(buf_text(raw)) != raw->size || strchr(buf_text(raw), END_OF_TEXT))
        return FAIL(err, "the line holds a NUL or Ctrl-Z; remove it, or name a text file");
    if (!words_expand(buf_text(raw), &ddf->variables, expanded, err))
        return false;
    const char *line = buf_text(expanded) + strspn(buf_text(expanded), WORDS_BLANKS);
    return !*line || (words_is_directive(line) ? lines_directive(ddf, line, place, err)
                                               : lines_file(ddf, line, place, err));
}

static bool is_utf16(const uint8_t *bytes, size_t size)
{
    return size >= 2 && ((bytes[0] == 0xFF && bytes[1] == 0xFE) ||
                         (bytes[0] == 0xFE && bytes[1] == 0xFF) || !bytes[0] != !bytes[1]);
}

static bool starts_with_mark(const uint8_t *bytes, size_t size)
{
    return size >= strlen(BYTE_ORDER_MARK) &&
           memcmp(bytes, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0;
}

static bool is_line_end(uint8_t byte)
{
    return byte == '\r' || byte == '\n';
}

bool ddf_parse(struct ddf *ddf, const char *path, const uint8_t *bytes, size_t size,
               struct error *err)
{
    if (is_utf16(bytes, size)) {
        const char *place = arena_printf(&ddf->arena, err, "%s(1)", path);
        return place && add_problem(ddf, place, "UTF-16 is not supported; save the file as UTF-8",
                                    true, err);
    }
    ddf->next.is_unicode = false;
    while (size && (bytes[size - 1] == END_OF_TEXT || is_line_end(bytes[size - 1])))
        size--;

    struct buf raw = {0}, expanded = {0};
    bool ok = true;
    for (size_t at = 0, number = 1; ok && at < size && !ddf_has_enough_errors(ddf); number++) {
        /* Scripts join a list of files to their directives, and each part may have its mark. */
        if (starts_with_mark(bytes + at, size - at)) {
            ddf->next.is_unicode = true;
            at += strlen(BYTE_ORDER_MARK);
        }
        size_t end = at;
        while (end < size && !is_line_end(bytes[end]))
            end++;
        buf_cut(&raw, 0);
        buf_add(&raw, bytes + at, end - at);
        const char *place = arena_printf(&ddf->arena, err, "%s(%zu)", path, number);
        ok =
            place && (run_line(ddf, &raw, &expanded, place, err) || ddf_add_error(ddf, place, err));
        at = end + (end + 1 < size && bytes[end] == '\r' && bytes[end + 1] == '\n' ? 2 : 1);
    }
    buf_free(&raw);
    buf_free(&expanded);
    return ok;
}

/* A variable of the user's own that nothing reads is most often a standard one, misspelt. */
static bool check_variable(struct ddf *ddf, const struct assignment *variable, struct error *err)
{
    bool is_error = ddf->is_explicit && variable->is_given;
    if (variable->is_declared || standard_kind(variable->name) != STANDARD_NOT ||
        variables_find(&ddf->variables, variable->name) != variable ||
        (variable->is_used && !is_error))
        return true;
    const char *text = arena_printf(
        &ddf->arena, err,
        is_error ? "the variable %s is not defined; check its spelling, or use .Define"
                 : "%s is no standard variable, and nothing uses it; check its spelling",
        variable->name);
    return add_problem(ddf, variable->place, text, is_error, err);
}

bool ddf_end(struct ddf *ddf, struct error *err)
{
    if (ddf->errors)
        return true;
    for (size_t i = 0; i < ddf->variables.history.count; i++)
        if (!check_variable(ddf, &ddf->variables.history.at[i], err))
            return false;
    return ddf->next.break_before < SET_NEW_CABINET ||
           add_problem(ddf, ddf->next.break_place,
                       "no file follows this .New, so it begins no cabinet; remove it", false, err);
}

bool ddf_end_with_one_file(struct ddf *ddf, const char *source, struct error *err)
{
    for (size_t i = 0; i < ddf->variables.history.count; i++) {
        const struct assignment *variable = &ddf->variables.history.at[i];
        if (variable->place && !standard_serves_one_file(variable->name) &&
            !add_problem(ddf, variable->place,
                         "it has no effect without /F; check its spelling, or leave it out", false,
                         err))
            return false;
    }
    struct ddf_settings *settings = &ddf->settings;
    settings->is_in_cabinet = settings->generates_inf = true;
    settings->limits = (struct set_limits){.cluster_size = 1};
    settings->source_directory = settings->destination_directory = "";
    ddf->next.is_unicode = true;
    return lines_add_file(ddf, source, "", NULL, err) || ddf_add_error(ddf, NULL, err);
}

struct ddf_line ddf_naming_line(const struct ddf *ddf, struct set_spot spot)
{
    const struct ddf_file *file = &ddf->files.at[spot.member];
    if (file->break_before >= SET_NEW_CABINET && !spot.is_within)
        return (struct ddf_line){file->break_place, file->break_moment};
    return (struct ddf_line){file->place, file->settings->moment};
}

const char *ddf_name(const struct ddf *ddf, enum ddf_name which, size_t number, size_t moment,
                     struct arena *arena, struct error *err)
{
    static const char *const names[][2] = {
        [DDF_CABINET_NAME] = {"CabinetName", "CabinetNameTemplate"},
        [DDF_DISK_DIRECTORY] = {"DiskDirectory", "DiskDirectoryTemplate"},
        [DDF_DISK_LABEL] = {"DiskLabel", "DiskLabelTemplate"},
    };
    const char *own = variables_at(&ddf->variables, moment, names[which][0], number);
    if (own)
        return own;
    struct buf text = {0};
    for (const char *at = variables_at(&ddf->variables, moment, names[which][1], 0); *at; at++) {
        if (*at == '*')
            buf_printf(&text, "%zu", number);
        else
            buf_add(&text, at, 1);
    }
    const char *name = buf_ok(&text, err) ? arena_text(arena, buf_text(&text), err) : NULL;
    buf_free(&text);
    return name;
}

const char *ddf_value(const struct ddf *ddf, const char *name)
{
    return variables_at(&ddf->variables, ddf->settings.moment, name, 0);
}
