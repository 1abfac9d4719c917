/* The limits of Linux's control groups, of version 1 or 2. Other systems lack these files. */
#include "base/chars.h"
#include "base/os.h"
#include "base/os_thread.h"

#include <limits.h>

enum { LONGEST_LIST = 8192, LONGEST_VALUE = 64 };

/* These files claim to be empty, so they are read to their end. One that is not there is "". */
static void read_text(const char *directory, const char *name, char *text, size_t room)
{
    struct error ignored;
    struct os_path path;
    struct os_stat stat;
    size_t size = 0;
    int fd = os_path_set(&path, &ignored, "%s/%s", directory, name)
                 ? os_open(path.text, &stat, &ignored)
                 : -1;
    if (fd < 0 || !os_read_some(fd, name, 0, text, room - 1, &size, &ignored))
        size = 0;
    os_close(fd);
    text[size] = '\0';
}

/* The number that is word `index` of the file; 0 for "max", -1 and whatever else. */
static uint64_t read_number(const char *directory, const char *name, unsigned index)
{
    char text[LONGEST_VALUE], *rest = text, *word = NULL;
    read_text(directory, name, text, sizeof text);
    for (unsigned i = 0; i <= index; i++)
        word = rest ? chars_take(&rest, " ") : NULL;
    return word && *word >= '0' && *word <= '9' ? strtoull(word, NULL, 10) : 0;
}

static void limit_cpus(struct os_quota *quota, uint64_t time, uint64_t period)
{
    if (time && period)
        quota->cpus = (unsigned)LESSER(quota->cpus, (time - 1) / period + 1);
}

static void limit_memory(struct os_quota *quota, uint64_t bytes)
{
    if (bytes)
        quota->memory = LESSER(quota->memory, bytes);
}

static void read_group(struct os_quota *quota, const char *group)
{
    limit_cpus(quota, read_number(group, "cpu.max", 0), read_number(group, "cpu.max", 1));
    limit_cpus(quota, read_number(group, "cpu.cfs_quota_us", 0),
               read_number(group, "cpu.cfs_period_us", 0));
    limit_memory(quota, read_number(group, "memory.max", 0));
    limit_memory(quota, read_number(group, "memory.high", 0));
    limit_memory(quota, read_number(group, "memory.limit_in_bytes", 0));
}

/* Each group above limits too, and a container often has only its own, mounted as the top. */
static void read_hierarchy(struct os_quota *quota, const char *root, const char *controllers,
                           char *group)
{
    for (char *slash = group; slash;) {
        struct error ignored;
        struct os_path path;
        if (os_path_set(&path, &ignored, "%s/sys/fs/cgroup/%s%s", root, controllers, group))
            read_group(quota, path.text);
        if ((slash = strrchr(group, '/')))
            *slash = '\0';
    }
}

struct os_quota os_quota_below(const char *root)
{
    struct os_quota quota = {UINT_MAX, UINT64_MAX};
    char list[LONGEST_LIST];
    read_text(root, "proc/self/cgroup", list, sizeof list);
    for (char *lines = list; lines;) {
        /* A line is "number:controllers:group", and version 2 names no controllers. */
        char *rest = chars_take(&lines, "\n");
        chars_take(&rest, ":");
        const char *controllers = rest ? chars_take(&rest, ":") : "";
        if (rest && (!*controllers || strstr(controllers, "cpu") || strstr(controllers, "memory")))
            read_hierarchy(&quota, root, controllers, rest);
    }
    return quota;
}
