#include "cli/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

/* Atomic, since any of the job's threads may run the handler. */
static atomic_int caught;

static void remember(int number)
{
    atomic_store(&caught, number);
}

static void handle(int number, void (*handler)(int))
{
    /* No SA_RESTART: a read that waits on standard input must return. */
    struct sigaction action = {.sa_handler = handler};
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

void signals_catch(void)
{
    static const int stops[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < sizeof stops / sizeof stops[0]; i++) {
        /* One that was ignored, as under nohup, stays so. */
        struct sigaction before;
        if (sigaction(stops[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            handle(stops[i], remember);
    }
    handle(SIGPIPE, SIG_IGN);
    handle(SIGXFSZ, SIG_IGN);
}

int signals_should_stop(void *context)
{
    (void)context;
    return atomic_load(&caught) != 0;
}

void signals_pass_on(void)
{
    int number = atomic_load(&caught);
    if (number == 0)
        return;
    handle(number, SIG_DFL);
    raise(number);
}
