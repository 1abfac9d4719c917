#include "tables/model.h"

#include "base/text.h"

#include "tables/schema.h"

#include <string.h>

/* A path repeats its parent's, so few rows could ask for much memory. All paths share this. */
enum { PATH_BYTES_BASE = 32 << 20, PATH_BYTES_A_ROW = 1024 };

struct reader {
    struct model *model;
    const struct tableset *tables;
    int word_count;
    size_t path_bytes_left;
    struct error *err;
};

/* A piece of a cell. */
struct span {
    const char *text;
    size_t size;
};

static struct span span_of(const char *text)
{
    return (struct span){text, strlen(text)};
}

/* Both give the whole where there is no mark, as in `short|long` and `target:source`. */
static struct span before(struct span whole, char mark)
{
    const char *at = memchr(whole.text, mark, whole.size);
    return at ? (struct span){whole.text, (size_t)(at - whole.text)} : whole;
}

static struct span after(struct span whole, char mark)
{
    size_t skipped = before(whole, mark).size + 1;
    return skipped > whole.size ? whole : (struct span){whole.text + skipped, whole.size - skipped};
}

static const char *text_or_empty(const struct rows *rows, size_t row, size_t column)
{
    const char *text = rows_text(rows, row, column);
    return text ? text : "";
}

/* "directory/name" for the row `key`. `likely` is NULL or a path that is shared if it is equal. */
static const char *join(struct reader *reader, const char *key, const char *directory,
                        struct span name, const char *likely)
{
    char path[MODEL_MAX_PATH + 1];
    size_t head = strlen(directory), slash = head > 0, size = head + slash + name.size;
    if (size > MODEL_MAX_PATH) {
        error_set(reader->err, ERROR_DAMAGED,
                  "the path of %.100s is longer than %d bytes; shorten it in the Directory and "
                  "File tables",
                  key, MODEL_MAX_PATH);
        return NULL;
    }
    memcpy(path, directory, head + 1);
    path[head] = '/';
    memcpy(path + head + slash, name.text, name.size);
    path[size] = '\0';
    if (likely && strcmp(likely, path) == 0)
        return likely;
    if (size > reader->path_bytes_left) {
        error_set(reader->err, ERROR_DAMAGED,
                  "the paths of the Directory and File tables take more than %d bytes a row; "
                  "shorten them",
                  PATH_BYTES_A_ROW);
        return NULL;
    }
    reader->path_bytes_left -= size;
    return arena_bytes(&reader->model->arena, path, size, reader->err);
}

static const char *descend(struct reader *reader, const char *key, const char *parent,
                           struct span name, const char *likely)
{
    bool adds_no_level = name.size == 0 || (name.size == 1 && name.text[0] == '.');
    return adds_no_level ? parent : join(reader, key, parent, name, likely);
}

static const struct model_directory *directory_or_root(const struct model *model, size_t index)
{
    static const struct model_directory root = {"", NO_INDEX, "", "", ""};
    return index == NO_INDEX ? &root : &model->directories.at[index];
}

static bool name_directory(struct reader *reader, struct model_directory *directory,
                           const char *default_dir)
{
    const struct model_directory *parent = directory_or_root(reader->model, directory->parent);
    struct span target = before(span_of(default_dir), ':');
    struct span source = after(span_of(default_dir), ':');
    const char *key = directory->key;
    const char *path = descend(reader, key, parent->source_path, after(source, '|'), NULL);
    if (!path)
        return false;
    directory->source_path = path;
    directory->target_path = descend(reader, key, parent->target_path, after(target, '|'), path);
    directory->short_source_path =
        descend(reader, key, parent->short_source_path, before(source, '|'), path);
    return directory->target_path && directory->short_source_path;
}

static bool refuse_nest(struct reader *reader, size_t row)
{
    /* A walk of more steps than there are rows can only be going round. */
    const struct model *model = reader->model;
    size_t at = row;
    for (size_t steps = 0; at != NO_INDEX && steps < model->directories.count; steps++)
        at = model->directories.at[at].parent;
    if (at != NO_INDEX)
        return FAIL_DAMAGED(reader->err,
                            "the Directory table has a cycle: %.100s lies inside itself; correct "
                            "its Directory_Parent",
                            model->directories.at[at].key);
    return FAIL_DAMAGED(reader->err,
                        "directory %.100s is nested more than %d deep; flatten the Directory table",
                        model->directories.at[row].key, MODEL_MAX_DEPTH);
}

/* Climbs from each row to a directory that has its paths, and names those on the way back. */
static bool name_directories(struct reader *reader, const struct rows *rows, uint16_t *depths)
{
    struct model_directory *all = reader->model->directories.at;
    size_t trail[MODEL_MAX_DEPTH];
    for (size_t row = 0; row < rows_count(rows); row++) {
        size_t count = 0, at = row;
        for (; at != NO_INDEX && !all[at].source_path; at = all[at].parent) {
            if (count == MODEL_MAX_DEPTH)
                return refuse_nest(reader, row);
            trail[count++] = at;
        }
        size_t depth = at == NO_INDEX ? 0 : depths[at];
        if (depth + count > MODEL_MAX_DEPTH)
            return refuse_nest(reader, row);
        while (count) {
            at = trail[--count];
            depths[at] = (uint16_t)++depth;
            if (!name_directory(reader, &all[at], text_or_empty(rows, at, DIRECTORY_COL_NAME)))
                return false;
        }
    }
    return true;
}

static bool read_directories(struct reader *reader)
{
    struct model *model = reader->model;
    struct rows rows;
    if (!rows_find(&rows, reader->tables, TABLE_DIRECTORY, reader->err) ||
        !rows_index(&rows, DIRECTORY_COL_KEY, &model->directory_by_key, reader->err))
        return false;
    reader->path_bytes_left += rows_count(&rows) * PATH_BYTES_A_ROW;
    for (size_t row = 0; row < rows_count(&rows); row++) {
        struct model_directory directory = *directory_or_root(model, NO_INDEX);
        const char *parent = rows_text(&rows, row, DIRECTORY_COL_PARENT);
        directory.key = text_or_empty(&rows, row, DIRECTORY_COL_KEY);
        if (parent && strcmp(parent, directory.key) != 0) {
            directory.parent = map_get(&model->directory_by_key, map_key(parent));
            directory.source_path = NULL;
        }
        if (!VEC_PUSH(&model->directories, directory, reader->err))
            return false;
    }
    uint16_t *depths = mem_new(rows_count(&rows), sizeof *depths, reader->err);
    bool ok = depths && name_directories(reader, &rows, depths);
    free(depths);
    return ok;
}

static int by_disk_id(const void *left, const void *right)
{
    const struct model_media *a = left, *b = right;
    return a->disk_id != b->disk_id ? ORDER(a->disk_id, b->disk_id) : ORDER(a->row, b->row);
}

static bool read_media(struct reader *reader)
{
    struct model *model = reader->model;
    struct rows rows;
    if (!rows_find_some(&rows, reader->tables, TABLE_MEDIA, ~(1u << MEDIA_COL_SOURCE), reader->err))
        return false;
    for (size_t row = 0; row < rows_count(&rows); row++) {
        const char *cabinet = rows_text(&rows, row, MEDIA_COL_CABINET);
        bool is_embedded = cabinet && cabinet[0] == '#';
        struct model_media media = {
            .row = row,
            .disk_id = rows_int(&rows, row, MEDIA_COL_DISK_ID),
            .last_sequence = rows_int(&rows, row, MEDIA_COL_LAST_SEQUENCE),
            .prompt = rows_text(&rows, row, MEDIA_COL_PROMPT),
            .label = rows_text(&rows, row, MEDIA_COL_LABEL),
            .cabinet = is_embedded ? cabinet + 1 : cabinet,
            .is_embedded = is_embedded,
            .disk = 1,
        };
        if (!VEC_PUSH(&model->media, media, reader->err))
            return false;
    }
    mem_sort(model->media.at, model->media.count, sizeof *model->media.at, by_disk_id);
    for (size_t i = 1; i < model->media.count; i++) {
        struct model_media *media = &model->media.at[i];
        const struct model_media *earlier = media - 1;
        bool same_disk =
            text_same(media->prompt, earlier->prompt) && text_same(media->label, earlier->label);
        media->disk = earlier->disk + !same_disk;
    }
    return true;
}

/* Maps each component to its directory's index. */
static bool read_components(struct reader *reader, struct map *homes)
{
    struct rows rows;
    if (!rows_find_some(&rows, reader->tables, TABLE_COMPONENT,
                        1u << COMPONENT_COL_KEY | 1u << COMPONENT_COL_DIRECTORY, reader->err))
        return false;
    for (size_t row = 0; row < rows_count(&rows); row++) {
        const char *key = rows_text(&rows, row, COMPONENT_COL_KEY);
        struct hash directory = map_key(text_or_empty(&rows, row, COMPONENT_COL_DIRECTORY));
        size_t home = map_get(&reader->model->directory_by_key, directory);
        if (key && home != NO_INDEX && !map_put(homes, map_key(key), home, reader->err))
            return false;
    }
    return true;
}

static bool name_file(struct reader *reader, struct model_file *file, const char *file_name)
{
    const struct model_directory *home = directory_or_root(reader->model, file->directory);
    struct span name = after(span_of(file_name), '|');
    file->name = name.text;
    file->source_path = join(reader, file->key, home->source_path, name, name.text);
    if (!file->source_path)
        return false;
    file->target_path = join(reader, file->key, home->target_path, name, file->source_path);

    int bits = GREATER(reader->word_count, 0);
    const char *place = bits & WORD_COUNT_SHORT_NAMES ? home->short_source_path : home->source_path;
    if (bits & WORD_COUNT_SHORT_NAMES)
        name = before(span_of(file_name), '|');
    file->loose_path = bits & WORD_COUNT_COMPRESSED
                           ? join(reader, file->key, "", name, file->name)
                           : join(reader, file->key, place, name, file->source_path);
    return file->target_path && file->loose_path;
}

static bool read_files(struct reader *reader, const struct map *homes)
{
    struct model *model = reader->model;
    struct rows rows;
    if (!rows_find(&rows, reader->tables, TABLE_FILE, reader->err))
        return false;
    reader->path_bytes_left += rows_count(&rows) * PATH_BYTES_A_ROW;
    model->files.at = mem_new(rows_count(&rows), sizeof *model->files.at, reader->err);
    if (!model->files.at)
        return false;
    model->files.room = rows_count(&rows);
    for (size_t row = 0; row < rows_count(&rows); row++) {
        struct model_file *file = &model->files.at[model->files.count++];
        *file = (struct model_file){
            .row = row,
            .key = text_or_empty(&rows, row, FILE_COL_KEY),
            .component = text_or_empty(&rows, row, FILE_COL_COMPONENT),
            .version = rows_text(&rows, row, FILE_COL_VERSION),
            .language = rows_text(&rows, row, FILE_COL_LANGUAGE),
            .size = rows_int(&rows, row, FILE_COL_SIZE),
            .sequence = rows_int(&rows, row, FILE_COL_SEQUENCE),
            .attributes = (unsigned)rows_int(&rows, row, FILE_COL_ATTRIBUTES),
        };
        file->directory = map_get(homes, map_key(file->component));
        if (!name_file(reader, file, text_or_empty(&rows, row, FILE_COL_NAME)))
            return false;
    }
    return true;
}

static int by_sequence(const void *left, const void *right)
{
    const struct model_file *a = left, *b = right;
    return a->sequence != b->sequence ? ORDER(a->sequence, b->sequence) : ORDER(a->row, b->row);
}

static bool is_compressed(const struct reader *reader, const struct model_file *file)
{
    if (reader->word_count >= 0 && (reader->word_count & WORD_COUNT_ADMINISTRATIVE))
        return false;
    if (file->attributes & (FILE_COMPRESSED | FILE_NONCOMPRESSED))
        return file->attributes & FILE_COMPRESSED;
    if (reader->word_count >= 0)
        return reader->word_count & WORD_COUNT_COMPRESSED;
    return file->media != NO_INDEX && reader->model->media.at[file->media].cabinet;
}

static bool place_files(struct reader *reader)
{
    struct model *model = reader->model;
    mem_sort(model->files.at, model->files.count, sizeof *model->files.at, by_sequence);
    size_t media = 0;
    for (size_t i = 0; i < model->files.count; i++) {
        struct model_file *file = &model->files.at[i];
        while (media < model->media.count && model->media.at[media].last_sequence < file->sequence)
            media++;
        file->media = media < model->media.count ? media : NO_INDEX;
        file->is_compressed = is_compressed(reader, file);
        struct hash key = map_key(file->key);
        if (map_get(&model->file_by_key, key) == NO_INDEX &&
            !map_put(&model->file_by_key, key, i, reader->err))
            return false;
    }
    return true;
}

bool model_read(struct model *model, const struct tableset *tables, int word_count,
                struct error *err)
{
    *model = (struct model){0};
    struct reader reader = {model, tables, word_count, PATH_BYTES_BASE, err};
    struct map homes = {0};
    bool ok = read_directories(&reader) && read_media(&reader) &&
              read_components(&reader, &homes) && read_files(&reader, &homes);
    map_free(&homes);
    return ok && place_files(&reader);
}

void model_free(struct model *model)
{
    free(model->files.at);
    free(model->media.at);
    free(model->directories.at);
    map_free(&model->file_by_key);
    map_free(&model->directory_by_key);
    arena_free(&model->arena);
    *model = (struct model){0};
}

size_t model_install_directory(const struct model *model, const char *named)
{
    size_t index = named ? map_get(&model->directory_by_key, map_key(named)) : NO_INDEX;
    return index != NO_INDEX ? index : map_get(&model->directory_by_key, map_key("INSTALLDIR"));
}

bool model_is_within(const struct model *model, size_t directory, size_t home)
{
    while (directory != NO_INDEX && directory != home)
        directory = model->directories.at[directory].parent;
    return directory != NO_INDEX;
}

const char *model_path_below(const struct model *model, const struct model_file *file, size_t home)
{
    if (!model_is_within(model, file->directory, home))
        return NULL;
    size_t length = strlen(model->directories.at[home].target_path);
    return file->target_path + length + (length > 0);
}
