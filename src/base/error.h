/* The one error type. A function that can fail takes one last, and returns false or NULL. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <stdbool.h>

/* To MinGW's gcc, "printf" is Microsoft's old one, which is not the one that is linked. */
#if defined(__MINGW32__) && !defined(__clang__)
#define PRINTF_LIKE(text, first) __attribute__((format(gnu_printf, text, first)))
#else
#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))
#endif

enum error_kind {
    ERROR_NONE,
    ERROR_FAILED,  /* the job cannot be done */
    ERROR_DAMAGED, /* bytes that were read break their format */
    ERROR_USAGE,   /* the caller's settings are wrong */
    ERROR_MEMORY,
    ERROR_CANCELLED,
};

enum { ERROR_TEXT_SIZE = 4096 };

/* The text reads "file:line: what is wrong; what to do". */
struct error {
    enum error_kind kind;
    char text[ERROR_TEXT_SIZE];
};

void error_set(struct error *err, enum error_kind kind, const char *format, ...) PRINTF_LIKE(3, 4);

/* Adds the system's words for `number` to the text, and the remedy where there is a usual one. */
void error_set_errno(struct error *err, int number, const char *format, ...) PRINTF_LIKE(3, 4);

/* What to do about a path that leads nowhere. */
const char *error_path_remedy(const char *path);

void error_set_memory(struct error *err);

/* Puts "PLACE: " before the text. */
void error_locate(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);

/* For `return FAIL(err, ...)`. Macros, so that static analysis sees the false. */
#define FAIL(err, ...) (error_set(err, ERROR_FAILED, __VA_ARGS__), false)
#define FAIL_DAMAGED(err, ...) (error_set(err, ERROR_DAMAGED, __VA_ARGS__), false)
#define FAIL_USAGE(err, ...) (error_set(err, ERROR_USAGE, __VA_ARGS__), false)
#define FAIL_ERRNO(err, number, ...) (error_set_errno(err, number, __VA_ARGS__), false)
#define FAIL_MEMORY(err) (error_set_memory(err), false)

#endif
