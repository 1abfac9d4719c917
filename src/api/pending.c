/* Lets the program link before every pipeline exists. A module's own definition wins. */
#include "inspect/inspect.h"
#include "pack/pack.h"
#include "report/report.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
#define PENDING __attribute__((weak)) bool
#define NOT_YET                                                                                    \
    {                                                                                              \
        return FAIL(err, "%s is not in this build", __func__);                                     \
    }

// clang-format off
PENDING inspect_verify(const struct inspect_request *r, struct outcome *o, struct observer *b, struct error *err) NOT_YET
PENDING inspect_list(const struct inspect_request *r, struct outcome *o, struct observer *b, struct error *err) NOT_YET
PENDING inspect_extract(const struct inspect_request *r, struct outcome *o, struct observer *b, struct error *err) NOT_YET
PENDING inspect_init(const struct inspect_request *r, struct buf *o, struct observer *b, struct error *err) NOT_YET
PENDING report_html(const struct outcome *o, struct buf *out, struct error *err) NOT_YET
