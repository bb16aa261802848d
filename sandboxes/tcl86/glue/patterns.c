/*
 * Tcl compiles a regular expression at its first use, and keeps the last 30. So a setup ends by compiling those that
 * its procedures are seen to use: a pattern that is written out, or one in a variable of the procedure's namespace.
 * A wrong guess only wastes room.
 */
#include "glue.h"

GZ_IMPORT(may_compile_pattern) int HostMayCompilePattern(void);

static int isCompilingAhead;

int GzGivesUpPattern(void) { return isCompilingAhead && !HostMayCompilePattern(); }

/* Runs no trace. NULL unless the word's value can be known now. */
static Tcl_Obj *ValueOfWord(Tcl_Interp *interp, Namespace *space, const Tcl_Token *word) {
    if (word->type == TCL_TOKEN_SIMPLE_WORD) return Tcl_NewStringObj(word[1].start, word[1].size);
    if (word->numComponents != 2 || word[1].type != TCL_TOKEN_VARIABLE) return NULL;
    Tcl_Obj *name = Tcl_NewStringObj(word[2].start, word[2].size);
    Var *variable = (Var *) Tcl_FindNamespaceVar(interp, name->bytes, (Tcl_Namespace *) space, 0);
    Tcl_DecrRefCount(name);
    if (variable == NULL || !TclIsVarScalar(variable) || TclIsVarUndefined(variable)) return NULL;
    const Tcl_Obj *value = variable->value.objPtr;
    return value->bytes == NULL || value->length > 4096 ? NULL : Tcl_NewStringObj(value->bytes, value->length);
}

static int IsOption(const Tcl_Token *word, const char *option) {
    return word[1].size == (int) strlen(option) && memcmp(word[1].start, option, word[1].size) == 0;
}

/* Of a `regexp` or `regsub` command. Tcl knows a pattern by its text and its flags. */
static void CompilePatternOf(Tcl_Interp *interp, Namespace *space, const Tcl_Parse *command) {
    static const struct { const char *name; int flag; } options[] = {
        {"-nocase", TCL_REG_NOCASE}, {"-expanded", TCL_REG_EXPANDED}, {"-line", TCL_REG_NEWLINE},
        {"-linestop", TCL_REG_NLSTOP}, {"-lineanchor", TCL_REG_NLANCH},
    };
    int flags = TCL_REG_ADVANCED, left = command->numWords - 1;
    const Tcl_Token *word = TokenAfter(command->tokenPtr);
    for (int isLast = 0; !isLast && left > 0; word = TokenAfter(word), left--) {
        if (word->type != TCL_TOKEN_SIMPLE_WORD || word[1].start[0] != '-') break;
        for (size_t at = 0; at < sizeof options / sizeof *options; at++) {
            if (IsOption(word, options[at].name)) flags |= options[at].flag;
        }
        if (IsOption(word, "-start") && --left > 0) word = TokenAfter(word);
        else isLast = IsOption(word, "--");
    }
    Tcl_Obj *pattern = left > 0 ? ValueOfWord(interp, space, word) : NULL;
    if (pattern == NULL) return;
    isCompilingAhead = 1;
    Tcl_GetRegExpFromObj(NULL, pattern, flags);
    isCompilingAhead = 0;
    Tcl_DecrRefCount(pattern);
}

void GzCompilePatterns(Tcl_Interp *interp, Namespace *space, Tcl_Obj *body) {
    const char *text = TclGetString(body), *end = text + body->length;
    for (const char *at = text; (at = strstr(at, "reg")) != NULL; at++) {
        if (strncmp(at, "regexp ", 7) != 0 && strncmp(at, "regsub ", 7) != 0) continue;
        if (!HostMayCompilePattern()) return;
        Tcl_Parse command;
        if (Tcl_ParseCommand(NULL, at, end - at, at > text && at[-1] == '[', &command) != TCL_OK) continue;
        CompilePatternOf(interp, space, &command);
        Tcl_FreeParse(&command);
    }
}
