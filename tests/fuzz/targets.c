#include "fuzz.h"

#include "base/mem.h"

#include <string.h>

fuzz_target *fuzz_find(const char *name)
{
    static const struct {
        const char *name;
        fuzz_target *run;
    } targets[] = {
        {"cabinet", fuzz_cabinet},
        {"condition", fuzz_condition},
        {"ddf", fuzz_ddf},
        {"font", fuzz_font},
        {"formatted", fuzz_formatted},
        {"idt", fuzz_idt},
        {"layout", fuzz_layout},
        {"msi", fuzz_msi},
        {"patch", fuzz_patch},
        {"pe", fuzz_pe},
        {"state", fuzz_state},
    };
    for (size_t i = 0; i < COUNT_OF(targets); i++)
        if (strcmp(name, targets[i].name) == 0)
            return targets[i].run;
    return NULL;
}
