#include "pack/charset.h"

#include "base/codepage.h"
#include "base/findings.h"

bool charset_choose(struct db *db, const struct layout *layout, struct observer *observer,
                    struct error *err)
{
    unsigned before = db_codepage(db);
    if (!db_choose_codepage(db, layout->has_codepage ? (int)layout->codepage : DB_UNKNOWN,
                            layout->codepage_place, observer, err))
        return false;
    if (!layout->has_codepage && before != CODEPAGE_UTF8 && db_codepage(db) == CODEPAGE_UTF8)
        finding_tell(observer, FIND_UTF8_CODEPAGE, NULL,
                     "some text does not fit code page 1252, so the tables use 65001 (UTF-8), "
                     "which Windows Installer does not fully support");
    return observer_no_errors(observer, err);
}
