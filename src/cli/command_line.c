#include "cli/command_line.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/suggest.h"
#include "cli/commands.h"
#include "ops/lists.h"
#include "serial/encode.h"

enum {
    NAME_SIZE = 64,
    OPTIONS_LIMIT = 48,
};

const lm_parameter global_parameters[] = {
    {"json", LM_FLAG, 0, NULL, "print JSON Lines, one object for each result", 0},
    {"db", LM_TEXT, 0, "CONNECTION", "a PostgreSQL server, not the private one (LOTMARK_DB)", 0},
    {"server", LM_TEXT, 0, "URL", "a Lotmark service, with LOTMARK_TOKEN (LOTMARK_SERVER)", 0},
    {"ca_file", LM_PATH, 0, "FILE", "the only authorities to trust for TLS (LOTMARK_CA_FILE)", 0},
    {"catalog", LM_PATH, 0, "FILE", "the site's own models and schemes (LOTMARK_CATALOG)", 0},
    {"encoding", LM_TEXT, 0, "NAME", "of text files, if it cannot be told (LOTMARK_ENCODING)", 0},
    {"user", LM_TEXT, 0, "NAME", "who, in the history; your login name (LOTMARK_USER)", 0},
    {"station", LM_TEXT, 0, "NAME", "where, in the history; this host (LOTMARK_STATION)", 0},
    LM_LIST_PARAMETERS,
    {"yes", LM_FLAG, 0, NULL, "do not ask before a change to many modules", 0},
    {"help", LM_FLAG, 0, NULL, "show how to use a command", 'h'},
    {"version", LM_FLAG, 0, NULL, "show the version", 0},
    {0},
};

bool command_line_flag(const command_line *line, const char *name)
{
    return json_is_true(json_object_get(line->globals, name));
}

lm_status command_line_refuse_list_options(const command_line *line, lm_error *error)
{
    static const lm_parameter options[] = {LM_LIST_PARAMETERS};
    for (size_t i = 0; i < LM_COUNT(options); i++) {
        char spelling[NAME_SIZE];
        if (json_object_get(line->globals, options[i].name)) {
            return lm_fail(error, LM_USAGE, "%s is for a list, and no - asks for one",
                           lm_parameter_spelling(&options[i], spelling, sizeof spelling));
        }
    }
    return LM_OK;
}

void command_line_free(command_line *line)
{
    json_decref(line->arguments);
    json_decref(line->globals);
}

static bool is_list(const lm_parameter *parameter)
{
    return parameter->kind == LM_IDS || parameter->kind == LM_PATHS;
}

/* A path need not be UTF-8, and the operation checks any other text, so none is checked here. */
static lm_status store(json_t *arguments, const lm_parameter *parameter, const char *word,
                       lm_error *error)
{
    char spelling[NAME_SIZE];
    lm_parameter_spelling(parameter, spelling, sizeof spelling);
    if (parameter->kind == LM_VALUES) {
        return lm_values_add(lm_json_member(arguments, parameter->name, json_object), word, error);
    }
    if (is_list(parameter)) {
        json_t *list = lm_json_member(arguments, parameter->name, json_array);
        return json_array_append_new(list, json_string_nocheck(word)) == 0 ? LM_OK
                                                                           : lm_fail_memory(error);
    }
    if (parameter->kind != LM_FLAG && json_object_get(arguments, parameter->name)) {
        return lm_fail(error, LM_USAGE, "%s is given twice", spelling);
    }
    json_t *value = json_true();
    if (parameter->kind == LM_NUMBER) {
        char *end;
        errno = 0;
        long long number = strtoll(word, &end, 10);
        if (end == word || *end || errno) {
            return lm_fail(error, LM_USAGE, "%s must be a whole number, not '%s'", spelling, word);
        }
        value = json_integer(number);
    } else if (parameter->kind != LM_FLAG) {
        value = json_string_nocheck(word);
    }
    return json_object_set_new(arguments, parameter->name, value) == 0 ? LM_OK
                                                                       : lm_fail_memory(error);
}

static const lm_parameter *find_option(const lm_parameter *parameters, const char *name)
{
    for (const lm_parameter *parameter = parameters; parameter && parameter->name; parameter++) {
        char spelling[NAME_SIZE];
        bool by_letter = parameter->letter && name[1] == parameter->letter && !name[2];
        if (by_letter ||
            strcmp(lm_parameter_spelling(parameter, spelling, sizeof spelling), name) == 0) {
            return parameter;
        }
    }
    return NULL;
}

static lm_status refuse_option(const lm_parameter *own, const char *name, lm_error *error)
{
    char spellings[OPTIONS_LIMIT][NAME_SIZE];
    size_t count = 0;
    lm_suggestion suggestion = {.typed = name};
    const lm_parameter *lists[] = {own, global_parameters};
    for (size_t i = 0; i < LM_COUNT(lists); i++) {
        for (const lm_parameter *known = lists[i]; known && known->name; known++) {
            if (!(known->flags & LM_POSITIONAL) && count < OPTIONS_LIMIT) {
                lm_suggestion_offer(&suggestion,
                                    lm_parameter_spelling(known, spellings[count++], NAME_SIZE));
            }
        }
    }
    lm_error_set(error, LM_USAGE, "unknown option %s", name);
    lm_suggestion_hint(&suggestion, error);
    return LM_USAGE;
}

/* Takes "--name", "--name=value" or "--name value", leaving `*words` at the last word used. */
static lm_status take_option(command_line *line, char ***words, lm_error *error)
{
    const char *word = **words;
    char name[NAME_SIZE];
    size_t length = strcspn(word, "=");
    snprintf(name, sizeof name, "%.*s", (int)length, word);

    const lm_parameter *own = line->operation ? line->operation->parameters : NULL;
    const lm_parameter *parameter = find_option(own, name);
    json_t *arguments = parameter ? line->arguments : line->globals;
    parameter = parameter ? parameter : find_option(global_parameters, name);
    if (!parameter) {
        return refuse_option(own, name, error);
    }
    if (parameter->kind == LM_FLAG) {
        return word[length] ? lm_fail(error, LM_USAGE, "%s takes no value", name)
                            : store(arguments, parameter, word, error);
    }
    if (word[length]) {
        return store(arguments, parameter, word + length + 1, error);
    }
    /* In `--reason --dry-run`, the reason was forgotten; it is not "--dry-run". */
    const char *value = (*words)[1];
    if (!value || (strncmp(value, "--", 2) == 0 &&
                   (find_option(own, value) || find_option(global_parameters, value)))) {
        return lm_fail(error, LM_USAGE, "%s needs a value: %s", name, parameter->help);
    }
    return store(arguments, parameter, *++*words, error);
}

static lm_status take_positional(command_line *line, const char *word, lm_error *error)
{
    const lm_parameter *chosen = NULL;
    for (const lm_parameter *parameter = line->operation->parameters; parameter->name;
         parameter++) {
        if (parameter->kind == LM_VALUES) {
            chosen = !chosen || strchr(word, '=') ? parameter : chosen;
        } else if (!chosen && (parameter->flags & LM_POSITIONAL) &&
                   (is_list(parameter) || !json_object_get(line->arguments, parameter->name))) {
            chosen = parameter;
        }
    }
    if (!chosen) {
        return lm_fail(error, LM_USAGE, "%s does not expect '%s'", line->operation->name, word);
    }
    return store(line->arguments, chosen, word, error);
}

static lm_status refuse_command(const char *first, const char *both, lm_error *error)
{
    lm_suggestion in_group = {.typed = first};
    lm_suggestion any = {.typed = first};
    size_t length = strlen(first);
    for (size_t i = 0; command_at(i); i++) {
        const char *name = command_at(i)->name;
        bool grouped = strncmp(name, first, length) == 0 && name[length] == ' ';
        lm_suggestion_offer(grouped ? &in_group : &any, name);
    }
    if (in_group.names[0]) {
        lm_error_set(error, LM_USAGE, "'%s' is not a command", both);
        lm_error_hint(error, "choose from %s", in_group.names);
        return LM_USAGE;
    }
    lm_error_set(error, LM_USAGE, "unknown command '%s'", first);
    lm_error_hint(error, "`lotmark --help` lists the commands");
    if (any.best) {
        lm_suggestion_hint(&any, error);
    }
    return LM_USAGE;
}

/* A command has one word or two. Leaves `*words` at the last word used. */
static lm_status take_command(command_line *line, char ***words, lm_error *error)
{
    const char *first = (*words)[0];
    const char *second = (*words)[1];
    if (strcmp(first, "help") == 0) {
        return store(line->globals, find_option(global_parameters, "--help"), first, error);
    }
    char both[2 * NAME_SIZE];
    bool has_second = second && *second != '-';
    snprintf(both, sizeof both, "%s%s%s", first, has_second ? " " : "", has_second ? second : "");
    line->operation = command_named(both);
    if (line->operation) {
        *words += has_second;
        return LM_OK;
    }
    line->operation = command_named(first);
    return line->operation ? LM_OK : refuse_command(first, both, error);
}

lm_status command_line_parse(command_line *line, char **words, lm_error *error)
{
    *line = (command_line){.arguments = json_object(), .globals = json_object()};
    lm_status status = line->arguments && line->globals ? LM_OK : lm_fail_memory(error);
    bool options_ended = false;
    for (; *words; words++) {
        const char *word = *words;
        bool is_option = !options_ended && word[0] == '-' && word[1];
        if (is_option && strcmp(word, "--") == 0) {
            options_ended = true;
        } else if (status != LM_OK) {
            /* These two still decide how the mistake is answered. */
            if (is_option && (strcmp(word, "--json") == 0 || strcmp(word, "--help") == 0)) {
                take_option(line, &words, NULL);
            }
        } else if (is_option) {
            status = take_option(line, &words, error);
        } else {
            status = line->operation ? take_positional(line, word, error)
                                     : take_command(line, &words, error);
        }
    }
    return status;
}
