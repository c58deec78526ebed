/* The module inside a host's own Lua states. */
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>
#include <lauxlib.h>
#include <lualib.h>
#include <tjsim/lua.h>

/* Returns 2, the flow through two layers in series. */
static const char wall[] =
    "local tj = require 'tjsim'\n"
    "local problem = tj.problem { x = { 0, 2 }, y = { 0, 1 }, options = { n = 3, threads = 1 },\n"
    "  materials = { { name = 'a', region = function(x) return x - 1 end, beta = 1 },\n"
    "    { beta = tj.param('beta', 2) } }, interfaces = { { 'a', 2, jump = 0 } },\n"
    "  boundary = { left = { value = 0 }, right = { value = 3 } } }\n"
    "local cells = tj.voronoi { { 0, 0 }, { 1, 1 } }\n"
    "local shape = (cells[1] | tj.circle { radius = 1 }):translate(1, 0)\n"
    "local space <close> = tj.space(tj.interface(tj.mesh(problem), problem))\n"
    "local cell, about = space:cell(2, 1), problem:info()\n"
    "problem:evolve { time = { 0, 1 }, dt = 1, initial = 0, each = function(t, u) u:info() end }\n"
    "return tj.solver(space):solve():flow('right')";

static int open_all(lua_State *L)
{
    luaL_openlibs(L);
    luaL_requiref(L, "tjsim", luaopen_tjsim, 0);
    return 0;
}

static lua_State *new_state(void)
{
    lua_State *L = luaL_newstate();
    open_all(L);
    lua_settop(L, 0);
    return L;
}

static void run(lua_State *L, const char *code)
{
    if (luaL_dostring(L, code))
        fail_msg("%s", lua_tostring(L, -1));
}

static void opening_changes_no_global(void **unused)
{
    (void)unused;
    lua_State *L = luaL_newstate();
    luaL_openlibs(L);
    run(L, "before = {} function each(visit) for _, library in pairs(_G) do\n"
           "  if type(library) == 'table' and library ~= before then\n"
           "    for key, value in pairs(library) do visit(tostring(library) .. key, value) end\n"
           "end end end each(function(key, value) before[key] = value end)");
    luaL_requiref(L, "tjsim", luaopen_tjsim, 0);
    run(L, wall);
    run(L, "each(function(key, value) assert(before[key] == value, key) end)");
    lua_close(L);
}

static void a_state_needs_no_standard_library(void **unused)
{
    (void)unused;
    lua_State *L = luaL_newstate();
    luaL_requiref(L, "tj", luaopen_tjsim, 1);
    run(L, "return tj.problem { x = { 0, 1 }, y = { 0, 1 }, materials = { { beta = 1 } },\n"
           "  boundary = { value = function(x) return x end } }:solve { n = 4 }:mean()");
    assert_float_equal(lua_tonumber(L, -1), 0.5, 1e-6);
    lua_close(L);
}

/* Takes one of each kind, and gives back new objects for the same handles. */
static int hand_back(lua_State *L)
{
    tj_lua_push_field(L, tj_lua_check_field(L, 1));
    tj_lua_push_shape(L, tj_lua_check_shape(L, 2));
    tj_lua_push_problem(L, tj_lua_check_problem(L, 3));
    tj_lua_push_mesh(L, tj_lua_check_mesh(L, 4));
    tj_lua_push_interface(L, tj_lua_check_interface(L, 5));
    tj_lua_push_space(L, tj_lua_check_space(L, 6));
    tj_lua_push_solver(L, tj_lua_check_solver(L, 7));
    tj_lua_push_solution(L, tj_lua_check_solution(L, 8));
    return 8;
}

static void objects_pass_both_ways(void **unused)
{
    (void)unused;
    lua_State *L = new_state();
    tj_field *field = NULL;
    assert_int_equal(tj_field_parse("x + 2 * y", &field, NULL), TJ_OK);
    tj_lua_push_field(L, field);
    tj_field_release(field);
    lua_setglobal(L, "field");
    lua_register(L, "hand_back", hand_back);
    run(L, "local tj = require 'tjsim'\n"
           "local all = { field, tj.shape(field), tj.problem { x = { 0, 1 }, y = { 0, 1 },\n"
           "  materials = { { beta = 1 } }, boundary = { value = field } } }\n"
           "all[4] = tj.mesh(all[3], { n = 4 }) all[5] = tj.interface(all[4], all[3])\n"
           "all[6] = tj.space(all[5]) all[7] = tj.solver(all[6]) all[8] = all[7]:solve()\n"
           "local back = { hand_back(table.unpack(all)) }\n"
           "for k = 1, 8 do\n"
           "  assert(tostring(back[k]) == tostring(all[k]))\n"
           "  all[9 - k]:close()\n"
           "  assert(select(2, pcall(hand_back, table.unpack(all))):find('closed'))\n"
           "  all[9 - k] = back[9 - k]\n"
           "end\n"
           "assert(select(2, pcall(hand_back, field, field)):find('field'))\n"
           "return back[3]:solve { n = 4 }");
    tj_solution *solution = tj_solution_retain(tj_lua_check_solution(L, -1));
    lua_close(L);
    tj_probe probe;
    assert_int_equal(tj_solution_probe(solution, (tj_point){0.5, 0.25}, TJ_ANY, &probe, NULL), 0);
    assert_float_equal(probe.u, 1, 1e-6);
    tj_solution_release(solution);
}

typedef struct {
    bool go_on;
    int warnings, endings;
} watcher;

static bool watch_progress(void *user, const char *stage, double done)
{
    (void)done;
    watcher *seen = user;
    seen->endings += *stage == '\0';
    return seen->go_on;
}

static void watch_warning(void *user, const char *message)
{
    ((watcher *)user)->warnings += strstr(message, "penalty") != NULL;
}

static void the_monitor_hears_and_stops(void **unused)
{
    (void)unused;
    lua_State *L = new_state();
    watcher seen = {.go_on = true};
    tj_lua_set_monitor(L, &(tj_monitor){watch_progress, watch_warning, &seen});
    run(L, "problem = require 'tjsim'.problem { x = { 0, 1 }, y = { 0, 1 },\n"
           "  materials = { { beta = 1 } }, boundary = { value = 1 } }\n"
           "for n = 4, 5 do problem:solve { n = n, scheme = 'galerkin', penalty = 1 } end");
    assert_int_equal(seen.warnings, 1);
    assert_int_equal(seen.endings, 2);
    seen.go_on = false;
    run(L, "assert(select(2, pcall(problem.solve, problem)):find('interrupted'))");
    lua_close(L);
}

static void *solve_often(void *total)
{
    lua_State *L = new_state();
    for (int k = 0; k < 50 && luaL_dostring(L, wall) == LUA_OK; k++)
        *(double *)total += lua_tonumber(L, -1);
    lua_close(L);
    return NULL;
}

static void two_states_run_in_two_threads(void **unused)
{
    (void)unused;
    pthread_t threads[2];
    double totals[2] = {0};
    for (int k = 0; k < 2; k++)
        assert_int_equal(pthread_create(&threads[k], NULL, solve_often, &totals[k]), 0);
    for (int k = 0; k < 2; k++) {
        assert_int_equal(pthread_join(threads[k], NULL), 0);
        assert_float_equal(totals[k], 100, 1e-4);
    }
}

/* Lua tries again after a failure, so from one allocation onwards all fail. */
typedef struct {
    long left;
    bool failed;
} ration;

static void *allocate(void *user, void *block, size_t old_size, size_t size)
{
    ration *limit = user;
    if (size == 0) {
        free(block);
        return NULL;
    }
    if ((!block || size > old_size) && limit->left-- <= 0) {
        limit->failed = true;
        return NULL;
    }
    return realloc(block, size);
}

static int open_and_solve(lua_State *L)
{
    luaL_requiref(L, "tjsim", luaopen_tjsim, 0);
    if (luaL_dostring(L, wall))
        return lua_error(L);
    return 1;
}

/* Leaks are for the sanitizer to find. */
static void each_allocation_of_lua_fails_in_turn(void **unused)
{
    (void)unused;
    for (long allowed = 0;; allowed++) {
        ration limit = {.left = INT32_MAX};
        lua_State *L = lua_newstate(allocate, &limit);
        luaL_openlibs(L);
        limit.left = allowed;
        lua_pushcfunction(L, open_and_solve);
        if (lua_pcall(L, 0, 1, 0) == LUA_OK)
            assert_float_equal(lua_tonumber(L, -1), 2, 1e-6);
        else if (!strstr(lua_tostring(L, -1), "memory") && !strstr(lua_tostring(L, -1), "stack"))
            fail_msg("after %ld allocations: %s", allowed, lua_tostring(L, -1));
        limit.left = INT32_MAX;
        if (allowed % 10 == 0) { /* the state is still of use */
            assert_int_equal(open_and_solve(L), 1);
            assert_float_equal(lua_tonumber(L, -1), 2, 1e-6);
        }
        lua_close(L);
        if (!limit.failed)
            break;
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(opening_changes_no_global),
        cmocka_unit_test(a_state_needs_no_standard_library),
        cmocka_unit_test(objects_pass_both_ways),
        cmocka_unit_test(the_monitor_hears_and_stops),
        cmocka_unit_test(two_states_run_in_two_threads),
        cmocka_unit_test(each_allocation_of_lua_fails_in_turn),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
