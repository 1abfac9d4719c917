/* Which code page a database is written in, and which texts do not fit it. */
#include "base/findings.h"
#include "base/text.h"
#include "db/cell_encoder.h"
#include "db/msi.h"

/* A pass over every cell that is not ASCII. */
struct survey {
    struct cell_encoder encoder;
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
                     buf_text(&key), survey->encoder.charset.number);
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
                           : cell_encode(&survey->encoder, text, err))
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
    bool ok = cell_encoder_open(&survey->encoder, db, number, err);
    if (!ok && survey->place && err->kind != ERROR_MEMORY)
        error_locate(err, "%s", survey->place);
    survey->encoder.charset.number = number;
    survey->all_fits = true;
    for (size_t i = 0; ok && i < db->tables.tables.count; i++) {
        const struct table *table = db->tables.tables.at[i];
        /* The summary has a code page of its own. */
        if (table != db->summary)
            ok = survey_table(survey, db, table, number == CODEPAGE_NEUTRAL, err);
    }
    charset_free(&survey->encoder.charset);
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
