#include "base/input.h"

#include "base/os_system.h"

bool input_read(void *data, size_t size, size_t *got, const struct observer *observer,
                struct error *err)
{
    *got = 0;
    for (bool has_ended = false; *got < size && !has_ended;) {
        size_t step = 0;
        if (!observer_go_on(observer, err) ||
            !system_read_input((char *)data + *got, size - *got, &step, &has_ended, err))
            return false;
        *got += step;
    }
    return true;
}
