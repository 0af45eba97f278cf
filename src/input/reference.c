/* The parameter reference and the list of problems, from the declarations. */
#include "src/input/keys.h"
#include "src/input/presets.h"
#include "src/input/report.h"
#include "src/input/values.h"
#include "src/registry.h"

#include <string.h>

enum { PAGE_WIDTH = 100 };

typedef struct {
    FILE *out;
    bool markdown;
    cop_arena arena;
} reference_page;

static const char *or_empty(const char *text)
{
    return text != NULL ? text : "";
}

/* Prints `text` from column `indent`, where the line stands already, and ends the line. */
static void print_wrapped(FILE *out, const char *text, int indent)
{
    for (int column = indent; *text != '\0'; text += strspn(text, " ")) {
        int length = (int)strcspn(text, " ");
        if (column > indent && column + 1 + length > PAGE_WIDTH)
            column = fprintf(out, "\n%*s", indent, "") - 1;
        column += fprintf(out, "%s%.*s", column > indent ? " " : "", length, text);
        text += length;
    }
    fputc('\n', out);
}

static const char *describe_values(cop_arena *arena, const cop_parameter *parameter)
{
    static const char *const kinds[] = {[COP_REAL] = "number",
                                        [COP_INTEGER] = "integer",
                                        [COP_BOOLEAN] = "true or false",
                                        [COP_REALS] = "numbers",
                                        [COP_TEXT] = "text"};
    if (parameter->type == COP_CHOICE)
        return cop_with_commas(arena, parameter->choices);
    const char *range = cop_describe_range(arena, parameter);
    return cop_format(arena, "%s%s%s", kinds[parameter->type], *range != '\0' ? ", " : "", range);
}

static void print_key(reference_page *page, const char *section, const cop_parameter *parameter)
{
    const char *values = describe_values(&page->arena, parameter);
    const char *fallback = parameter->fallback;
    bool given = fallback != NULL && *fallback != '\0';
    if (!given)
        fallback = fallback == NULL ? "(required)" : "(empty)";
    if (page->markdown) {
        const char *tick = given ? "`" : "";
        fprintf(page->out, "| `%s.%s` | %s%s%s | %s | ", section, parameter->name, tick, fallback,
                tick, values);
        for (const char *c = or_empty(parameter->help); *c != '\0'; c++)
            fprintf(page->out, "%s%c", strchr("|*<", *c) != NULL ? "\\" : "", *c);
        fputs(" |\n", page->out);
        return;
    }
    fprintf(page->out, "  %s.%s = %s    [%s]\n      ", section, parameter->name, fallback, values);
    print_wrapped(page->out, or_empty(parameter->help), 6);
}

static void print_table(reference_page *page, const char *section, const cop_parameter *table)
{
    if (table == NULL || table->name == NULL)
        return;
    if (page->markdown)
        fputs("\n| Key | Default | Values | Meaning |\n|---|---|---|---|\n", page->out);
    for (; table->name != NULL; table++)
        print_key(page, section, table);
}

static void print_heading(reference_page *page, const char *kind, const char *name,
                          const char *summary)
{
    if (page->markdown)
        fprintf(page->out, "\n## %s `%s`\n", kind, name);
    else
        fprintf(page->out, "\n%s %s\n", kind, name);
    if (summary != NULL) {
        fputs(page->markdown ? "\n" : "  ", page->out);
        print_wrapped(page->out, summary, page->markdown ? 0 : 2);
    }
}

/* `defaults` has one a line, and may be NULL. */
static void print_defaults(reference_page *page, const char *defaults)
{
    if (defaults == NULL)
        return;
    fputs(page->markdown ? "\nIt changes these defaults:\n\n" : "  It changes these defaults:\n",
          page->out);
    for (char *text = cop_format(&page->arena, "%s", defaults); text != NULL;) {
        const char *line = cop_trim(strsep(&text, "\n"));
        if (*line != '\0')
            fprintf(page->out, "    %s\n", line);
    }
}

static void print_presets(reference_page *page)
{
    const char *name = NULL;
    for (int p = 0; *(name = cop_word_at(&page->arena, COP_PRESET_NAMES, p)) != '\0'; p++) {
        const char *defaults = "";
        for (const cop_preset_line *line = cop_preset_lines(p); line->name != NULL; line++)
            defaults = cop_format(&page->arena, "%s%s = %s\n", defaults, line->name, line->value);
        if (*defaults == '\0')
            continue;
        print_heading(page, "Preset", name, NULL);
        print_defaults(page, defaults);
    }
}

/* The system of the kernels at `index`, unless earlier kernels have brought it. */
static const cop_system *new_system(const cop_extensions *extensions, int index)
{
    const cop_system *system = cop_kernels_at(extensions, index)->system;
    for (int i = 0; i < index; i++)
        if (strcmp(cop_kernels_at(extensions, i)->system->name, system->name) == 0)
            return NULL;
    return system;
}

static void print_reference(FILE *out, const cop_extensions *extensions, bool markdown)
{
    reference_page page = {.out = out, .markdown = markdown};
    for (const cop_section *section = cop_sections; section->name != NULL; section++) {
        print_heading(&page, "Section", cop_format(&page.arena, "[%s]", section->name), NULL);
        print_table(&page, section->name, section->keys);
        if (strcmp(section->name, "amr") == 0)
            print_key(&page, section->name, &cop_region_key);
    }
    print_presets(&page);
    for (int i = 0; cop_kernels_at(extensions, i) != NULL; i++) {
        const cop_system *system = new_system(extensions, i);
        if (system == NULL)
            continue;
        print_heading(&page, "System", system->name, system->summary);
        print_table(&page, "physics", system->parameters);
    }
    const cop_problem *problem = NULL;
    for (int i = 0; (problem = cop_problem_at(extensions, i)) != NULL; i++) {
        print_heading(&page, "Problem", problem->name, problem->summary);
        print_table(&page, "problem", problem->parameters);
        print_defaults(&page, problem->defaults);
    }
    cop_arena_free(&page.arena);
}

void cop_print_parameters(FILE *out, const cop_extensions *extensions)
{
    fputs("Each key with its default and its values. A problem may change the defaults.\n", out);
    print_reference(out, extensions, false);
}

void cop_print_parameter_page(FILE *out, const cop_extensions *extensions)
{
    fputs("# Parameters\n\n"
          "Every key. A problem may change the defaults, as its entry below says.\n"
          "[input.md](input.md) has the syntax and the limits, and [formulas.md](formulas.md)\n"
          "the sections that hold formulas.\n\n"
          "This page comes from the declarations in the code:\n"
          "`build/coppice --parameters=markdown > docs/parameters.md`.\n",
          out);
    print_reference(out, extensions, true);
}

static void print_item(FILE *out, const char *name, const char *summary)
{
    fprintf(out, "  %-17s ", name);
    print_wrapped(out, or_empty(summary), 20);
}

void cop_print_problems(FILE *out, const cop_extensions *extensions)
{
    cop_arena arena = {0};
    fputs("Problems (problem.name)\n", out);
    const cop_problem *problem = NULL;
    for (int i = 0; (problem = cop_problem_at(extensions, i)) != NULL; i++)
        print_item(out, problem->name,
                   problem->dim == 0
                       ? problem->summary
                       : cop_format(&arena, "%s (%dD)", or_empty(problem->summary), problem->dim));
    fputs("\nSystems (physics.system)\n", out);
    for (int i = 0; cop_kernels_at(extensions, i) != NULL; i++) {
        const cop_system *system = new_system(extensions, i);
        if (system != NULL)
            print_item(out, system->name, system->summary);
    }
    fputs("\nRefinement criteria (amr.criterion)\n", out);
    const cop_criterion *criterion = NULL;
    for (int i = 0; (criterion = cop_criterion_at(extensions, i)) != NULL; i++)
        print_item(out, criterion->name,
                   cop_format(&arena, "%s (refine_above %g, coarsen_below %g)",
                              or_empty(criterion->summary), criterion->refine_above,
                              criterion->coarsen_below));
    print_item(out, "none", "only regions and [refine] ask for refinement");
    cop_arena_free(&arena);
}
