#include "report/grid.h"

#include "base/mem.h"
#include "base/text.h"

#include <string.h>

enum { WIDEST_COLUMN = 80 }; /* a longer cell pushes only its own row to the right */

void grid_add(struct grid *grid, const char *text)
{
    size_t columns = strlen(grid->sides), column = grid->cell_count % columns;
    size_t start = grid->cells.size;
    text_add_printable(&grid->cells, text ? text : "");
    size_t width = text_width(buf_text(&grid->cells) + start);
    grid->widths[column] = GREATER(grid->widths[column], LESSER(width, WIDEST_COLUMN));
    grid->is_used[column] |= width && grid->cell_count >= columns;
    buf_add_u8(&grid->cells, 0);
    grid->cell_count++;
}

void grid_add_all(struct grid *grid, const char *const *texts)
{
    for (size_t i = 0; grid->sides[i]; i++)
        grid_add(grid, texts[i]);
}

void grid_finish(struct grid *grid, struct buf *out)
{
    out->failed |= grid->cells.failed;
    size_t columns = strlen(grid->sides), owed = 0; /* spaces, unless the line ends first */
    const char *cell = buf_text(&grid->cells);
    for (size_t i = 0; !out->failed && grid->cell_count > columns && i < grid->cell_count; i++) {
        size_t column = i % columns, width = text_width(cell);
        size_t padding = grid->widths[column] - LESSER(width, grid->widths[column]);
        bool is_right = grid->sides[column] == 'r';
        if (grid->is_used[column] && *cell) {
            buf_printf(out, "%*s%s", (int)(owed + (is_right ? padding : 0)), "", cell);
            owed = 2 + (is_right ? 0 : padding);
        } else if (grid->is_used[column]) {
            owed += 2 + padding;
        }
        if (column + 1 == columns) {
            buf_add_u8(out, '\n');
            owed = 0;
        }
        cell += strlen(cell) + 1;
    }
    buf_free(&grid->cells);
}
