#include "base/os_random.h"

#include <errno.h>
#include <unistd.h>

bool os_random(void *data, size_t size, struct error *err)
{
    return getentropy(data, size) == 0 || FAIL_ERRNO(err, errno, "cannot get random bytes");
}
