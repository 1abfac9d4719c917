/* The directory of a compound file, and its streams as blobs. */
#include "db/compound_sectors.h"

#include "base/bytes.h"

struct stream_blob {
    struct blob blob;
    const struct blob *file;
    size_t extent_count;
    struct extent extents[];
};

/* An entry that was read but is not listed yet. */
struct node {
    struct compound_entry entry;
    uint32_t index, left, right, child;
};

struct walk {
    struct sectors sectors;
    VEC(struct node) waiting; /* the next to be listed is the last */
    bool *is_seen;            /* by index in the directory */
    size_t seen_count;
    struct buf name;
    extent_list extents;
    struct arena *arena;
    struct error *err;
};

static size_t extent_holding(const struct stream_blob *stream, uint64_t offset)
{
    size_t low = 0, high = stream->extent_count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (stream->extents[middle].start <= offset)
            low = middle;
        else
            high = middle;
    }
    return low;
}

static bool read_stream(const struct blob *blob, uint64_t offset, void *data, size_t size,
                        struct error *err)
{
    const struct stream_blob *stream = (const struct stream_blob *)blob;
    uint8_t *out = data;
    for (size_t i = extent_holding(stream, offset); size; i++) {
        const struct extent *extent = &stream->extents[i];
        uint64_t end = i + 1 < stream->extent_count ? extent[1].start : blob->size;
        size_t part = (size_t)LESSER(size, end - offset);
        if (!blob_read(stream->file, extent->in_file + (offset - extent->start), out, part, err))
            return false;
        out += part;
        offset += part;
        size -= part;
    }
    return true;
}

static bool damaged(const struct walk *walk, const char *what)
{
    return sectors_damaged(&walk->sectors, what, walk->err);
}

static bool open_stream(struct walk *walk, const uint8_t bytes[CFB_ENTRY_SIZE],
                        const struct blob **content)
{
    /* With small sectors the upper half of the size means nothing, and need not be zero. */
    uint32_t size = load_le32(bytes + CFB_ENTRY_STREAM_SIZE);
    if (walk->sectors.large.shift == CFB_LARGE_SHIFT &&
        load_le64(bytes + CFB_ENTRY_STREAM_SIZE) != size)
        return damaged(walk, "a stream claims 4 GiB or more");
    extent_list *extents = &walk->extents;
    extents->count = 0;
    if (!sectors_claim(&walk->sectors, load_le32(bytes + CFB_ENTRY_START), size, extents,
                       walk->err))
        return false;
    struct stream_blob *stream =
        arena_new(walk->arena, 1, sizeof *stream + extents->count * sizeof *extents->at, walk->err);
    if (!stream)
        return false;
    stream->file = walk->sectors.file;
    stream->blob = (struct blob){stream->file->name, size, read_stream};
    stream->extent_count = extents->count;
    for (size_t i = 0; i < extents->count; i++)
        stream->extents[i] = extents->at[i];
    *content = &stream->blob;
    return true;
}

static bool read_name(struct walk *walk, const uint8_t bytes[CFB_ENTRY_SIZE], const char **name)
{
    buf_cut(&walk->name, 0);
    if (!cfb_load_name(bytes, &walk->name))
        return damaged(walk, "an entry of its directory has no valid name");
    *name = buf_ok(&walk->name, walk->err)
                ? arena_text(walk->arena, buf_text(&walk->name), walk->err)
                : NULL;
    return *name != NULL;
}

/* Reads an entry, and adds it to those that wait. */
static bool add_node(struct walk *walk, uint32_t index, unsigned depth)
{
    uint8_t bytes[CFB_ENTRY_SIZE];
    if (!sectors_read_entry(&walk->sectors, index, bytes, walk->err))
        return false;
    struct node node = {
        .entry = {.name = "", .depth = depth},
        .index = index,
        .left = load_le32(bytes + CFB_ENTRY_LEFT),
        .right = load_le32(bytes + CFB_ENTRY_RIGHT),
        .child = load_le32(bytes + CFB_ENTRY_CHILD),
    };
    uint8_t type = bytes[CFB_ENTRY_TYPE];
    if (depth ? type != CFB_TYPE_STORAGE && type != CFB_TYPE_STREAM
              : type != CFB_TYPE_ROOT || node.left != CFB_NO_ENTRY || node.right != CFB_NO_ENTRY)
        return damaged(walk, "an entry of its directory is of no valid kind");
    if (type != CFB_TYPE_STREAM)
        memcpy(node.entry.clsid, bytes + CFB_ENTRY_CLSID, COMPOUND_CLSID_SIZE);
    bool ok = depth ? read_name(walk, bytes, &node.entry.name)
                    : sectors_open_mini(&walk->sectors, load_le32(bytes + CFB_ENTRY_START),
                                        load_le32(bytes + CFB_ENTRY_STREAM_SIZE), walk->err);
    return ok && (type != CFB_TYPE_STREAM || open_stream(walk, bytes, &node.entry.content)) &&
           VEC_PUSH(&walk->waiting, node, walk->err);
}

static bool follow_link(struct walk *walk, uint32_t index, unsigned depth)
{
    if (index == CFB_NO_ENTRY)
        return true;
    if (index == 0 || index >= sectors_entry_count(&walk->sectors) || walk->is_seen[index])
        return damaged(walk, "its directory is not a tree");
    if (++walk->seen_count == COMPOUND_MAX_ENTRIES || depth > COMPOUND_MAX_DEPTH)
        return FAIL_DAMAGED(walk->err,
                            "%s: the package has more than %d streams, or storages more than %d "
                            "deep; split it",
                            walk->sectors.file->name, COMPOUND_MAX_ENTRIES, COMPOUND_MAX_DEPTH);
    walk->is_seen[index] = true;
    return add_node(walk, index, depth);
}

static int last_name_first(const void *left, const void *right)
{
    const struct node *a = left, *b = right;
    int order = cfb_name_order(b->entry.name, a->entry.name);
    return order ? order : ORDER(b->index, a->index);
}

/* Some writers keep neither the order nor the balance of the tree, so nothing relies on them. */
static bool add_children(struct walk *walk, const struct node *parent)
{
    size_t first = walk->waiting.count;
    unsigned depth = parent->entry.depth + 1;
    bool ok = follow_link(walk, parent->child, depth);
    for (size_t i = first; ok && i < walk->waiting.count; i++)
        ok = follow_link(walk, walk->waiting.at[i].left, depth) &&
             follow_link(walk, walk->waiting.at[i].right, depth);
    mem_sort(walk->waiting.at + first, walk->waiting.count - first, sizeof(struct node),
             last_name_first);
    return ok;
}

static bool list_entries(struct walk *walk, compound_entries *entries)
{
    walk->is_seen = mem_new(sectors_entry_count(&walk->sectors), sizeof(bool), walk->err);
    bool ok = walk->is_seen && add_node(walk, 0, 0);
    while (ok && walk->waiting.count) {
        struct node node = walk->waiting.at[--walk->waiting.count];
        ok = VEC_PUSH(entries, node.entry, walk->err) &&
             (node.entry.content || add_children(walk, &node));
    }
    return ok;
}

bool compound_read(const struct blob *file, struct arena *arena, compound_entries *entries,
                   struct error *err)
{
    struct walk walk = {.arena = arena, .err = err};
    bool ok = sectors_open(&walk.sectors, file, err) && list_entries(&walk, entries);
    sectors_free(&walk.sectors);
    free(walk.waiting.at);
    free(walk.is_seen);
    free(walk.extents.at);
    buf_free(&walk.name);
    return ok;
}

void compound_name_stream(const struct blob *content, const char *name)
{
    ((struct stream_blob *)content)->blob.name = name;
}
