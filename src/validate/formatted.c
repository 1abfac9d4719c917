/* Formatted text, in which square brackets stand for properties, paths and single characters. */
#include "validate/syntax.h"

#include <string.h>

/* The length of an escape such as [\[], whose one character may itself be a bracket; else 0. */
static size_t escape_length(const char *open)
{
    if (open[1] != '\\' || !open[2])
        return 0;
    size_t length = 3 + strcspn(open + 3, "[]");
    return open[length] == ']' ? length + 1 : 0;
}

static const char *name_fault(const char *name, size_t length, bool is_template)
{
    if (length == 0)
        return "has brackets with nothing in them";
    if (length == 1 && *name == '~')
        return NULL;
    if (strspn(name, "0123456789") == length)
        return is_template ? NULL : "has a number in brackets, which only a template may";
    size_t sign = strchr("%#!$", *name) != NULL;
    if (length > sign && syntax_identifier_length(name + sign) == length - sign)
        return NULL;
    return "has brackets around something that is no name";
}

/* Only the innermost brackets can be judged: what the outer ones name is settled at run time. */
const char *formatted_fault(const char *text, bool is_template)
{
    size_t depth = 0;
    const char *innermost = NULL;
    for (const char *at = strpbrk(text, "[]"); at; at = strpbrk(at + 1, "[]")) {
        size_t escape = *at == '[' ? escape_length(at) : 0;
        if (escape) {
            at += escape - 1;
            innermost = NULL;
        } else if (*at == '[') {
            if (++depth > SYNTAX_MAX_DEPTH)
                return syntax_too_deep;
            innermost = at + 1;
        } else {
            if (depth-- == 0)
                return "has a ] without a [";
            const char *fault =
                innermost ? name_fault(innermost, (size_t)(at - innermost), is_template) : NULL;
            if (fault)
                return fault;
            innermost = NULL;
        }
    }
    return depth ? "has a [ without a ]" : NULL;
}

bool formatted_next_reference(const char **text, struct reference *reference)
{
    for (const char *at = strchr(*text, '['); at; at = strchr(at + 1, '[')) {
        size_t escape = escape_length(at);
        if (escape) {
            at += escape - 1;
        } else if (at[1] == '#' || at[1] == '!' || at[1] == '$') {
            size_t length = strcspn(at + 2, "[]");
            if (length && at[2 + length] == ']') {
                *reference = (struct reference){at[1], at + 2, length};
                *text = at + 3 + length;
                return true;
            }
        }
    }
    return false;
}
