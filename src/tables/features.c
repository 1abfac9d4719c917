#include "tables/features.h"

#include "tables/candidates.h"
#include "tables/schema.h"

/* Without a Feature table, those that FeatureComponents names. */
static struct candidates list_features(const struct rows *features, const struct rows *links,
                                       bool is_top_only)
{
    struct candidates found = {0};
    for (size_t row = 0; row < rows_count(features); row++)
        if (!is_top_only || !rows_text(features, row, FEATURE_COL_PARENT))
            candidates_add(&found, rows_text(features, row, FEATURE_COL_KEY));
    for (size_t row = 0; !rows_count(features) && row < rows_count(links); row++)
        candidates_add(&found, rows_text(links, row, FEATURE_COMPONENTS_COL_FEATURE));
    return found;
}

bool features_choose(const struct tableset *tables, struct feature_wish wish, const char *asker,
                     const char **feature, struct error *err)
{
    struct rows features, links;
    if (!rows_find(&features, tables, TABLE_FEATURE, err) ||
        !rows_find(&links, tables, TABLE_FEATURE_COMPONENTS, err))
        return false;
    struct candidates known = list_features(&features, &links, !wish.key);
    if (!wish.key && known.count > 1)
        return FAIL(err,
                    "%s: the package has several top-level features (%s); name the one for new "
                    "components with Feature in the layout's [Package] section",
                    asker, candidates_text(&known).text);
    *feature = wish.key ? wish.key : known.count ? known.names[0] : FEATURES_DEFAULT;
    if (!rows_count(&features) || schema_has_value(features.table, "Feature", *feature))
        return true;
    if (!wish.key)
        return FAIL(err, "table Feature: every row has a Feature_Parent; give the top one none");
    return FAIL(err, "%s: the Feature table has no row \"%s\"; name one that it has: %s",
                wish.place, wish.key, candidates_text(&known).text);
}
