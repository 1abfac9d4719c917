/*
 * Linked into a test build of the program with --wrap, so that it sees the calls of our own code
 * and not those of the libraries.
 *
 * CABGEN_FAULT="KIND NUMBER ACTION" strikes the call of that kind with that number, from 1:
 *   fail   the call fails
 *   stay   it fails, and so does every later one of its kind
 *   kill   the process is killed before the call
 *   stop   the process stops itself before the call, for the test to signal or continue
 * Two faults may be given, with a comma between them. "fault struck" on standard error tells that
 * the first was reached.
 *
 * Most calls of an arena, vector or map need no new memory, so failing malloc() would try few of
 * their callers. The kind "site" therefore counts the first such call from each place in the code.
 */
#include "base/arena.h"
#include "base/map.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_FAULTS = 2, WORD_SIZE = 16, SITE_SLOTS = 4096 };

static struct fault {
    char kind[WORD_SIZE], action[WORD_SIZE];
    unsigned long number;
    atomic_ulong calls;
} faults[MOST_FAULTS];

static const char *take_word(const char *text, char *word)
{
    size_t size = strcspn(text, " ,");
    snprintf(word, WORD_SIZE, "%.*s", (int)size, text);
    return text + size + strspn(text + size, " ,");
}

__attribute__((constructor)) static void read_faults(void)
{
    const char *text = getenv("CABGEN_FAULT");
    for (size_t i = 0; text && i < MOST_FAULTS; i++) {
        char number[WORD_SIZE];
        text = take_word(take_word(take_word(text, faults[i].kind), number), faults[i].action);
        faults[i].number = strtoul(number, NULL, 10);
    }
}

static bool strikes(struct fault *fault)
{
    unsigned long call = atomic_fetch_add(&fault->calls, 1) + 1;
    if (call != fault->number)
        return call > fault->number && strcmp(fault->action, "stay") == 0;
    if (fault == &faults[0])
        fputs("fault struck\n", stderr);
    if (strcmp(fault->action, "kill") == 0)
        raise(SIGKILL);
    if (strcmp(fault->action, "stop") != 0)
        return true;
    raise(SIGSTOP);
    return false;
}

/* The kind "disk" is every call that changes the file system. */
static bool fails(const char *kind, int number)
{
    bool failed = false;
    for (size_t i = 0; i < MOST_FAULTS; i++)
        if (strcmp(faults[i].kind, kind) == 0 ||
            (strcmp(faults[i].kind, "disk") == 0 && number != ENOMEM))
            failed |= strikes(&faults[i]);
    if (failed)
        errno = number;
    return failed;
}

static bool is_new_site(uintptr_t site)
{
    static atomic_uintptr_t seen[SITE_SLOTS];
    for (size_t slot = site % SITE_SLOTS;; slot = (slot + 1) % SITE_SLOTS) {
        uintptr_t held = 0;
        if (atomic_compare_exchange_strong(&seen[slot], &held, site) || held == site)
            return held == 0;
    }
}

static bool site_fails(const void *site, struct error *err)
{
    if (!is_new_site((uintptr_t)site) || !fails("site", ENOMEM))
        return false;
    error_set_memory(err);
    return true;
}

#define SITE_FAILS() site_fails(__builtin_return_address(0), err)

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and parameter lists. */
#define WRAP(type, name, parameters, arguments, condition, failure)                                \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters;                                                                 \
    type __wrap_##name parameters                                                                  \
    {                                                                                              \
        return (condition) ? (failure) : __real_##name arguments;                                  \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

/* clang-format off */
WRAP(void *, malloc, (size_t size), (size), fails("alloc", ENOMEM), NULL)
WRAP(void *, calloc, (size_t count, size_t size), (count, size), fails("alloc", ENOMEM), NULL)
WRAP(void *, realloc, (void *old, size_t size), (old, size), fails("alloc", ENOMEM), NULL)

WRAP(void *, arena_new, (struct arena *arena, size_t count, size_t size, struct error *err),
     (arena, count, size, err), SITE_FAILS(), NULL)
WRAP(char *, arena_bytes, (struct arena *arena, const void *bytes, size_t size, struct error *err),
     (arena, bytes, size, err), SITE_FAILS(), NULL)
WRAP(char *, arena_text, (struct arena *arena, const char *text, struct error *err),
     (arena, text, err), SITE_FAILS(), NULL)
WRAP(char *, arena_path, (struct arena *arena, const char *a, const char *b, struct error *err),
     (arena, a, b, err), SITE_FAILS(), NULL)
WRAP(bool, vec_grow, (void *array, size_t count, size_t *room, size_t size, struct error *err),
     (array, count, room, size, err), SITE_FAILS(), false)
WRAP(bool, map_put, (struct map *map, struct hash key, size_t index, struct error *err),
     (map, key, index, err), SITE_FAILS(), false)

WRAP(ssize_t, pwrite64, (int fd, const void *data, size_t size, off_t offset),
     (fd, data, size, offset), fails("write", ENOSPC), -1)
WRAP(int, mkdir, (const char *path, mode_t mode), (path, mode), fails("create", ENOSPC), -1)
WRAP(int, chmod, (const char *path, mode_t mode), (path, mode), fails("create", EIO), -1)
WRAP(int, fsync, (int fd), (fd), fails("sync", EIO), -1)
WRAP(int, syncfs, (int fd), (fd), fails("sync", EIO), -1)
WRAP(int, rename, (const char *from, const char *to), (from, to), fails("rename", EIO), -1)
WRAP(int, linkat, (int a, const char *from, int b, const char *to, int flags),
     (a, from, b, to, flags), fails("link", EPERM), -1)
WRAP(int, unlinkat, (int fd, const char *path, int flags), (fd, path, flags),
     path[0] != '.' && fails("remove", EIO), -1)
WRAP(int, rmdir, (const char *path), (path), fails("remove", EIO), -1)
/* clang-format on */

char *__wrap_arena_printf(struct arena *arena, struct error *err, const char *format, ...)
    PRINTF_LIKE(3, 4);
char *__wrap_arena_printf(struct arena *arena, struct error *err, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    char *text = SITE_FAILS() ? NULL : arena_vprintf(arena, err, format, args);
    va_end(args);
    return text;
}

int __real_open64(const char *path, int flags, ...);
int __wrap_open64(const char *path, int flags, ...);
int __wrap_open64(const char *path, int flags, ...)
{
    if (!(flags & O_CREAT) && (flags & O_TMPFILE) != O_TMPFILE)
        return __real_open64(path, flags);
    va_list args;
    va_start(args, flags);
    mode_t mode = va_arg(args, mode_t);
    va_end(args);
    /* A refusal of O_TMPFILE is no failure: there is another way. */
    return fails(flags & O_CREAT ? "create" : "unnamed", ENOSPC) ? -1
                                                                 : __real_open64(path, flags, mode);
}
