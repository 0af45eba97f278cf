/* The rules that join keys: what `auto` means, and which values go together. Each complains of
 * what it refuses, and passes over checks whose keys were refused already. */
#ifndef COP_INPUT_RULES_H
#define COP_INPUT_RULES_H

#include "src/input/binding.h"

enum {
    COP_MAX_PATCH = 2048,
    COP_MAX_PATCH_3D = 256,
    COP_MAX_ROOTS = 1 << 27 /* p4est counts the trees' edges in 32 bits */
};

/* Fills config.grid, whose `dim` stays 0 if it is unknown. Returns whether all of it is valid. */
bool cop_resolve_grid(cop_reader *reader);

/* The part of that which checks the geometry, once the rest of the grid is valid. */
bool cop_resolve_geometry(cop_reader *reader);

/* Whether mesh.geometry makes x a radius; known before any key is bound. */
bool cop_asks_for_radius(const cop_reader *reader);

/* Sets config.problem, or leaves it NULL, and adds the problem's defaults to the document. */
void cop_choose_problem(cop_reader *reader);

/* Sets the system of config.equations and reads its parameters. Returns whether all are valid. */
bool cop_bind_system(cop_reader *reader);

/* Given valid parameters, fills the rest of config.equations, and config.kernels unless that
 * fails. */
void cop_resolve_system(cop_reader *reader);

/* Fills setup.formulas, which numbers need for their constants. */
void cop_collect_formulas(cop_reader *reader);

/* Whether there is a formula, and it is not `none`, which is how an override removes one. */
bool cop_is_given(const cop_formula *formula);

/* Refuses the sections of formulas that the problem does not take. Returns whether all is valid. */
bool cop_check_formula_sections(cop_reader *reader);

/* Finds a section of the prepared problem `formula` that leaves out a variable which cannot be 0.
 */
void cop_check_formula_states(cop_reader *reader);

/* Reads the problem's parameters and formulas. Returns whether all are valid. */
bool cop_resolve_problem(cop_reader *reader);

/* Lets the problem check its parameters, given a valid grid and system. */
void cop_prepare_problem(cop_reader *reader);

/* Passes on the refusal of a problem, a system or a formula, at the line of the key that it names.
 */
void cop_pass_on(cop_reader *reader, const cop_error *error);

/* Makes problem.file of the problem `arrays` a full path, if it exists. A relative one in an input
 * file is looked for beside that file first. */
void cop_locate_arrays(cop_reader *reader);

/* Fills config.diagnostics, given a prepared problem. */
void cop_resolve_diagnostics(cop_reader *reader);
void cop_release_diagnostics(cop_diagnostics_config *diagnostics);

/* Finds whether a force or a source acts, and settles scheme.positivity. */
void cop_resolve_positivity(cop_reader *reader);

/* Fills the rest of config.forcing, given a prepared problem. */
void cop_resolve_forcing(cop_reader *reader);
void cop_release_forcing(cop_forcing_config *forcing);

/* Fills config.amr. `has_grid` is what cop_resolve_grid returned. */
void cop_resolve_refinement(cop_reader *reader, bool has_grid);

/* Fills what pictures and snapshots show. `has_grid` is what cop_resolve_grid returned. */
void cop_resolve_views(cop_reader *reader, bool has_grid);

#endif
