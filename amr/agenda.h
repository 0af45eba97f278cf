/* In which tick of its substep each block advances. Ranks meet after every tick, so each puts its
 * coarse blocks into the ticks in which it would otherwise wait. No result depends on it. */
#ifndef COP_AMR_AGENDA_H
#define COP_AMR_AGENDA_H

#include "amr/blocks.h"

/* A block with a longer substep is as nothing to the work of so many ticks. */
enum { COP_AGENDA_TICKS = 256 };

typedef struct {
    const cop_blocks *blocks;
    const bool *read_by_finer; /* per patch */
    const bool *needed_early;  /* those of them that must be ready before the reader's tick opens */
    cop_schedule schedule;
    int deepest;
    int *delay; /* per block: the ticks between the start of its substep and its advance */
    int ticks;  /* after which the load repeats */
    int load[COP_AGENDA_TICKS]; /* the patches booked in each tick */
} cop_agenda;

/* Starts the load, which must be 0, with the blocks that have little or no choice. One with a patch
 * that is `read_by_finer` comes before the second substep of a finer level, which needs its result
 * and overwrites what it reads. Unless one is `needed_early`, it may open that very tick. */
void cop_book_pressed_blocks(cop_agenda *agenda);

/* Books the others, which have until the end of their own substep. `busiest` is the largest of all
 * ranks' loads so far, for each tick. */
void cop_book_other_blocks(cop_agenda *agenda, const int *busiest);

#endif
