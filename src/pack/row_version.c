#include "pack/row_version.h"

enum { MAJOR_SHIFT = 48, FORCING_MAJOR = 65535 };

enum row_version row_version_of(const struct model *model, const struct model_file *row,
                                const struct file_facts *facts)
{
    if (!row->version)
        return VERSION_ABSENT;
    if (map_get(&model->file_by_key, map_key(row->version)) != NO_INDEX)
        return VERSION_COMPANION;
    uint64_t stated = 0, actual = 0;
    if (!meta_parse_version(row->version, &stated))
        return VERSION_STALE;
    bool is_versioned = meta_parse_version(facts->version, &actual);
    if (stated >> MAJOR_SHIFT == FORCING_MAJOR && stated > actual)
        return VERSION_FORCED;
    return is_versioned && stated == actual ? VERSION_OF_FILE : VERSION_STALE;
}

bool row_version_is_authored(enum row_version kind)
{
    return kind == VERSION_FORCED || kind == VERSION_COMPANION;
}

bool row_hash_differs(const struct rows *hashes, size_t row, const struct file_facts *facts)
{
    for (unsigned part = 0; row != NO_INDEX && part < HASH_PARTS; part++)
        if (rows_int(hashes, row, HASH_COL_FIRST_PART + part) != meta_hash_part(facts, part))
            return true;
    return false;
}
