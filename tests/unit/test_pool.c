/* The order in which the pool runs jobs, and how many threads it starts in a container. */
#include "base/pool.h"

#include "scratch_tree.h"

#include <limits.h>
#include <stdatomic.h>
#include <string.h>

enum { JOBS = 500, MIB = 1024 * 1024 };

struct numbered {
    struct pool_job job;
    atomic_size_t *clock;
    size_t ran_at;
};

static void take_number(void *context, unsigned thread)
{
    (void)thread;
    struct numbered *numbered = context;
    numbered->ran_at = ++*numbered->clock;
}

static void a_job_runs_once_and_after_those_it_names(void **state)
{
    (void)state;
    static struct numbered jobs[JOBS];
    for (unsigned threads = 1; threads <= 8; threads *= 2) {
        struct observer observer = {0};
        struct error err;
        struct pool *pool = pool_new(threads, &observer, &err);
        atomic_size_t clock = 0;
        for (size_t i = 0; i < JOBS; i++) {
            jobs[i] = (struct numbered){{take_number, &jobs[i], .is_urgent = i % 3 == 0},
                                        .clock = &clock};
            jobs[i].job.after[0] = i ? &jobs[i / 2].job : NULL;
            jobs[i].job.after[1] = i >= 7 ? &jobs[i - 7].job : NULL;
            pool_submit(pool, &jobs[i].job);
        }
        for (size_t i = JOBS; i-- > 0;)
            pool_wait(pool, &jobs[i].job);
        assert_int_equal(clock, JOBS);
        for (size_t i = 7; i < JOBS; i++)
            assert_true(jobs[i].ran_at > jobs[i / 2].ran_at && jobs[i].ran_at > jobs[i - 7].ran_at);
        pool_free(pool);
    }
}

static void an_urgent_job_goes_first(void **state)
{
    (void)state;
    struct observer observer = {0};
    struct error err;
    struct pool *pool = pool_new(1, &observer, &err);
    atomic_size_t clock = 0;
    struct numbered early = {{.run = take_number, .context = &early}, .clock = &clock};
    struct numbered urgent = {{take_number, &urgent, .is_urgent = true}, .clock = &clock};
    pool_submit(pool, &early.job);
    pool_submit(pool, &urgent.job);
    pool_wait(pool, &early.job);
    assert_int_equal(urgent.ran_at, 1);
    assert_int_equal(early.ran_at, 2);
    pool_free(pool);
}

static void the_usual_threads_fit_the_quota(void **state)
{
    (void)state;
    assert_int_equal(pool_usual_threads(64, (struct os_quota){UINT_MAX, UINT64_MAX}), 64);
    assert_int_equal(pool_usual_threads(64, (struct os_quota){3, UINT64_MAX}), 3);
    assert_int_equal(pool_usual_threads(2, (struct os_quota){3, 512 * MIB}), 2);
    assert_int_equal(pool_usual_threads(64, (struct os_quota){UINT_MAX, 512 * MIB}), 7);
    assert_int_equal(pool_usual_threads(64, (struct os_quota){UINT_MAX, 20 * MIB}), 1);
}

static void put(const char *path, const char *text)
{
    scratch_write(path, text, strlen(text));
}

static void assert_quota(unsigned cpus, uint64_t memory)
{
#ifdef _WIN32
    skip();
#endif
    struct os_quota quota = os_quota_below(".");
    assert_int_equal(quota.cpus, cpus);
    assert_int_equal(quota.memory, memory);
}

static void the_tightest_group_of_version_2_counts(void **state)
{
    (void)state;
    put("proc/self/cgroup", "0::/pods/build\n");
    put("sys/fs/cgroup/pods/build/cpu.max", "max 100000\n");
    put("sys/fs/cgroup/pods/build/memory.max", "max\n");
    assert_quota(UINT_MAX, UINT64_MAX);
    put("sys/fs/cgroup/pods/cpu.max", "250000 100000\n");
    put("sys/fs/cgroup/pods/memory.max", "2000000000\n");
    put("sys/fs/cgroup/pods/build/memory.high", "900000000\n");
    put("sys/fs/cgroup/pods/other/cpu.max", "100000 100000\n");
    assert_quota(3, 900000000);
}

static void a_container_of_version_1_has_its_group_at_the_top(void **state)
{
    (void)state;
    put("proc/self/cgroup", "5:memory:/docker/1f\n4:cpu,cpuacct:/docker/1f\n1:name=systemd:/\n");
    put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
    put("sys/fs/cgroup/memory/memory.limit_in_bytes", "536870912\n");
    assert_quota(UINT_MAX, 536870912);
    put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000\n");
    assert_quota(1, 536870912);
}

static void files_that_are_missing_or_garbled_limit_nothing(void **state)
{
    (void)state;
    assert_quota(UINT_MAX, UINT64_MAX);
    put("proc/self/cgroup", "\nnothing\n1:cpu\n0::");
    put("sys/fs/cgroup/cpu.max", "100000");
    put("sys/fs/cgroup/memory.max", "");
    assert_quota(UINT_MAX, UINT64_MAX);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_job_runs_once_and_after_those_it_names),
        cmocka_unit_test(an_urgent_job_goes_first),
        cmocka_unit_test(the_usual_threads_fit_the_quota),
        SCRATCH_TEST(the_tightest_group_of_version_2_counts),
        SCRATCH_TEST(a_container_of_version_1_has_its_group_at_the_top),
        SCRATCH_TEST(files_that_are_missing_or_garbled_limit_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
