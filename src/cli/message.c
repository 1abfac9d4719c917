#include "cli/message.h"

#include "cli/system.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { MOST_SHOWN = 20 }; /* findings of one kind: one wrong path can cause thousands */
enum { LINE_SIZE = 8192 };

static void say(const char *start, const char *text)
{
    /* In one write where it fits, so that the lines of several runs in one log stay whole. */
    char line[LINE_SIZE];
    if (snprintf(line, sizeof line, "%s%s\n", start, text) < LINE_SIZE) {
        system_write(stderr, line);
        return;
    }
    system_write(stderr, start);
    system_write(stderr, text);
    system_write(stderr, "\n");
}

/* Returns how many of its kind there have been, or 1 when there is no room to count them. */
static size_t count_finding(struct messages *messages, const cabgen_finding *finding)
{
    struct message_kind first = {.severity = cabgen_finding_severity(finding), .count = 1};
    snprintf(first.name, sizeof first.name, "%s", cabgen_finding_text(finding, CABGEN_FIELD_NAME));
    for (size_t i = 0; i < messages->kind_count; i++) {
        struct message_kind *kind = &messages->kinds[i];
        if (kind->severity == first.severity && strcmp(kind->name, first.name) == 0)
            return ++kind->count;
    }
    if (messages->kind_count < MESSAGE_MOST_KINDS)
        messages->kinds[messages->kind_count++] = first;
    return 1;
}

void message_finding(void *context, const cabgen_finding *finding)
{
    struct messages *messages = context;
    if (cabgen_finding_severity(finding) < messages->least)
        return;
    if (!messages->show_all && count_finding(messages, finding) > MOST_SHOWN)
        return;
    progress_erase(&messages->progress);
    say(messages->is_bare ? "" : "cabgen: ", cabgen_finding_text(finding, CABGEN_FIELD_LINE));
}

void message_finish(struct messages *messages)
{
    static const char *const words[] = {
        [CABGEN_NOTE] = "note", [CABGEN_WARNING] = "warning", [CABGEN_ERROR] = "error"};
    progress_erase(&messages->progress);
    for (size_t i = 0; i < messages->kind_count; i++) {
        const struct message_kind *kind = &messages->kinds[i];
        if (kind->count > MOST_SHOWN)
            fprintf(stderr, "cabgen: %s: %zu more of this kind; --verbose shows them all [%s]\n",
                    words[kind->severity], kind->count - MOST_SHOWN, kind->name);
    }
}

void message_error(const char *text)
{
    say("cabgen: error: ", text);
}

void message_json_failure(const char *command, const char *text)
{
    printf("{\n  \"schema\": 1,\n  \"command\": \"%s\",\n  \"ok\": false,\n  \"error\": \"",
           command);
    while (*text) {
        /* A console takes only whole characters. */
        char character[sizeof "\xF0\x9F\x98\x80"] = {*text++};
        for (size_t i = 1; i + 1 < sizeof character && (*text & 0xC0) == 0x80; i++)
            character[i] = *text++;
        if (*character == '"' || *character == '\\')
            putchar('\\');
        system_write(stdout, character);
    }
    puts("\",\n  \"findings\": []\n}");
}

bool message_close_output(void)
{
    if (fflush(stdout) == 0 && !ferror(stdout))
        return true;
    fprintf(stderr, "cabgen: error: cannot write to standard output: %s; check where it leads\n",
            strerror(errno));
    return false;
}
