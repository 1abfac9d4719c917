/* Each disk and cabinet as a bar against its cap, and split files as lines across the cuts. */
#include "report/html.h"

#include <inttypes.h>

enum {
    OPEN_ROWS = 40,    /* more are folded away */
    MOST_PIECES = 100, /* cabinets that a disk's bar shows apart */
};

/* What a cabinet holds, in bytes of it. */
struct shares {
    uint64_t incoming, whole, outgoing;
    size_t files;
    size_t crossing_count; /* at the cut after it */
    const struct outcome_file *crossing;
    bool is_passage; /* a file runs all through it */
};

struct drawing {
    const struct outcome *outcome;
    struct shares *shares;
    uint64_t scale, disk_scale; /* what the full width stands for */
    struct buf *out;
};

/* A split file fills what the others leave of each cabinet, from its first on. */
static void share_split_file(struct drawing *drawing, const struct outcome_file *file)
{
    uint64_t left = file->packed_size;
    for (size_t i = file->first_medium; i <= file->last_medium; i++) {
        struct shares *shares = &drawing->shares[i];
        uint64_t size = drawing->outcome->media.at[i].size;
        uint64_t room = size - LESSER(size, shares->incoming + shares->whole + shares->outgoing);
        uint64_t part = GREATER(LESSER(left, room), 1);
        left -= LESSER(left, part);
        *(i == file->first_medium ? &shares->outgoing : &shares->incoming) += part;
        if (i == file->last_medium)
            break;
        shares->is_passage |= i > file->first_medium;
        if (shares->crossing_count++ == 0)
            shares->crossing = file;
    }
}

static void measure(struct drawing *drawing)
{
    const struct outcome *outcome = drawing->outcome;
    for (size_t i = 0; i < outcome->files.count; i++) {
        const struct outcome_file *file = &outcome->files.at[i];
        if (file->first_medium >= outcome->media.count)
            continue;
        drawing->shares[file->first_medium].files++;
        if (!file->is_loose && file->first_medium == file->last_medium)
            drawing->shares[file->first_medium].whole += file->packed_size;
    }
    for (size_t i = 0; i < outcome->files.count; i++)
        if (outcome->files.at[i].first_medium != outcome->files.at[i].last_medium)
            share_split_file(drawing, &outcome->files.at[i]);
    for (size_t i = 0; i < outcome->media.count; i++) {
        const struct outcome_medium *medium = &outcome->media.at[i];
        drawing->scale =
            GREATER(drawing->scale, GREATER(medium->cap, medium->size) + medium->loose_size);
    }
    for (size_t first = 0; first < outcome->media.count;) {
        struct disk disk = tally_disk(outcome, first);
        first = disk.end;
        drawing->disk_scale = GREATER(drawing->disk_scale, GREATER(disk.size, disk.cap));
    }
}

static void open_bar(struct buf *out, uint64_t length, uint64_t scale)
{
    buf_printf(out, "<div><div class=\"bar\" style=\"width:%s\">", html_length(length, scale).text);
}

static void add_piece(struct buf *out, const char *kind, uint64_t size, uint64_t length)
{
    if (size)
        buf_printf(out, "<i class=\"%s\" style=\"width:%s\" title=\"%s\"></i>", kind,
                   html_length(size, length).text, words_of_size(size).text);
}

static void close_bar(struct buf *out, uint64_t size, uint64_t cap)
{
    buf_printf(out, "</div></div><div title=\"%s\">%s", words_of_count(size, "byte").text,
               words_of_size(size).text);
    if (cap)
        buf_printf(out, " <small>%s of %s</small>", words_of_share(size, cap).text,
                   words_of_size(cap).text);
    buf_add_text(out, "</div></div>\n");
}

static void add_disk(const struct drawing *drawing, size_t first)
{
    const struct outcome_medium *media = drawing->outcome->media.at, *medium = &media[first];
    struct buf *out = drawing->out;
    struct disk disk = tally_disk(drawing->outcome, first);
    uint64_t length = GREATER(disk.size, disk.cap);
    buf_printf(out, "<div class=\"row disk\"><div><b>Disk %u</b> <small>", medium->disk);
    html_add_text(out, medium->label ? medium->label : medium->prompt ? medium->prompt : "");
    buf_add_text(out, "</small></div>");
    open_bar(out, length, drawing->disk_scale);
    if (disk.end - first > MOST_PIECES)
        add_piece(out, "whole", disk.size, length);
    for (size_t i = first; i < disk.end && disk.end - first <= MOST_PIECES; i++)
        add_piece(out, "whole", media[i].size + media[i].loose_size, length);
    close_bar(out, disk.size, disk.cap);
}

static void add_medium(const struct drawing *drawing, size_t index)
{
    const struct outcome_medium *medium = &drawing->outcome->media.at[index];
    const struct shares *shares = &drawing->shares[index];
    struct buf *out = drawing->out;
    uint64_t length = GREATER(medium->cap, medium->size) + medium->loose_size;
    uint64_t rest = medium->size - LESSER(medium->size, shares->incoming + shares->outgoing);
    buf_printf(out, "<div class=\"row\"><div title=\"DiskId %" PRId64 ", Sequence %s, %s\">",
               medium->disk_id, words_of_range(medium).text,
               medium->method ? medium->method : "no cabinet");
    html_add_text(out, medium->cabinet ? medium->cabinet : "Loose");
    if (shares->files)
        buf_printf(out, " <small>%s</small>", words_of_count(shares->files, "file").text);
    buf_add_text(out, "</div>");
    open_bar(out, length, drawing->scale);

    /* Headers are drawn with the whole files, or with the split ones where there are no others. */
    bool is_all_split = !shares->whole && (shares->incoming || shares->outgoing);
    if (is_all_split && (shares->is_passage || !shares->incoming || !shares->outgoing)) {
        add_piece(out, "split", medium->size, length);
    } else {
        add_piece(out, "split", shares->incoming, length);
        add_piece(out, "whole", is_all_split ? 0 : rest, length);
        add_piece(out, "split", shares->outgoing, length);
    }
    add_piece(out, "loose", medium->loose_size, length);
    close_bar(out, medium->size + medium->loose_size, medium->cap);
}

/* A line from the end of one cabinet back to the start of the next, as text wraps. */
static void add_cut(const struct drawing *drawing, size_t index)
{
    const struct shares *shares = &drawing->shares[index];
    struct buf *out = drawing->out;
    uint64_t end = drawing->outcome->media.at[index].size * 1000 / GREATER(drawing->scale, 1);
    buf_printf(out,
               "<div class=\"row between\"><div></div><div class=\"cut\" style=\"width:%s\">"
               "<svg viewBox=\"0 0 1000 26\" preserveAspectRatio=\"none\" aria-hidden=\"true\">"
               "<path d=\"M996 0V13H2V26\"/></svg><span>",
               html_length(end, 1000).text);
    html_add_text(out, shares->crossing->path);
    if (shares->crossing_count > 1)
        buf_printf(out, " and %zu more", shares->crossing_count - 1);
    buf_add_text(out, "</span></div><div></div></div>\n");
}

static void add_rows(const struct drawing *drawing)
{
    const struct outcome *outcome = drawing->outcome;
    size_t count = outcome->media.count;
    for (size_t i = 0; i < count; i++) {
        if (i == OPEN_ROWS)
            buf_printf(drawing->out, "<details><summary>%s more</summary>\n",
                       words_of_number(count - i).text);
        if (i == 0 || outcome->media.at[i].disk != outcome->media.at[i - 1].disk)
            add_disk(drawing, i);
        add_medium(drawing, i);
        if (drawing->shares[i].crossing)
            add_cut(drawing, i);
    }
    buf_add_text(drawing->out, count > OPEN_ROWS ? "</details>\n" : "");
}

bool html_add_media(const struct outcome *outcome, struct buf *out, struct error *err)
{
    struct drawing drawing = {.outcome = outcome, .out = out};
    drawing.shares = mem_new(outcome->media.count, sizeof *drawing.shares, err);
    if (!drawing.shares)
        return false;
    measure(&drawing);
    buf_add_text(out, "<h2>Media</h2>\n<p><i class=\"whole\"></i>Whole files"
                      "<i class=\"split\"></i>Split files<i class=\"loose\"></i>Loose files"
                      "<i style=\"background:var(--track)\"></i>Room under the cap</p>\n");
    add_rows(&drawing);
    free(drawing.shares);
    return true;
}
