/* The stages that [Product], [Shortcuts] and EmptyDirectories add to a run. */
#ifndef PACK_PRODUCT_H
#define PACK_PRODUCT_H

#include "builder/builder.h"
#include "pack/select.h"

struct product_start {
    const char *file_name;   /* of a new package; else NULL */
    const char *install_dir; /* the layout's, or the key of a new package's directory */
};

/*
 * Comes before the files are selected. Makes the input's tables a new package, whose model is then
 * read again, or gives an existing one its new version.
 */
bool start_product(struct product_start *start, const struct layout *layout, struct package *input,
                   const struct source *source, const struct tools *tools, struct error *err);

/* Comes after that, and adds the rows that refer to files and directories. */
bool complete_product(const struct layout *layout, const struct package *input,
                      const struct source *source, const struct selection *selection,
                      struct observer *observer, struct error *err);

#endif
