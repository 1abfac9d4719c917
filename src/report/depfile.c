/* The inputs as a rule, in the part of Make's syntax that Ninja reads too. */
#include "report/report.h"

#include <string.h>

/*
 * Both read an escaped space, '#', ':' and '$' alike. A character that has no such escape becomes
 * '?': Make expands the wildcard, and Ninja finds no such file and runs the step every time. So
 * does a last ')', with which Make would look for a member of an archive, and stop.
 */
static void add_path(struct buf *out, const char *path)
{
    for (const char *at = path; *at; at++) {
        if (strchr(" #:", *at))
            buf_add_u8(out, '\\');
        else if (*at == '$')
            buf_add_u8(out, '$');
        bool has_no_escape =
            (unsigned char)*at < ' ' || strchr("\\;=|", *at) || (*at == ')' && !at[1]);
        buf_add_u8(out, has_no_escape ? '?' : (uint8_t)*at);
    }
}

bool report_depfile(const struct outcome *outcome, struct buf *out, struct error *err)
{
    const os_names *outputs = &outcome->outputs, *inputs = &outcome->inputs;
    for (size_t i = 0; i < outputs->count; i++) {
        buf_add_text(out, i ? " \\\n " : "");
        add_path(out, outputs->at[i]);
    }
    buf_add_u8(out, ':');
    for (size_t i = 0; i < inputs->count; i++) {
        buf_add_text(out, " \\\n ");
        add_path(out, inputs->at[i]);
    }
    buf_add_u8(out, '\n');

    /* An empty rule for each input lets Make go on after that file is deleted. */
    for (size_t i = 0; i < inputs->count; i++) {
        add_path(out, inputs->at[i]);
        buf_add_text(out, ":\n");
    }
    return buf_ok(out, err);
}
