#include "src/input/presets.h"

#include <string.h>

/* The keys' own defaults. */
static const cop_preset_line paper[] = {{0}};

static const cop_preset_line sharp[] = {{"scheme.splitting", "waves"},
                                        {"scheme.split_state", "mean"},
                                        {"scheme.weno_power", "1"},
                                        {"scheme.smooth_below", "0.01"},
                                        {"scheme.taylor_limiter", "true"},
                                        {"scheme.warm_cold_gas", "true"},
                                        {"scheme.positivity", "cells"},
                                        {"time.cfl", "0.6"},
                                        {"time.cfl_sum", "1"},
                                        {"amr.criterion", "wavelet"},
                                        {"amr.refine_above", "0.01"},
                                        {"amr.coarsen_below", "0.008"},
                                        {"amr.buffer", "0"},
                                        {0}};

static const cop_preset_line *const presets[] = {paper, sharp};
enum { PRESET_COUNT = sizeof presets / sizeof *presets };

/* A preset's value of `name` is meant for its own value of `anchor`, and for no other. */
static const struct {
    const char *name, *anchor;
} ties[] = {{"amr.refine_above", "amr.criterion"},
            {"amr.coarsen_below", "amr.criterion"},
            {"amr.coarsen_below", "amr.refine_above"},
            {"amr.subcycle", "scheme.integrator"}};
enum { TIE_COUNT = sizeof ties / sizeof *ties };

const cop_preset_line *cop_preset_lines(int preset)
{
    return presets[preset];
}

static const char *value_in(const cop_preset_line *preset, const char *name)
{
    while (preset->name != NULL && strcmp(preset->name, name) != 0)
        preset++;
    return preset->value;
}

static bool any_preset_sets(const char *name)
{
    for (int p = 0; p < PRESET_COUNT; p++)
        if (value_in(presets[p], name) != NULL)
            return true;
    return false;
}

static bool is_covered(const char *name)
{
    for (int t = 0; t < TIE_COUNT; t++)
        if (strcmp(ties[t].name, name) == 0 && any_preset_sets(ties[t].anchor))
            return true;
    return any_preset_sets(name);
}

static bool named_by_override(const cop_reader *reader)
{
    const cop_entry *entry = cop_find_entry(&reader->document, "scheme", "preset");
    return entry != NULL && entry->layer == COP_FROM_OVERRIDE;
}

void cop_make_room_for_preset(cop_reader *reader)
{
    if (!reader->resuming || !named_by_override(reader))
        return;
    cop_document *document = &reader->document;
    size_t kept = 0;
    for (size_t i = 0; i < document->entries.count; i++) {
        cop_entry *entry = document->entries.item[i];
        if (entry->layer != COP_FROM_FILE ||
            !is_covered(cop_format(reader->arena, "%s.%s", entry->section, entry->key)))
            document->entries.item[kept++] = entry;
    }
    document->entries.count = kept;
}

/* Whether the key has the value that the preset gives it, or leaves it. */
static bool is_as_in(cop_reader *reader, const cop_preset_line *preset, const char *name)
{
    const cop_binding *binding = cop_bound(reader, name);
    const char *meant = value_in(preset, name);
    return binding->entry == NULL || binding->keyword != NULL || binding->settled ||
           cop_has_value(reader, binding, meant != NULL ? meant : binding->parameter.fallback);
}

static bool ties_hold(cop_reader *reader, const cop_preset_line *preset, const char *name)
{
    for (int t = 0; t < TIE_COUNT; t++)
        if (strcmp(ties[t].name, name) == 0 && !is_as_in(reader, preset, ties[t].anchor))
            return false;
    return true;
}

void cop_apply_preset(cop_reader *reader)
{
    const cop_preset_line *preset = presets[reader->settings->preset];
    /* A key that a checkpoint lacks is newer than its run, and was no part of its preset. */
    bool fresh = !reader->resuming || named_by_override(reader);
    for (const cop_preset_line *line = preset; line->name != NULL; line++) {
        cop_binding *binding = cop_bound(reader, line->name);
        bool open = binding->entry == NULL ? fresh : cop_is_auto(binding);
        if (open && ties_hold(reader, preset, line->name))
            cop_suggest(reader, binding, line->value);
    }
}
