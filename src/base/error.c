#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void append(struct error *err, const char *joint, const char *text)
{
    size_t used = strlen(err->text);
    snprintf(err->text + used, sizeof err->text - used, "%s%s", joint, text);
}

const char *error_path_remedy(const char *path)
{
    return strchr(path, '\\') ? "check the path, which takes / between directories and no drive"
                              : "check the path";
}

static const char *usual_remedy(int number, const char *text)
{
    switch (number) {
    case ENOENT:
    case ENOTDIR:
    case EISDIR:
        return error_path_remedy(text);
    case EACCES:
    case EPERM:
        return "check the permissions";
    case ENOSPC:
#ifdef EDQUOT
    case EDQUOT:
#endif
        return "free some space, or use another disk";
    case EFBIG:
        return "raise the file size limit (ulimit -f), or use another file system";
    case EMFILE:
        return "raise the limit on open files (ulimit -n)";
    case EROFS:
        return "choose a place that can be written";
    case ELOOP:
        return "remove the loop of symbolic links";
    case ENAMETOOLONG:
        return "use a shorter path";
    case EIO:
        return "check the disk, then run again";
    default:
        return NULL;
    }
}

void error_set(struct error *err, enum error_kind kind, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(err->text, sizeof err->text, format, args);
    va_end(args);
    err->kind = kind;
}

void error_set_errno(struct error *err, int number, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(err->text, sizeof err->text, format, args);
    va_end(args);
    err->kind = number == ENOMEM ? ERROR_MEMORY : ERROR_FAILED;

    append(err, ": ", strerror(number));
    const char *remedy = usual_remedy(number, err->text);
    if (remedy)
        append(err, "; ", remedy);
}

void error_set_memory(struct error *err)
{
    error_set(err, ERROR_MEMORY, "out of memory; free some, or use fewer threads (--jobs)");
}

void error_locate(struct error *err, const char *format, ...)
{
    struct error inner = *err;
    va_list args;
    va_start(args, format);
    vsnprintf(err->text, sizeof err->text, format, args);
    va_end(args);
    append(err, ": ", inner.text);
}
