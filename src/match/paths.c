/* Matching by whole paths and by File keys. */
#include "match/matcher.h"

/* What the rows say about one file. */
struct claims {
    bool from_root, from_install; /* a row's path from there leads to it */
    bool is_contested;            /* and those are different rows */
    size_t source_count;          /* rows whose source path it is */
    size_t keyed;                 /* the row whose key names it */
    bool is_owned;                /* by a row that has no other file */
};

static bool is_open(const struct match_row *row)
{
    return row->way == BY_NOTHING;
}

/* [Sources] settles a dispute for one row, so its rivals must then leave the file alone. */
static void yield_to_layout(const struct matcher *matcher, size_t *file)
{
    if (*file == NO_INDEX || matcher->files[*file].pinned == NO_INDEX)
        return;
    const struct match_row *pinned = &matcher->rows[matcher->files[*file].pinned];
    if (match_lies_at(pinned, *file))
        *file = NO_INDEX;
}

static void gather_claims(struct matcher *matcher, struct claims *claims)
{
    for (size_t i = 0; i < matcher->row_count; i++) {
        struct match_row *row = &matcher->rows[i];
        if (!is_open(row))
            continue;
        yield_to_layout(matcher, &row->at_source);
        yield_to_layout(matcher, &row->at_target);
        yield_to_layout(matcher, &row->at_installed);
        if (row->at_source != NO_INDEX)
            claims[row->at_source].from_root = true;
        if (row->at_target != NO_INDEX)
            claims[row->at_target].from_root = true;
        if (row->at_installed != NO_INDEX && !match_is_rooted_at(row, row->at_installed))
            claims[row->at_installed].from_install = true;
    }
}

/* Drops the row's way to a contested file unless its side `wins`; in a tie it takes the file. */
static void judge(struct matcher *matcher, const struct claims *claims, size_t row, size_t *file,
                  int wins)
{
    if (*file == NO_INDEX || !claims[*file].is_contested || wins > 0)
        return;
    if (wins == 0 && is_open(&matcher->rows[row]))
        matcher_take(matcher, row, *file, BY_TAIL);
    *file = NO_INDEX;
}

/*
 * Where App holds a directory App, "App/a" is one row's path from the root and another's from the
 * install directory. The files that can be read only one way show which kind of tree SOURCE is.
 */
static void settle_contests(struct matcher *matcher, struct claims *claims)
{
    size_t from_root = 0, from_install = 0;
    for (size_t i = 0; i < matcher->file_count; i++) {
        claims[i].is_contested = claims[i].from_root && claims[i].from_install;
        from_root += claims[i].from_root;
        from_install += claims[i].from_install;
    }
    int root_wins = ORDER(from_root, from_install);
    for (size_t i = 0; i < matcher->row_count; i++) {
        struct match_row *row = &matcher->rows[i];
        judge(matcher, claims, i, &row->at_source, root_wins);
        judge(matcher, claims, i, &row->at_target, root_wins);
        judge(matcher, claims, i, &row->at_installed, -root_wins);
    }
}

/* The file of a row that is left with its target path alone. */
static size_t last_resort(const struct match_row *row)
{
    if (row->at_source != NO_INDEX)
        return NO_INDEX;
    return row->at_target != NO_INDEX ? row->at_target : row->at_installed;
}

/* A file that is plainly one row's is no other's by key; that one may then need its own file. */
static void protect(struct matcher *matcher, struct claims *claims, size_t file)
{
    while (file != NO_INDEX && !claims[file].is_owned) {
        claims[file].is_owned = true;
        if (claims[file].keyed == NO_INDEX ||
            match_lies_at(&matcher->rows[claims[file].keyed], file))
            return;
        struct match_row *loser = &matcher->rows[claims[file].keyed];
        loser->at_key = NO_INDEX;
        file = last_resort(loser);
    }
}

/*
 * A key counts for a row with no file at its source path, and for one that shares that path:
 * extract writes such a row under its key when the bytes differ.
 */
static void weigh_keys(struct matcher *matcher, struct claims *claims)
{
    for (size_t i = 0; i < matcher->file_count; i++)
        claims[i].keyed = NO_INDEX;
    for (size_t i = 0; i < matcher->row_count; i++)
        if (is_open(&matcher->rows[i]) && matcher->rows[i].at_source != NO_INDEX)
            claims[matcher->rows[i].at_source].source_count++;
    for (size_t i = 0; i < matcher->row_count; i++) {
        struct match_row *row = &matcher->rows[i];
        if (!is_open(row) || row->at_key == NO_INDEX)
            continue;
        if (matcher_is_taken(matcher, row->at_key) || claims[row->at_key].source_count ||
            (row->at_source != NO_INDEX && claims[row->at_source].source_count == 1))
            row->at_key = NO_INDEX;
        else
            claims[row->at_key].keyed = i;
    }
    for (size_t i = 0; i < matcher->row_count; i++)
        if (is_open(&matcher->rows[i]) && matcher->rows[i].at_key == NO_INDEX)
            protect(matcher, claims, last_resort(&matcher->rows[i]));
}

/* Rows that come to a file in the same way all take it, and are judged at the end. */
static void offer(struct matcher *matcher, size_t row, size_t file, enum way way)
{
    if (!is_open(&matcher->rows[row]) || file == NO_INDEX)
        return;
    size_t taker = matcher->files[file].taker;
    if (taker == NO_INDEX || matcher->rows[taker].way == way ||
        match_are_alike(matcher, row, taker))
        matcher_take(matcher, row, file, way);
}

bool match_by_paths(struct matcher *matcher, struct error *err)
{
    struct claims *claims = mem_new(matcher->file_count, sizeof *claims, err);
    if (!claims)
        return false;
    gather_claims(matcher, claims);
    settle_contests(matcher, claims);
    weigh_keys(matcher, claims);
    free(claims);

    const struct match_row *rows = matcher->rows;
    for (size_t i = 0; i < matcher->row_count; i++) {
        offer(matcher, i, rows[i].at_key, BY_KEY);
        offer(matcher, i, rows[i].at_source, BY_SOURCE);
    }
    for (size_t i = 0; i < matcher->row_count; i++)
        offer(matcher, i, rows[i].at_target, BY_TARGET);
    for (size_t i = 0; i < matcher->row_count; i++)
        offer(matcher, i, rows[i].at_installed, BY_INSTALLED);
    return true;
}
