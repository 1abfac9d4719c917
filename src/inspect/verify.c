/* verify: will the package install? It trusts neither the packer nor its state file. */
#include "inspect/checks.h"

#include "publish/publish.h"

static bool check_publish(const char *directory, const struct inspect_request *request,
                          struct observer *observer, bool *is_unfinished, struct error *err)
{
    struct os_stat stat;
    if (*is_unfinished)
        return true;
    if (!os_stat(directory, &stat, err) ||
        (stat.kind == OS_DIRECTORY && !publish_is_unfinished(directory, is_unfinished, err)))
        return false;
    if (*is_unfinished)
        finding_tell(
            observer, FIND_PUBLISH_UNFINISHED, place_printf("%s", request->package).text,
            "a run was stopped while it replaced these files, so old and new may be mixed");
    return true;
}

static bool check_content(const struct subject *subject, struct error *err)
{
    if (!cabset_survey(subject->set, subject->pool, err) ||
        !cabset_compare_readings(subject->set, subject->pool, err))
        return false;
    check_cabinets(subject);
    struct evidence *evidence = mem_new(subject->model->files.count, sizeof *evidence, err);
    bool ok = evidence && gather_evidence(subject, evidence, err);
    if (ok && !subject->package.is_bare)
        check_bytes(subject, evidence);
    ok = ok && (!subject->request->source || check_source(subject, evidence, err));
    free(evidence);
    return ok;
}

bool inspect_verify(const struct inspect_request *request, struct outcome *outcome,
                    struct observer *observer, struct error *err)
{
    *outcome = (struct outcome){0};

    /* This comes first, since half an output may not even open. */
    bool is_unfinished = false;
    if (!check_publish(request->package, request, observer, &is_unfinished, err))
        return false;
    struct subject subject;
    bool ok = subject_open(&subject, request, observer, err) &&
              check_publish(subject.package.directory, request, observer, &is_unfinished, err) &&
              check_publish(subject.package.root, request, observer, &is_unfinished, err) &&
              check_tables(&subject, err) && check_members(&subject, err) &&
              check_signatures(&subject, err) && check_content(&subject, err) &&
              subject_describe(&subject, outcome, err);
    if (ok && subject.package.passed_over)
        finding_tell(observer, FIND_PACKAGE_PASSED_OVER, subject.package.passed_over,
                     "only the tables beside it were checked");
    subject_close(&subject);
    return ok;
}
