#include "layout/ini.h"

#include "base/codepage.h"
#include "base/mem.h"
#include "base/text.h"

#include <string.h>

enum { LONGEST_LINE = 256 * 1024 }; /* bytes: some ten thousand patterns */

/* Pasted text brings no-break and zero-width spaces, and joined files a byte order mark. */
static bool is_blank(uint32_t character)
{
    enum { DOS_END_OF_FILE = 0x1A };
    return character == ' ' || character == '\t' || character == '\f' || character == 0xA0 ||
           character == 0x200B || character == 0x202F || character == 0x3000 ||
           character == 0xFEFF || character == DOS_END_OF_FILE;
}

const char *ini_skip_blanks(const char *text)
{
    for (const char *next = text; *next && is_blank(text_next(&next));)
        text = next;
    return text;
}

char *ini_trim(char *text)
{
    text += ini_skip_blanks(text) - text;
    size_t length = 0;
    for (const char *next = text; *next;)
        if (!is_blank(text_next(&next)))
            length = (size_t)(next - text);
    text[length] = '\0';
    return text;
}

/* The length of the quoted text at `text`, quotes included, or 0. `mark` gets that of a quote. */
static size_t quoted_length(const char *text, size_t *mark)
{
    static const char *const pairs[][2] = {{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}};
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        if (!text_starts_with(text, pairs[i][0]))
            continue;
        *mark = strlen(pairs[i][0]);
        const char *close = strstr(text + *mark, pairs[i][1]);
        return close ? (size_t)(close - text) + *mark : 0;
    }
    return 0;
}

static char *unquote(char *text, bool *was_quoted)
{
    size_t mark, length = quoted_length(text, &mark);
    *was_quoted = length && !text[length];
    if (!*was_quoted)
        return text;
    text[length - mark] = '\0';
    return text + mark;
}

/* Where the inside of an item's opening quotes ends, so that commas and semicolons count again. */
static char *skip_quoted(char *item)
{
    size_t mark;
    char *start = item + (ini_skip_blanks(item) - item);
    size_t length = quoted_length(start, &mark);
    return length ? start + length : item;
}

static void cut_comment(char *value)
{
    bool after_blank = false, may_quote = true;
    for (char *at = value; *at;) {
        if (may_quote) {
            char *after = skip_quoted(at);
            after_blank = after != at;
            may_quote = false;
            at = after;
            continue;
        }
        if (*at == ';' && after_blank) {
            *at = '\0';
            return;
        }
        const char *next = at;
        may_quote = *at == ',';
        after_blank = is_blank(text_next(&next));
        at += next - at;
    }
}

char *ini_next_item(char **list, bool *was_quoted)
{
    char *item = *list, *end = skip_quoted(item);
    for (; *end && *end != ','; end++)
        if (text_starts_with(end, "[,]"))
            end += 2;
    *list = *end ? end + 1 : NULL;
    *end = '\0';
    return unquote(ini_trim(item), was_quoted);
}

static bool decode_western(struct buf *text, struct error *err)
{
    struct codepage *western = codepage_open(CODEPAGE_WESTERN, err);
    if (!western)
        return false;
    struct buf decoded = {0};
    bool exact = codepage_decode(western, text->data, text->size, &decoded);
    codepage_free(western);
    buf_free(text);
    *text = decoded;
    return buf_ok(text, err) &&
           (exact || FAIL_DAMAGED(err, "it is neither UTF-8 nor Windows-1252; save it as UTF-8"));
}

bool ini_open(struct ini *ini, const uint8_t *bytes, size_t size, struct error *err)
{
    bool is_unicode;
    if (size == 0)
        return true;
    if (!codepage_read_saved(bytes, size, &ini->text, &is_unicode, err))
        return false;
    if (strlen(buf_text(&ini->text)) < ini->text.size)
        return FAIL_DAMAGED(err, "it holds NUL bytes, so it is not plain text; check the path, "
                                 "or save it as UTF-8");
    return is_unicode || text_is_utf8(buf_text(&ini->text)) || decode_western(&ini->text, err);
}

static char *next_line(struct ini *ini)
{
    char *line = (char *)ini->text.data + ini->at;
    size_t length = strcspn(line, "\r\n");
    /* Converting line ends twice leaves several CRs before each LF. */
    size_t returns = line[length] == '\r' ? 1 + (line[length + 1] == '\r') : 0;
    ini->at += length + (line[length + returns] == '\n' ? returns + 1 : 1);
    ini->line++;
    line[length] = '\0';
    return line;
}

static bool read_section(char *line, struct ini_entry *entry, struct error *err)
{
    char *close = strchr(line, ']');
    if (!close)
        return FAIL(err, "\"%.80s\" lacks its closing bracket; add ]", line);
    const char *rest = ini_trim(close + 1);
    if (*rest && *rest != ';' && *rest != '#')
        return FAIL(err, "\"%.80s\" follows the section's name; put it on a line of its own", rest);
    *close = '\0';
    *entry = (struct ini_entry){.kind = INI_SECTION, .name = ini_trim(line + 1)};
    return true;
}

static bool read_key(char *line, struct ini_entry *entry, struct error *err)
{
    char *equals = strchr(line, '=');
    if (!equals || equals == line)
        return FAIL(err,
                    "\"%.80s\" is neither a [Section] nor Key = value; keep each value on the "
                    "line of its key, and start a comment with ;",
                    line);
    *equals = '\0';
    cut_comment(equals + 1);
    bool name_was_quoted;
    *entry = (struct ini_entry){.kind = INI_KEY, .name = unquote(ini_trim(line), &name_was_quoted)};
    entry->value = unquote(ini_trim(equals + 1), &entry->was_quoted);
    return true;
}

bool ini_next(struct ini *ini, struct ini_entry *entry, struct error *err)
{
    while (ini->at < ini->text.size) {
        char *line = ini_trim(next_line(ini));
        if (!*line || *line == ';' || *line == '#')
            continue;
        if (strlen(line) > LONGEST_LINE)
            return FAIL_DAMAGED(err, "the line is longer than %d bytes; use fewer, wider patterns",
                                LONGEST_LINE);
        if (!text_is_utf8(line))
            return FAIL_DAMAGED(err, "this line is not UTF-8, as the file's start says; save the "
                                     "file again as UTF-8");
        return *line == '[' ? read_section(line, entry, err) : read_key(line, entry, err);
    }
    entry->kind = INI_END;
    return true;
}

void ini_close(struct ini *ini)
{
    buf_free(&ini->text);
}
