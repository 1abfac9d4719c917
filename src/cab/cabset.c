/* Joins the cabinets of a set at their cuts. */
#include "cab/cabset.h"

#include "cabfmt/cabfmt.h"

#include <string.h>

/* Steps through the entries that two neighbours have for the files that cross their cut. */
struct crossing {
    const struct cabset_cabinet *before, *after;
    size_t before_at, after_at;
    struct cabset_member *out, *in;
};

static bool next_crossing(struct crossing *c)
{
    while (c->before_at < c->before->member_count && !c->before->members[c->before_at].to_next)
        c->before_at++;
    while (c->after_at < c->after->member_count && !c->after->members[c->after_at].from_previous)
        c->after_at++;
    if (c->before_at == c->before->member_count || c->after_at == c->after->member_count)
        return false;
    c->out = &c->before->members[c->before_at++];
    c->in = &c->after->members[c->after_at++];
    return true;
}

static bool lists_agree(const struct cabset_cabinet *before, const struct cabset_cabinet *after)
{
    if (!after->incoming || before->outgoing != after->incoming ||
        before->folders[before->folder_count - 1].type != after->folders[0].type)
        return false;
    for (struct crossing c = {.before = before, .after = after}; next_crossing(&c);)
        if (c.out->size != c.in->size || c.out->offset != c.in->offset ||
            strcmp(c.out->name, c.in->name) != 0)
            return false;
    return true;
}

/* Each piece of a block has its own checksum, so only this keeps a stranger's bytes out. */
static void join(const struct cabset_cabinet *before, struct cabset_cabinet *after)
{
    after->lists_agree = lists_agree(before, after);
    after->is_joined = after->lists_agree && before->set_id == after->set_id &&
                       (uint16_t)(before->index + 1) == after->index;
    if (!after->is_joined)
        return;
    for (struct crossing c = {.before = before, .after = after}; next_crossing(&c);) {
        c.in->start = c.out->start;
        c.in->start->last_cabinet = c.in->cabinet;
        c.in->start->is_whole = !c.in->to_next;
    }
}

static bool add_chains(struct cabset *set, size_t index, struct error *err)
{
    struct cabset_cabinet *cabinet = &set->cabinets.at[index];
    for (size_t i = 0; i < cabinet->folder_count; i++) {
        struct folder_chain fresh = {
            .cabinet = index,
            .folder = (uint16_t)i,
            .type = cabinet->folders[i].type,
            .lacks_start = i == 0 && cabinet->incoming,
        };
        if ((i > 0 || !cabinet->is_joined) && !VEC_PUSH(&set->chains, fresh, err))
            return false;
        cabinet->folders[i].chain = set->chains.count - 1;
        struct folder_chain *chain = &set->chains.at[set->chains.count - 1];
        chain->last_cabinet = index;
        chain->lacks_end = i + 1 == cabinet->folder_count && cabinet->outgoing;
    }
    return true;
}

static struct folder_chain *chain_of(const struct cabset *set, const struct cabset_member *member)
{
    return &set->chains.at[set->cabinets.at[member->cabinet].folders[member->folder].chain];
}

static int compare_members(const void *a, const void *b)
{
    const struct cabset_member *x = *(struct cabset_member *const *)a;
    const struct cabset_member *y = *(struct cabset_member *const *)b;
    if (x->offset != y->offset)
        return ORDER(x->offset, y->offset);
    return x->cabinet != y->cabinet ? ORDER(x->cabinet, y->cabinet) : ORDER(x, y);
}

/* Counts each chain's members, and lists them too once the chain has room for them. */
static void deal_members(struct cabset *set)
{
    for (size_t c = 0; c < set->cabinets.count; c++)
        for (size_t i = 0; i < set->cabinets.at[c].member_count; i++) {
            struct cabset_member *member = &set->cabinets.at[c].members[i];
            struct folder_chain *chain = chain_of(set, member);
            member->is_whole &= !chain->lacks_start;
            if (member->start != member)
                continue;
            if (chain->members)
                chain->members[chain->member_count] = member;
            chain->member_count++;
        }
}

static bool list_members(struct cabset *set, struct error *err)
{
    const size_t size = sizeof(struct cabset_member *);
    deal_members(set);
    for (size_t i = 0; i < set->chains.count; i++) {
        struct folder_chain *chain = &set->chains.at[i];
        chain->members = arena_new(&set->arena, chain->member_count, size, err);
        chain->member_count = 0;
        if (!chain->members)
            return false;
    }
    deal_members(set);
    for (size_t i = 0; i < set->chains.count; i++)
        mem_sort(set->chains.at[i].members, set->chains.at[i].member_count, size, compare_members);
    return true;
}

bool cabset_join(struct cabset *set, struct error *err)
{
    for (size_t c = 0; c < set->cabinets.count; c++) {
        struct cabset_cabinet *cabinet = &set->cabinets.at[c];
        for (size_t i = 0; i < cabinet->member_count; i++) {
            struct cabset_member *member = &cabinet->members[i];
            member->start = member;
            member->cabinet = member->last_cabinet = (uint32_t)c;
            member->is_whole = !member->to_next;
        }
        if (c > 0)
            join(cabinet - 1, cabinet);
        if (!add_chains(set, c, err))
            return false;
    }
    return list_members(set, err);
}

void cabset_free(struct cabset *set)
{
    free(set->cabinets.at);
    free(set->chains.at);
    arena_free(&set->arena);
    *set = (struct cabset){0};
}

const char *cabset_method(const struct cabset_cabinet *cabinet)
{
    const char *found = NULL;
    for (size_t i = 0; i < cabinet->folder_count; i++) {
        const char *name = cab_method_name(cabinet->folders[i].type);
        if (!name)
            return NULL;
        if (found && found != name)
            return "mixed";
        found = name;
    }
    return found;
}
