#include "fuzz.h"

#include "base/mem.h"

#include <glib.h>
#include <string.h>

static void refuse_to_print(const gchar *domain, GLogLevelFlags level, const gchar *text,
                            gpointer unused)
{
    (void)unused;
    if (level & (G_LOG_LEVEL_DEBUG | G_LOG_LEVEL_INFO))
        return;
    fprintf(stderr, "%s would have printed: %s\n", domain ? domain : "a library", text);
    abort();
}

fuzz_target *fuzz_find(const char *name)
{
    static const struct {
        const char *name;
        fuzz_target *run;
    } targets[] = {
        {"cabinet", fuzz_cabinet}, {"ddf", fuzz_ddf}, {"font", fuzz_font}, {"idt", fuzz_idt},
        {"layout", fuzz_layout},   {"msi", fuzz_msi}, {"pe", fuzz_pe},     {"state", fuzz_state},
    };
    g_log_set_default_handler(refuse_to_print, NULL);
    for (size_t i = 0; i < COUNT_OF(targets); i++)
        if (strcmp(name, targets[i].name) == 0)
            return targets[i].run;
    return NULL;
}
