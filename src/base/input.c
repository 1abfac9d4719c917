#include "base/input.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

enum { PATIENCE_MS = 100 };

bool input_is_terminal(void)
{
    return isatty(STDIN_FILENO);
}

bool input_read(void *data, size_t size, size_t *got, const struct observer *observer,
                struct error *err)
{
    for (*got = 0; *got < size;) {
        if (!observer_go_on(observer, err))
            return false;
        int ready = poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, PATIENCE_MS);
        if (ready == 0)
            continue;
        ssize_t step = ready < 0 ? -1 : read(STDIN_FILENO, (char *)data + *got, size - *got);
        if (step == 0)
            break;
        if (step > 0)
            *got += (size_t)step;
        else if (errno != EINTR && errno != EAGAIN)
            return FAIL_ERRNO(err, errno, INPUT_NAME ": cannot read it");
    }
    return true;
}
