/* Heap memory and growing arrays. What comes from here goes back with free(). */
#ifndef BASE_MEM_H
#define BASE_MEM_H

#include "base/error.h"

#include <stddef.h>
#include <stdlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

/* Zeroed. A count of 0 still gives a pointer, so NULL always means failure. */
void *mem_new(size_t count, size_t size, struct error *err);

/* Not zeroed: for large buffers, whose pages should cost nothing until they are used. */
void *mem_raw(size_t size, struct error *err);

char *mem_text(const char *text, struct error *err);

/* A growing array; all zeros is an empty one. Release it with free(vec.at). */
#define VEC(type)                                                                                  \
    struct {                                                                                       \
        type *at;                                                                                  \
        size_t count, room;                                                                        \
    }

/* Appends a zeroed element and returns it, or NULL. Earlier elements may move. */
#define VEC_ADD(vec, err)                                                                          \
    (vec_grow(&(vec)->at, (vec)->count, &(vec)->room, sizeof *(vec)->at, err)                      \
         ? &(vec)->at[(vec)->count++]                                                              \
         : NULL)

/* Appends a value; false on failure. */
#define VEC_PUSH(vec, value, err)                                                                  \
    (vec_grow(&(vec)->at, (vec)->count, &(vec)->room, sizeof *(vec)->at, err) &&                   \
     ((vec)->at[(vec)->count++] = (value), true))

bool vec_grow(void *array, size_t count, size_t *room, size_t size, struct error *err);

/* Like qsort(), but equal elements keep their order, and an empty array needs no storage. */
void mem_sort(void *array, size_t count, size_t size, int (*compare)(const void *, const void *));

#endif
