#include "pack/writers.h"

#include "base/findings.h"
#include "pack/binding.h"
#include "pack/package_file.h"
#include "tables/schema.h"

#include <string.h>

static bool put_table_file(void *outputs, const char *name, const struct blob *content,
                           struct error *err)
{
    return outputs_put(outputs, name, content, NULL, err);
}

static bool write_all_tables(const struct writing *w, struct error *err)
{
    const struct table *table = w->layout->has_dialect ? NULL : db_table_beyond_ascii(w->input->db);
    if (table)
        finding_tell(w->observer, FIND_MSITOOLS_DIALECT, table->name,
                     "it holds text beyond ASCII, written as UTF-8, which Microsoft's tools import "
                     "garbled unless IdtDialect = microsoft");
    return db_write_idt(w->input->db, w->layout->microsoft_dialect,
                        (struct db_files){put_table_file, w->outputs}, err);
}

static bool write_idt_files(const struct writing *w, struct error *err)
{
    struct db *db = w->input->db;
    struct hash digest;
    bool has_summary = db_word_count(db) != DB_UNKNOWN;
    if (has_summary && writing_has_changes(w) &&
        !(db_digest(db, &digest, err) && package_file_renew_code(w, digest, err)))
        return false;
    return write_all_tables(w, err);
}

/* A patch cannot change a column, so a product whose code is fixed for patches keeps its own. */
static bool widen_languages(const struct writing *w, struct error *err)
{
    enum { WIDEST = 255 };
    struct rows files;
    if (w->layout->product.product_code.text)
        return true;
    if (!rows_find(&files, db_tables(w->input->db), TABLE_FILE, err))
        return false;
    for (size_t row = 0; row < rows_count(&files); row++) {
        const char *languages = rows_text(&files, row, FILE_COL_LANGUAGE);
        size_t column = files.column[FILE_COL_LANGUAGE];
        unsigned width = files.table->columns[column].width;
        if (languages && width && strlen(languages) > width)
            table_set_width(files.table, column, WIDEST);
    }
    return true;
}

/* A cabinet that equals one beside the authored tables is not yet a stream of the package. */
static bool write_new_package(const struct writing *w, struct error *err)
{
    for (size_t i = 0; i < w->media->rows.count; i++)
        if (writing_is_stream(&w->media->rows.at[i]) && w->delivery->rows[i].equals_input &&
            !db_put_stream(w->input->db, w->media->rows.at[i].cabinet, w->delivery->rows[i].blob,
                           err))
            return false;
    return widen_languages(w, err) && binding_write_package(w, err);
}

bool write_tables(const struct writing *writing, struct error *err)
{
    static bool (*const writers[])(const struct writing *, struct error *) = {
        [FORM_TABLES] = write_idt_files,
        [FORM_PACKAGE] = binding_write_package,
        [FORM_NEW_PACKAGE] = write_new_package,
        [FORM_PATCH_TABLES] = write_all_tables,
    };
    return writers[writing->outputs->target->form](writing, err);
}
