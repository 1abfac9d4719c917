#include "builder/recut.h"

#include "builder/encoder.h"

bool recut_encode(const struct batch *batch, const struct folder *whole, struct folder *parts,
                  size_t count, bool needs_bytes, struct error *err)
{
    const struct packed_folder *packed = whole->packed;
    for (size_t i = 0; i < count; i++)
        parts[i].packed = NULL;
    const struct encoder_order order = {packed->settings, parts, count, needs_bytes, packed};
    struct encoder *encoder = encoder_new(batch, order, err);
    bool ok = encoder != NULL;
    for (size_t i = 0; ok && i < count; i++)
        ok = encoder_next(encoder, err);
    encoder_free(encoder);
    return ok;
}
