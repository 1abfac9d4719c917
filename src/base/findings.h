/*
 * The one table of findings. Its rows are in base/findings/, a file for each area, and read
 *
 *     FINDING(KIND, "name", ERROR or WARNING or NOTE, "predicts" or NULL, "remedy" or NULL)
 *
 * which makes FIND_KIND. The names are public and stay for good, and the manual lists each.
 */
#ifndef BASE_FINDINGS_H
#define BASE_FINDINGS_H

#include "base/observer.h"

enum finding_kind {
#define FINDING(kind, name, severity, predicts, remedy) FIND_##kind,
#include "base/findings/all.def"
#undef FINDING
    FINDING_KINDS
};

/* `place` is the file, line, row or cabinet, and may be NULL. */
void finding_tell(struct observer *observer, enum finding_kind kind, const char *place,
                  const char *format, ...) PRINTF_LIKE(4, 5);

/* A row of the table, with no place or message. */
struct finding finding_of(enum finding_kind kind);

/* For a case that needs another severity, remedy or prediction: change finding_of()'s row. */
void finding_tell_as(struct observer *observer, struct finding row, const char *place,
                     const char *format, ...) PRINTF_LIKE(4, 5);

/* Returned by value, so that `place_printf(...).text` can stand in an argument list. */
struct place_text {
    char text[512];
};

struct place_text place_printf(const char *format, ...) PRINTF_LIKE(1, 2);

/* Gathers a fault that a tool makes in every file alike, so that it is told once. */
struct habit {
    const char *first;
    size_t count;
};

void habit_add(struct habit *habit, const char *name);

/* "NAME what", and how many more there are. Nothing, if there was none. */
void habit_tell(const struct habit *habit, struct observer *observer, enum finding_kind kind,
                const char *place, const char *what);

#endif
