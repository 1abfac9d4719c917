/* CFHEADER, and the CFFOLDER and CFFILE entries that follow it. */
#include "cab/cabset.h"

#include "cab/window.h"
#include "cabfmt/cabfmt.h"

enum {
    NAME_SIZE = CAB_MAX_NAME + 1,
    LONGEST_HEADER = CAB_HEADER_SIZE + CAB_RESERVE_SIZES_SIZE + UINT16_MAX + 4 * NAME_SIZE,
};

struct parser {
    struct cabset *set;
    struct cabset_cabinet *cabinet;
    struct cab_window window;
    uint64_t folders_at, members_at;
    uint8_t folder_reserve;
};

static bool look(struct parser *parser, uint64_t offset, size_t size, uint64_t limit,
                 struct cursor *cursor, struct error *err)
{
    return cab_window_at(&parser->window, parser->cabinet->blob, offset, size, limit, cursor, err);
}

/* A cabinet's name, and then its disk's, which nothing uses. */
static bool read_neighbour(struct parser *parser, struct cursor *in, const char **name,
                           struct error *err)
{
    const char *text = cursor_text(in);
    if (strlen(text) > CAB_MAX_NAME || strlen(cursor_text(in)) > CAB_MAX_NAME)
        return FAIL_DAMAGED(err, "a neighbour's name is longer than %d bytes", CAB_MAX_NAME);
    *name = arena_text(&parser->set->arena, text, err);
    return *name != NULL;
}

static bool read_header(struct parser *parser, struct error *err)
{
    struct cabset_cabinet *cabinet = parser->cabinet;
    struct cursor in;
    if (!look(parser, 0, LONGEST_HEADER, LONGEST_HEADER, &in, err))
        return false;
    const uint8_t *signature = cursor_take(&in, strlen(CAB_SIGNATURE));
    if (!signature || memcmp(signature, CAB_SIGNATURE, strlen(CAB_SIGNATURE)) != 0)
        return FAIL_DAMAGED(err, "it is not a cabinet");
    cursor_seek(&in, CAB_AT_SIZE);
    cabinet->stated_size = cursor_le32(&in);
    cursor_seek(&in, CAB_AT_FILES_OFFSET);
    parser->members_at = cursor_le32(&in);
    cursor_seek(&in, CAB_AT_VERSION);
    unsigned version = cursor_le16(&in);
    cabinet->folder_count = cursor_le16(&in);
    cabinet->member_count = cursor_le16(&in);
    unsigned flags = cursor_le16(&in);
    cabinet->set_id = cursor_le16(&in);
    cabinet->index = cursor_le16(&in);
    if (flags & CAB_HAS_RESERVE) {
        cabinet->header_reserve = cursor_le16(&in);
        parser->folder_reserve = cursor_u8(&in);
        cabinet->block_reserve = cursor_u8(&in);
        cursor_take(&in, cabinet->header_reserve);
    }
    if ((flags & CAB_HAS_PREVIOUS && !read_neighbour(parser, &in, &cabinet->previous, err)) ||
        (flags & CAB_HAS_NEXT && !read_neighbour(parser, &in, &cabinet->next, err)))
        return false;
    parser->folders_at = in.at;
    if (in.overrun)
        return FAIL_DAMAGED(err, "it ends inside its header");
    if (version != CAB_VERSION)
        return FAIL_DAMAGED(err, "it has the unknown version %u.%u", version >> 8, version & 255);
    if (cabinet->member_count == 0) {
        /* Tools write such a cabinet for a Media row without files. No folder of it counts. */
        cabinet->folder_count = 0;
        parser->folders_at = parser->members_at = 0;
    } else if (cabinet->folder_count == 0) {
        return FAIL_DAMAGED(err, "it has files, and no folder for them");
    }
    return true;
}

/* Refuses counts that the bytes cannot bear out, before anything is allocated for them. */
static bool make_room(struct parser *parser, struct error *err)
{
    struct cabset_cabinet *cabinet = parser->cabinet;
    struct cabset *set = parser->set;
    uint64_t folder_size = (uint64_t)CAB_FOLDER_SIZE + parser->folder_reserve;
    if (parser->folders_at + cabinet->folder_count * folder_size > parser->members_at ||
        parser->members_at + cabinet->member_count * CAB_FILE_SIZE > cabinet->blob->size)
        return FAIL_DAMAGED(err, "its header lists more entries than it has room for");
    set->entry_count += cabinet->folder_count + cabinet->member_count;
    if (set->entry_count > CABSET_MAX_ENTRIES)
        return FAIL(err, "%s: the cabinets list more than %d files and folders; split the package",
                    cabinet->blob->name, CABSET_MAX_ENTRIES);
    cabinet->folders = arena_new(&set->arena, cabinet->folder_count, sizeof *cabinet->folders, err);
    if (cabinet->folders)
        cabinet->members =
            arena_new(&set->arena, cabinet->member_count, sizeof *cabinet->members, err);
    return cabinet->members != NULL;
}

static int compare_offsets(const void *a, const void *b)
{
    const struct cabset_folder *x = *(struct cabset_folder *const *)a;
    const struct cabset_folder *y = *(struct cabset_folder *const *)b;
    return x->offset != y->offset ? ORDER(x->offset, y->offset) : ORDER(x, y);
}

/* A folder ends where the next begins, so no byte is read for two of them. */
static bool set_limits(struct cabset_cabinet *cabinet, struct error *err)
{
    struct cabset_folder **sorted =
        mem_new(cabinet->folder_count, sizeof(struct cabset_folder *), err);
    if (!sorted)
        return false;
    size_t count = 0;
    for (size_t i = 0; i < cabinet->folder_count; i++)
        if (cabinet->folders[i].block_count)
            sorted[count++] = &cabinet->folders[i];
    mem_sort(sorted, count, sizeof(struct cabset_folder *), compare_offsets);
    for (size_t i = 0; i < count; i++)
        sorted[i]->limit = i + 1 < count ? sorted[i + 1]->offset : cabinet->stated_size;
    free(sorted);
    return true;
}

static bool read_folders(struct parser *parser, struct error *err)
{
    struct cabset_cabinet *cabinet = parser->cabinet;
    uint64_t at = parser->folders_at;
    for (size_t i = 0; i < cabinet->folder_count; i++) {
        struct cursor in;
        if (!look(parser, at, CAB_FOLDER_SIZE, parser->members_at, &in, err))
            return false;
        cabinet->folders[i].offset = cursor_le32(&in);
        cabinet->folders[i].block_count = cursor_le16(&in);
        cabinet->folders[i].type = cursor_le16(&in);
        at += (uint64_t)CAB_FOLDER_SIZE + parser->folder_reserve;
    }
    return set_limits(cabinet, err);
}

static bool place_member(struct cabset_cabinet *cabinet, struct cabset_member *member,
                         uint16_t folder, struct error *err)
{
    member->from_previous = folder == CAB_FROM_PREVIOUS || folder == CAB_THROUGH;
    member->to_next = folder == CAB_TO_NEXT || folder == CAB_THROUGH;
    cabinet->incoming += member->from_previous;
    cabinet->outgoing += member->to_next;
    uint16_t last = (uint16_t)(cabinet->folder_count - 1);
    member->folder = member->from_previous ? 0 : member->to_next ? last : folder;
    if (member->folder > last || (folder == CAB_THROUGH && last))
        return FAIL_DAMAGED(err, "%s lies in a folder that does not exist", member->name);
    if ((uint64_t)member->offset + member->size > CAB_MAX_FOLDER_BYTES)
        return FAIL_DAMAGED(err, "%s ends beyond the largest possible folder", member->name);
    return true;
}

static bool read_members(struct parser *parser, struct error *err)
{
    struct cabset_cabinet *cabinet = parser->cabinet;
    uint64_t at = parser->members_at;
    uint64_t limit = at + cabinet->member_count * (CAB_FILE_SIZE + NAME_SIZE);
    for (size_t i = 0; i < cabinet->member_count; i++) {
        struct cabset_member *member = &cabinet->members[i];
        struct cursor in;
        if (!look(parser, at, CAB_FILE_SIZE + NAME_SIZE, limit, &in, err))
            return false;
        member->size = cursor_le32(&in);
        member->offset = cursor_le32(&in);
        uint16_t folder = cursor_le16(&in);
        member->date = (uint32_t)cursor_le16(&in) << 16;
        member->date |= cursor_le16(&in);
        cursor_le16(&in); /* attributes: the File table's are the ones that count */
        const char *name = cursor_text(&in);
        if (in.overrun || !*name)
            return FAIL_DAMAGED(err, "file entry %zu has no name of 1 to %d bytes", i + 1,
                                CAB_MAX_NAME);
        member->name = arena_text(&parser->set->arena, name, err);
        member->owner = NO_INDEX;
        if (!member->name || !place_member(cabinet, member, folder, err))
            return false;
        at += in.at;
    }
    return true;
}

bool cabset_add(struct cabset *set, const struct blob *blob, struct error *err)
{
    struct parser parser = {.set = set, .cabinet = VEC_ADD(&set->cabinets, err)};
    if (!parser.cabinet || !blob)
        return parser.cabinet != NULL;
    parser.cabinet->blob = blob;
    bool ok = read_header(&parser, err) && make_room(&parser, err) && read_folders(&parser, err) &&
              read_members(&parser, err);
    free(parser.window.data);
    if (ok)
        return true;
    *parser.cabinet = (struct cabset_cabinet){.blob = blob};
    if (err->kind == ERROR_DAMAGED)
        parser.cabinet->damage = arena_text(&set->arena, err->text, err);
    return parser.cabinet->damage != NULL;
}
