/* What a cabinet's Authenticode signature says. Nothing here judges whether it is true. */
#ifndef PRODUCT_SIGNER_H
#define PRODUCT_SIGNER_H

#include "base/blob.h"
#include "base/bytes.h"

struct signer {
    struct cursor certificate; /* the signer's own, in DER */
    struct cursor digest;      /* of the cabinet */
};

/* Where a cabinet's signature lies. `size` is 0 if it has none. */
bool signer_locate(const struct blob *cabinet, uint64_t *offset, uint64_t *size, struct error *err);

/* Points into a PKCS #7 signature. False if it is none, or lacks its signer's certificate. */
bool signer_parse(const uint8_t *signature, size_t size, struct signer *signer);

#endif
