/* The `key = value` entries of an input, and the complaints about them. */
#ifndef COP_INPUT_ENTRIES_H
#define COP_INPUT_ENTRIES_H

#include "src/input/text.h"

enum {
    COP_MAX_LINE_BYTES = 16384, /* without the comment */
    COP_MAX_ENTRIES = 2000,
    COP_MAX_COMPLAINTS = 100
};

/* Where entries come from; each layer replaces those of the layers before it. */
typedef enum { COP_FROM_PROBLEM, COP_FROM_FILE, COP_FROM_OVERRIDE } cop_layer;

typedef struct {
    const char *section, *key; /* in lower case */
    const char *value;         /* without quotes; NULL if it was refused */
    const char *origin;        /* "run.ini:12" */
    cop_layer layer;
    int line; /* or the number of the override */
    bool used;
} cop_entry;

typedef struct {
    cop_layer layer;
    int line;
    const char *text;
} cop_complaint;

typedef struct {
    cop_arena *arena;
    const char *name; /* of the input as a whole */
    COP_LIST(cop_entry *) entries;
    COP_LIST(cop_complaint) complaints;
    int faults; /* complaints, those beyond the limit included */
} cop_document;

/* Adds the entries of decoded INI text, which it spoils. `name` starts their origins. */
void cop_add_ini(cop_document *document, char *text, const char *name, cop_layer layer);

/* Adds "section.key=value" or "section/key=value". It replaces an earlier override. */
void cop_add_override(cop_document *document, const char *override, int number);

/* Adds a copy of `entry`, unless a later layer has its key. Refuses a key twice in a file. */
void cop_add_entry(cop_document *document, const cop_entry *entry);

/* The entry in force, or NULL. */
cop_entry *cop_find_entry(const cop_document *document, const char *section, const char *key);

/* The first override of a key in `section`, or NULL. */
const cop_entry *cop_first_override(const cop_document *document, const char *section);

/* Records a fault at an entry's origin, or of the whole input if `entry` is NULL. Returns false. */
bool cop_complain(cop_document *document, const cop_entry *entry, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* All complaints, one a line in the order of the input, to be freed. */
char *cop_join_complaints(const cop_document *document);

/* Frees what the arena does not own. */
void cop_document_free(cop_document *document);

#endif
