/*
 * The inputs as a rule, in the part of Make's syntax that Ninja reads too. Where no spelling suits
 * both, Make's wins: Ninja then finds no such file, and runs the step every time.
 */
#include "report/report.h"

#include "base/map.h"
#include "base/os_path.h"
#include "base/text.h"
#include "layout/pattern.h"

#include <string.h>

/* Ninja, with deps = gcc, does not look at targets, so they are spelt for Make alone. */
enum role { PREREQUISITE, TARGET };

struct writer {
    struct buf *out;
    struct map rivalled; /* for each path that ends in a name with '[': 1 or 0 */
    struct buf directory, pattern;
    os_names listing; /* of `directory` */
    struct arena arena;
};

static bool list_directory(struct writer *writer, const char *path, size_t length,
                           struct error *err)
{
    if (!length) {
        path = ".";
        length = 1;
    }
    if (writer->directory.size == length && memcmp(writer->directory.data, path, length) == 0)
        return true;
    buf_cut(&writer->directory, 0);
    buf_add(&writer->directory, path, length);
    writer->listing.count = 0;
    arena_free(&writer->arena);
    return buf_ok(&writer->directory, err) &&
           os_list(buf_text(&writer->directory), &writer->arena, &writer->listing, err);
}

/* Whether a name, taken as a wildcard, stands for another one in its directory. In doubt, yes. */
static bool has_rival(struct writer *writer, const char *path, const char *name, const char *end)
{
    struct error ignored;
    struct patterns patterns = {0};
    struct arena arena = {0};
    buf_cut(&writer->pattern, 0);
    buf_printf(&writer->pattern, "/%.*s", (int)(end - name), name);
    bool found = !buf_ok(&writer->pattern, &ignored) ||
                 !patterns_add(&patterns, &arena, buf_text(&writer->pattern), &ignored);
    if (!found && !list_directory(writer, path, (size_t)(name - path), &ignored)) {
        buf_cut(&writer->directory, 0);
        found = true;
    }
    for (size_t i = 0; !found && i < writer->listing.count; i++) {
        const char *other = writer->listing.at[i];
        found = strlen(other) < (size_t)(end - name) && patterns_match(&patterns, other, false);
    }
    patterns_free(&patterns);
    arena_free(&arena);
    return found;
}

/* Make keeps "a[1]" as it is only if there is no "a1". */
static bool is_taken_for_another(struct writer *writer, const char *path)
{
    for (const char *name = path, *end; strchr(name, '['); name = end + (*end == '/')) {
        end = name + strcspn(name, "/");
        if (!memchr(name, '[', (size_t)(end - name)))
            continue;
        struct hash key = hash_of(path, (size_t)(end - path));
        size_t known = map_get(&writer->rivalled, key);
        struct error ignored;
        if (known == NO_INDEX) {
            known = has_rival(writer, path, name, end);
            writer->out->failed |= !map_put(&writer->rivalled, key, known, &ignored);
        }
        if (known)
            return true;
    }
    return false;
}

/* With a last ')', Make would look for a member of an archive, and stop. A directory gets "/.". */
static bool takes_dot(const char *path)
{
    struct os_stat stat;
    struct error ignored;
    return text_ends_with_caseless(path, ")") && os_stat(path, &stat, &ignored) &&
           stat.kind == OS_DIRECTORY;
}

static bool has_no_escape(const char *at, bool has_dot)
{
    return (unsigned char)*at < ' ' || strchr("\\;|", *at) || (*at == ')' && !at[1] && !has_dot);
}

/* Both read an escaped space, '#', ':' and '$' alike. What has no escape becomes a wildcard. */
static void add_path(struct writer *writer, const char *path, enum role role)
{
    bool has_dot = takes_dot(path), is_wildcard = is_taken_for_another(writer, path);
    for (const char *at = path; *at; at++)
        is_wildcard |= has_no_escape(at, has_dot);
    for (const char *at = path; *at; at++) {
        bool is_of_drive = *at == ':' && (size_t)(at - path) < os_path_root(path);
        if (strchr(role == TARGET ? " #:%" : " #:", *at) && !is_of_drive)
            buf_add_u8(writer->out, '\\');
        else if (*at == '$')
            buf_add_u8(writer->out, '$');
        if (*at == '[' && is_wildcard)
            buf_add_text(writer->out, "[[]");
        else if (*at == '=' && role == TARGET)
            buf_add_text(writer->out, "$(strip =)");
        else
            buf_add_u8(writer->out, has_no_escape(at, has_dot) ? '?' : (uint8_t)*at);
    }
    buf_add_text(writer->out, has_dot ? "/." : "");
}

/* "&:" would make a group of the targets. */
static void add_colon(struct buf *out)
{
    buf_add_text(out, out->size && out->data[out->size - 1] == '&' ? " :" : ":");
}

/*
 * Make takes '=' in the first prerequisite, or at the start of the second, for an assignment. Then
 * "$<" goes first, which Make expands to nothing and Ninja passes over.
 */
static void add_prerequisites(struct writer *writer, const os_names *inputs)
{
    bool looks_assigned = false;
    for (size_t i = 0; i < LESSER(inputs->count, 2); i++)
        looks_assigned |= strchr(inputs->at[i], '=') != NULL;
    buf_add_text(writer->out, looks_assigned ? " $<" : "");
    for (size_t i = 0; i < inputs->count; i++) {
        buf_add_text(writer->out, " \\\n ");
        add_path(writer, inputs->at[i], PREREQUISITE);
    }
    buf_add_u8(writer->out, '\n');
}

bool report_depfile(const struct outcome *outcome, struct buf *out, struct error *err)
{
    const os_names *outputs = &outcome->outputs, *inputs = &outcome->inputs;
    struct writer writer = {.out = out};
    for (size_t i = 0; i < outputs->count; i++) {
        buf_add_text(out, i ? " \\\n " : "");
        add_path(&writer, outputs->at[i], TARGET);
    }
    add_colon(out);
    add_prerequisites(&writer, inputs);

    /* An empty rule for each input lets Make go on after that file is deleted. */
    for (size_t i = 0; i < inputs->count; i++) {
        add_path(&writer, inputs->at[i], TARGET);
        add_colon(out);
        buf_add_u8(out, '\n');
    }
    map_free(&writer.rivalled);
    buf_free(&writer.directory);
    buf_free(&writer.pattern);
    free(writer.listing.at);
    arena_free(&writer.arena);
    return buf_ok(out, err);
}
