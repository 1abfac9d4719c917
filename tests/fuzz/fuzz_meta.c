/* PE files and fonts. They share an entry, so each target takes only files that start as its own.
 */
#include "fuzz.h"

#include "meta/probe.h"

static void try_digest(const uint8_t *bytes, size_t size, size_t cut, struct file_facts *facts)
{
    struct error err;
    struct meta_digest *digest = meta_digest_new(&err);
    REQUIRE(digest);
    meta_digest_begin(digest, facts, false);
    meta_digest_add(digest, bytes, cut);
    meta_digest_add(digest, bytes + cut, size - cut);
    meta_digest_end(digest, facts);
    meta_digest_free(digest);
}

static bool is_versioned(const uint8_t *bytes, size_t size)
{
    struct arena arena = {0};
    struct error err;
    struct file_facts facts;
    uint64_t ordered;
    const struct blob *file = blob_of_memory(&arena, "file", bytes, size, &err);
    REQUIRE(file && meta_probe(file, &facts, &err));
    REQUIRE(!facts.version[0] || meta_parse_version(facts.version, &ordered));
    REQUIRE(!facts.language[0] || (facts.version[0] && !facts.is_font));
    REQUIRE(strspn(facts.language, "0123456789,") == strlen(facts.language));

    struct file_facts in_pieces = facts;
    try_digest(bytes, size, size, &facts);
    try_digest(bytes, size, (facts.checksum_offset + (size_t)1) % size, &in_pieces);
    REQUIRE(facts.has_valid_checksum == in_pieces.has_valid_checksum);
    arena_free(&arena);
    return facts.version[0] != '\0';
}

bool fuzz_pe(const uint8_t *bytes, size_t size)
{
    return size && pe_has_magic(bytes, size) && is_versioned(bytes, size);
}

bool fuzz_font(const uint8_t *bytes, size_t size)
{
    return size && font_has_magic(bytes, size) && is_versioned(bytes, size);
}
