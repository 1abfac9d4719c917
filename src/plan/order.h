/*
 * An order of files that compresses better than their paths'. A file's place follows from its own
 * path, so no change to another file moves it.
 */
#ifndef PLAN_ORDER_H
#define PLAN_ORDER_H

/* All zeros is a key that equals every other such. */
struct order_key {
    unsigned kind;
    const char *name; /* within the path; NULL where files of this kind stay in path order */
};

struct order_key order_key_of(const char *path);

/* Files with equal keys keep the order of their paths. */
int order_compare(struct order_key a, struct order_key b);

#endif
