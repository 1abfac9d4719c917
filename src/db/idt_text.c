#include "db/idt.h"

#include "base/os_path.h"
#include "base/text.h"

#include <string.h>

struct idt_span idt_trim(struct idt_span span)
{
    while (span.size && span.text[span.size - 1] == ' ')
        span.size--;
    while (span.size && span.text[0] == ' ')
        span = (struct idt_span){span.text + 1, span.size - 1};
    return span;
}

static bool is_blank(struct idt_span cell)
{
    cell = idt_trim(cell);
    return cell.size == 0 || (cell.size == 2 && memcmp(cell.text, "\"\"", 2) == 0);
}

void idt_split(struct idt_span whole, struct idt_line *line)
{
    const char *at = whole.text, *end = at + whole.size;
    line->whole = whole;
    line->count = line->filled = 0;
    for (;;) {
        const char *tab = memchr(at, '\t', (size_t)(end - at));
        struct idt_span cell = {at, (size_t)((tab ? tab : end) - at)};
        if (line->count < COUNT_OF(line->cells))
            line->cells[line->count] = cell;
        line->count++;
        if (!is_blank(cell))
            line->filled = line->count;
        if (!tab)
            return;
        at = tab + 1;
    }
}

bool idt_take_line(struct idt_lines *lines, struct idt_line *line)
{
    const char *start = lines->at, *stop = start;
    if (start == lines->end)
        return false;
    while (stop < lines->end && *stop != '\n' && *stop != '\r')
        stop++;
    lines->at = stop;
    if (lines->at < lines->end && *lines->at == '\r')
        lines->at++;
    if (lines->at < lines->end && *lines->at == '\n')
        lines->at++;
    line->number = ++lines->number;
    idt_split((struct idt_span){start, (size_t)(stop - start)}, line);
    return true;
}

bool idt_next_line(struct idt_lines *lines, struct idt_line *line)
{
    while (idt_take_line(lines, line))
        if (line->filled)
            return true;
    return false;
}

bool idt_is_quoted(struct idt_span cell)
{
    if (cell.size < 2 || cell.text[0] != '"' || cell.text[cell.size - 1] != '"')
        return false;
    for (size_t i = 1; i < cell.size - 1; i++)
        if (cell.text[i] == '"' && (++i == cell.size - 1 || cell.text[i] != '"'))
            return false;
    return true;
}

static char unescape(char byte)
{
    for (size_t i = 0; (unsigned char)byte < ' ' && IDT_STAND_INS[i]; i++)
        if (byte == IDT_STAND_INS[i])
            return IDT_CONTROLS[i];
    return byte;
}

void idt_value(struct idt_span cell, bool unquote, struct buf *out)
{
    unquote = unquote && idt_is_quoted(cell);
    if (unquote)
        cell = (struct idt_span){cell.text + 1, cell.size - 2};
    buf_cut(out, 0);
    char *value = (char *)buf_extend(out, cell.size);
    if (!value)
        return;
    size_t size = 0;
    for (size_t i = 0; i < cell.size; i++) {
        value[size++] = unescape(cell.text[i]);
        if (unquote && cell.text[i] == '"')
            i++;
    }
    buf_cut(out, size);
}

bool idt_is_ambiguous(const char *text, unsigned codepage)
{
    enum { FIRST_WINDOWS_PAGE = 1250, LAST_WINDOWS_PAGE = 1258 };
    return codepage >= FIRST_WINDOWS_PAGE && codepage <= LAST_WINDOWS_PAGE && text_is_utf8(text);
}

bool idt_is_file_name(const char *name)
{
    for (const char *at = name; *at; at++)
        if ((unsigned char)*at < ' ' || *at == '/' || *at == '\\')
            return false;
    return name[0] && name[0] != '.' && strlen(name) <= OS_LONGEST_NAME - strlen(".idt");
}
