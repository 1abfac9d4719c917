/*
 * Files and directories. Short reads, short writes and EINTR end here. Each os*.h has its calls in
 * posix/ and in windows/, where a descriptor is a handle and a junction counts as a link.
 */
#ifndef BASE_OS_H
#define BASE_OS_H

#include "base/arena.h"
#include "base/buf.h"
#include "base/hash.h"
#include "base/mem.h"
#include "base/os_path.h"

enum os_kind { OS_ABSENT, OS_FILE, OS_DIRECTORY, OS_LINK, OS_SPECIAL };

/* The attributes of DOS. Elsewhere every file has OS_ARCHIVE, and its mode decides OS_READ_ONLY. */
enum { OS_READ_ONLY = 0x01, OS_HIDDEN = 0x02, OS_SYSTEM = 0x04, OS_ARCHIVE = 0x20 };

struct os_stat {
    enum os_kind kind;
    unsigned mode, attributes;
    uint32_t owner, group; /* 0 on Windows */
    uint64_t size, device, inode;
    int64_t modified_s;
    uint32_t modified_ns;
    int64_t changed_ns; /* the change time, which setting a date does not bring back */
};

typedef VEC(const char *) os_names;

/* A path that is not there is no failure: its kind is OS_ABSENT. os_stat follows links. */
bool os_stat(const char *path, struct os_stat *stat, struct error *err);
bool os_stat_link(const char *path, struct os_stat *stat, struct error *err);
bool os_stat_fd(int fd, const char *name, struct os_stat *stat, struct error *err);

bool os_same_file(const struct os_stat *a, const struct os_stat *b);

/* A map key that is the same for every name of one file. */
struct hash os_identity(const struct os_stat *stat);

/* The same file, with the same size and times. */
bool os_unchanged(const struct os_stat *a, const struct os_stat *b);

/* Opens a regular file, or returns -1. It never blocks, not even on a FIFO. */
int os_open(const char *path, struct os_stat *stat, struct error *err);

/* For descriptors that were only read, or whose content is given up; takes -1. */
void os_close(int fd);

/* `name` is for messages. The first reads until `size` bytes or the end of the file. */
bool os_read_some(int fd, const char *name, uint64_t offset, void *data, size_t size, size_t *got,
                  struct error *err);
bool os_read(int fd, const char *name, uint64_t offset, void *data, size_t size, struct error *err);
bool os_write(int fd, const char *name, uint64_t offset, const void *data, size_t size,
              struct error *err);

/* Appends a whole regular file to `out`; one of more than `limit` bytes is refused. */
bool os_read_file(const char *path, uint64_t limit, struct buf *out, struct error *err);

/* Appends the names in a directory, without "." and "..", in byte order. */
bool os_list(const char *path, struct arena *arena, os_names *names, struct error *err);

/* A file without a name in `directory`, or in $TMPDIR when that is NULL; -1 on failure. */
int os_scratch(const char *directory, struct error *err);

/* The time of day, on the scale of `changed_ns`. */
int64_t os_now_ns(void);

void os_pause_ms(unsigned milliseconds);

/* What the local wall clock shows at that instant; both are seconds since 1970. */
int64_t os_local_seconds(int64_t utc);

/* The code page in which Windows keeps text that is not Unicode; 0 on other systems. */
unsigned os_local_codepage(void);

/* The CPUs that this process may use. */
unsigned os_cpu_count(void);

unsigned os_open_file_limit(void);

#endif
