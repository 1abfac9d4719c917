/* Searching and cutting strings, where C11 has no call for it and the systems differ. */
#ifndef BASE_CHARS_H
#define BASE_CHARS_H

#include <stddef.h>
#include <string.h>

/* The last `wanted` among the first `size` characters, or NULL. */
static inline const char *chars_find_last(const char *text, size_t size, char wanted)
{
    while (size > 0)
        if (text[--size] == wanted)
            return text + size;
    return NULL;
}

/* Cuts off and returns what comes before the first separator. `rest` is NULL after the last. */
static inline char *chars_take(char **rest, const char *separators)
{
    char *start = *rest, *end = start + strcspn(start, separators);
    *rest = *end ? end + 1 : NULL;
    *end = '\0';
    return start;
}

/* Copies `size` bytes, and returns the place after them. */
static inline char *chars_put(char *to, const char *from, size_t size)
{
    return (char *)memcpy(to, from, size) + size;
}

#endif
