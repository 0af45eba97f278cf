#include "src/input/stored.h"

#include <string.h>

/* A key comes after those that it depends on. */
static const struct {
    const char *name, *depends_on;
} autos[] = {{"time.cfl", ""},
             {"scheme.positivity", ""},
             {"amr.variables", ""},
             {"amr.refine_above", "amr.criterion"},
             {"amr.coarsen_below", "amr.criterion amr.refine_above"},
             {"amr.subcycle", "scheme.integrator amr.max_level time.dt"},
             {"amr.regrid_interval", "amr.subcycle amr.max_level"}};
enum { AUTO_COUNT = sizeof autos / sizeof *autos };

const char *cop_auto_depends_on(const char *name)
{
    for (int a = 0; a < AUTO_COUNT; a++)
        if (strcmp(autos[a].name, name) == 0)
            return autos[a].depends_on;
    return NULL;
}

/* What follows `key = `, in the layout of cop_write_resolved; NULL if the checkpoint lacks it. */
static char *stored_line(const cop_reader *reader, const char *name)
{
    cop_arena *arena = reader->arena;
    int dot = (int)strcspn(name, ".");
    const char *section = strstr(reader->stored_text, cop_format(arena, "\n[%.*s]\n", dot, name));
    if (section == NULL)
        return NULL;
    const char *start = cop_format(arena, "\n%s = ", name + dot + 1);
    const char *value = strstr(section, start), *next_section = strstr(section + 1, "\n[");
    if (value == NULL || (next_section != NULL && value > next_section))
        return NULL;
    value += strlen(start);
    return cop_format(arena, "%.*s", (int)strcspn(value, "\n"), value);
}

/* The value that the stored run had, or NULL. */
static const char *stored_value(const cop_reader *reader, const char *name)
{
    char *value = stored_line(reader, name);
    if (value == NULL)
        return NULL;
    char *formula = strstr(value, COP_CAME_FROM);
    if (formula != NULL)
        *formula = '\0';
    size_t skip = strlen(COP_AUTO_CAME_TO);
    return strncmp(value, COP_AUTO_CAME_TO, skip) == 0 ? value + skip : value;
}

const char *cop_recall_formula(const cop_reader *reader, cop_entry *entry)
{
    if (!reader->resuming || entry->layer != COP_FROM_FILE)
        return NULL;
    const char *line =
        stored_line(reader, cop_format(reader->arena, "%s.%s", entry->section, entry->key));
    const char *formula = line != NULL ? strstr(line, COP_CAME_FROM) : NULL;
    if (formula == NULL)
        return NULL;
    formula += strlen(COP_CAME_FROM);
    if (cop_first_override(&reader->document, "constants") != NULL ||
        cop_first_override(&reader->document, "physics") != NULL)
        entry->value = formula;
    return formula;
}

static bool has_changed(cop_reader *reader, const char *name)
{
    const cop_binding *binding = cop_bound(reader, name);
    const char *stored = stored_value(reader, name);
    return stored != NULL ? !cop_has_value(reader, binding, stored) : binding->entry != NULL;
}

static bool any_has_changed(cop_reader *reader, const char *names)
{
    const char *name = NULL;
    for (int n = 0; *(name = cop_word_at(reader->arena, names, n)) != '\0'; n++)
        if (has_changed(reader, name))
            return true;
    return false;
}

void cop_keep_stored_autos(cop_reader *reader)
{
    for (int a = 0; reader->resuming && a < AUTO_COUNT; a++) {
        cop_binding *binding = cop_bound(reader, autos[a].name);
        const char *stored = stored_value(reader, autos[a].name);
        if (cop_is_auto(binding) && binding->entry != NULL &&
            binding->entry->layer == COP_FROM_FILE && stored != NULL &&
            strcmp(stored, "auto") != 0 && !any_has_changed(reader, autos[a].depends_on))
            cop_suggest(reader, binding, stored);
    }
}

bool cop_resumes_release_1(const cop_reader *reader)
{
    /* Every later checkpoint holds this key. */
    return reader->resuming && stored_value(reader, "scheme.preset") == NULL;
}
