/* The keys of [amr]. */
#include "src/input/key_tables.h"

enum { MOST_LEVELS = 26 };
_Static_assert(COP_MIN_PATCH << MOST_LEVELS == COP_MAX_AXIS_CELLS, "one patch, refined in full");

const cop_parameter cop_amr_keys[] = {
    KEY("max_level", COP_INTEGER, config.grid.max_level, "0", .max = MOST_LEVELS,
        .help = "Refined levels, each with cells of half the width; 0 is a uniform grid. The "
                "finest level may have 2^30 cells along an axis, and be level 18 in 3D"),
    KEY("criterion", COP_TEXT, criterion, "lohner",
        .help = "What marks cells for refinement: a criterion that --problems lists, or none"),
    KEY("refine_above", COP_REAL, config.amr.refine_above, "auto", NOT_NEGATIVE,
        .help = "Refine where the criterion exceeds this. auto: the criterion's own value"),
    KEY("coarsen_below", COP_REAL, config.amr.coarsen_below, "auto", NOT_NEGATIVE,
        .help = "Coarsen where the criterion stays below this; at most refine_above. auto: the "
                "criterion's own fraction of refine_above"),
    KEY("variables", COP_TEXT, variables, "auto",
        .help = "The primitive variables that the criterion looks at, or all. auto: the system's "
                "choice"),
    KEY("subcycle", COP_TEXT, config.amr.subcycle_word, "auto",
        .help = "Which levels take two steps for each of the next coarser: true for all, false for "
                "none, or cheapest for a choice at each regrid. auto: cheapest; true with a fixed "
                "time.dt; false with rk3 and rk4"),
    KEY("regrid_interval", COP_INTEGER, config.amr.regrid_interval, "auto", .min = 1, .max = 1000,
        .help = "Steps of level 0 between regrids; the buffer grows with it. auto: 4, or with "
                "subcycling 2 on one refined level and 1 on more"),
    KEY("buffer", COP_INTEGER, config.amr.buffer, "2", .max = 1000,
        .help = "Cells kept refined around a feature, beyond those that it can cross between "
                "regrids"),
    KEY("balance_by_time", COP_BOOLEAN, config.amr.balance_by_time, "true",
        .help = "At a regrid, a rank whose patches took longer gets fewer; false shares the cell "
                "updates evenly. Results are the same"),
    KEY("q_term", COP_BOOLEAN, config.amr.q_term, "true",
        .help = "Coarse levels advance cell means; false loses fourth order, for studies"),
    KEY("flux_correction", COP_BOOLEAN, config.amr.flux_correction, "true",
        .help = "Coarse cells take the fine fluxes at a level jump; false loses conservation, for "
                "studies"),
    {0}};

const cop_parameter cop_region_key =
    KEY("region1", COP_REALS, region, "none",
        .help = "A box held at a level or finer: level, lower corner, upper corner. Likewise "
                "region2 to region64");
