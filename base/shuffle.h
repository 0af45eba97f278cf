/* Moving values between the lanes of two vectors, which are read as one of twice the length. */
#ifndef COP_BASE_SHUFFLE_H
#define COP_BASE_SHUFFLE_H

#include "base/vec.h"

/* Lane n of the result is lane picks[n] of the pair. */
COP_INLINE cop_vec cop_shuffle(cop_vec low, cop_vec high, cop_mask picks)
{
#if COP_LANES > 1 && !defined(__clang__)
    return __builtin_shuffle(low, high, picks);
#else
    cop_vec result = low;
    COP_EACH (lane, COP_LANES) {
        int64_t pick = COP_LANE(picks, lane);
        COP_LANE(result, lane) =
            pick < COP_LANES ? COP_LANE(low, pick) : COP_LANE(high, pick - COP_LANES);
    }
    return result;
#endif
}

/* The even (`first` = 0) or the odd lanes of the pair. */
COP_INLINE cop_vec cop_every_other(cop_vec low, cop_vec high, int first)
{
    cop_mask picks = {0};
    COP_EACH (lane, COP_LANES)
        COP_LANE(picks, lane) = 2 * lane + first;
    return cop_shuffle(low, high, picks);
}

/* The first half of even[0], odd[0], even[1], odd[1], ...; with `half` = 1 the second. */
COP_INLINE cop_vec cop_interleave(cop_vec even, cop_vec odd, int half)
{
    cop_mask picks = {0};
    COP_EACH (lane, COP_LANES) {
        int place = half * COP_LANES + lane;
        COP_LANE(picks, lane) = place / 2 + place % 2 * COP_LANES;
    }
    return cop_shuffle(even, odd, picks);
}

#endif
