/* From an input to a configuration: the order of the work, and the sections with few rules. */
#include "src/input/presets.h"
#include "src/input/rules.h"
#include "src/input/stored.h"
#include "src/registry.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_NAME_BYTES = 200 }; /* leaves room for the suffixes in a file name of 255 */

struct cop_config_storage {
    cop_arena arena;
    cop_settings settings;
};

static void resolve_time(cop_reader *reader)
{
    cop_config *config = &reader->settings->config;
    if (cop_bound(reader, "time.cfl")->keyword != NULL)
        config->time.cfl = config->grid.dim == 3 ? 0.3 : 0.4;
    bool unlimited = cop_bound(reader, "time.max_steps")->keyword != NULL;
    config->time.max_steps = unlimited ? -1 : reader->settings->max_steps;
}

/* The file's name without directory and extension, made fit for output.name. */
static const char *stem(cop_arena *arena, const char *path)
{
    const char *slash = strrchr(path, '/');
    const char *base = slash != NULL ? slash + 1 : path;
    char *name = cop_decode_string(arena, base);
    char *dot = strrchr(name, '.');
    if (dot != NULL && dot != name)
        *dot = '\0';
    for (char *c = name; *c != '\0'; c++)
        if ((unsigned char)*c < ' ' || *c == ':')
            *c = '_';
    name = cop_trim(name);
    return *name != '\0' ? name : "run";
}

static void resolve_output(cop_reader *reader)
{
    cop_output_config *output = &reader->settings->config.output;
    cop_binding *name = cop_bound(reader, "output.name");
    output->single_precision = reader->settings->precision == 1;
    if (!name->valid)
        return;
    /* A resume must keep the name, even that of a file called auto.ini. */
    if (name->keyword != NULL && reader->stored != NULL)
        output->name = cop_format(reader->arena, "%s", reader->stored->output.name);
    else if (name->keyword != NULL && !reader->resuming)
        output->name = stem(reader->arena, reader->document.name);
    name->keyword = NULL;
    bool printable = true;
    for (const char *c = output->name; *c != '\0'; c++)
        printable &= (unsigned char)*c >= ' ';
    if (strchr(output->name, '/') != NULL)
        cop_refuse(reader, name, "must not hold a /; choose the directory with -d");
    else if (strchr(output->name, ':') != NULL || output->name[0] == ' ')
        cop_refuse(reader, name,
                   "must not hold a : or start with a blank, as XDMF readers would not find the "
                   "snapshots");
    else if (!printable)
        cop_refuse(reader, name, "must not hold control characters");
    else if (strlen(output->name) > MAX_NAME_BYTES)
        cop_refuse(reader, name, "is too long: the limit is %d bytes", MAX_NAME_BYTES);
}

static void refuse_unknown_keys(cop_reader *reader)
{
    const cop_config *config = &reader->settings->config;
    if (config->problem != NULL)
        cop_refuse_unknown_keys(reader, "problem", config->problem->name);
    if (config->equations.system != NULL)
        cop_refuse_unknown_keys(reader, "physics", config->equations.system->name);
    for (const cop_section *section = cop_sections; section->name != NULL; section++)
        if (cop_find_word("problem physics", section->name) < 0)
            cop_refuse_unknown_keys(reader, section->name, NULL);
}

static void resolve(cop_reader *reader)
{
    cop_config *config = &reader->settings->config;
    cop_make_room_for_preset(reader);
    /* The problem comes first, as it brings defaults for the other sections. */
    cop_bind_table(reader, cop_sections[0].name, cop_sections[0].keys, reader->settings);
    cop_choose_problem(reader);
    /* Then the names that the other sections' numbers may use. */
    cop_collect_formulas(reader);
    cop_bind_table(reader, cop_sections[1].name, cop_sections[1].keys, reader->settings);
    bool has_system = cop_bind_system(reader);
    for (const cop_section *section = cop_sections + 2; section->name != NULL; section++)
        cop_bind_table(reader, section->name, section->keys, reader->settings);
    cop_apply_preset(reader);
    cop_keep_stored_autos(reader);

    bool has_grid = cop_resolve_grid(reader);
    if (has_system)
        cop_resolve_system(reader);
    bool has_problem = cop_resolve_problem(reader);
    cop_locate_arrays(reader);
    cop_resolve_refinement(reader, has_grid);
    cop_resolve_positivity(reader);
    resolve_time(reader);
    resolve_output(reader);
    cop_resolve_views(reader, has_grid);
    refuse_unknown_keys(reader);
    config->columns = cop_history_columns(reader->extensions);

    /* Before the problem may change its parameters. */
    if (reader->document.faults == 0)
        config->resolved = cop_write_resolved(reader);
    if (has_grid && has_problem && config->kernels != NULL) {
        cop_prepare_problem(reader);
        cop_resolve_forcing(reader);
        cop_resolve_diagnostics(reader);
    }
}

static bool read_entries(cop_reader *reader, const cop_input *input)
{
    cop_document *document = &reader->document;
    if (input->size > COP_MAX_INPUT_BYTES)
        return cop_complain(document, NULL, "too large for an input file: the limit is %d MiB",
                            COP_MAX_INPUT_BYTES >> 20);
    if (input->override_count > COP_MAX_ENTRIES)
        return cop_complain(document, NULL, "too many overrides: the limit is %d", COP_MAX_ENTRIES);
    char *text = cop_decode(document->arena, input->size > 0 ? input->text : "", input->size);
    if (text == NULL)
        return cop_complain(document, NULL, "not a text file; save it as plain text in UTF-8");
    if (input->resuming)
        reader->stored_text = cop_format(reader->arena, "\n%s", text);
    cop_add_ini(document, text, input->name, COP_FROM_FILE);
    for (int i = 0; i < input->override_count; i++)
        cop_add_override(document, input->overrides[i], i);
    return document->faults <= COP_MAX_COMPLAINTS;
}

static cop_config *create(const cop_input *input, const cop_extensions *extensions,
                          const cop_config *stored, char **complaints)
{
    struct cop_config_storage *storage = cop_alloc(1, sizeof *storage);
    cop_config *config = &storage->settings.config;
    config->storage = storage;
    cop_reader reader = {.document = {.arena = &storage->arena, .name = input->name},
                         .arena = &storage->arena,
                         .settings = &storage->settings,
                         .resuming = input->resuming,
                         .stored = stored,
                         .extensions = extensions};
    if (read_entries(&reader, input))
        resolve(&reader);
    *complaints = reader.document.faults > 0 ? cop_join_complaints(&reader.document) : NULL;
    cop_document_free(&reader.document);
    free(reader.bindings.item);
    if (*complaints == NULL)
        return config;
    cop_config_destroy(config);
    return NULL;
}

cop_config *cop_config_create(const cop_input *input, const cop_extensions *extensions,
                              char **complaints)
{
    if (!input->resuming || input->override_count == 0)
        return create(input, extensions, NULL, complaints);
    cop_input unchanged = *input;
    unchanged.override_count = 0;
    cop_config *stored = create(&unchanged, extensions, NULL, complaints);
    if (stored == NULL)
        return NULL;
    cop_config *config = create(input, extensions, stored, complaints);
    cop_config_destroy(stored);
    return config;
}

void cop_config_destroy(cop_config *config)
{
    if (config == NULL)
        return;
    bool prepared = config->setup.equations != NULL;
    if (prepared && config->problem->release != NULL)
        config->problem->release(&config->setup);
    cop_release_forcing(&config->forcing);
    cop_release_diagnostics(&config->diagnostics);
    struct cop_config_storage *storage = config->storage;
    cop_arena_free(&storage->arena);
    free(storage);
}
