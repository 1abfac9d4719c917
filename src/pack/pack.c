#include "pack/job.h"

static bool commit(struct job *job, struct error *err)
{
    const struct pack_request *request = job->request;
    return observer_go_on(job->observer, err) &&
           (!request->before_commit ||
            request->before_commit(request->context, job->outcome, err)) &&
           publish_commit(job->publish, err);
}

static bool (*const STAGES[])(struct job *, struct error *) = {
    /* Scan, and match rows to files. */
    job_open,
    job_scan,
    job_select,

    /* Plan, and refuse what cannot be done. */
    job_assign_runs,
    job_check_sizes,
    job_identify,
    job_settle_runs,
    job_number_files,
    job_check_limits,

    /* Compress in parallel, and cut into cabinets. */
    job_unpack_kept,
    job_identify_kept,
    job_compress,
    job_number_media,
    job_write_cabinets,
    job_write_loose_files,

    /* Derive the tables from what was written. */
    job_update_file_rows,
    job_update_media_rows,
    job_write_package,

    /* Publish. */
    job_record,
    job_summarize,
    commit,
};

bool pack_run(const struct pack_request *request, struct outcome *outcome,
              struct observer *observer, struct error *err)
{
    *outcome = (struct outcome){.is_dry_run = request->dry_run};
    struct job job = {
        .request = request,
        .layout = request->layout,
        .observer = observer,
        .outcome = outcome,
        .arena = &outcome->arena,
    };
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(STAGES); i++)
        ok = observer_go_on(observer, err) && STAGES[i](&job, err);
    job_free(&job);
    return ok;
}
