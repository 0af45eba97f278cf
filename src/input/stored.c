#include "src/input/stored.h"

#include <string.h>

/* A key comes after those that it depends on. */
static const struct {
    const char *name, *depends_on;
} autos[] = {{"time.cfl", ""},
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

/* The value that the stored run had, read from the layout of cop_write_resolved; NULL if the
 * checkpoint lacks the key. */
static const char *stored_value(const cop_reader *reader, const char *name)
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
    if (strncmp(value, COP_AUTO_CAME_TO, strlen(COP_AUTO_CAME_TO)) == 0)
        value += strlen(COP_AUTO_CAME_TO);
    return cop_format(arena, "%.*s", (int)strcspn(value, "\n"), value);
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
