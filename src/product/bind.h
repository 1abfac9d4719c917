/* The rows by which a package's signature covers its external cabinets. */
#ifndef PRODUCT_BIND_H
#define PRODUCT_BIND_H

#include "db/db.h"

struct bind_cabinet {
    int64_t disk_id;
    const struct blob *blob;
};

/* How many of the cabinets carry a signature that the package has no row for. */
bool bind_count_lacking(struct db *db, const struct bind_cabinet *cabinets, size_t count,
                        size_t *lacking, struct error *err);

/*
 * Gives each of those a row in MsiDigitalSignature, and its signer one in MsiDigitalCertificate.
 * A signature that cannot be read is a warning. `bound` counts the others.
 */
bool bind_cabinets(struct db *db, const struct bind_cabinet *cabinets, size_t count, size_t *bound,
                   struct observer *observer, struct error *err);

#endif
