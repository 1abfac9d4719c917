#include "cli/progress.h"

#include "cli/system.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

static const double FIRST_DELAY = 0.25; /* a quick job shows no bar */
static const double INTERVAL = 0.1;
static const double MEBIBYTE = 1024.0 * 1024.0;

enum { USUAL_WIDTH = 80, BAR_WIDTH = 20, LINE_SIZE = 160 };

static double seconds_now(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void describe_pace(char *text, size_t size, uint64_t done, uint64_t total, double elapsed)
{
    text[0] = '\0';
    if (done == 0 || elapsed < INTERVAL)
        return;
    double rate = (double)done / elapsed;
    double left = total > done ? (double)(total - done) / rate : -1;
    if (left < 0 || left > 1e6) {
        snprintf(text, size, "  %.1f MiB/s", rate / MEBIBYTE);
        return;
    }
    unsigned seconds = (unsigned)left + 1;
    snprintf(text, size, "  %.1f MiB/s  %u:%02u left", rate / MEBIBYTE, seconds / 60, seconds % 60);
}

/* Where the line is too narrow, the bar gives way first, then the total, and then the pace. */
static void describe_share(char line[LINE_SIZE], int width, const char *stage, uint64_t done,
                           uint64_t total, const char *pace)
{
    double share = (double)done / (double)total;
    int percent = (int)(share * 100);
    char bar[BAR_WIDTH + 1] = "", whole[32];
    memset(bar, ' ', BAR_WIDTH);
    memset(bar, '=', (size_t)(share * BAR_WIDTH));
    snprintf(whole, sizeof whole, " of %.0f MiB", (double)total / MEBIBYTE);
    if (snprintf(line, LINE_SIZE, "%s [%s] %3d%%%s%s", stage, bar, percent, whole, pace) > width &&
        snprintf(line, LINE_SIZE, "%s %3d%%%s%s", stage, percent, whole, pace) > width &&
        snprintf(line, LINE_SIZE, "%s %3d%%%s", stage, percent, pace) > width)
        snprintf(line, LINE_SIZE, "%s %3d%%", stage, percent);
}

static void draw(struct progress *progress, uint64_t total, double elapsed)
{
    char pace[64], line[LINE_SIZE];
    /* The last column stays empty, or the line would wrap and could not be erased. */
    int columns = system_terminal_width(), width = (columns > 0 ? columns : USUAL_WIDTH) - 1;
    uint64_t done = total && progress->done > total ? total : progress->done;
    describe_pace(pace, sizeof pace, done, total, elapsed);
    if (total)
        describe_share(line, width, progress->stage, done, total, pace);
    else
        snprintf(line, sizeof line, "%s %.0f MiB%s", progress->stage, (double)done / MEBIBYTE,
                 pace);
    if (width < LINE_SIZE)
        line[width] = '\0';
    system_redraw(line);
    progress->is_shown = true;
}

void progress_update(void *context, const char *stage, uint64_t done, uint64_t total)
{
    struct progress *progress = context;
    double now = seconds_now();
    if (progress->stage[0] == '\0')
        progress->next_drawing = now + FIRST_DELAY;
    if (strncmp(stage, progress->stage, sizeof progress->stage - 1) != 0 || done < progress->done) {
        snprintf(progress->stage, sizeof progress->stage, "%s", stage);
        progress->stage_start = now;
    }
    progress->done = done;
    if (now < progress->next_drawing)
        return;
    progress->next_drawing = now + INTERVAL;
    draw(progress, total, now - progress->stage_start);
}

void progress_erase(struct progress *progress)
{
    if (progress->is_shown)
        system_redraw("");
    progress->is_shown = false;
}
