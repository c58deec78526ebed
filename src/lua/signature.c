#include "lua/signature.h"

#include <string.h>

#include "lua/context.h"

enum { MOST_PARAMETERS = 5 };

static const char LOWER_CASE[] = "abcdefghijklmnopqrstuvwxyz";

/* Whether a name is the word, with or without a capital, or starts with it as T0, u_old and tempC
 * do. */
static bool has_stem(const char *name, const char *word)
{
    size_t length = strlen(word);
    return (name[0] == word[0] || name[0] == word[0] - 'a' + 'A') &&
           strncmp(name + 1, word + 1, length - 1) == 0 && strspn(name + length, LOWER_CASE) == 0;
}

static bool has_any_stem(const char *name, const char *const *words)
{
    while (*words && !has_stem(name, *words))
        words++;
    return *words != NULL;
}

/* A capital T is a temperature, also with one letter for its unit or place, as in Tc. */
static bool names_solution(const char *name)
{
    return (name[0] == 'T' && (has_stem(name, "t") || strlen(name) == 2)) ||
           has_any_stem(name, TJ_WORDS("u", "temp", "temperature", "potential", "voltage", "conc",
                                       "concentration", "pressure", "solution"));
}

static bool names_time(const char *name)
{
    return strcmp(name, "t") == 0 || has_stem(name, "time");
}

/* Whether a parameter has the name of another argument than the one that it receives. */
static bool is_misplaced(const char *name, const char *receives)
{
    if (names_time(name))
        return strcmp(receives, "t") != 0;
    return strcmp(name, "nx") == 0 && strcmp(receives, "nx") != 0;
}

void tj_lua_check_parameters(tj_lua_value function, bool with_normal)
{
    static const char *const ordinals[] = {"first", "second", "third", "fourth", "fifth"};
    const char *const *receives =
        with_normal ? TJ_WORDS("x", "y", "nx", "ny", "t") : TJ_WORDS("x", "y", "t");
    const char *names[MOST_PARAMETERS] = {0};
    lua_State *L = function.L;
    lua_pushvalue(L, function.index);
    for (int k = 0; receives[k]; k++)
        names[k] = lua_getlocal(L, NULL, k + 1);
    lua_pop(L, 1);
    /* Together, u and v are coordinates. A y that stands alone is not, as it receives x. */
    bool coordinates = names[1] && has_stem(names[0], "u") && has_stem(names[1], "v");
    bool lone_y = names[0] && !names[1] && strcmp(names[0], "y") == 0;
    for (int k = coordinates ? 2 : 0; k < MOST_PARAMETERS && names[k]; k++) {
        bool solution = names_solution(names[k]);
        if (!solution && !lone_y && !is_misplaced(names[k], receives[k]))
            continue;
        tj_lua_warn(L,
                    "'%s' is called with %s, but its %s parameter is named '%s'; it receives %s%s",
                    function.key ? function.key : "a field",
                    with_normal ? "(x, y, nx, ny, t)" : "(x, y, t)", ordinals[k], names[k],
                    receives[k], solution ? ", not the solution" : "");
        return;
    }
}

void tj_lua_check_point_function(tj_lua_value function, const char *example, const char *role,
                                 const char *members)
{
    lua_State *L = function.L;
    if (function.type != LUA_TFUNCTION)
        tj_lua_expected(
            function, lua_pushfstring(L, "a function of a point, such as function(p) return %s end",
                                      example));
    lua_Debug about;
    lua_pushvalue(L, function.index);
    lua_getinfo(L, ">u", &about);
    if (about.nparams > 1)
        tj_lua_reject(function, "takes %d arguments, but %s takes one point p, with %s",
                      about.nparams, role, members);
}
