/* What takes every byte of a file: the content hash, MD5 and the PE checksum. */
#include "base/bytes.h"
#include "base/mem.h"
#include "meta/md5.h"
#include "meta/meta.h"

/*
 * The PE checksum adds 16-bit words with end-around carry, which is addition modulo 65535, and
 * then the file's size. Modulo 65535 a 32-bit word equals the sum of its halves, so wide words can
 * be added in any order, and a run that starts at an odd offset counts 256 times.
 */
enum { MODULUS = 65535 };

struct meta_digest {
    struct hasher *hasher;
    struct md5 md5;
    bool with_md5, with_checksum;
    uint64_t size, sum;
};

struct meta_digest *meta_digest_new(struct error *err)
{
    struct meta_digest *digest = mem_new(1, sizeof *digest, err);
    if (digest && (digest->hasher = hasher_new(err)))
        return digest;
    free(digest);
    return NULL;
}

void meta_digest_free(struct meta_digest *digest)
{
    if (digest)
        hasher_free(digest->hasher);
    free(digest);
}

void meta_digest_begin(struct meta_digest *digest, const struct file_facts *facts, bool with_md5)
{
    hasher_end(digest->hasher); /* the previous file may have been given up */
    digest->with_md5 = with_md5;
    digest->with_checksum = facts->checksum_offset != 0;
    digest->size = digest->sum = 0;
    md5_begin(&digest->md5);
}

/* The fixed inner loop is one that compilers turn into vector instructions. */
static uint64_t sum_words(const uint8_t *data, size_t size)
{
    enum { STRIDE = 1024 };
    uint64_t sum = 0;
    size_t at = 0;
    for (; at + STRIDE <= size; at += STRIDE) {
        uint32_t whole = 0, high = 0;
        for (size_t i = 0; i < STRIDE; i += sizeof(uint32_t)) {
            uint32_t word = load_le32(data + at + i);
            whole += word;
            high += word >> 16;
        }
        sum += whole - (high << 16) + high;
    }
    for (; at < size; at++)
        sum += (uint64_t)data[at] << (at % 2 * 8);
    return sum % MODULUS;
}

static uint64_t at_offset(uint64_t sum, uint64_t offset)
{
    return offset % 2 ? sum * 256 % MODULUS : sum % MODULUS;
}

void meta_digest_add(struct meta_digest *digest, const uint8_t *data, size_t size)
{
    if (size == 0)
        return;
    hasher_add(digest->hasher, data, size);
    if (digest->with_md5)
        md5_add(&digest->md5, data, size);
    if (digest->with_checksum)
        digest->sum += at_offset(sum_words(data, size), digest->size);
    digest->size += size;
}

static uint32_t pe_checksum(const struct meta_digest *digest, const struct file_facts *facts)
{
    /* The stated checksum counts as zeros. The sum of words that are not all zero is never 0. */
    uint64_t stated = at_offset(facts->stated_checksum, facts->checksum_offset);
    uint64_t sum = (digest->sum + MODULUS - stated) % MODULUS;
    return (uint32_t)((sum ? sum : MODULUS) + digest->size);
}

void meta_digest_end(struct meta_digest *digest, struct file_facts *facts)
{
    facts->content = hasher_end(digest->hasher);
    facts->has_valid_checksum =
        digest->with_checksum && pe_checksum(digest, facts) == facts->stated_checksum;
    if (digest->with_md5 && digest->size)
        md5_end(&digest->md5, facts->md5);
    else
        memset(facts->md5, 0, sizeof facts->md5);
}
