/*
 * xxHash3 compiled for AVX2, where it is over twice as fast. Distributions build the library for
 * the oldest processors. Call these only if cpu_kind() is CPU_AVX2.
 */
#ifndef BASE_CPU_XXH3_H
#define BASE_CPU_XXH3_H

#include <stddef.h>
#include <stdint.h>

/* As XXH3_128bits(). */
void xxh3_avx2(const void *data, size_t size, uint64_t *low, uint64_t *high);

/* As XXH3_128bits_update(), for a state of the very version whose header cabgen was built with. */
void xxh3_avx2_update(void *state, const void *data, size_t size);

#endif
