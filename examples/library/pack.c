/*
 * Packs a directory with libcabgen, and checks the result.
 *
 *     cc -o pack pack.c $(pkg-config --cflags --libs libcabgen)
 *     ./pack files/ out [media.ini]
 */
#include <cabgen.h>

#include <stdio.h>

static void show(void *context, const cabgen_finding *finding)
{
    fprintf(context, "%s\n", cabgen_finding_text(finding, CABGEN_FIELD_LINE));
}

static cabgen_status pack(cabgen_job *job, const char *source, const char *output,
                          const char *layout)
{
    cabgen_on_finding(job, show, stderr);
    cabgen_status status = cabgen_set(job, "layout", layout);
    if (status == CABGEN_OK)
        status = cabgen_set(job, "output", output);
    if (status == CABGEN_OK)
        status = cabgen_pack(job, source);
    if (status != CABGEN_OK)
        return status;
    fputs(cabgen_report(job), stdout);

    /* Verifying writes nothing, so it does not take "output". */
    status = cabgen_set(job, "output", NULL);
    return status == CABGEN_OK ? cabgen_verify(job, output) : status;
}

int main(int argc, char **argv)
{
    if (argc != 3 && argc != 4) {
        fputs("usage: pack SOURCE OUTPUT [LAYOUT]\n", stderr);
        return 2;
    }
    cabgen_job *job = cabgen_job_new();
    cabgen_status status = job ? pack(job, argv[1], argv[2], argv[3]) : CABGEN_FAILED;
    if (status != CABGEN_OK)
        fprintf(stderr, "%s\n", cabgen_error(job));
    cabgen_job_free(job);
    return status == CABGEN_OK ? 0 : 1;
}
