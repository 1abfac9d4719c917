/* The rows that say which product and version a package is, and what it replaces. */
#ifndef PRODUCT_PROPERTIES_H
#define PRODUCT_PROPERTIES_H

#include "product/product.h"

/* Adds a property, unless the tables have it. */
bool properties_add(struct tableset *tables, const char *name, const char *value,
                    struct error *err);

/* The product's properties and its major upgrade. `place` is for findings. */
bool properties_write(struct tableset *tables, const struct product *product, const char *place,
                      struct observer *observer, struct error *err);

#endif
