/* init: a layout that describes a package. */
#include "base/text.h"
#include "inspect/sections.h"
#include "inspect/subject.h"
#include "tables/derive.h"

#include <string.h>

/* INSTALLDIR if cabgen made every row below it, for then SOURCE is that directory; else NULL. */
static const struct model_directory *generated_home(const struct subject *subject)
{
    const struct model *model = subject->model;
    for (size_t i = 0; i < model->files.count; i++)
        if (!derive_is_generated(model->files.at[i].key, "") || !subject_installed_path(subject, i))
            return NULL;
    return model->files.count && !db_is_msi(subject->package.db)
               ? &model->directories.at[subject->install_directory]
               : NULL;
}

static void add_install_dir(const struct model *model, const struct model_directory *home,
                            struct buf *text)
{
    const struct model_directory *all = model->directories.at, *top = home;
    while (top->parent != NO_INDEX && *top->target_path)
        top = &all[top->parent];
    if (top == home && home->parent != NO_INDEX)
        top = &all[home->parent];
    struct buf value = {0};
    buf_printf(&value, "%s%s%s", top->key, *home->target_path ? "/" : "", home->target_path);
    layout_line_add(text, "InstallDir", buf_text(&value));
    text->failed |= value.failed;
    buf_free(&value);
}

static void add_start(const struct subject *subject, const struct model_directory *home,
                      struct buf *text)
{
    const struct package *package = &subject->package;
    buf_add_text(text, "; The media of ");
    text_add_printable(text, subject->request->package);
    buf_add_text(text, ". Save this as media.ini, and run:\n"
                       ";   cabgen --layout media.ini SOURCE\n");
    if (!home)
        buf_add_text(text, "; Patterns are written for the tree that cabgen extract makes.\n");
    buf_add_text(text, "\n[Package]\n");
    if (package->is_bare)
        return;
    buf_add_text(text, "; The rows to start from, relative to this file.\n");
    if (strcmp(package->path, subject->request->package) != 0 || !db_is_msi(package->db))
        buf_add_text(text, "; An output cannot be its own input: copy it, or use --in-place.\n; ");
    layout_line_add(text, db_is_msi(package->db) ? "Msi" : "Tables", package->path);
    if (!home)
        return;
    add_install_dir(subject->model, home, text);
    buf_add_text(text, "; Without those rows, the GUIDs stay only with the seed that made them.\n"
                       "; ComponentSeed = {GUID}\n");
}

static void add_disk_directory(const struct subject *subject, struct buf *text)
{
    struct buf directory = {0}, pattern = {0};
    for (size_t i = 0; i < subject->model->media.count && !pattern.size; i++) {
        const char *path = subject->package.media[i].path;
        if (!path || !strchr(path, '/'))
            continue;
        while (text_starts_with(path, "../"))
            path += strlen("../");
        buf_add(&directory, path, strlen(path) - strlen(text_base_name(path)) - 1);
        if (template_of(buf_text(&directory), subject->model->media.at[i].disk, "{disk}", &pattern))
            layout_line_add(text, "DiskDirectory", buf_text(&pattern));
    }
    text->failed |= directory.failed || pattern.failed;
    buf_free(&directory);
    buf_free(&pattern);
}

static bool has_aliases(const struct cabset *set)
{
    for (size_t r = 0; r < set->chains.count; r++)
        for (size_t i = 1; i < set->chains.at[r].member_count; i++) {
            const struct cabset_member *a = set->chains.at[r].members[i - 1];
            const struct cabset_member *b = set->chains.at[r].members[i];
            if (a->size && a->size == b->size && a->offset == b->offset)
                return true;
        }
    return false;
}

static void add_as_comment(const char *sections, struct buf *text)
{
    buf_add_text(text,
                 "\n; Sections cannot say all that the media do, and without any, a package's "
                 "Media rows\n; are kept. To lay the media out anew, start from these.\n");
    for (const char *line = sections; *line;) {
        size_t length = strcspn(line, "\n");
        buf_printf(text, "%s%.*s\n", length && *line != ';' ? "; " : "", (int)length, line);
        line += length + (line[length] == '\n');
    }
}

static bool add_media(const struct subject *subject, const struct outcome *outcome,
                      struct buf *text, struct error *err)
{
    struct buf sections = {0};
    bool holds = false;
    bool ok = sections_describe(outcome, &sections, err) && buf_ok(&sections, err) &&
              sections_hold(outcome, buf_text(text), buf_text(&sections), &holds, err);
    if (holds && has_aliases(subject->set))
        buf_add_text(text, "Deduplicate = yes\n");
    if (holds)
        buf_add_text(text, buf_text(&sections));
    else if (sections.size)
        add_as_comment(buf_text(&sections), text);
    buf_free(&sections);
    return ok;
}

static bool describe(const struct subject *subject, struct outcome *outcome, struct buf *text,
                     struct error *err)
{
    const struct model_directory *home = generated_home(subject);
    for (size_t i = 0; home && i < outcome->files.count; i++)
        outcome->files.at[i].path = subject_installed_path(subject, i);
    add_start(subject, home, text);
    add_disk_directory(subject, text);
    if (!subject->package.is_module)
        return add_media(subject, outcome, text, err);
    buf_add_text(text, "\n; A merge module has just one cabinet, and takes no [Media] section.\n");
    return true;
}

bool inspect_init(const struct inspect_request *request, struct buf *text,
                  struct observer *observer, struct error *err)
{
    struct subject subject;
    struct outcome outcome = {0};
    bool ok = subject_open(&subject, request, observer, err) &&
              subject_survey(&subject, &outcome, err) && describe(&subject, &outcome, text, err);
    outcome_free(&outcome);
    subject_close(&subject);
    return ok && buf_ok(text, err);
}
