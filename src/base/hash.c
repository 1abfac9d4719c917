#include "base/hash.h"

#include "base/bytes.h"
#include "base/cpu.h"
#include "base/cpu_xxh3.h"

#include <xxhash.h>

static struct hash portable(XXH128_hash_t value)
{
    struct hash hash = {0};
    store_le64(hash.bytes, value.low64);
    store_le64(hash.bytes + 8, value.high64);
    return hash;
}

struct hash hash_of(const void *data, size_t size)
{
    if (cpu_kind() != CPU_AVX2)
        return portable(XXH3_128bits(data, size));
    XXH128_hash_t value;
    xxh3_avx2(data, size, &value.low64, &value.high64);
    return portable(value);
}

struct hash hash_pair(struct hash first, struct hash second)
{
    const struct hash both[] = {first, second};
    return hash_of(both, sizeof both);
}

bool hash_equal(struct hash a, struct hash b)
{
    return memcmp(a.bytes, b.bytes, sizeof a.bytes) == 0;
}

struct hasher *hasher_new(struct error *err)
{
    XXH3_state_t *state = XXH3_createState();
    if (state)
        XXH3_128bits_reset(state);
    else
        error_set_memory(err);
    return (struct hasher *)state;
}

void hasher_add(struct hasher *hasher, const void *data, size_t size)
{
    if (cpu_kind() == CPU_AVX2 && XXH_versionNumber() == XXH_VERSION_NUMBER)
        xxh3_avx2_update(hasher, data, size);
    else
        XXH3_128bits_update((XXH3_state_t *)hasher, data, size);
}

struct hash hasher_end(struct hasher *hasher)
{
    struct hash hash = portable(XXH3_128bits_digest((XXH3_state_t *)hasher));
    XXH3_128bits_reset((XXH3_state_t *)hasher);
    return hash;
}

void hasher_free(struct hasher *hasher)
{
    XXH3_freeState((XXH3_state_t *)hasher);
}
