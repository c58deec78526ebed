/* tj.law: a field that depends on the solution. */
#include "lua/bindings.h"
#include "lua/signature.h"
#include "lua/trace/trace.h"

int tj_lua_law(lua_State *L)
{
    tj_lua_arguments(L, 1);
    tj_lua_value function = tj_lua_argument(L, 1, NULL);
    tj_lua_check_point_function(function, "1 + p.u", "a law", "p.x, p.y, p.t, p.u, p.ux and p.uy");
    lua_createtable(L, 1, 0);
    lua_pushvalue(L, 1);
    lua_rawseti(L, -2, 1);
    tj_lua_object *made = tj_lua_new(L, &tj_lua_field_kind, lua_gettop(L));
    tj_error error;
    tj_lua_demand(L, tj_lua_point_field(L, 1, false, &made->field, &error), &error);
    return 1;
}
