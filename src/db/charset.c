#include "db/charset.h"

#include "base/findings.h"
#include "base/text.h"
#include "db/msi.h"

#include <string.h>

enum { UNDECODED_BYTE = 0xF700, LONGEST_CHARACTER = 4 };

unsigned charset_effective(unsigned number)
{
    return number == CODEPAGE_NEUTRAL ? CODEPAGE_WESTERN : number;
}

/* Tabs, names and keys are ASCII in every database, which rules out UTF-16 and EBCDIC. */
static bool open_converter(struct charset *charset, unsigned number, struct error *err)
{
    *charset = (struct charset){.number = number, .converter = codepage_open(number, err)};
    if (!charset->converter)
        return false;
    bool keeps_ascii = codepage_encode(charset->converter, "A", 1, &charset->check) &&
                       charset->check.size == 1 && charset->check.data[0] == 'A';
    return buf_ok(&charset->check, err) &&
           (keeps_ascii ||
            FAIL(err, "a package cannot have code page %u; use one such as 1252 or 65001", number));
}

bool charset_open_input(struct charset *charset, unsigned number, struct error *err)
{
    if (open_converter(charset, charset_effective(number), err))
        return true;
    if (err->kind == ERROR_MEMORY)
        return false;
    charset_free(charset);
    bool ok = open_converter(charset, CODEPAGE_NEUTRAL, err);
    charset->number = number;
    return ok;
}

bool charset_open_output(struct charset *charset, const struct db *db, unsigned number,
                         struct error *err)
{
    if (!db->msi || charset_effective(number) != charset_effective(db->read_codepage))
        return open_converter(charset, charset_effective(number), err);
    bool ok = charset_open_input(charset, number, err);
    charset->originals = &db->msi->strings;
    return ok;
}

void charset_free(struct charset *charset)
{
    codepage_free(charset->converter);
    buf_free(&charset->bytes);
    buf_free(&charset->check);
    *charset = (struct charset){0};
}

static bool decode_whole(struct charset *charset, const uint8_t *bytes, size_t size,
                         struct buf *out)
{
    size_t start = out->size;
    /* iconv lets code points beyond Unicode through. */
    bool exact = codepage_decode(charset->converter, bytes, size, out) &&
                 text_is_utf8(buf_text(out) + start);
    if (!exact)
        buf_cut(out, start);
    return exact;
}

static size_t decode_character(struct charset *charset, const uint8_t *bytes, size_t left,
                               struct buf *out)
{
    if (bytes[0] < 0x80) {
        buf_add_u8(out, bytes[0] ? bytes[0] : CELL_NUL);
        return 1;
    }
    for (size_t size = 1; size <= LESSER(left, LONGEST_CHARACTER) && bytes[size - 1]; size++)
        if (decode_whole(charset, bytes, size, out))
            return size;
    text_add_char(out, (uint32_t)UNDECODED_BYTE + bytes[0]);
    return 1;
}

void charset_decode(struct charset *charset, const uint8_t *bytes, size_t size, struct buf *out)
{
    if (!memchr(bytes, 0, size) && decode_whole(charset, bytes, size, out))
        return;
    for (size_t at = 0; at < size;)
        at += decode_character(charset, bytes + at, size - at, out);
}

bool charset_encode(struct charset *charset, const char *text, struct error *err)
{
    struct buf *bytes = &charset->bytes, *check = &charset->check;
    buf_cut(bytes, 0);
    buf_cut(check, 0);
    uint32_t id = charset->originals ? strings_id(charset->originals, text) : 0;
    if (id) {
        strings_add_bytes(charset->originals, id, bytes);
        return buf_ok(bytes, err);
    }
    if (text_is_ascii(text)) {
        buf_add_text(bytes, text);
        return buf_ok(bytes, err);
    }
    /* Some converters put a look-alike without saying so: 932 has a backslash for a yen sign. */
    bool exact = codepage_encode(charset->converter, text, strlen(text), bytes) &&
                 codepage_decode(charset->converter, bytes->data, bytes->size, check) &&
                 strcmp(buf_text(check), text) == 0;
    return buf_ok(bytes, err) && buf_ok(check, err) &&
           (exact || FAIL(err,
                          "\"%.300s\" cannot be written in code page %u; change the text, or set "
                          "Codepage = 65001",
                          text, charset->number));
}

/* A pass over every cell that is not ASCII. */
struct survey {
    struct charset charset;
    struct observer *observer; /* NULL to tell nobody */
    const char *place;
    bool has_new_text, all_fits;
};

static bool tell_misfit(struct survey *survey, const struct table *table, size_t row, size_t column,
                        struct error *err)
{
    struct buf key = {0};
    table_add_key(table, row, '/', &key);
    bool ok = buf_ok(&key, err);
    if (ok)
        finding_tell(survey->observer, FIND_TEXT_OUTSIDE_CODEPAGE, survey->place,
                     "\"%.300s\" (%s of %s row %.100s) cannot be written in code page %u",
                     table_text(table, row, column), table->columns[column].name, table->name,
                     buf_text(&key), survey->charset.number);
    buf_free(&key);
    return ok;
}

static bool survey_table(struct survey *survey, const struct db *db, const struct table *table,
                         bool ascii_only, struct error *err)
{
    for (size_t row = 0; row < table->row_count; row++) {
        for (size_t column = 0; column < table->column_count; column++) {
            const char *text = table_text(table, row, column);
            if (!text || table->columns[column].kind != COLUMN_TEXT || text_is_ascii(text))
                continue;
            bool is_old = db->msi && strings_id(&db->msi->strings, text);
            survey->has_new_text |= !is_old;
            if (ascii_only ? is_old && db->read_codepage == CODEPAGE_NEUTRAL
                           : charset_encode(&survey->charset, text, err))
                continue;
            if (!ascii_only && err->kind == ERROR_MEMORY)
                return false;
            survey->all_fits = false;
            if (survey->observer && !tell_misfit(survey, table, row, column, err))
                return false;
        }
    }
    return true;
}

static bool run_survey(struct survey *survey, const struct db *db, unsigned number,
                       struct error *err)
{
    bool ok = charset_open_output(&survey->charset, db, number, err);
    if (!ok && survey->place && err->kind != ERROR_MEMORY)
        error_locate(err, "%s", survey->place);
    survey->charset.number = number;
    survey->all_fits = true;
    for (size_t i = 0; ok && i < db->tables.tables.count; i++) {
        const struct table *table = db->tables.tables.at[i];
        /* The summary has a code page of its own. */
        if (table != db->summary)
            ok = survey_table(survey, db, table, number == CODEPAGE_NEUTRAL, err);
    }
    charset_free(&survey->charset);
    return ok;
}

bool db_choose_codepage(struct db *db, int wanted, const char *place, struct observer *observer,
                        struct error *err)
{
    unsigned number = wanted == DB_UNKNOWN ? db->read_codepage : (unsigned)wanted;
    if (wanted == DB_UNKNOWN && number == CODEPAGE_NEUTRAL) {
        struct survey trial = {0};
        if (!run_survey(&trial, db, CODEPAGE_WESTERN, err))
            return false;
        if (trial.has_new_text)
            number = trial.all_fits ? CODEPAGE_WESTERN : CODEPAGE_UTF8;
    }
    db->codepage = number;
    struct survey survey = {.observer = observer, .place = place};
    return run_survey(&survey, db, number, err);
}
