#include "cli/system.h"

#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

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

static void catch_signals(void)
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

/* Fills the place of a closed standard stream, so that no output file is given its descriptor. */
static void secure_streams(void)
{
    /* Each is opened the wrong way round, so that using it still fails. */
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0)
            (void)open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

int main(int argc, char **argv)
{
    secure_streams();
    catch_signals();
    return program_run(argc, argv);
}

int system_should_stop(void *context)
{
    (void)context;
    return atomic_load(&caught) != 0;
}

void system_pass_stop_on(void)
{
    int number = atomic_load(&caught);
    if (number == 0)
        return;
    handle(number, SIG_DFL);
    raise(number);
}

bool system_has_path(const char *path)
{
    return access(path, F_OK) == 0;
}

void system_write(FILE *stream, const char *text)
{
    fputs(text, stream);
}

bool system_can_redraw(void)
{
    const char *terminal = getenv("TERM");
    return isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
}

int system_terminal_width(void)
{
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

void system_redraw(const char *line)
{
    fprintf(stderr, "\r%s\033[K", line);
}
