/* diff: what has changed between two releases, and whether the one can update the other. */
#include "release/release.h"

#include "patch/rules.h"
#include "release/describe.h"
#include "release/mst.h"
#include "release/opened.h"

static bool open_new(struct opened *to, const struct diff_request *request,
                     struct observer *observer, struct error *err)
{
    if (!release_is_update(request->to))
        return opened_open(to, request->to, err);
    bool fits = false;
    if (!opened_open(to, request->from, err) ||
        !opened_apply(to, opened_update(request->to, err), request->to, &fits, observer, err))
        return false;
    to->edition.path = request->to;
    return fits || FAIL(err, "%s: it does not apply to %s; name a release that it was made for",
                        request->to, request->from);
}

/* A patch is judged by what it makes of the product, and a transform is no update at all. */
static bool judge(const struct comparison *comparison, const struct opened *to,
                  struct observer *observer, struct error *err)
{
    if (!to->updates.dbs.count)
        rules_check_product(comparison, DELIVERY_PACKAGE, observer);
    else if (db_kind(to->updates.dbs.at[0]) == DB_TRANSFORM)
        return true;
    opened_warn_of_unread(comparison, observer);
    return rules_check_components(comparison, observer, err) &&
           rules_check_files(comparison, observer, err);
}

bool release_diff(const struct diff_request *request, struct changes *changes,
                  struct buf *transform, struct observer *observer, struct error *err)
{
    *changes = (struct changes){0};
    struct opened from = {0}, to = {0};
    struct comparison comparison = {0};
    struct pool *pool = pool_new(request->jobs, observer, err);
    bool ok = pool && opened_open(&from, request->from, err) &&
              open_new(&to, request, observer, err) && opened_read(&from, NULL, pool, err) &&
              opened_read(&to, NULL, pool, err) &&
              comparison_make(&comparison, &from.edition, &to.edition, err) &&
              (transform ? mst_make(&comparison, transform, observer, err)
                         : judge(&comparison, &to, observer, err));
    difference_drop_numbering(&comparison.difference);
    ok = ok && describe_changes(&comparison, request->lists_rows, changes, err) &&
         (!transform || mst_try(transform, from.package.db, to.package.db, err)) &&
         observer_go_on(observer, err);
    comparison_free(&comparison);
    opened_close(&to);
    opened_close(&from);
    pool_free(pool);
    return ok;
}
