#include "cli/message.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

void message_secure_streams(void)
{
    /* Each is opened the wrong way round, so that using it still fails. */
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0)
            (void)open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

void message_finding(void *context, const cabgen_finding *finding)
{
    struct messages *messages = context;
    if (messages->errors_only && cabgen_finding_severity(finding) != CABGEN_ERROR)
        return;
    progress_erase(&messages->progress);
    fprintf(stderr, "cabgen: %s\n", cabgen_finding_text(finding, CABGEN_FIELD_LINE));
}

void message_error(const char *text)
{
    fprintf(stderr, "cabgen: error: %s\n", text);
}

void message_json_failure(const char *command, const char *text)
{
    printf("{\n  \"schema\": 1,\n  \"command\": \"%s\",\n  \"ok\": false,\n  \"error\": \"",
           command);
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            putchar('\\');
        putchar(*text);
    }
    puts("\",\n  \"findings\": []\n}");
}

bool message_close_output(void)
{
    if (fflush(stdout) == 0 && !ferror(stdout))
        return true;
    fprintf(stderr, "cabgen: error: cannot write to standard output: %s; check where it leads\n",
            strerror(errno));
    return false;
}
