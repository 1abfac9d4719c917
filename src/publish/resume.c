/*
 * What becomes of a commit that was killed. It is completed, unless someone has since written a
 * file that it would replace or remove. It is then taken back, and whatever was written since
 * stays.
 */
#include "publish/internal.h"

#include "base/findings.h"

/* What is under a change's three names now. */
struct found {
    struct os_stat fresh, old, there;
};

static bool look(const struct staged *staged, struct found *found, struct error *err)
{
    struct os_path fresh, old;
    return guard_parents(staged, err) && staged_new_path(staged, &fresh, err) &&
           staged_old_path(staged, &old, err) && os_stat_link(fresh.text, &found->fresh, err) &&
           os_stat_link(old.text, &found->old, err) &&
           os_stat_link(staged->path, &found->there, err);
}

static bool is_pending(const struct staged *staged, const struct found *found)
{
    return staged->kind == CHANGE_PUT ? found->fresh.kind == OS_FILE : found->old.kind == OS_ABSENT;
}

/* How a file is known to be one that the commit dealt with. */
struct evidence {
    enum { BY_MARKS, BY_SIZES, BY_JOURNAL_DATE } kind;
    struct file_mark journal;
};

static bool is_later(struct file_mark a, struct file_mark b)
{
    return a.modified_s != b.modified_s ? a.modified_s > b.modified_s
                                        : a.modified_ns > b.modified_ns;
}

static bool has_mark(const struct os_stat *stat, struct file_mark mark, struct evidence evidence)
{
    struct file_mark actual = file_mark_of(stat);
    if (evidence.kind == BY_JOURNAL_DATE)
        return !is_later(actual, evidence.journal);
    return mark.is_file && mark.size == actual.size &&
           (evidence.kind == BY_SIZES || (!is_later(actual, mark) && !is_later(mark, actual)));
}

/* In a copy of the directory the staged files have other dates, and so may all the others. */
static bool weigh_evidence(const struct publish *publish, const struct journal_facts *journal,
                           struct evidence *evidence, struct error *err)
{
    *evidence = (struct evidence){journal->has_marks ? BY_MARKS : BY_JOURNAL_DATE, journal->mark};
    for (size_t i = 0; evidence->kind == BY_MARKS && i < publish->changes.count; i++) {
        const struct staged *staged = publish->changes.at[i];
        struct found found;
        if (!look(staged, &found, err))
            return false;
        if (found.fresh.kind == OS_FILE && !has_mark(&found.fresh, staged->new_mark, *evidence))
            evidence->kind = BY_SIZES;
    }
    return true;
}

/* The first change that would lose a file which was written since, or NULL. */
static bool find_overtaken(const struct publish *publish, struct evidence evidence,
                           const struct staged **overtaken, struct error *err)
{
    *overtaken = NULL;
    for (size_t i = 0; !*overtaken && i < publish->changes.count; i++) {
        const struct staged *staged = publish->changes.at[i];
        struct found found;
        if (!look(staged, &found, err))
            return false;
        if (is_pending(staged, &found) && found.there.kind == OS_FILE &&
            !has_mark(&found.there, staged->old_mark, evidence) &&
            !has_mark(&found.there, staged->new_mark, evidence))
            *overtaken = staged;
    }
    return true;
}

/* Notes how far each change had come, as a commit that failed would know it. */
static bool retrace(const struct publish *publish, struct evidence evidence, struct error *err)
{
    for (size_t i = 0; i < publish->changes.count; i++) {
        struct staged *staged = publish->changes.at[i];
        struct found found;
        if (!look(staged, &found, err))
            return false;
        bool holds_new = staged->kind == CHANGE_PUT && found.there.kind == OS_FILE &&
                         has_mark(&found.there, staged->new_mark, evidence);
        staged->has_old = found.old.kind != OS_ABSENT;
        staged->is_done = holds_new && found.fresh.kind == OS_ABSENT;
        staged->is_moved = staged->has_old && (holds_new || found.there.kind != OS_FILE);
        staged->made_directories = staged->is_done ? staged_depth(staged) : 0;
    }
    return true;
}

static bool resume_removal(struct staged *staged, struct error *err)
{
    struct found found;
    if (!look(staged, &found, err))
        return false;
    staged->has_old = is_pending(staged, &found) && found.there.kind == OS_FILE;
    return commit_removal(staged, err);
}

static bool resume_put(struct staged *staged, struct error *err)
{
    struct found found;
    return look(staged, &found, err) && (!is_pending(staged, &found) || commit_put(staged, err));
}

bool resume_commit(struct publish *publish, struct error *err)
{
    struct journal_facts journal;
    struct evidence evidence;
    const struct staged *overtaken;
    if (!journal_read(publish, &journal, err) ||
        !weigh_evidence(publish, &journal, &evidence, err) ||
        !find_overtaken(publish, evidence, &overtaken, err))
        return false;
    if (!(overtaken ? retrace(publish, evidence, err) && commit_roll_back(publish, err)
                    : commit_apply(publish, resume_removal, resume_put, err)))
        return false;
    if (overtaken)
        finding_tell(publish->observer, FIND_PUBLISH_UNDONE, overtaken->path,
                     "it was written after an earlier run was stopped while it published, so it "
                     "stays, and that run is taken back");
    else
        finding_tell(publish->observer, FIND_PUBLISH_COMPLETED, publish->directory,
                     "an earlier run was stopped while it published; its output is now whole");
    return true;
}
