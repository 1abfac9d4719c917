#include "base/mem.h"

#include <stdint.h>
#include <string.h>

void *mem_new(size_t count, size_t size, struct error *err)
{
    void *memory = calloc(count ? count : 1, size ? size : 1);
    if (!memory)
        error_set_memory(err);
    return memory;
}

void *mem_raw(size_t size, struct error *err)
{
    void *memory = malloc(size ? size : 1);
    if (!memory)
        error_set_memory(err);
    return memory;
}

char *mem_text(const char *text, struct error *err)
{
    size_t size = strlen(text) + 1;
    char *copy = mem_raw(size, err);
    return copy ? memcpy(copy, text, size) : NULL;
}

bool vec_grow(void *array, size_t count, size_t *room, size_t size, struct error *err)
{
    char *elements;
    memcpy(&elements, array, sizeof elements);
    if (count == *room) {
        size_t larger = count + count / 2 + 8;
        char *moved = larger <= SIZE_MAX / size ? realloc(elements, larger * size) : NULL;
        if (!moved)
            return FAIL_MEMORY(err);
        elements = moved;
        memcpy(array, &elements, sizeof elements);
        *room = larger;
    }
    memset(elements + count * size, 0, size);
    return true;
}
