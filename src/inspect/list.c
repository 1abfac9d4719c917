/* list: what is on the media, and which cabinets a file needs. */
#include "inspect/subject.h"

static bool is_taken(const struct patterns *patterns, const struct subject *subject, size_t index)
{
    const struct model_file *file = &subject->model->files.at[index];
    const char *const names[] = {file->source_path, file->target_path, file->key,
                                 subject_installed_path(subject, index)};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (names[i] && patterns_match(patterns, names[i], false))
            return true;
    return false;
}

static bool choose_files(const struct subject *subject, struct outcome *outcome, struct error *err)
{
    const struct inspect_request *request = subject->request;
    struct patterns patterns = {0};
    bool ok = true, has_any = false;
    outcome->has_patterns = true;
    for (size_t i = 0; ok && i < request->pattern_count; i++)
        ok = patterns_add(&patterns, &outcome->arena, request->patterns[i], err);
    if (!ok && err->kind == ERROR_FAILED)
        err->kind = ERROR_USAGE;
    for (size_t i = 0; ok && i < outcome->files.count; i++) {
        outcome->files.at[i].is_chosen = is_taken(&patterns, subject, i);
        has_any |= outcome->files.at[i].is_chosen;
        ok = observer_go_on(subject->observer, err);
    }
    if (ok && !has_any)
        finding_tell(subject->observer, FIND_PATTERN_UNMATCHED,
                     place_printf("%s", request->package).text, "no file's path or key matches %s",
                     request->pattern_count == 1 ? request->patterns[0] : "the patterns");
    patterns_free(&patterns);
    return ok;
}

bool inspect_list(const struct inspect_request *request, struct outcome *outcome,
                  struct observer *observer, struct error *err)
{
    *outcome = (struct outcome){0};
    struct subject subject;
    bool ok = subject_open(&subject, request, observer, err) &&
              subject_survey(&subject, outcome, err) &&
              (!request->pattern_count || choose_files(&subject, outcome, err));
    subject_close(&subject);
    return ok;
}
