/* What a run is to write, from what, and where. It is settled once, and then only read. */
#ifndef PACK_TARGET_H
#define PACK_TARGET_H

#include "pack/pack.h"
#include "package/package.h"
#include "tables/derive.h"

/* Each form has one writer, in writers.c. */
enum target_form {
    FORM_TABLES,       /* .idt files */
    FORM_PACKAGE,      /* the input's .msi or .msm, brought up to date */
    FORM_NEW_PACKAGE,  /* an .msi that [Product] makes, from the input's tables if there are any */
    FORM_PATCH_TABLES, /* .idt files, with the rows that a patch adds */
};

enum target_update {
    TARGET_LAY_OUT,   /* the layout's sections give new Media rows */
    TARGET_KEEP_ROWS, /* the input's Media rows stay, and changed cabinets are cut again */
    TARGET_APPEND,    /* the input's media stay as they are, and changes go into new cabinets */
};

enum target_destination {
    TO_DIRECTORY,       /* one that is not the input's */
    TO_INPUT,           /* --in-place */
    TO_PREVIOUS_OUTPUT, /* which is the input too, and was generated from SOURCE */
};

/* Where a run reads and writes. The output is locked before anything else is known. */
struct run_paths {
    enum target_destination destination;
    const char *input;  /* the tables or package; NULL when every row is generated */
    const char *output; /* the directory */
};

struct target {
    enum target_form form;
    enum target_update update;
    enum target_destination destination;
    const char *input, *output;        /* as in struct run_paths */
    const char *package_path;          /* of the .msi, relative to the output; else NULL */
    const char *disk_directory;        /* the pattern, or NULL */
    char patch_code[DERIVE_GUID_SIZE]; /* of FORM_PATCH_TABLES */
    bool is_image;                     /* an administrative one, whose files are all uncompressed */
    enum new_files new_files;
    enum missing_files missing_files;
};

/* Refuses options that contradict each other, before anything is opened. */
bool target_check_request(const struct pack_request *request, struct error *err);

/* Refuses what the input cannot take. It does no I/O. */
bool target_settle(struct target *target, const struct pack_request *request,
                   struct run_paths paths, const struct package *input, struct arena *arena,
                   struct error *err);

/* Completes a FORM_NEW_PACKAGE, whose name may hold a version that only SOURCE knows. */
bool target_name_package(struct target *target, const char *name, struct arena *arena,
                         struct error *err);

bool target_is_in_place(const struct target *target);

/* Whether an embedded cabinet is a stream of the output, and not a file beside its tables. */
bool target_has_streams(const struct target *target);

/* Where a file of that disk goes, relative to the output. `old_path` is its place in the input. */
const char *target_path(const struct target *target, unsigned disk, const char *name,
                        const char *old_path, struct arena *arena, struct error *err);

/* The same for a cabinet. An embedded one is in the package, or without one beside the tables. */
const char *target_cabinet_path(const struct target *target, unsigned disk, const char *name,
                                bool is_embedded, const char *old_path, struct arena *arena,
                                struct error *err);

#endif
