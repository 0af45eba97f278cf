/* A standing order for boxes of data from other ranks' leaves. It is placed once per mesh; each
 * round then costs one message per neighbouring rank, and carries only those boxes. */
#ifndef COP_AMR_CHANNEL_H
#define COP_AMR_CHANNEL_H

#include "amr/mesh.h"
#include "amr/tags.h"

typedef struct {
    int rank;  /* the other party */
    int level; /* the parcel travels in rounds that include this level */
    cop_key key;
    int kind; /* what `box` of that leaf means is up to the user of the channel */
    cop_box box;
} cop_parcel;

/* Fills `out`, counted from the lower corner of the parcel's box, from local patch `patch`.
 * Runs in many threads. */
typedef void cop_packer(const void *context, int patch, const cop_parcel *parcel, cop_field out);

typedef struct cop_channel cop_channel;

cop_channel *cop_channel_create(const cop_mesh *mesh, cop_tag tag);

/* Before opening: orders a parcel and returns its ticket. */
int cop_channel_order(cop_channel *channel, cop_parcel parcel);

/* Collective. Tells the owners. A box within another of the same kind travels only once. */
void cop_channel_open(cop_channel *channel);

/* Sets flags[patch] for each local patch of which a finer level has ordered a parcel. */
void cop_channel_flag_read_by_finer(const cop_channel *channel, bool *flags);

/* Collective. Starts a round for `first_level` and finer. The parcels of coarser levels stay. */
void cop_channel_start(cop_channel *channel, int first_level, cop_packer *pack,
                       const void *context);

/* Waits until the round's parcels have come. */
void cop_channel_wait(cop_channel *channel);

/* The data of a ticket, counted from the lower corner of its box. */
cop_field cop_channel_parcel(const cop_channel *channel, int ticket);

void cop_channel_destroy(cop_channel *channel);

#endif
