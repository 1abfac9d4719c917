/* Standard input, read so that waiting for it can be given up. */
#ifndef BASE_INPUT_H
#define BASE_INPUT_H

#include "base/observer.h"

#define INPUT_NAME "standard input"

bool input_is_terminal(void);

/* Reads until `size` bytes or the end, and asks the observer whether to go on while it waits. */
bool input_read(void *data, size_t size, size_t *got, const struct observer *observer,
                struct error *err);

#endif
