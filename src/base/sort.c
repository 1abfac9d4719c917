/*
 * A merge sort that needs no heap. Each system's qsort() leaves equal elements in another order,
 * which could reach the output.
 */
#include "base/mem.h"

#include <string.h>

enum { SPARE_SIZE = 16 * 1024 };

struct sorter {
    size_t size;
    int (*compare)(const void *, const void *);
    char *spare;
};

static bool is_before(const struct sorter *sorter, const char *a, const char *b)
{
    return sorter->compare(a, b) < 0;
}

static void swap(const struct sorter *sorter, char *a, char *b, size_t bytes)
{
    for (size_t step; bytes > 0; a += step, b += step, bytes -= step) {
        step = LESSER(bytes, SPARE_SIZE);
        memcpy(sorter->spare, a, step);
        memcpy(a, b, step);
        memcpy(b, sorter->spare, step);
    }
}

/* Moves the `right` bytes in front of the `left` bytes before them. */
static void rotate(const struct sorter *sorter, char *start, size_t left, size_t right)
{
    while (left > 0 && right > 0) {
        if (left <= right) {
            swap(sorter, start, start + left, left);
            start += left;
            right -= left;
        } else {
            swap(sorter, start + left - right, start + left, right);
            left -= right;
        }
    }
}

static void merge_through_spare(const struct sorter *sorter, char *to, size_t left, size_t right)
{
    size_t size = sorter->size;
    const char *a = sorter->spare, *a_end = a + left * size;
    const char *b = to + left * size, *b_end = b + right * size;
    memcpy(sorter->spare, to, left * size);
    for (; a < a_end && b < b_end; to += size) {
        const char **least = is_before(sorter, b, a) ? &b : &a;
        memcpy(to, *least, size);
        *least += size;
    }
    memcpy(to, a, (size_t)(a_end - a));
}

/* NOLINTNEXTLINE(misc-no-recursion): each level halves the left run. */
static void merge(const struct sorter *sorter, char *start, size_t left, size_t right)
{
    size_t size = sorter->size;
    char *middle = start + left * size;
    if (left == 0 || right == 0 || !is_before(sorter, middle, middle - size))
        return;
    if (left * size <= SPARE_SIZE) {
        merge_through_spare(sorter, start, left, right);
        return;
    }
    /* The middle of the left run goes to its place, with a smaller merge on either side. */
    size_t half = left / 2, lower = 0;
    for (size_t upper = right; lower < upper;) {
        size_t probe = lower + (upper - lower) / 2;
        if (is_before(sorter, middle + probe * size, start + half * size))
            lower = probe + 1;
        else
            upper = probe;
    }
    rotate(sorter, start + half * size, (left - half) * size, lower * size);
    merge(sorter, start, half, lower);
    merge(sorter, start + (half + lower + 1) * size, left - half - 1, right - lower);
}

static void sort(struct sorter sorter, char *array, size_t count)
{
    _Alignas(max_align_t) char spare[SPARE_SIZE];
    sorter.spare = spare;
    for (size_t width = 1; width < count; width *= 2)
        for (size_t at = 0; at + width < count; at += 2 * width)
            merge(&sorter, array + at * sorter.size, width, LESSER(width, count - at - width));
}

void mem_sort(void *array, size_t count, size_t size, int (*compare)(const void *, const void *))
{
    sort((struct sorter){.size = size, .compare = compare}, array, count);
}
