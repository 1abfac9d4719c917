#include "pack/product.h"

#include "base/text.h"
#include "meta/meta.h"
#include "product/product.h"
#include "tables/schema.h"

#include <string.h>

enum { LARGEST_ICON = 16 << 20 }; /* bytes; one with every usual size has under 1 MiB */

static bool probe(const struct source_file *file, struct file_facts *facts, struct error *err)
{
    struct source_reader reader;
    bool ok = source_open(&reader, file, err) && meta_probe(&reader.blob, facts, err) &&
              source_finish(&reader, err);
    source_abandon(&reader);
    return ok;
}

static bool find_version(const char **version, const struct layout_product *given,
                         const struct source *source, struct arena *arena, struct error *err)
{
    *version = given->version.text;
    if (!given->is_version_a_path)
        return true;
    const char *place = given->version.place;
    const struct source_file *file = source_find(source, *version);
    struct file_facts facts;
    uint64_t fields;
    if (!file)
        return FAIL(err,
                    "%s: Version \"%s\" is neither three numbers, as in 1.2.0, nor the path of a "
                    "packed program; write one of the two",
                    place, *version);
    if (!probe(file, &facts, err))
        return false;
    if (!meta_parse_version(facts.version, &fields))
        return FAIL(err,
                    "%s: %s has no version resource; give it one, or write Version as three "
                    "numbers",
                    place, file->path);
    if (!product_version_fits(fields))
        return FAIL(err,
                    "%s: %s has the version %s, which is past 255.255.65535; write Version as "
                    "three numbers within that",
                    place, file->path, facts.version);
    *version = arena_printf(arena, err, "%u.%u.%u", (unsigned)(fields >> 48),
                            (unsigned)(uint16_t)(fields >> 32), (unsigned)(uint16_t)(fields >> 16));
    return *version != NULL;
}

/* A packed file may lie in an archive, so the icon is always read into memory. */
static const struct blob *read_icon(const struct layout_product *given, const struct source *source,
                                    struct arena *arena, struct error *err)
{
    const struct source_file *file = source_find(source, given->icon.text);
    struct source_file outside = {.location = given->icon_on_disk};
    if (!file && !os_stat(outside.location, &outside.stat, err))
        return NULL;
    if (!file && outside.stat.kind != OS_FILE) {
        error_set(err, ERROR_FAILED,
                  "%s: Icon names no packed file, and there is no file %s; write its path in the "
                  "product, or from the layout's directory if it is not packed",
                  given->icon.place, outside.location);
        return NULL;
    }
    file = file ? file : &outside;
    if (file->stat.size > LARGEST_ICON) {
        error_set(err, ERROR_FAILED,
                  "%s: %s is over 16 MiB, too large for an icon; name an .ico file",
                  given->icon.place, file->location);
        return NULL;
    }
    size_t size = (size_t)file->stat.size;
    void *bytes = arena_new(arena, 1, size + 1, err);
    struct source_reader reader = {0};
    bool ok = bytes && source_open(&reader, file, err) &&
              blob_read(&reader.blob, 0, bytes, size, err) && source_finish(&reader, err);
    source_abandon(&reader);
    return ok ? blob_of_memory(arena, given->icon.text, bytes, size, err) : NULL;
}

static bool make_package(struct product_start *start, const struct layout *layout,
                         const char *version, struct package *input, const struct source *source,
                         const struct tools *tools, struct error *err)
{
    /* The model says where the input's own files lie, which the new summary does not change. */
    int word_count = db_word_count(input->db);
    struct product product;
    const struct blob *icon = NULL;
    if (!product_settle(&product, layout, version, input->db, tools->arena, err) ||
        (layout->product.icon.text &&
         !(icon = read_icon(&layout->product, source, tools->arena, err))) ||
        !product_begin(input->db, &product, layout, icon, &start->install_dir, tools->observer,
                       err))
        return false;
    start->file_name = product.file_name;
    model_free(&input->model);
    return model_read(&input->model, db_tables(input->db), word_count, err);
}

bool start_product(struct product_start *start, const struct layout *layout, struct package *input,
                   const struct source *source, const struct tools *tools, struct error *err)
{
    const struct layout_product *given = &layout->product;
    *start = (struct product_start){.install_dir = layout->install_dir.text};
    if (!given->place)
        return true;
    /* A file that is missing from the tree would be the wrong thing to complain of. */
    const char *version;
    if (!observer_no_errors(tools->observer, err) ||
        !find_version(&version, given, source, tools->arena, err))
        return false;
    if (layout_makes_package(layout))
        return make_package(start, layout, version, input, source, tools, err);
    if (input->is_module)
        return FAIL(err, "%s: %s is a merge module, which is no product; remove [Product]",
                    given->place, input->path);
    return product_renumber(db_tables(input->db), version, given->product_code.text, given->place,
                            tools->observer, err);
}

bool complete_product(const struct layout *layout, const struct package *input,
                      const struct source *source, const struct selection *selection,
                      struct observer *observer, struct error *err)
{
    bool is_new = layout_makes_package(layout);
    if (!is_new && !source->empty_directories.count)
        return true;
    struct map file_by_path = {0};
    struct product_tree tree = {
        .model = selection->model.files.at ? &selection->model : &input->model,
        .file_by_path = &file_by_path,
        .empty_directories = source->empty_directories.at,
        .empty_count = source->empty_directories.count,
        .install_dir = layout->install_dir.text,
    };
    bool ok = true;
    for (size_t i = 0; ok && i < selection->files.count; i++) {
        const struct pack_file *file = &selection->files.at[i];
        tree.is_source_tree |= file->source && file->old != NO_INDEX && strchr(file->path, '/') &&
                               text_same_caseless(file->path, file->row->source_path);
        ok = map_put(&file_by_path, map_key_caseless(file->path),
                     (size_t)(file->row - tree.model->files.at), err);
    }
    ok = ok && (is_new ? product_finish(input->db, &tree, layout, observer, err)
                       : product_keep_empty_directories(input->db, &tree, layout, observer, err));
    map_free(&file_by_path);
    return ok;
}
