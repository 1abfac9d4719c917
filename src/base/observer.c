#include "base/observer.h"

void observer_tell(struct observer *observer, const struct finding *finding)
{
    if (observer->drops && observer->drops(observer->context, finding))
        return;
    observer->warnings += finding->severity == FINDING_WARNING;
    observer->errors += finding->severity == FINDING_ERROR;
    if (observer->finding)
        observer->finding(observer->context, finding);
}

bool observer_no_errors(const struct observer *observer, struct error *err)
{
    size_t count = observer->errors;
    return count == 0 || FAIL(err, "%zu %s; nothing was written", count,
                              count == 1 ? "problem to mend first" : "problems to mend first");
}

bool observer_may_publish(const struct observer *observer, struct error *err)
{
    size_t count = observer->is_strict ? observer->warnings : 0;
    return observer_go_on(observer, err) &&
           (count == 0 ||
            FAIL(err,
                 "%zu %s under --strict, so nothing was written; mend %s, or use --ignore NAME",
                 count, count == 1 ? "warning" : "warnings", count == 1 ? "it" : "them"));
}

bool observer_go_on(const struct observer *observer, struct error *err)
{
    if (!observer->cancelled || !observer->cancelled(observer->context))
        return true;
    error_set(err, ERROR_CANCELLED, "interrupted");
    return false;
}

bool observer_progress(const struct observer *observer, const char *stage, uint64_t done,
                       uint64_t total, struct error *err)
{
    if (observer->progress)
        observer->progress(observer->context, stage, done, total);
    return observer_go_on(observer, err);
}
