/* Roots of functions of one variable. */
#ifndef COP_PROBLEMS_ROOT_H
#define COP_PROBLEMS_ROOT_H

/* Where a rising function passes 0 between `low` and `high`, to the last bit. */
static inline double cop_bisect(double (*function)(double x, const void *context),
                                const void *context, double low, double high)
{
    for (;;) {
        double middle = low + (high - low) / 2;
        if (!(low < middle && middle < high))
            return high;
        if (function(middle, context) < 0)
            low = middle;
        else
            high = middle;
    }
}

#endif
