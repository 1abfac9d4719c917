/* libFuzzer's way in, to the target that CABGEN_FUZZ_TARGET names. */
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static fuzz_target *target;
    if (!target) {
        const char *name = getenv("CABGEN_FUZZ_TARGET");
        target = fuzz_find(name ? name : "");
        REQUIRE(target);
    }
    target(bytes, size);
    return 0;
}
