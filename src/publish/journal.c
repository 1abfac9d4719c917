/*
 * The list of a commit's changes: a heading, then for each a letter, its number, its name
 * and the marks of the old and the new file, then the hash of all that. Version 1 has no marks.
 */
#include "publish/internal.h"

#include "base/bytes.h"

#define HEADING "cabgen journal 2"
#define FIRST_HEADING "cabgen journal 1"
#define IDLE_NAME JOURNAL_NAME ".idle" /* before and after the commit */

enum { LETTER_PUT = 'P', LETTER_REMOVE = 'R', JOURNAL_LIMIT = 1 << 30 };

static bool locate(const struct publish *publish, struct os_path *live, struct os_path *idle,
                   struct error *err)
{
    return os_path_set(live, err, "%s/" JOURNAL_NAME, publish->stage.text) &&
           os_path_set(idle, err, "%s/" IDLE_NAME, publish->stage.text);
}

struct file_mark file_mark_of(const struct os_stat *stat)
{
    if (stat->kind != OS_FILE)
        return (struct file_mark){0};
    return (struct file_mark){true, stat->size, stat->modified_s, stat->modified_ns};
}

static bool add_mark(struct buf *bytes, const char *path, struct error *err)
{
    struct os_stat stat;
    if (!os_stat_link(path, &stat, err))
        return false;
    struct file_mark mark = file_mark_of(&stat);
    buf_add_u8(bytes, mark.is_file);
    buf_add_le64(bytes, mark.size);
    buf_add_le64(bytes, (uint64_t)mark.modified_s);
    buf_add_le32(bytes, mark.modified_ns);
    return true;
}

static struct file_mark take_mark(struct cursor *cursor)
{
    struct file_mark mark = {.is_file = cursor_u8(cursor)};
    mark.size = cursor_le64(cursor);
    mark.modified_s = (int64_t)cursor_le64(cursor);
    mark.modified_ns = cursor_le32(cursor);
    return mark;
}

static bool add_change(struct buf *bytes, const struct staged *staged, struct error *err)
{
    struct os_path fresh;
    if (staged->kind != CHANGE_PUT && staged->kind != CHANGE_REMOVE)
        return true;
    buf_add_u8(bytes, staged->kind == CHANGE_PUT ? LETTER_PUT : LETTER_REMOVE);
    buf_add_le32(bytes, staged->number);
    buf_add(bytes, staged->name, strlen(staged->name) + 1);
    return add_mark(bytes, staged->path, err) && staged_new_path(staged, &fresh, err) &&
           add_mark(bytes, fresh.text, err);
}

static bool write_journal(const struct publish *publish, const char *path, struct error *err)
{
    struct buf bytes = {0};
    buf_add(&bytes, HEADING, sizeof HEADING);
    bool ok = true;
    for (size_t i = 0; ok && i < publish->changes.count; i++)
        ok = add_change(&bytes, publish->changes.at[i], err);
    struct hash hash = hash_of(buf_text(&bytes), bytes.size);
    buf_add(&bytes, hash.bytes, sizeof hash.bytes);

    int fd = ok && buf_ok(&bytes, err) ? os_create(path, path, err) : -1;
    ok = fd >= 0 && os_write(fd, path, 0, bytes.data, bytes.size, err) && os_sync(fd, path, err);
    os_close(fd);
    buf_free(&bytes);
    return ok;
}

bool journal_begin(struct publish *publish, struct error *err)
{
    struct os_path live, idle;
    if (!locate(publish, &live, &idle, err) || !write_journal(publish, idle.text, err) ||
        !os_rename(idle.text, live.text, live.text, err))
        return false;
    publish->is_unfinished = true;
    return os_sync_path(publish->stage.text, publish->directory, err) &&
           os_sync_path(publish->directory, publish->directory, err);
}

bool journal_end(struct publish *publish, struct error *err)
{
    struct os_path live, idle;
    if (!locate(publish, &live, &idle, err) || !os_rename(live.text, idle.text, live.text, err))
        return false;
    if (os_sync_path(publish->stage.text, publish->directory, err)) {
        publish->is_unfinished = false;
        return true;
    }
    /* The caller will undo the commit, which is only safe under a journal. */
    struct error ignored;
    publish->is_unfinished = os_rename(idle.text, live.text, live.text, &ignored);
    return false;
}

static bool damaged(const struct publish *publish, struct error *err)
{
    return FAIL_DAMAGED(err,
                        "%s/" JOURNAL_NAME
                        ": it is damaged, so the stopped run that left it cannot "
                        "be completed; move %s away, and run again with --clean",
                        publish->stage.text, publish->stage.text);
}

static bool parse(struct publish *publish, const struct buf *bytes, bool *has_marks,
                  struct error *err)
{
    if (bytes->size < sizeof(struct hash))
        return damaged(publish, err);
    struct cursor cursor = cursor_over(bytes->data, bytes->size - sizeof(struct hash));
    struct hash hash = hash_of(cursor.data, cursor.size);
    const char *heading = cursor_text(&cursor);
    *has_marks = strcmp(heading, HEADING) == 0;
    if (memcmp(hash.bytes, bytes->data + cursor.size, sizeof hash.bytes) != 0 ||
        (!*has_marks && strcmp(heading, FIRST_HEADING) != 0))
        return damaged(publish, err);
    while (cursor_left(&cursor) > 0) {
        uint8_t letter = cursor_u8(&cursor);
        uint32_t number = cursor_le32(&cursor);
        const char *name = cursor_text(&cursor);
        struct file_mark marks[2] = {{0}};
        for (size_t i = 0; *has_marks && i < COUNT_OF(marks); i++)
            marks[i] = take_mark(&cursor);
        if (cursor.overrun || (letter != LETTER_PUT && letter != LETTER_REMOVE) ||
            !guard_name_is_inside(name))
            return damaged(publish, err);
        struct staged *staged = publish_add_change(publish, name, err);
        if (!staged)
            return false;
        staged->number = number;
        staged->old_mark = marks[0];
        staged->new_mark = marks[1];
        staged->kind = letter == LETTER_PUT ? CHANGE_PUT : CHANGE_REMOVE;
    }
    return true;
}

bool journal_read(struct publish *publish, struct journal_facts *facts, struct error *err)
{
    struct os_path live, idle;
    struct os_stat stat = {0};
    struct buf bytes = {0};
    bool ok = locate(publish, &live, &idle, err) && os_stat(live.text, &stat, err) &&
              os_read_file(live.text, JOURNAL_LIMIT, &bytes, err) &&
              parse(publish, &bytes, &facts->has_marks, err);
    facts->mark = file_mark_of(&stat);
    buf_free(&bytes);
    return ok;
}

bool publish_is_unfinished(const char *directory, bool *unfinished, struct error *err)
{
    struct os_path path;
    struct os_stat stat;
    if (!os_path_set(&path, err, "%s/" STAGE_NAME "/" JOURNAL_NAME, *directory ? directory : ".") ||
        !os_stat_link(path.text, &stat, err))
        return false;
    *unfinished = stat.kind != OS_ABSENT;
    return true;
}
