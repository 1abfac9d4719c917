#include "base/arena.h"

#include "base/mem.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { FIRST_PAGE = 4096, LARGEST_PAGE = 256 * 1024 };

struct arena_page {
    struct arena_page *next;
    size_t used, room;
    alignas(max_align_t) char bytes[];
};

static char *take(struct arena *arena, size_t size, size_t alignment, struct error *err)
{
    struct arena_page *page = arena->pages;
    size_t start = page ? (page->used + alignment - 1) & ~(alignment - 1) : 0;
    if (!page || start > page->room || size > page->room - start) {
        size_t usual = page ? LESSER(2 * page->room, LARGEST_PAGE) : FIRST_PAGE;
        size_t room = GREATER(size, usual);
        page = mem_new(1, sizeof *page + room, err);
        if (!page)
            return NULL;
        page->room = room;
        page->next = arena->pages;
        arena->pages = page;
        start = 0;
    }
    page->used = start + size;
    return page->bytes + start;
}

void *arena_new(struct arena *arena, size_t count, size_t size, struct error *err)
{
    if (size && count > SIZE_MAX / 4 / size) {
        error_set_memory(err);
        return NULL;
    }
    return take(arena, count * size, alignof(max_align_t), err);
}

char *arena_bytes(struct arena *arena, const void *bytes, size_t size, struct error *err)
{
    char *copy = take(arena, size + 1, 1, err);
    if (copy && size)
        memcpy(copy, bytes, size);
    return copy;
}

char *arena_text(struct arena *arena, const char *text, struct error *err)
{
    return arena_bytes(arena, text, strlen(text), err);
}

char *arena_vprintf(struct arena *arena, struct error *err, const char *format, va_list args)
{
    va_list again;
    va_copy(again, args);
    int length = vsnprintf(NULL, 0, format, args);
    size_t size = (size_t)GREATER(length, 0) + 1;
    char *text = take(arena, size, 1, err);
    if (text)
        vsnprintf(text, size, format, again);
    va_end(again);
    return text;
}

char *arena_printf(struct arena *arena, struct error *err, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    char *text = arena_vprintf(arena, err, format, args);
    va_end(args);
    return text;
}

char *arena_path(struct arena *arena, const char *directory, const char *name, struct error *err)
{
    size_t head = strlen(directory), tail = strlen(name) + 1;
    char *path = take(arena, head + 1 + tail, 1, err);
    if (!path)
        return NULL;
    memcpy(path, directory, head + 1);
    if (head && directory[head - 1] != '/')
        path[head++] = '/';
    memcpy(path + head, name, tail);
    return path;
}

void arena_free(struct arena *arena)
{
    while (arena->pages) {
        struct arena_page *next = arena->pages->next;
        free(arena->pages);
        arena->pages = next;
    }
}
