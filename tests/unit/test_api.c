#include "scratch_tree.h"

#include "cabgen.h"

#include <pthread.h>
#include <string.h>

struct seen {
    pthread_t caller;
    unsigned findings, progress, questions, stop_at;
    bool on_other_thread;
    char line[400], name[100];
};

static void on_finding(void *context, const cabgen_finding *finding)
{
    struct seen *seen = context;
    if (cabgen_finding_severity(finding) != CABGEN_ERROR)
        return;
    seen->findings++;
    snprintf(seen->line, sizeof seen->line, "%s", cabgen_finding_text(finding, CABGEN_FIELD_LINE));
    snprintf(seen->name, sizeof seen->name, "%s", cabgen_finding_text(finding, CABGEN_FIELD_NAME));
}

static void on_progress(void *context, const char *stage, uint64_t done, uint64_t total)
{
    struct seen *seen = context;
    seen->progress += *stage && done <= total;
    seen->on_other_thread |= !pthread_equal(seen->caller, pthread_self());
}

static int on_cancel(void *context)
{
    struct seen *seen = context;
    seen->on_other_thread |= !pthread_equal(seen->caller, pthread_self());
    return ++seen->questions == seen->stop_at;
}

static cabgen_job *job_with_source(struct seen *seen)
{
    static const char zeros[300000];
    scratch_write("src/a.bin", zeros, sizeof zeros);
    scratch_write("src/b.txt", "b", 1);
    *seen = (struct seen){.caller = pthread_self()};
    cabgen_job *job = cabgen_job_new();
    assert_non_null(job);
    cabgen_on_finding(job, on_finding, seen);
    cabgen_on_progress(job, on_progress, seen);
    cabgen_on_cancel(job, on_cancel, seen);
    return job;
}

static void wrong_settings_and_arguments_are_usage_errors(void **state)
{
    (void)state;
    struct seen seen;
    cabgen_job *job = job_with_source(&seen);
    assert_int_equal(cabgen_set(job, "colour", "blue"), CABGEN_USAGE);
    assert_non_null(strstr(cabgen_error(job), "colour"));
    assert_int_equal(cabgen_pack(job, NULL), CABGEN_USAGE);
    assert_int_equal(cabgen_extract(job, "out", NULL), CABGEN_USAGE);
    assert_int_equal(cabgen_set(job, "clean", "perhaps"), CABGEN_OK);
    assert_string_equal(cabgen_error(job), "");
    assert_int_equal(cabgen_pack(job, "src"), CABGEN_USAGE);
    assert_int_equal(cabgen_set(job, "clean", "no"), CABGEN_OK);
    assert_int_equal(cabgen_init(job, NULL), CABGEN_OK);
    cabgen_job_free(job);
    cabgen_job_free(NULL);
    assert_non_null(strstr(cabgen_error(NULL), "memory"));
}

static void one_job_runs_one_command_after_another(void **state)
{
    (void)state;
    struct seen seen;
    cabgen_job *job = job_with_source(&seen);
    assert_int_equal(cabgen_set(job, "jobs", "4"), CABGEN_OK);
    assert_int_equal(cabgen_pack(job, "src"), CABGEN_OK);
    assert_int_equal(cabgen_list(job, "out", (const char *[]){"*.txt", NULL}), CABGEN_OK);
    assert_non_null(strstr(cabgen_report(job), "b.txt"));
    assert_null(strstr(cabgen_report(job), "a.bin"));
    assert_int_equal(cabgen_verify(job, "out"), CABGEN_OK);
    assert_true(seen.progress > 0 && seen.findings == 0 && !seen.on_other_thread);

    assert_int_equal(remove("out/data1.cab"), 0);
    assert_int_equal(cabgen_verify(job, "out"), CABGEN_REJECTED);
    assert_true(seen.findings > 0 && strstr(seen.line, "data1.cab") &&
                strstr(seen.line, seen.name));
    assert_int_equal(cabgen_verify(job, "absent"), CABGEN_FAILED);
    assert_string_equal(cabgen_report(job), "");
    cabgen_job_free(job);
}

static void commands_run_by_name_and_settings_take_several_values(void **state)
{
    (void)state;
    struct seen seen;
    cabgen_job *job = job_with_source(&seen);
    assert_int_equal(cabgen_run(job, "pack", (const char *[]){"src", NULL}), CABGEN_OK);
    assert_int_equal(cabgen_run(job, "unpack", NULL), CABGEN_USAGE);
    assert_string_equal(cabgen_report(job), "");
    assert_int_equal(cabgen_run(job, "verify", NULL), CABGEN_USAGE);
    assert_int_equal(cabgen_run(job, "verify", (const char *[]){"out", "out", NULL}), CABGEN_USAGE);
    assert_int_equal(cabgen_add(job, "output", "out"), CABGEN_USAGE);
    assert_int_equal(cabgen_add(job, "ignore", NULL), CABGEN_USAGE);
    assert_int_equal(cabgen_set(job, "quiet", "yes"), CABGEN_USAGE);

    assert_int_equal(remove("out/data1.cab"), 0);
    assert_int_equal(cabgen_add(job, "ignore", "cabinet-missing"), CABGEN_OK);
    assert_int_equal(cabgen_add(job, "ignore", "ICE03"), CABGEN_OK);
    assert_int_equal(cabgen_verify(job, "out"), CABGEN_OK);
    assert_int_equal(cabgen_set(job, "ignore", "ICE03"), CABGEN_OK);
    assert_int_equal(cabgen_verify(job, "out"), CABGEN_REJECTED);
    cabgen_job_free(job);
}

static void cancelling_at_any_question_leaves_nothing(void **state)
{
    (void)state;
    struct seen seen;
    cabgen_job *job = job_with_source(&seen);
    for (seen.stop_at = 1;; seen.stop_at++) {
        seen.questions = 0;
        cabgen_status status = cabgen_pack(job, "src");
        if (seen.questions < seen.stop_at) {
            assert_int_equal(status, CABGEN_OK);
            break;
        }
        assert_int_equal(status, CABGEN_CANCELLED);
        assert_false(scratch_has("out"));
    }
    assert_true(seen.stop_at > 5);
    cabgen_job_free(job);
}

/* Returns its argument, the output, only if all went well. */
static void *pack_and_verify(void *output)
{
    cabgen_job *job = cabgen_job_new();
    bool ok =
        job && cabgen_set(job, "output", output) == CABGEN_OK &&
        cabgen_pack(job, "src") == CABGEN_OK && cabgen_set(job, "output", NULL) == CABGEN_OK &&
        cabgen_set(job, "source", "src") == CABGEN_OK && cabgen_verify(job, output) == CABGEN_OK;
    cabgen_job_free(job);
    return ok ? output : NULL;
}

static void different_jobs_run_at_once(void **state)
{
    (void)state;
    struct seen seen;
    cabgen_job_free(job_with_source(&seen));
    char outputs[][2] = {"a", "b", "c"};
    pthread_t threads[3];
    void *results[3];
    for (size_t i = 0; i < 3; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, pack_and_verify, outputs[i]), 0);
    for (size_t i = 0; i < 3; i++)
        assert_int_equal(pthread_join(threads[i], &results[i]), 0);
    for (size_t i = 0; i < 3; i++)
        assert_ptr_equal(results[i], outputs[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(wrong_settings_and_arguments_are_usage_errors),
        SCRATCH_TEST(one_job_runs_one_command_after_another),
        SCRATCH_TEST(commands_run_by_name_and_settings_take_several_values),
        SCRATCH_TEST(cancelling_at_any_question_leaves_nothing),
        SCRATCH_TEST(different_jobs_run_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
