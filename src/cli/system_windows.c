#include "cli/system.h"

#define WIN32_LEAN_AND_MEAN
#include <fcntl.h>
#include <io.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

enum { PIECE_SIZE = 4096 };

/* Some builds of MinGW expand wildcards in arguments, which would spoil cabgen's own patterns. */
int _dowildcard = 0; /* NOLINT: the name is the runtime's */

static atomic_bool is_asked_to_stop;

static BOOL WINAPI remember(DWORD event)
{
    atomic_store(&is_asked_to_stop, true);
    /* When its window is closed, the process ends as this returns, or after five seconds. */
    if (event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT)
        Sleep(INFINITE);
    return TRUE;
}

static char *narrow(const wchar_t *wide)
{
    int size = WideCharToMultiByte(CP_UTF8, 0, wide, -1, NULL, 0, NULL, NULL);
    char *text = calloc((size_t)size + 1, 1);
    if (text)
        WideCharToMultiByte(CP_UTF8, 0, wide, -1, text, size, NULL, NULL);
    return text;
}

/* C:\Tools\MakeCab.EXE becomes c:/tools/makecab, which the rest of the program can recognize. */
static void tidy_program_name(char *path)
{
    for (char *at = path; *at; at++)
        *at = (char)(*at == '\\' ? '/' : *at >= 'A' && *at <= 'Z' ? *at - 'A' + 'a' : *at);
    char *dot = strrchr(path, '.');
    if (dot && strcmp(dot, ".exe") == 0)
        *dot = '\0';
}

int wmain(int argc, wchar_t **wide);
int wmain(int argc, wchar_t **wide)
{
    _setmode(_fileno(stdout), _O_BINARY);
    _setmode(_fileno(stderr), _O_BINARY);
    SetErrorMode(SEM_FAILCRITICALERRORS); /* or an empty drive would open a dialog */
    SetConsoleCtrlHandler(remember, TRUE);

    char **argv = calloc((size_t)argc + 1, sizeof *argv);
    int count = 0, status = EXIT_FAILURE;
    while (argv && count < argc && (argv[count] = narrow(wide[count])))
        count++;
    if (argv && count == argc) {
        if (count > 0)
            tidy_program_name(argv[0]);
        status = program_run(argc, argv);
    } else {
        fputs("cabgen: error: out of memory\n", stderr);
    }
    /* The arguments stay until the process ends, as those of main() do. */
    exit(status);
}

int system_should_stop(void *context)
{
    (void)context;
    return atomic_load(&is_asked_to_stop);
}

void system_pass_stop_on(void)
{
    if (atomic_load(&is_asked_to_stop))
        ExitProcess(STATUS_CONTROL_C_EXIT);
}

/* In doubt it is there, and the library, which reaches longer paths, tells what is wrong. */
bool system_has_path(const char *path)
{
    wchar_t wide[MAX_PATH];
    return !MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, MAX_PATH) || strpbrk(path, "/\\") ||
           GetFileAttributesW(wide) != INVALID_FILE_ATTRIBUTES;
}

/* NULL when the stream leads to a file or a pipe. */
static HANDLE console_of(FILE *stream)
{
    HANDLE handle = GetStdHandle(stream == stdout ? STD_OUTPUT_HANDLE : STD_ERROR_HANDLE);
    DWORD mode;
    return GetConsoleMode(handle, &mode) ? handle : NULL;
}

/* The console's code page belongs to every program in the window, so it gets UTF-16 instead. */
void system_write(FILE *stream, const char *text)
{
    HANDLE console = console_of(stream);
    if (!console) {
        fputs(text, stream);
        fflush(stderr); /* this runtime would keep a log's messages back until the run ends */
        return;
    }
    fflush(stream);
    while (*text) {
        size_t size = strnlen(text, PIECE_SIZE);
        for (int back = 0; back < 3 && size == PIECE_SIZE - (size_t)back; back++)
            size -= (text[size] & 0xC0) == 0x80; /* a piece does not end within a character */
        wchar_t wide[PIECE_SIZE];
        DWORD units = (DWORD)MultiByteToWideChar(CP_UTF8, 0, text, (int)size, wide, PIECE_SIZE);
        WriteConsoleW(console, wide, units, &units, NULL);
        text += size;
    }
}

bool system_can_redraw(void)
{
    return console_of(stderr) != NULL;
}

int system_terminal_width(void)
{
    CONSOLE_SCREEN_BUFFER_INFO screen;
    return GetConsoleScreenBufferInfo(console_of(stderr), &screen)
               ? screen.srWindow.Right - screen.srWindow.Left + 1
               : 0;
}

/* Escape sequences would need a mode that outlasts the program, and that older consoles lack. */
void system_redraw(const char *line)
{
    system_write(stderr, "\r");
    system_write(stderr, line);
    CONSOLE_SCREEN_BUFFER_INFO screen;
    DWORD erased;
    if (GetConsoleScreenBufferInfo(console_of(stderr), &screen))
        FillConsoleOutputCharacterW(console_of(stderr), L' ',
                                    (DWORD)(screen.dwSize.X - screen.dwCursorPosition.X),
                                    screen.dwCursorPosition, &erased);
}
