#include "makecab/path_list.h"

#include "base/chars.h"
#include "base/codepage.h"
#include "base/input.h"

#include <string.h>

enum { LARGEST_LIST = 256 * 1024 * 1024, READ_STEP = 65536 };

static bool read_input(struct buf *bytes, struct observer *observer, struct error *err)
{
    size_t got;
    do {
        size_t size = bytes->size;
        if (size > LARGEST_LIST)
            return FAIL(err, INPUT_NAME ": it is too long for a list; give one path a line");
        uint8_t *room = buf_extend(bytes, READ_STEP);
        if (!buf_ok(bytes, err) || !input_read(room, READ_STEP, &got, observer, err))
            return false;
        buf_cut(bytes, size + got);
    } while (got == READ_STEP);
    return true;
}

static bool read_file(const char *name, struct arena *arena, struct buf *bytes,
                      struct os_stat *stat, struct error *err)
{
    const char *path = os_path_import(arena, name, err);
    return path && os_read_file(path, LARGEST_LIST, bytes, err) && os_stat(path, stat, err);
}

bool path_list_open(struct path_list *list, const char *name, struct arena *arena,
                    struct observer *observer, struct error *err)
{
    *list = (struct path_list){.stat.kind = OS_ABSENT};
    struct buf bytes = {0};
    bool is_unicode;
    bool ok = (strcmp(name, "-") == 0 ? read_input(&bytes, observer, err)
                                      : read_file(name, arena, &bytes, &list->stat, err)) &&
              codepage_read_saved(bytes.data, bytes.size, &list->text, &is_unicode, err) &&
              (strlen(buf_text(&list->text)) == list->text.size ||
               FAIL(err, "%s: the list holds a NUL; give one path a line", name));
    list->rest = (char *)list->text.data;
    buf_free(&bytes);
    return ok;
}

/* No name on Windows holds a quote or ends in a blank, so those belong to the list. */
static char *trim(char *line)
{
    size_t length = strlen(line);
    while (length && strchr(" \t", line[length - 1]))
        length--;
    bool is_quoted = length > 1 && line[0] == '"' && line[length - 1] == '"';
    line[length - is_quoted] = '\0';
    return line + is_quoted;
}

const char *path_list_next(struct path_list *list)
{
    while (list->rest) {
        const char *end = list->rest + strcspn(list->rest, "\r\n");
        bool is_crlf = end[0] == '\r' && end[1] == '\n';
        const char *path = trim(chars_take(&list->rest, "\r\n"));
        if (is_crlf)
            list->rest++;
        list->line++;
        if (*path)
            return path;
    }
    return NULL;
}

void path_list_free(struct path_list *list)
{
    buf_free(&list->text);
}
