/* makecab's command line, as data. */
#ifndef MAKECAB_ARGUMENTS_H
#define MAKECAB_ARGUMENTS_H

#include "base/os.h"

/* The texts are the caller's own. With neither a script nor a source, the usage is wanted. */
struct makecab_arguments {
    os_names definitions;             /* of /D, each as NAME=VALUE */
    os_names scripts;                 /* of /F */
    const char *directory;            /* of /L, or NULL */
    const char *source, *destination; /* of the one-file form, or NULL */
    unsigned verbosity;
};

/* `words` ends with NULL. `arguments` needs freeing after a failure too. */
bool makecab_arguments_parse(struct makecab_arguments *arguments, const char *const *words,
                             struct error *err);
void makecab_arguments_free(struct makecab_arguments *arguments);

extern const char makecab_usage[];

/* The default destination for a file's name: "setup.exe" gives "setup.ex_". */
char *makecab_compressed_name(struct arena *arena, const char *name, const char *mark,
                              struct error *err);

#endif
