#include "src/input/binding.h"

#include "src/input/hints.h"
#include "src/input/stored.h"
#include "src/input/values.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool has_default(const cop_parameter *parameter)
{
    return parameter->fallback != NULL && *parameter->fallback != '\0';
}

static bool has_keyword(const cop_parameter *parameter)
{
    return parameter->type != COP_CHOICE && has_default(parameter) &&
           cop_find_word("auto none all", parameter->fallback) >= 0;
}

/* The value as it was typed, or the default. */
static const char *typed(const cop_binding *binding)
{
    return binding->entry != NULL ? binding->entry->value : binding->parameter.fallback;
}

bool cop_refuse(cop_reader *reader, cop_binding *binding, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *cause = cop_format_list(reader->arena, format, arguments);
    va_end(arguments);
    binding->valid = false;
    return cop_complain(&reader->document, binding->entry, "%s.%s = %s %s", binding->section,
                        binding->parameter.name, cop_excerpt(reader->arena, typed(binding)), cause);
}

bool cop_refuse_change(cop_reader *reader, cop_binding *binding, const char *stored,
                       const char *reason)
{
    return cop_refuse(reader, binding, "cannot replace the checkpoint's %s on resuming: %s", stored,
                      reason);
}

void cop_warn(cop_reader *reader, const cop_entry *entry, const char *text)
{
    cop_config *config = &reader->settings->config;
    config->warnings = cop_format(reader->arena, "%s%s: warning: %s\n",
                                  config->warnings != NULL ? config->warnings : "",
                                  entry != NULL ? entry->origin : reader->document.name, text);
}

static bool is_numeric(const cop_parameter *parameter)
{
    return parameter->type == COP_REAL || parameter->type == COP_INTEGER ||
           parameter->type == COP_REALS;
}

/* Reads the value as formulas, which know the parameters of [physics] that are bound by now. */
static const char *calculate(cop_reader *reader, cop_binding *binding)
{
    const cop_config *config = &reader->settings->config;
    cop_parameter *known = cop_alloc(reader->bindings.count, sizeof *known);
    for (size_t i = 0, count = 0; i < reader->bindings.count; i++) {
        const cop_binding *other = reader->bindings.item[i];
        if (other->owner == config->equations.constants && other != binding && other->valid)
            known[count++] = other->parameter;
    }
    const cop_system system = {.parameters = known};
    const cop_equations equations = {&system, .constants = config->equations.constants};
    cop_setup setup = config->setup;
    setup.equations = &equations;
    cop_error unused = {0}; /* a constant's fault matters here only if the value uses it */
    cop_formula_set *names = cop_formula_set_create(&setup, COP_AS_WRITTEN, &unused);
    const char *fault = cop_calculate_value(reader->arena, names, &binding->parameter,
                                            typed(binding), binding->owner);
    cop_formula_set_destroy(names);
    free(known);
    binding->formula = typed(binding);
    return fault;
}

static void parse_binding(cop_reader *reader, cop_binding *binding)
{
    const cop_parameter *parameter = &binding->parameter;
    const char *text = typed(binding);
    if (has_keyword(parameter) &&
        strcasecmp(cop_split_words(reader->arena, text), parameter->fallback) == 0) {
        binding->keyword = parameter->fallback;
        if (parameter->type != COP_TEXT)
            return;
    }
    const char *fault = cop_parse_value(reader->arena, parameter, text, binding->owner);
    if (fault != NULL && is_numeric(parameter))
        fault = calculate(reader, binding);
    if (fault != NULL && has_default(parameter) && parameter->type != COP_CHOICE)
        cop_refuse(reader, binding, "%s (the default is %s)", fault, parameter->fallback);
    else if (fault != NULL)
        cop_refuse(reader, binding, "%s", fault);
}

cop_binding *cop_bind(cop_reader *reader, const char *section, const cop_parameter *parameter,
                      void *owner)
{
    const char *key = cop_lower(cop_format(reader->arena, "%s", parameter->name));
    cop_entry *entry = cop_find_entry(&reader->document, section, key);
    cop_binding *binding = cop_arena_keep(reader->arena, cop_alloc(1, sizeof *binding));
    *binding = (cop_binding){section, *parameter, owner, entry, .valid = true};
    COP_APPEND(reader->bindings, binding);
    if (entry != NULL) {
        entry->used = true;
        binding->valid = entry->value != NULL;
        if (is_numeric(parameter))
            binding->formula = cop_recall_formula(reader, entry);
    } else if (parameter->fallback == NULL) {
        binding->valid =
            cop_complain(&reader->document, NULL, "%s.%s is missing (%s)", section, key,
                         parameter->help != NULL ? parameter->help : "no default");
    } else if (!has_default(parameter) && parameter->type != COP_TEXT) {
        return binding; /* an empty default leaves the member 0 */
    }
    if (binding->valid)
        parse_binding(reader, binding);
    return binding;
}

bool cop_bind_table(cop_reader *reader, const char *section, const cop_parameter *table,
                    void *owner)
{
    bool valid = true;
    for (; table != NULL && table->name != NULL; table++)
        valid &= cop_bind(reader, section, table, owner)->valid;
    return valid;
}

cop_binding *cop_bound(const cop_reader *reader, const char *name)
{
    size_t length = strcspn(name, ".");
    for (size_t i = 0; i < reader->bindings.count; i++) {
        cop_binding *binding = reader->bindings.item[i];
        if (strncmp(binding->section, name, length) == 0 &&
            strcmp(binding->parameter.name, name + length + 1) == 0)
            return binding;
    }
    abort();
}

bool cop_is_auto(const cop_binding *binding)
{
    return binding->settled || (binding->keyword != NULL && strcmp(binding->keyword, "auto") == 0);
}

bool cop_has_value(cop_reader *reader, const cop_binding *binding, const char *text)
{
    const char *value = binding->keyword;
    if (value == NULL)
        value = cop_format_value(reader->arena, &binding->parameter, binding->owner);
    return binding->valid && strcasecmp(cop_split_words(reader->arena, value), text) == 0;
}

void cop_suggest(cop_reader *reader, cop_binding *binding, const char *text)
{
    binding->settled = cop_is_auto(binding);
    binding->keyword = NULL;
    if (!binding->settled)
        binding->parameter.fallback = text;
    const char *fault = cop_parse_value(reader->arena, &binding->parameter, text, binding->owner);
    if (fault != NULL)
        cop_refuse(reader, binding, "stands for %s, which %s", text, fault);
}

int cop_choose(cop_reader *reader, cop_binding *binding, const char *names)
{
    if (!binding->valid)
        return -1;
    int position = -1;
    const cop_parameter choice = {.type = COP_CHOICE, .choices = names};
    const char *fault = cop_parse_value(reader->arena, &choice, typed(binding), &position);
    if (fault != NULL)
        cop_refuse(reader, binding, "%s", fault);
    else
        cop_parse_value(reader->arena, &binding->parameter,
                        cop_word_at(reader->arena, names, position), binding->owner);
    return position;
}

static const char *known_keys(cop_reader *reader, const char *section)
{
    const char *keys = "";
    for (size_t i = 0; i < reader->bindings.count; i++)
        if (strcmp(reader->bindings.item[i]->section, section) == 0)
            keys = cop_add_word(reader->arena, keys, reader->bindings.item[i]->parameter.name);
    return keys;
}

/* What an entry's name may stand for: a translation, its key in another section, or a like key. */
static const char *meant_name(cop_reader *reader, const cop_entry *entry, const char *keys)
{
    const char *meant = cop_translate_key(reader->arena, entry->section, entry->key);
    if (meant != NULL)
        return meant;
    bool telling = cop_find_word("name x y z", entry->key) < 0;
    for (size_t i = 0; telling && i < reader->bindings.count; i++) {
        const cop_binding *other = reader->bindings.item[i];
        if (strcmp(other->parameter.name, entry->key) == 0)
            return cop_format(reader->arena, "%s.%s", other->section, entry->key);
    }
    meant = cop_meant_word(reader->arena, keys, entry->key);
    return meant != NULL ? cop_format(reader->arena, "%s.%s", entry->section, meant) : NULL;
}

void cop_refuse_unknown_keys(cop_reader *reader, const char *section, const char *owner)
{
    cop_document *document = &reader->document;
    for (size_t i = 0; i < document->entries.count && document->faults <= COP_MAX_COMPLAINTS; i++) {
        const cop_entry *entry = document->entries.item[i];
        if (entry->used || strcmp(entry->section, section) != 0)
            continue;
        /* A problem that runs with any system may have defaults for another one. */
        if (entry->layer == COP_FROM_PROBLEM && strcmp(section, "physics") == 0)
            continue;
        const char *keys = known_keys(reader, section);
        const char *meant = meant_name(reader, entry, keys), *list = "";
        keys = cop_with_commas(reader->arena, keys);
        if (owner != NULL)
            list = cop_format(reader->arena, " With %s, the keys are %s", owner, keys);
        else if (meant == NULL)
            list = cop_format(reader->arena, " The keys are %s", keys);
        cop_complain(document, entry, "unknown key %s.%s%s%s", section, entry->key,
                     cop_did_you_mean(reader->arena, meant), list);
    }
}

typedef COP_LIST(char) text_buffer;

static void append(text_buffer *buffer, const char *text)
{
    for (; *text != '\0'; text++)
        COP_APPEND(*buffer, *text);
}

/* `auto` stays, with its value in a comment, and a formula's value has the formula in one. A resume
 * reads both comments back (stored.c), so that it can keep a value or follow an override. */
static const char *resolved_line(cop_arena *arena, const cop_binding *binding)
{
    const char *name = binding->parameter.name;
    const char *value = cop_format_value(arena, &binding->parameter, binding->owner);
    if (cop_is_auto(binding) && *value != '\0' && strcmp(value, "auto") != 0)
        return cop_format(arena, "%s = " COP_AUTO_CAME_TO "%s\n", name, value);
    if (binding->formula != NULL)
        return cop_format(arena, "%s = %s" COP_CAME_FROM "%s\n", name, value, binding->formula);
    if (binding->keyword == NULL && typed(binding)[0] == '\0')
        return "";
    return cop_format(arena, "%s = %s\n", name,
                      binding->keyword != NULL ? binding->keyword : value);
}

const char *cop_write_resolved(cop_reader *reader)
{
    cop_arena *arena = reader->arena;
    text_buffer text = {0};
    for (const cop_section *section = cop_sections; section->name != NULL; section++) {
        append(&text, cop_format(arena, "%s[%s]\n", text.count > 0 ? "\n" : "", section->name));
        for (size_t i = 0; i < reader->bindings.count; i++)
            if (strcmp(reader->bindings.item[i]->section, section->name) == 0)
                append(&text, resolved_line(arena, reader->bindings.item[i]));
    }
    const cop_setup *setup = &reader->settings->config.setup;
    for (int i = 0; i < setup->formula_count; i++) {
        const cop_formula *formula = &setup->formulas[i];
        if (i == 0 || strcmp(formula->section, formula[-1].section) != 0)
            append(&text, cop_format(arena, "\n[%s]\n", formula->section));
        append(&text,
               cop_format(arena, "%s = %s\n", formula->key, cop_quote(arena, formula->text)));
    }
    COP_APPEND(text, '\0');
    return cop_arena_keep(arena, text.item);
}
