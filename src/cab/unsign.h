/* A signed cabinet, seen as it was before signing. */
#ifndef CAB_UNSIGN_H
#define CAB_UNSIGN_H

#include "base/blob.h"

/*
 * Signing puts a reserve area into the header, which moves all that follows, and appends the
 * signature. The result is `cabinet` itself when it is not like that; NULL only on failure.
 */
const struct blob *cab_unsign(struct arena *arena, const struct blob *cabinet, struct error *err);

#endif
