#include "makecab/format.h"

#include "base/mem.h"
#include "base/text.h"
#include "makecab/stamp.h"

#include <inttypes.h>
#include <string.h>

enum field { DISK, LABEL, CAB, CAB_NAME, NUMBER, NAME, SIZE, DATE, TIME, ATTR, CSUM, NO_FIELD };

static const char field_names[NO_FIELD][8] = {"disk#", "label", "cab#", "cabfile", "file#", "file",
                                              "size",  "date",  "time", "attr",    "csum"};

static const enum field section_ends[INF_SECTION_COUNT] = {CAB, NUMBER, NO_FIELD};

static enum field find_field(const char *text, size_t length)
{
    char name[sizeof field_names[0]] = "";
    if (length < sizeof name)
        memcpy(name, text, length);
    enum field field = DISK;
    while (field < NO_FIELD && !text_same_caseless(name, field_names[field]))
        field++;
    return field;
}

static bool refuse_field(const char *text, size_t length, enum inf_section section,
                         struct error *err)
{
    struct buf known = {0};
    for (enum field field = DISK; field < section_ends[section]; field++)
        buf_printf(&known, " *%s*", field_names[field]);
    if (buf_ok(&known, err))
        error_set(err, ERROR_FAILED, "the field *%.*s* is not supported in these lines; use%s",
                  (int)length, text, buf_text(&known));
    buf_free(&known);
    return false;
}

bool format_check(const char *format, enum inf_section section, bool *has_checksum,
                  struct error *err)
{
    bool is_in_braces = false;
    *has_checksum = false;
    for (const char *at = format; *at; at++) {
        if (*at == '{' && is_in_braces)
            return FAIL(err, "'%s' has braces within braces; close the first pair", format);
        is_in_braces = *at == '{' || (is_in_braces && *at != '}');
        if (*at != '*')
            continue;
        size_t length = strcspn(++at, "*");
        if (!at[length])
            return FAIL(err, "'%s' has a * that nothing closes; write ** for a star", format);
        enum field field = find_field(at, length);
        if (length && field >= section_ends[section])
            return refuse_field(at, length, section, err);
        *has_checksum |= field == CSUM;
        at += length;
    }
    return !is_in_braces || FAIL(err, "'%s' has a { that nothing closes; add the }", format);
}

static void add_field(struct buf *out, enum field field, const struct inf_line *line)
{
    switch (field) {
    case DISK:
        buf_printf(out, "%u", line->disk);
        break;
    case LABEL:
        buf_add_text(out, line->label);
        break;
    case CAB:
        buf_printf(out, "%zu", line->cabinet);
        break;
    case CAB_NAME:
        buf_add_text(out, line->cabinet_name);
        break;
    case NUMBER:
        buf_printf(out, "%zu", line->number);
        break;
    case NAME:
        buf_add_text(out, line->name);
        break;
    case SIZE:
        buf_printf(out, "%" PRIu64, line->size);
        break;
    case DATE:
        stamp_add_date(out, line->date, line->has_iso_date);
        break;
    case TIME:
        stamp_add_time(out, line->date);
        break;
    case ATTR:
        stamp_add_attributes(out, line->attributes);
        break;
    case CSUM:
        buf_printf(out, "%" PRIx32, line->checksum);
        break;
    case NO_FIELD:
        buf_add_text(out, "*");
        break;
    }
}

void format_fill(const char *format, const struct inf_line *line, struct buf *out)
{
    size_t braces_at = 0;
    bool is_in_braces = false, has_empty_field = false;
    for (const char *at = format; *at; at++) {
        if (*at == '*') {
            size_t length = strcspn(++at, "*"), before = out->size;
            add_field(out, find_field(at, length), line);
            has_empty_field |= out->size == before;
            at += length;
        } else if (*at == '{') {
            braces_at = out->size;
            is_in_braces = true;
            has_empty_field = false;
        } else if (*at == '}' && is_in_braces) {
            if (has_empty_field)
                buf_cut(out, braces_at);
            is_in_braces = false;
        } else {
            buf_add(out, at, 1);
        }
    }
}
