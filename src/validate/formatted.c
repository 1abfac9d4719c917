/*
 * Formatted text, in which square brackets stand for properties, paths and single characters.
 * Brackets and braces are only counted, so "][" is good; then what each pair holds is read.
 */
#include "validate/syntax.h"

#include <string.h>

/* The length of an escape such as [\[], whose one character may itself be a bracket; else 0. */
static size_t escape_length(const char *open)
{
    if (open[0] != '[' || open[1] != '\\' || !open[2])
        return 0;
    size_t length = 3;
    while (((unsigned char)open[length] & 0xC0) == 0x80)
        length++;
    return open[length] == ']' ? length + 1 : 0;
}

/* The next of the `marks` that is not part of an escape, or NULL. They include '['. */
static const char *next_mark(const char *text, const char *marks)
{
    for (text = strpbrk(text, marks); text && escape_length(text);)
        text = strpbrk(text + escape_length(text), marks);
    return text;
}

static const char *count_fault(const char *text)
{
    ptrdiff_t brackets = 0, braces = 0;
    for (const char *at = next_mark(text, "[]{}"); at; at = next_mark(at + 1, "[]{}")) {
        brackets += (*at == '[') - (*at == ']');
        braces += (*at == '{') - (*at == '}');
    }
    if (brackets)
        return brackets > 0 ? "has a [ without a ]" : "has a ] without a [";
    if (braces)
        return braces > 0 ? "has a { without a }" : "has a } without a {";
    return NULL;
}

/* The bracket that closes the one at `open`, or NULL. */
static const char *closing_of(const char *open)
{
    size_t depth = 1;
    const char *at = next_mark(open + 1, "[]");
    while (at && (*at == '[' ? ++depth : --depth))
        at = next_mark(at + 1, "[]");
    return at;
}

/* `signs` are those that may stand before an identifier. */
static const char *name_fault(const char *name, size_t length, const char *signs, bool is_template)
{
    if (length == 0)
        return "has brackets with nothing in them";
    if (length == 1 && *name == '~')
        return NULL;
    size_t minus = *name == '-', sign = strchr(signs, *name) != NULL;
    if (length > minus && strspn(name + minus, "0123456789") == length - minus)
        return is_template ? NULL : "has a number in brackets, which only a template may";
    if (length > sign && syntax_identifier_length(name + sign) == length - sign)
        return NULL;
    return "has brackets around something that is no name";
}

/* In [[A][B]], the values of A and B make the name. Nothing else may stand between them. */
static const char *nest_fault(const char *at, const char *end, bool is_template)
{
    while (at < end) {
        size_t length = escape_length(at);
        if (!length) {
            length = strcspn(at + 1, "[]") + 2;
            if (*at != '[' || at[length - 1] != ']')
                return "nests brackets more than two deep, or beside other text";
            const char *fault = name_fault(at + 1, length - 2, "%", is_template);
            if (fault)
                return fault;
        }
        at += length;
    }
    return NULL;
}

const char *formatted_fault(const char *text, bool is_template)
{
    const char *fault = count_fault(text);
    for (const char *open = next_mark(text, "["); open && !fault;) {
        const char *close = closing_of(open);
        if (!close)
            break;
        fault = open[1] == '['
                    ? nest_fault(open + 1, close, is_template)
                    : name_fault(open + 1, (size_t)(close - open - 1), "%#!$", is_template);
        open = next_mark(close + 1, "[");
    }
    return fault;
}

bool formatted_next_reference(const char **text, struct reference *reference)
{
    for (const char *at = next_mark(*text, "["); at; at = next_mark(at + 1, "[")) {
        size_t length = at[1] && strchr("#!$", at[1]) ? strcspn(at + 2, "[]") : 0;
        if (length && at[2 + length] == ']') {
            *reference = (struct reference){at[1], at + 2, length};
            *text = at + 3 + length;
            return true;
        }
    }
    return false;
}
