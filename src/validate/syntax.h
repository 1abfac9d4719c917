/*
 * The two small languages that cells are written in. Each is read in linear time, without recursion
 * or allocation. A fault is said in words that follow the text, such as "has a [ without a ]".
 */
#ifndef VALIDATE_SYNTAX_H
#define VALIDATE_SYNTAX_H

#include <stdbool.h>
#include <stddef.h>

/* Of parentheses in a condition. Formatted text has a limit of its own: brackets nest two deep. */
enum { SYNTAX_MAX_DEPTH = 100 };

/* The fault of a condition that nests deeper. It says nothing about the rest of it. */
extern const char syntax_too_deep[];

/* The length of the identifier that starts the text; 0 when none does. */
size_t syntax_identifier_length(const char *text);

/* NULL for a conditional statement, and for blanks alone. */
const char *condition_fault(const char *text);

/* NULL for good Formatted text. A Template may also hold record fields, such as [1]. */
const char *formatted_fault(const char *text, bool is_template);

/* [#file], [!file] or [$component]. The key is a part of the text, with no NUL after it. */
struct reference {
    char sign;
    const char *key;
    size_t length;
};

/* Finds the next reference from `*text` on, and steps past it. */
bool formatted_next_reference(const char **text, struct reference *reference);

#endif
