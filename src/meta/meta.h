/* What the File and MsiFileHash tables say about a file's bytes. */
#ifndef META_META_H
#define META_META_H

#include "base/blob.h"
#include "base/hash.h"

enum { META_MD5_SIZE = 16, META_VERSION_SIZE = 24, META_LANGUAGE_SIZE = 128 };

/* Raise it when any file comes to be read differently, so that stored facts are read anew. */
enum { META_REVISION = 2 };

struct file_facts {
    /* From meta_probe(). */
    char version[META_VERSION_SIZE];   /* "a.b.c.d"; empty for an unversioned file */
    char language[META_LANGUAGE_SIZE]; /* "1033,1031"; empty for a file that names none */
    bool is_font;
    bool is_assembly;         /* a PE file with a CLR header */
    uint32_t checksum_offset; /* of a PE header's checksum; 0 when there is none to check */
    uint32_t stated_checksum;

    /* From meta_digest_end(). */
    bool has_valid_checksum;
    struct hash content;        /* hash_of() the bytes */
    uint8_t md5[META_MD5_SIZE]; /* as MsiFileHash holds it: zeros for an empty file */
};

/* Whether a file that starts with these bytes (4 are enough) could have anything to probe. */
bool meta_is_worth_probing(const uint8_t *start, size_t size);

/*
 * Clears `facts` and fills its first part with a few small reads. A damaged file is unversioned;
 * only a failed read is a failure.
 */
bool meta_probe(const struct blob *file, struct file_facts *facts, struct error *err);

/*
 * The Language of the file's row: the file's own, else `authored`, which may be NULL, else "0" for
 * a versioned file that is no font, as ICE60 asks. Else it is empty.
 */
const char *meta_row_language(const struct file_facts *facts, const char *authored);

/* Takes one file after another, in pieces of any size. One thread at a time. */
struct meta_digest;
struct meta_digest *meta_digest_new(struct error *err);
void meta_digest_free(struct meta_digest *digest);

/* `facts` is probed. MD5 is slow, and only unversioned files need it. */
void meta_digest_begin(struct meta_digest *digest, const struct file_facts *facts, bool with_md5);
void meta_digest_add(struct meta_digest *digest, const uint8_t *data, size_t size);
void meta_digest_end(struct meta_digest *digest, struct file_facts *facts);

/* HashPart1 to HashPart4, for `part` from 0 to 3. */
int32_t meta_hash_part(const struct file_facts *facts, unsigned part);

/* False when a part is the least integer, which a package cannot tell from null. */
bool meta_hash_fits(const struct file_facts *facts);

/* False when `text` is not a version of one to four numbers, as a companion's key is not. */
bool meta_parse_version(const char *text, uint64_t *ordered);

#endif
