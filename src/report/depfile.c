/* The inputs as a rule, in the part of Make's syntax that Ninja reads too. */
#include "report/report.h"

#include <string.h>

/*
 * Both read an escaped space, '#', ':' and '$' alike. Make has no escape for the rest of these
 * that Ninja would undo, and Ninja ends a name at some of them.
 */
static bool is_writable(const char *path)
{
    for (const char *at = path; *at; at++)
        if ((unsigned char)*at < ' ')
            return false;
    return !strpbrk(path, "\\;=|*?<>\"`^");
}

static void add_path(struct buf *out, const char *path, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (strchr(" #:", path[i]))
            buf_add_u8(out, '\\');
        else if (path[i] == '$')
            buf_add_u8(out, '$');
        buf_add_u8(out, (uint8_t)path[i]);
    }
}

static bool check_paths(const os_names *paths, struct error *err)
{
    for (size_t i = 0; i < paths->count; i++)
        if (!is_writable(paths->at[i]))
            return FAIL(err,
                        "%s: a depfile cannot name a path with a control character or one of "
                        "\\ ; = | * ? < > \" ` ^; rename it, or leave out --depfile",
                        paths->at[i]);
    return true;
}

bool report_depfile(const struct outcome *outcome, struct buf *out, struct error *err)
{
    const os_names *outputs = &outcome->outputs, *inputs = &outcome->inputs;
    if (!check_paths(outputs, err) || !check_paths(inputs, err))
        return false;
    for (size_t i = 0; i < outputs->count; i++) {
        buf_add_text(out, i ? " \\\n " : "");
        add_path(out, outputs->at[i], strlen(outputs->at[i]));
    }
    buf_add_u8(out, ':');
    for (size_t i = 0; i < inputs->count; i++) {
        buf_add_text(out, " \\\n ");
        add_path(out, inputs->at[i], strlen(inputs->at[i]));
    }
    buf_add_u8(out, '\n');

    /* An empty rule for each input lets Make go on after that file is deleted. */
    for (size_t i = 0; i < inputs->count; i++) {
        add_path(out, inputs->at[i], strlen(inputs->at[i]));
        buf_add_text(out, ":\n");
    }
    return buf_ok(out, err);
}
