/* Ties declared parameters to the entries of a document, and writes them out again. */
#ifndef COP_INPUT_BINDING_H
#define COP_INPUT_BINDING_H

#include "src/input/entries.h"
#include "src/input/keys.h"

typedef struct {
    const char *section;
    cop_parameter parameter;
    void *owner;
    const cop_entry *entry; /* NULL where the declared default holds */
    /* "auto", "none" or "all", where that is both the declared default and the value. The member
     * is then 0, until a rule sets it. */
    const char *keyword;
    /* An `auto` that has its value from a preset or a checkpoint. `keyword` is then NULL, so the
     * rules take it as given. */
    bool settled;
    const char *formula; /* that a number came from, or NULL */
    bool valid;
} cop_binding;

/* What the resolved input writes before the value of an `auto`, and before a number's formula. */
#define COP_AUTO_CAME_TO "auto  # "
#define COP_CAME_FROM "  # = "

/* An input on its way to a configuration. */
typedef struct {
    cop_document document;
    cop_arena *arena;
    cop_settings *settings;
    bool resuming;
    const char *stored_text;  /* on resuming, the checkpoint's input */
    const cop_config *stored; /* on resuming with overrides, the configuration without; else NULL */
    const cop_extensions *extensions;
    COP_LIST(cop_binding *) bindings;
} cop_reader;

/* Fills the parameter's member of `owner` from its entry or its default, or complains. */
cop_binding *cop_bind(cop_reader *reader, const char *section, const cop_parameter *parameter,
                      void *owner);

/* The same for a table, which may be NULL. Returns whether all are valid. */
bool cop_bind_table(cop_reader *reader, const char *section, const cop_parameter *table,
                    void *owner);

/* The binding of "section.key", which must exist. */
cop_binding *cop_bound(const cop_reader *reader, const char *name);

/* Whether the key is `auto`, settled or not. */
bool cop_is_auto(const cop_binding *binding);

/* Whether the key is known to have the value that `-n` prints as `text`. */
bool cop_has_value(cop_reader *reader, const cop_binding *binding, const char *text);

/* Makes `text` the value of a key that is `auto`, which stays so, or that has no entry. */
void cop_suggest(cop_reader *reader, cop_binding *binding, const char *text);

/* Complains "section.key = value <cause>" and marks the binding invalid. Returns false. */
bool cop_refuse(cop_reader *reader, cop_binding *binding, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Adds a line to config.warnings, at an entry's origin or, for NULL, about the whole input. */
void cop_warn(cop_reader *reader, const cop_entry *entry, const char *text);

/* Refuses an override that would change `stored`, a checkpoint's value. Returns false. */
bool cop_refuse_change(cop_reader *reader, cop_binding *binding, const char *stored,
                       const char *reason);

/* The position of a text binding's value among blank-separated `names`, or -1 with a complaint. */
int cop_choose(cop_reader *reader, cop_binding *binding, const char *names);

/* Complains of each entry in `section` that nothing is bound to. `owner` says whose keys the
 * section holds, or is NULL. */
void cop_refuse_unknown_keys(cop_reader *reader, const char *section, const char *owner);

/* All bindings and formulas as an INI file. */
const char *cop_write_resolved(cop_reader *reader);

#endif
