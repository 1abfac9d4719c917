/* The state that the steps of matching share. Rows are numbered as in the model. */
#ifndef MATCH_MATCHER_H
#define MATCH_MATCHER_H

#include "match/match.h"

/* The ways to a file, in the order in which they count. */
enum way { BY_NOTHING, BY_LAYOUT, BY_SOURCE, BY_KEY, BY_TARGET, BY_INSTALLED, BY_TAIL };

/* Every index of a row or a file may be NO_INDEX. */
struct match_row {
    const char *source, *target; /* in composed form */

    /* The files at its source path, its key, its target path, and its path once installed. */
    size_t at_source, at_key, at_target, at_installed;

    enum way way;
    size_t file;
    size_t next; /* another row that takes the same file */
    bool is_ambiguous;
};

struct match_file {
    size_t twin;   /* the next file whose path differs only in case */
    size_t pinned; /* a row that [Sources] gives it to */
    size_t taker;  /* the first of the other rows that take it */
};

struct matcher {
    const struct model *model;
    const char *const *paths;
    struct observer *observer;
    struct match_row *rows;
    struct match_file *files;
    size_t row_count, file_count;
    struct map by_path; /* without regard to case, to the first of its twins */
    struct arena arena;
};

size_t matcher_find(const struct matcher *matcher, const char *path);
void matcher_take(struct matcher *matcher, size_t row, size_t file, enum way way);
bool matcher_is_taken(const struct matcher *matcher, size_t file);

/* Whether the row's source or target path leads to the file. */
bool match_is_rooted_at(const struct match_row *row, size_t file);

/* Whether one of the row's whole paths leads to the file. */
bool match_lies_at(const struct match_row *row, size_t file);

/* Whether nothing in the two rows says that they were different files. */
bool match_are_alike(const struct matcher *matcher, size_t a, size_t b);

bool match_by_paths(struct matcher *matcher, struct error *err);
bool match_by_tails(struct matcher *matcher, struct error *err);

/* Tells that the row could take either file, or any twin of the second, and gives it none. */
bool match_tell_files(struct matcher *matcher, size_t row, size_t file, size_t other,
                      struct error *err);

/* Tells of each file that has twins, or several takers that are not plainly one file. */
bool match_tell_disputes(struct matcher *matcher, struct error *err);

#endif
