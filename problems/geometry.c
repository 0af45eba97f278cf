#include "problems/geometry.h"

double cop_norm(const double vector[3])
{
    double x = vector[0] * vector[0], y = vector[1] * vector[1], z = vector[2] * vector[2];
    double low = fmin(x, y), high = fmax(x, y);
    return sqrt((low + fmin(high, z)) + fmax(high, z));
}

bool cop_read_vector(const cop_setup *setup, const char *key, const cop_reals *list,
                     double vector[3], cop_error *error)
{
    if (list->count < (setup->dim == 1 ? 1 : 2) || list->count > 3)
        return cop_fail(error, COP_BAD_INPUT, "problem.%s needs one number per axis (%d), not %d",
                        key, setup->dim, list->count);
    for (int a = 0; a < 3; a++)
        vector[a] = a < setup->dim && a < list->count ? list->value[a] : 0;
    return true;
}

bool cop_read_point(const cop_setup *setup, const char *key, const cop_reals *list, double point[3],
                    cop_error *error)
{
    if (list->count > 0 && !cop_read_vector(setup, key, list, point, error))
        return false;
    for (int a = list->count; a < 3; a++)
        point[a] = a < setup->dim ? cop_domain_middle(setup, a) : 0;
    return true;
}
