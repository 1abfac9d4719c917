/* MD5 (RFC 1321): of one message in pieces, or of several whole ones side by side. */
#ifndef META_MD5_H
#define META_MD5_H

#include <stddef.h>
#include <stdint.h>

enum { MD5_SIZE = 16, MD5_BLOCK_SIZE = 64, MD5_WORDS = 4 };

struct md5 {
    uint32_t state[MD5_WORDS];
    uint64_t size;
    uint8_t pending[MD5_BLOCK_SIZE];
};

void md5_begin(struct md5 *md5);
void md5_add(struct md5 *md5, const uint8_t *data, size_t size);
void md5_end(struct md5 *md5, uint8_t *sum);

struct md5_message {
    const uint8_t *data;
    size_t size;
    uint8_t *sum; /* gets MD5_SIZE bytes */
};

/* Each step of one message waits for the step before, so eight take no longer than three. */
void md5_of_each(const struct md5_message *messages, size_t count);

#endif
