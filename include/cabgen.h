/*
 * libcabgen: packs files into cabinets, writes the Windows Installer tables that describe them,
 * and whole packages and patches, and checks, compares, lists and extracts them.
 * Build with `pkg-config --cflags --libs libcabgen`.
 *
 *     cabgen_job *job = cabgen_job_new();
 *     if (job && cabgen_set(job, "output", "out") == CABGEN_OK &&
 *         cabgen_pack(job, "files") == CABGEN_OK)
 *         fputs(cabgen_report(job), stdout);
 *     else
 *         fprintf(stderr, "%s\n", cabgen_error(job));
 *     cabgen_job_free(job);
 *
 * A job is for one thread at a time; different jobs may run at once. A command starts threads of
 * its own and ends them before it returns, and calls back only on the thread that called it. The
 * library never prints, exits or handles signals: ignore SIGXFSZ to have a file size limit
 * reported as an error. It reads two environment variables, SOURCE_DATE_EPOCH and TMPDIR.
 *
 * Strings that are passed in are not kept. Strings that come back belong to the job, and last
 * until the next cabgen_set(), cabgen_add() or command on it.
 */
#ifndef CABGEN_H
#define CABGEN_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The version of the library that is running, such as "1.2.3". */
const char *cabgen_version(void);

/* Later versions may add values; each means that the call did not succeed. */
typedef enum cabgen_status {
    CABGEN_OK = 0,
    CABGEN_FAILED = 1,    /* the job could not be done */
    CABGEN_USAGE = 2,     /* a setting or an argument is wrong */
    CABGEN_CANCELLED = 3, /* the cancel callback asked for it */
    CABGEN_REJECTED = 4   /* the package was examined, and its findings fail it */
} cabgen_status;

/* ---- Jobs ---- */

/* Settings, callbacks and the result of the last command. It can run any number of commands. */
typedef struct cabgen_job cabgen_job;

/* NULL when there is no memory. */
cabgen_job *cabgen_job_new(void);

/* Takes NULL. */
void cabgen_job_free(cabgen_job *job);

/*
 * Sets what the option --NAME of cabgen(1) sets; a NULL value restores the default. A setting
 * overrides the layout key of the same meaning. An unknown name is CABGEN_USAGE. So is a wrong
 * value, or a setting that a command does not take, once that command is run.
 *
 *   Name         Value                                            Commands
 *   layout       a media.ini file                                 pack patch verify list
 *   set          + KEY=VALUE, for [Package] or [Product]          pack patch verify
 *   output       a directory; default "out"                       pack patch
 *   tables       a directory of .idt files to start from          pack patch
 *   msi          an .msi or .msm file to start from               pack patch
 *   in-place     yes: write the result back over that input       pack patch
 *   compression  none, fast, default, best, zlib, lzx, lzx-best   pack patch cab
 *   new          warn, add, error: files without a File row       pack patch
 *   missing      error, keep, remove: rows without a file         pack patch
 *   update       repack, append                                   pack
 *   large        yes: allow four-byte sequence columns            pack patch
 *   clean        yes: reuse no compressed data                    pack patch
 *   dry-run      yes: do the work, but write nothing              pack patch cab
 *   patch-id     the patch's GUID                                 patch
 *   report       an HTML file for the media, or the changes       pack patch list diff
 *   depfile      a file for the inputs, as a rule for Make        pack patch
 *   source       a tree or archive to compare the package with    verify
 *   from         + a released .msi that the patch applies to      patch verify list extract
 *   transform    an .mst file for the way from OLD to NEW         diff
 *   max-size     the size at which to span, as in a layout        cab
 *   product      yes: start a layout that makes a whole .msi      init
 *   strict       yes: a warning fails, and nothing is written     all
 *   ignore       + a finding or an ICE to drop                    all
 *   jobs         threads, 1 to 1024; default: one for each CPU    all
 *   json         yes: cabgen_report() gives JSON                  all but makecab
 *   verbose      yes: cabgen_report() lists every file            all
 *
 * What takes "yes" also takes "no", which is the default. A setting marked + takes
 * several values, and this call replaces them all.
 */
cabgen_status cabgen_set(cabgen_job *job, const char *name, const char *value);

/* Gives a setting marked + one more value. For any other setting it is CABGEN_USAGE. */
cabgen_status cabgen_add(cabgen_job *job, const char *name, const char *value);

/* ---- Commands ---- */

/*
 * Runs a command of cabgen(1) by its name. `operands` ends with NULL, or is NULL itself. A name
 * that this version does not know is CABGEN_USAGE, with no report.
 *
 *   Name      Operands
 *   pack      SOURCE
 *   patch     SOURCE, or with "from" NEW.msi
 *   verify    PACKAGE
 *   list      PACKAGE [PATTERN...]
 *   extract   PACKAGE DIR
 *   diff      OLD NEW
 *   init      [PACKAGE]
 *   cab       NAME.cab PATH...
 *   makecab   makecab's arguments, one operand each
 */
cabgen_status cabgen_run(cabgen_job *job, const char *command, const char *const *operands);

/*
 * Packs `source`, which is a directory, a file, a tar, zip or 7z archive, or "-" for a tar on
 * standard input. Unless the result is CABGEN_OK the output is as it was, or else the error says
 * that it is unfinished, and the next run completes it.
 */
cabgen_status cabgen_pack(cabgen_job *job, const char *source);

/*
 * With "from", writes the .msp that takes those releases to the package `source`. Without it,
 * writes only a patch's cabinet and tables, and needs "patch-id", and "tables" or "msi".
 */
cabgen_status cabgen_patch(cabgen_job *job, const char *source);

/*
 * Checks that a package will install: CABGEN_REJECTED when it finds errors, or with "strict"
 * warnings. Here and below, `package` is an output directory, an .msi, .msm or .msp, or any .cab
 * of a set.
 */
cabgen_status cabgen_verify(cabgen_job *job, const char *package);

/* Reports the media, and the files that match. `patterns` ends with NULL, or is NULL itself. */
cabgen_status cabgen_list(cabgen_job *job, const char *package, const char *const *patterns);

/* Writes the package's files below `directory`, in the form that cabgen_pack() reads back. */
cabgen_status cabgen_extract(cabgen_job *job, const char *package, const char *directory);

/* Reports a commented layout: one that describes `package`, or with NULL, one to start from. */
cabgen_status cabgen_init(cabgen_job *job, const char *package);

/* ---- Results ---- */

/*
 * Why the last setting or command did not succeed, as "file:line: what is wrong; what to do";
 * "" if it did. It is one line of UTF-8, with control characters escaped. Never NULL: for a NULL
 * job it says that there was no memory. The wording may change between versions.
 */
const char *cabgen_error(const cabgen_job *job);

/*
 * What cabgen(1) prints on standard output for the last command: a summary for people, or with
 * "json" one object, which programs can rely on. After a failure the summary is "", and the object
 * describes the failure; it is "" too if there was no memory for it. Never NULL.
 */
const char *cabgen_report(const cabgen_job *job);

/* ---- Callbacks ---- */

/*
 * A job has one callback of each kind, and NULL removes it. `context` is passed back as it is. A
 * callback must not call any function on its job.
 */

/* Something that a command noticed. It and its strings last until the callback returns. */
typedef struct cabgen_finding cabgen_finding;

typedef void cabgen_finding_fn(void *context, const cabgen_finding *finding);
void cabgen_on_finding(cabgen_job *job, cabgen_finding_fn *callback, void *context);

/* `done` and `total` are bytes of one stage; `total` may be 0, for not known. */
typedef void cabgen_progress_fn(void *context, const char *stage, uint64_t done, uint64_t total);
void cabgen_on_progress(cabgen_job *job, cabgen_progress_fn *callback, void *context);

/* Asked many times a second. Once it returns nonzero, the command cleans up and stops. */
typedef int cabgen_cancel_fn(void *context);
void cabgen_on_cancel(cabgen_job *job, cabgen_cancel_fn *callback, void *context);

typedef enum cabgen_severity {
    CABGEN_NOTE = 0,
    CABGEN_WARNING = 1,
    CABGEN_ERROR = 2
} cabgen_severity;

cabgen_severity cabgen_finding_severity(const cabgen_finding *finding);

typedef enum cabgen_field {
    CABGEN_FIELD_LINE = 0,    /* all of it as one line that is safe to print, without a line end */
    CABGEN_FIELD_NAME = 1,    /* stays the same between versions, such as "version-not-raised" */
    CABGEN_FIELD_PLACE = 2,   /* the file, line, row or cabinet */
    CABGEN_FIELD_MESSAGE = 3, /* what is wrong */
    CABGEN_FIELD_REMEDY = 4,  /* what to do */
    CABGEN_FIELD_PREDICTS = 5 /* the installer error or ICE, such as "1334" */
} cabgen_field;

/*
 * NULL for a field that the finding lacks; each has a line, a name and a message. Except in the
 * line, names from the input appear as they are, and may hold any bytes.
 */
const char *cabgen_finding_text(const cabgen_finding *finding, cabgen_field field);

#ifdef __cplusplus
}
#endif

#endif
