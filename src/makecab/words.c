#include "makecab/words.h"

#include <string.h>

/* Variables that hold each other could double a line's length on every line. */
enum { LONGEST_LINE = 8192 };

static bool is_quote(char c)
{
    return c == '"' || c == '\'';
}

static const char *after_blanks(const char *text)
{
    return text + strspn(text, WORDS_BLANKS);
}

bool words_is_directive(const char *line)
{
    line = after_blanks(line);
    return line[0] == '.' && (!line[1] || !strchr("./\\", line[1]));
}

/* Steps over the quoted word at `*text`. Unless `out` is NULL, it gets what the quotes hold. */
static bool take_quoted(const char **text, struct buf *out, struct error *err)
{
    const char quote = **text;
    for (const char *at = *text + 1; *at; at++) {
        if (*at == quote && *++at != quote) {
            *text = at;
            return true;
        }
        if (out)
            buf_add(out, at, 1);
    }
    return FAIL(err, "the quote in %s is never closed; add the second %c", *text, quote);
}

static bool take_variable(const char **text, struct variables *variables, struct buf *out,
                          struct error *err)
{
    const char *start = *text + 1, *end = strchr(start, '%');
    if (!end)
        return FAIL(err, "a %% stands alone; write %%%% for the sign, or put the word in quotes");
    *text = end + 1;
    if (end == start) {
        buf_add_text(out, "%");
        return true;
    }
    size_t before = out->size;
    buf_add(out, start, (size_t)(end - start));
    if (!buf_ok(out, err))
        return false;
    const char *name = buf_text(out) + before;
    struct assignment *variable = variables_find(variables, name);
    if (!variable)
        return FAIL(err,
                    "the variable %%%s%% is not defined; give it a value with .Define or /D, since "
                    "the environment is not read",
                    name);
    variable->is_used = true;
    buf_cut(out, before);
    buf_add_text(out, variable->value);
    return true;
}

bool words_expand(const char *line, struct variables *variables, struct buf *out, struct error *err)
{
    bool starts_word = true, awaits_value = words_is_directive(line);
    buf_cut(out, 0);
    for (const char *at = after_blanks(line); *at && *at != ';';) {
        const char *start = at;
        if (starts_word && is_quote(*at)) {
            if (!take_quoted(&at, NULL, err))
                return false;
            buf_add(out, start, (size_t)(at - start));
        } else if (*at == '%') {
            if (!take_variable(&at, variables, out, err))
                return false;
            starts_word = false;
        } else {
            starts_word = strchr(WORDS_BLANKS, *at) || (awaits_value && *at == '=');
            awaits_value &= *at != '=';
            buf_add(out, at++, 1);
        }
        if (out->size > LONGEST_LINE)
            return FAIL(err, "the line has more than %d bytes; shorten it", LONGEST_LINE);
    }
    while (out->size && strchr(WORDS_BLANKS, out->data[out->size - 1]))
        buf_cut(out, out->size - 1);
    return buf_ok(out, err);
}

static bool take_word(const char **line, struct buf *out, struct error *err)
{
    if (is_quote(**line))
        return take_quoted(line, out, err);
    size_t length = strcspn(*line, WORDS_BLANKS);
    buf_add(out, *line, length);
    *line += length;
    return true;
}

static char *keep(struct buf *text, bool ok, struct arena *arena, struct error *err)
{
    char *kept = ok && buf_ok(text, err) ? arena_text(arena, buf_text(text), err) : NULL;
    buf_free(text);
    return kept;
}

char *words_next(const char **line, struct arena *arena, struct error *err)
{
    struct buf word = {0};
    bool ok = take_word(line, &word, err);
    *line = after_blanks(*line);
    return keep(&word, ok, arena, err);
}

char *words_name(const char **line, struct arena *arena, struct error *err)
{
    const char *start = *line;
    size_t length = strcspn(start, WORDS_BLANKS "=");
    *line = after_blanks(start + length);
    return arena_bytes(arena, start, length, err);
}

char *words_rest(const char **line, struct arena *arena, struct error *err)
{
    struct buf text = {0};
    bool ok = true;
    *line = after_blanks(*line);
    while (ok && **line) {
        ok = take_word(line, &text, err);
        const char *next = after_blanks(*line);
        if (*next)
            buf_add(&text, *line, (size_t)(next - *line));
        *line = next;
    }
    return keep(&text, ok, arena, err);
}
