#include "pack/extras.h"

#include "base/findings.h"
#include "cab/cabset.h"
#include "cabfmt/cabfmt.h"
#include "tables/derive.h"

struct search {
    extra_list *extras;
    const struct grouping *grouping;
    const struct package *input;
    const struct tools *tools;
    struct map keys;     /* of the rows, old and new, without case */
    struct map names;    /* of `extras`, without case */
    size_t *position_of; /* for each file of the input's model that stays compressed; or NO_INDEX */
    struct map by_member; /* to indexes in `extras` */
};

static struct hash address_key(const struct cabset_member *member)
{
    uintptr_t address = (uintptr_t)member;
    return hash_of(&address, sizeof address);
}

static bool is_unowned(const struct cabset_member *member)
{
    return member->start == member && member->owner == NO_INDEX;
}

static bool index_files(struct search *s, struct error *err)
{
    const struct model *old = &s->input->model;
    bool ok = (s->position_of = mem_new(old->files.count, sizeof *s->position_of, err)) != NULL;
    for (size_t i = 0; ok && i < old->files.count; i++) {
        s->position_of[i] = NO_INDEX;
        ok = map_put(&s->keys, map_key_caseless(old->files.at[i].key), i, err);
    }
    for (size_t i = 0; ok && i < s->grouping->file_count; i++) {
        const struct grouped_file *at = &s->grouping->files[i];
        if (at->file->old == NO_INDEX)
            ok = map_put(&s->keys, map_key_caseless(at->file->row->key), i, err);
        else if (!at->is_loose)
            s->position_of[at->file->old] = i;
    }
    return ok;
}

static size_t position_of(const struct search *s, const struct cabset_member *member)
{
    return member->start->owner == NO_INDEX ? NO_INDEX : s->position_of[member->start->owner];
}

/* Where a cabinet's first member would go: before the first of its files that stays. */
static struct extra_member first_place(const struct search *s, const struct cabset_cabinet *cabinet,
                                       const struct media_group *group)
{
    for (size_t i = 0; i < cabinet->member_count; i++) {
        size_t position = position_of(s, &cabinet->members[i]);
        if (position != NO_INDEX)
            return (struct extra_member){
                .group = &s->grouping->groups.at[s->grouping->files[position].group],
                .position = position};
    }
    return (struct extra_member){.group = group, .position = group ? group->end : 0};
}

/* An appended update leaves the older copy of a row's file behind. */
static bool is_left_over(const struct search *s, const struct cabset_member *member)
{
    return map_get(&s->keys, map_key_caseless(member->name)) != NO_INDEX;
}

/* It leaves a removed file behind too. That is no warning, since the user asked for the removal. */
static void tell_removed(const struct search *s, const char *name)
{
    struct finding finding = finding_of(FIND_MEMBER_UNLISTED);
    finding.remedy = "if it must stay, give it a File row or another name";
    finding_tell_as(s->tools->observer, finding, name,
                    "it has no File row, and is named like a file that cabgen packed and an update "
                    "removed, so it is left out");
}

/* Why the member cannot stay, or NULL. */
static const char *find_obstacle(const struct search *s, const struct cabset_member *member,
                                 const struct media_group *group)
{
    if (!member->is_whole)
        return "a cabinet that holds part of it is missing";
    if (map_get(&s->names, map_key_caseless(member->name)) != NO_INDEX)
        return "an earlier member has its name";
    return group ? NULL : "no file of its cabinet goes into a new one";
}

static void tell_dropped(const struct search *s, const char *name, const char *obstacle)
{
    finding_tell(s->tools->observer, FIND_MEMBER_DROPPED, name,
                 "it has no File row, and %s, so it is left out", obstacle);
}

/* `group` is the one that keeps the cabinet's row, or NULL. */
static bool search_cabinet(struct search *s, size_t index, const struct media_group *group,
                           struct error *err)
{
    const struct cabset_cabinet *cabinet = &s->input->cabinets->cabinets.at[index];
    struct extra_member extra = first_place(s, cabinet, group);
    for (size_t i = 0; i < cabinet->member_count; i++) {
        const struct cabset_member *member = &cabinet->members[i];
        size_t position = position_of(s, member);
        if (position != NO_INDEX) {
            extra.group = &s->grouping->groups.at[s->grouping->files[position].group];
            extra.position = position + 1;
        }
        if (!is_unowned(member) || is_left_over(s, member))
            continue;
        if (derive_is_generated(member->name, "")) {
            tell_removed(s, member->name);
            continue;
        }
        const char *obstacle = find_obstacle(s, member, extra.group);
        if (obstacle) {
            tell_dropped(s, member->name, obstacle);
            continue;
        }
        extra.size = member->size;
        extra.name = member->name;
        extra.modified_s = cab_date_to_unix(member->date);
        extra.source = (struct source_file){member->name, member->name, .spool = s->tools->spool,
                                            .offset = spool_reserve(s->tools->spool, member->size)};
        if (!map_put(&s->names, map_key_caseless(member->name), 0, err) ||
            !map_put(&s->by_member, address_key(member), s->extras->count, err) ||
            !VEC_PUSH(s->extras, extra, err))
            return false;
    }
    return true;
}

static bool search_cabinets(struct search *s, struct error *err)
{
    const group_list *groups = &s->grouping->groups;
    bool keeps_rows = groups->count && groups->at[0].old_count, ok = true;
    for (size_t i = 0; ok && !keeps_rows && i < s->input->model.media.count; i++)
        ok = search_cabinet(s, i, NULL, err);
    for (size_t g = 0; g < groups->count; g++) {
        const struct media_group *group = &groups->at[g];
        for (size_t i = 0; ok && group->kind == GROUP_CUT_AGAIN && i < group->old_count; i++)
            ok = search_cabinet(s, group->old_first + i, group, err);
    }
    return ok;
}

static bool is_wanted(void *context, const struct cabset_member *member)
{
    return map_get(&((const struct search *)context)->by_member, address_key(member)) != NO_INDEX;
}

static bool do_nothing(void *context, const struct cabset_member *member, unsigned thread,
                       struct error *err)
{
    (void)context, (void)member, (void)thread, (void)err;
    return true;
}

/* The size counts up as the bytes arrive. */
static bool spool_bytes(void *context, const struct cabset_member *member, unsigned thread,
                        const uint8_t *data, size_t size, struct error *err)
{
    (void)thread;
    const struct search *s = context;
    struct source_file *source = &s->extras->at[map_get(&s->by_member, address_key(member))].source;
    source->stat.size += size;
    return spool_write(s->tools->spool, source->offset + source->stat.size - size, data, size, err);
}

static bool go_on(void *context, size_t chain, struct error *err)
{
    (void)context, (void)chain, (void)err;
    return true;
}

static void drop_damaged(const struct search *s)
{
    size_t kept = 0;
    for (size_t i = 0; i < s->extras->count; i++) {
        const struct extra_member *extra = &s->extras->at[i];
        if (extra->source.stat.size == extra->size)
            s->extras->at[kept++] = *extra;
        else
            tell_dropped(s, extra->name, "its bytes are damaged");
    }
    s->extras->count = kept;
}

static int compare_places(const void *left, const void *right)
{
    const struct extra_member *a = left, *b = right;
    return a->group != b->group ? ORDER(a->group, b->group) : ORDER(a->position, b->position);
}

static bool unpack(struct search *s, const struct cache *cache, struct error *err)
{
    extra_list *extras = s->extras;
    const struct cabset_visitor visitor = {is_wanted,  do_nothing,       spool_bytes,
                                           do_nothing, .damaged = go_on, .context = s};
    if (!cabset_unpack(s->input->cabinets, &visitor, s->tools->pool, err))
        return false;
    drop_damaged(s);
    mem_sort(extras->at, extras->count, sizeof *extras->at, compare_places);
    struct identity_query *queries = mem_new(extras->count, sizeof *queries, err);
    for (size_t i = 0; queries && i < extras->count; i++)
        queries[i] =
            (struct identity_query){&extras->at[i].source, FACTS_NEEDED, &extras->at[i].content};
    bool ok = queries && identify_files(queries, extras->count, cache, s->tools, err);
    free(queries);
    return ok;
}

static bool has_unowned_member(const struct package *input)
{
    for (size_t i = 0; i < input->model.media.count; i++) {
        const struct cabset_cabinet *cabinet = &input->cabinets->cabinets.at[i];
        for (size_t k = 0; k < cabinet->member_count; k++)
            if (is_unowned(&cabinet->members[k]))
                return true;
    }
    return false;
}

bool extras_unpack(extra_list *extras, const struct grouping *grouping, const struct package *input,
                   const struct cache *cache, const struct tools *tools, struct error *err)
{
    struct search s = {extras, grouping, input, .tools = tools};
    bool ok = !has_unowned_member(input) || (index_files(&s, err) && search_cabinets(&s, err) &&
                                             (!extras->count || unpack(&s, cache, err)));
    map_free(&s.keys);
    map_free(&s.names);
    map_free(&s.by_member);
    free(s.position_of);
    return ok;
}
