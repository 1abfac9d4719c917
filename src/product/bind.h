/* The rows by which a package's signature covers its external cabinets. */
#ifndef PRODUCT_BIND_H
#define PRODUCT_BIND_H

#include "db/db.h"
#include "product/signer.h"

struct unbound_cabinet {
    char disk_id[sizeof "-9223372036854775808"];
    const char *name;
    struct signer signer;
};

/* The signed cabinets whose rows are absent, or are those of another signature. */
struct unbound {
    VEC(struct unbound_cabinet) cabinets; /* release it with free(at) */
};

/* Adds the cabinet if it is one of those. A signature that cannot be read is a warning. */
bool bind_examine(struct unbound *unbound, struct db *db, int64_t disk_id,
                  const struct blob *cabinet, struct observer *observer, struct error *err);

/* Gives each its row in MsiDigitalSignature, and each signer one in MsiDigitalCertificate. */
bool bind_cabinets(const struct unbound *unbound, struct db *db, struct error *err);

#endif
