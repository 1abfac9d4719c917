/* Version, Language, the hash and the Checksum bit against the packed bytes. */
#include "inspect/checks.h"

#include <string.h>

enum { HASH_PARTS = 4, FORCING_MAJOR = 65535, MAJOR_SHIFT = 48 };

/* Whether each language of a list such as "1033,1031" is in the other, in any order. */
static bool covers(const char *list, const char *other)
{
    for (const char *at = other; *at; at += strspn(at, ", ")) {
        size_t length = strcspn(at, ", ");
        bool is_there = false;
        for (const char *in = list; *in && !is_there; in += strspn(in, ", ")) {
            size_t own = strcspn(in, ", ");
            is_there = own == length && memcmp(in, at, length) == 0;
            in += own;
        }
        if (length && !is_there)
            return false;
        at += length;
    }
    return true;
}

static void check_language(const struct subject *subject, size_t index,
                           const struct file_facts *facts)
{
    const char *stated = subject->model->files.at[index].language;
    if (stated && facts->is_font)
        finding_tell(subject->observer, FIND_LANGUAGE_WRONG, place_of_file(subject, index).text,
                     "Language is %s, and a font has none", stated);
    else if (stated && *facts->language &&
             !(covers(stated, facts->language) && covers(facts->language, stated)))
        finding_tell(subject->observer, FIND_LANGUAGE_WRONG, place_of_file(subject, index).text,
                     "Language is %s, and the file says %s", stated, facts->language);
}

/*
 * Authoring tools write 65535.0.0.0 to force an overwrite, and do not agree on how to read a font's
 * version. Any other difference is a row that has gone stale.
 */
static void check_version(const struct subject *subject, size_t index,
                          const struct file_facts *facts)
{
    const char *version = subject->model->files.at[index].version;
    uint64_t stated, actual;
    bool has_version = meta_parse_version(facts->version, &actual);
    if (!version && has_version)
        finding_tell(subject->observer, FIND_VERSION_MISSING, place_of_file(subject, index).text,
                     "Version is empty and the file says %s, so it will not replace an older one",
                     facts->version);
    if (!version || !meta_parse_version(version, &stated))
        return;
    if (!has_version)
        finding_tell(subject->observer, FIND_VERSION_CLAIMED, place_of_file(subject, index).text,
                     "Version is %s, and the file has none", version);
    else if (stated != actual)
        finding_tell(subject->observer,
                     facts->is_font || stated >> MAJOR_SHIFT == FORCING_MAJOR ? FIND_VERSION_CLAIMED
                                                                              : FIND_VERSION_WRONG,
                     place_of_file(subject, index).text, "Version is %s, and the file says %s",
                     version, facts->version);
    check_language(subject, index, facts);
}

static bool hash_is(const struct table *table, size_t row, const struct file_facts *facts)
{
    static const char *const columns[] = {"HashPart1", "HashPart2", "HashPart3", "HashPart4"};

    /* A package stores the least integer as it stores null. */
    for (unsigned part = 0; part < HASH_PARTS; part++)
        if (cell_int(table, row, columns[part], INT32_MIN) != meta_hash_part(facts, part))
            return false;
    return true;
}

static void check_hash(const struct subject *subject, const struct table *table, size_t index,
                       const struct evidence *evidence)
{
    /* Windows gives zeros for an empty file; some tools write the real MD5 of nothing. */
    static const struct file_facts nothing = {.md5 = {0xD4, 0x1D, 0x8C, 0xD9, 0x8F, 0x00, 0xB2,
                                                      0x04, 0xE9, 0x80, 0x09, 0x98, 0xEC, 0xF8,
                                                      0x42, 0x7E}};
    size_t row = evidence->hash_row;
    if (row != NO_INDEX && !hash_is(table, row, &evidence->facts) &&
        (subject->package.files[index].size || !hash_is(table, row, &nothing)))
        finding_tell(subject->observer, FIND_HASH_WRONG, place_of_file(subject, index).text,
                     "its MsiFileHash row is not the hash of the packed bytes");
}

void check_bytes(const struct subject *subject, const struct evidence *evidence)
{
    const struct table *hashes = table_named(subject, "MsiFileHash");
    struct habit unset = {0};
    for (size_t i = 0; i < subject->model->files.count; i++) {
        const struct model_file *file = &subject->model->files.at[i];
        const struct file_facts *facts = &evidence[i].facts;
        if (!evidence[i].is_read)
            continue;
        check_version(subject, i, facts);
        check_hash(subject, hashes, i, &evidence[i]);
        if (file->attributes & FILE_CHECKSUM && !facts->has_valid_checksum)
            finding_tell(subject->observer, FIND_CHECKSUM_BIT_WRONG, place_of_file(subject, i).text,
                         "Attributes says that it has a valid PE checksum, and it has none");
        if (!(file->attributes & FILE_CHECKSUM) && facts->has_valid_checksum)
            habit_add(&unset, file->key);
    }
    habit_tell(&unset, subject->observer, FIND_CHECKSUM_BIT_UNSET, place_printf("File table").text,
               "has a valid PE checksum but not the Checksum bit");
}
