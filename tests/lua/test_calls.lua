-- Each call of the module carries its arguments and results the right way round.
local check, samples, tj = require "check", require "samples", require "tjsim"
local wall = samples.wall

local folder = check.scratch()
local tight = 1e-8

check.case("a solution's results", function()
  local u = wall():solve()
  check.near(u(0.5, 0.3), 1, tight)
  check.equal(u(2.5, 0.3), nil)
  check.equal(u:gradient(2.5, 0.3), nil)
  check.near(u:gradient(1, 0.5), 2, tight)
  check.near(u:gradient(1, 0.5, "steel"), 1, tight)
  check.near(select(2, u:gradient(1, 0.5, 2)), 0, tight)
  check.near(u:flow("hot"), 2, tight)
  check.near(u:flow("left"), -2, tight)
  check.near(u:flow(), 0, tight)
  check.near(u:flow("steel", 1), 2, tight)
  check.near(u:integral(), 3.5, tight)
  check.near(u:mean(2), 2.5, tight)
  check.near(u:mean_gradient("brick"), 2, tight)
  check.near(u:dissipation(), 6, tight)
  local least, greatest, least_at, greatest_at = u:range("steel")
  check.near(least + 10 * greatest, 32, 10 * tight)
  check.near(least_at.x + 10 * greatest_at.x, 21, 10 * tight)
  local info = u:info()
  check.equal(info.nx, 9)
  check.equal(math.type(info.unknowns), "integer")
  check.equal(#info.warnings, 0)
  check.at_least(info.seconds.geometry + info.seconds.assemble + info.seconds.solve, 0)
end)

check.case("a problem's options are defaults for solves and for the four objects", function()
  local problem = wall { options = { n = { x = 7, y = 3 }, cells = "fitted" } }
  check.equal(problem:solve():info().ny, 3)
  check.equal(problem:solve { n = 12 }:info().ny, 6)
  local mesh = tj.mesh(problem)
  check.equal(select(2, mesh:size()), 3)
  local interface = tj.interface(mesh, problem)
  check.equal(tj.space(interface):counts().fitted, 3)
  check.equal(tj.space(interface, { cells = "immersed" }):counts().immersed, 3)
  check.equal(tj.mesh { x = { 0, 1 }, y = { 0, 1 } }:size(), 128)
  check.equal(wall { options = { n = { 4, 6 } } }:solve():info().nx, 6)
end)

check.case("an interface and one cell", function()
  local problem = wall()
  local interface = tj.interface(tj.mesh(problem, { n = { x = 3, y = 2 } }), problem)
  check.equal(interface:counts().one, 2)
  check.equal(#interface:junctions(), 0)
  check.near(interface:area("steel"), 1, tight)
  check.near(interface:length(1, "steel"), 1, tight)
  local space = tj.space(interface, { cells = "immersed" })
  check.equal(space:cell(1, 2).kind, "bilinear")
  check.fails(function() space:cell(4, 1) end, "'i'", "at most 3")
  local cell = space:cell(2, 1)
  space:close()
  collectgarbage()
  check.equal(cell.class .. " " .. cell.kind, "one immersed")
  check.equal(cell.pieces[1].material + cell.pieces[2].material, 3)
  check.near(cell.pieces[1].area, 1 / 6, tight)
  check.near(cell.chords[1].from.x, 1, tight)
  check.equal(#cell.matrix + #cell.stiffness[4] + #cell.flux, 8 + 4 + 1)
  for k, node in ipairs(cell.nodes) do check.near(cell.basis[1](node.x, node.y), k == 1 and 1 or 0, tight) end
  check.equal(cell.basis[1](0, 0), nil)
  local beta = { cell.pieces[1].material, cell.pieces[2].material }
  local gradient = cell.basis_gradient[2]
  check.near(beta[1] * gradient(1, 0.25, 1), beta[2] * gradient(1, 0.25, 2), tight)
end)

check.case("shapes, with level sets as operands", function()
  local disc = tj.circle { center = { x = 1, y = 0 }, radius = 0.5 }
  local function lower(_, y) return y end
  local function holds(shape, x, y, other_x, other_y)
    check.equal(shape:contains(x, y), true)
    check.equal(shape:contains(other_x, other_y), false)
  end
  holds(disc & lower, 1, -0.1, 1, 0.1)
  holds(lower | disc, 1, 0.1, 3, 0.1)
  holds(lower - disc, 3, -0.1, 1, -0.1)
  holds(~tj.shape(lower), 0, 1, 0, -1)
  holds(tj.union { disc, lower }, 1, 0.1, 3, 0.1)
  holds(tj.intersection { lower, disc }, 1, -0.1, 3, -0.1)
  holds(disc:translate(1, 2), 2, 2, 3, 1)
  holds(disc:rotate(math.pi / 2), 0, 1, 0, -1)
  holds(disc:scale(2, { 1, 0 }), 0.1, 0, 2.1, 0)
  holds(disc:tile(2, 3), 3, 3, 4, 2)
  holds(tj.ellipse { radii = { 2, 1 }, angle = math.pi / 2 }, 0, 1.5, 1.5, 0)
  holds(tj.rectangle { x = { 0, 2 }, y = { 0, 1 } }, 2, 1, 1, 2)
  holds(tj.polygon { { 0, 0 }, { 2, 0 }, { 0, 1 } }, 1, 0.2, 0.2, 1)
  holds(tj.voronoi { { 0, 0 }, { 1, 0 } }[2], 0.6, 5, 0.4, 5)
end)

check.case("the forms of a boundary", function()
  local function middle(changes) return wall(changes):solve()(1, 0.5) end
  check.near(middle { boundary = { value = 4 } }, 4, tight)
  check.near(middle { boundary = { value = 4 }, periodic = "y" }, 4, tight)
  check.near(middle { boundary = { all = { value = 3 }, left = { value = 0 } }, periodic = "y" }, 2, tight)
  check.near(middle { boundary = { left = { value = 0 }, right = { flux = 5 }, all = "insulated" } }, 5, tight)
  check.near(middle { boundary = { left = { transfer = 2, ambient = 1 }, right = { flux = 2 } } }, 4, tight)
  local low = tj.rectangle { x = { -1, 3 }, y = { -1, 0.25 } }
  for _, shut in ipairs { { "insulated", where = low }, { insulated = true, where = low } } do
    local u = wall { boundary = { left = { value = 0 }, right = { shut, { flux = 4, name = "in" } } } }:solve()
    check.near(u:flow("in"), 3, tight)
  end
end)

check.case("an interface's normal points from the first material named", function()
  local function jump(entry)
    local u = wall { interfaces = { entry } }:solve()
    return u(1, 0.5, "steel") - u(1, 0.5, "brick")
  end
  check.near(jump { "brick", "steel", jump = 0.5 }, 0.5, tight)
  check.near(jump { 2, 1, jump = 0.5 }, -0.5, tight)
  check.near(jump { resistance = 1.5 }, 1.5, tight)
  local u = wall { interfaces = { { flux_jump = function(_, _, nx) return 3 * nx end } } }:solve()
  check.near(u:flow(), 3, tight)
end)

check.case("materials may inherit their keys, and a solution is a field", function()
  local first = wall():solve()
  local common = { __index = { beta = 1, reaction = 1 } }
  local function integral(source)
    local material = setmetatable({ source = source }, common)
    return wall { materials = { material }, boundary = "insulated" }:solve { n = 8 }:integral()
  end
  check.near(integral(first), 3.5, 1e-6)
  check.near(integral(function(x, y) return 2 * first(x, y) end), 7, 1e-6)
end)

check.case("a gradient by hand, in either form", function()
  local function exact(x, y) return x + 2 * y end
  for _, gradient in ipairs { function() return 1, 3 end, { 1, function() return 3 end } } do
    local problem = wall { materials = { { beta = 1, exact = exact, gradient = gradient, source = 0 } }, boundary = {} }
    check.near(problem:solve():errors().h1, math.sqrt(2), 1e-6)
  end
end)

check.case("a convergence table is a list that prints", function()
  local problem = tj.load(samples.script("problem2.lua"))
  local rows, last = problem:convergence { n = { 16, 32 }, keep = true }
  check.equal(#rows, 2)
  check.equal(rows[1].order.l2, nil)
  check.near(rows[2].order.l2, math.log(rows[1].l2 / rows[2].l2, 2), 1e-12)
  check.equal(last:errors().h1, rows[2].h1)
  check.holds(tostring(rows), "order", ("%.3e"):format(rows[2].max), ("%.2f"):format(rows[2].order.h1))
  check.equal(select("#", problem:convergence { n = 4 }), 1)
  check.equal(problem:convergence { n = { { x = 4, y = 6 } }, of = "interpolant" }[1].ny, 6)
  table.remove(rows, 1)
  rows:write(folder .. "/rows.csv")
  check.equal(select(2, check.read(folder .. "/rows.csv"):gsub("\n", "")), 2)
end)

check.case("refine, effective and evolve", function()
  local problem = wall()
  local value, estimate, finest = problem:refine { quantity = function(u) return u:flow("hot") end }
  check.near(value, 2, tight)
  check.at_most(estimate, 2e-4)
  check.near(finest(1, 0.5), 2, tight)
  value, estimate, finest = problem:refine { n = 4, compute = function(n) return 1 + 1 / n^2 end, absolute = 1e-3 }
  check.near(value, 1, 3 * estimate)
  check.equal(finest, nil)
  local tensor = problem:effective()
  check.near(tensor.xx + 10 * tensor.yy, 4 / 3 + 15, 10 * tight)
  check.equal(tensor.xy, nil)

  local times = {}
  local heated = wall { materials = { { beta = 1, source = 2 } }, boundary = "insulated", initial = 7 }
  local last = heated:evolve { time = { 1, 2 }, dt = 0.3, initial = 1, each = function(t)
    times[#times + 1] = t
    if t > 1.4 then return false end
  end }
  check.equal(table.concat(times, " "), "1.0 1.25 1.5")
  check.near(last(1, 0.5), 2, tight)
  check.equal(last:info().time, 1.5)
end)

check.case("tj.load passes parameters, and refuses those that the file lacks", function()
  local path = check.write(folder .. "/wall.lua", samples.wall_text)
  check.near(tj.load(path, { right = 6 }):solve():flow("hot"), 4, tight)
  check.near(tj.load(path):solve():flow("hot"), 2, tight)
  check.fails(function() tj.load(path, { rigth = 6 }) end, "test_calls.lua:", "mean 'right'")
  check.fails(function() tj.load(path, { right = "6" }) end, "'right' must be a number")
  check.fails(function() tj.load(samples.script("problem2.lua"), { beta = { 1, 2 } }) end, "a list of 3 numbers")
  check.equal(tj.param("right", 1), 1, "after a failed load")
  check.write(folder .. "/outer.lua", "local inner = tj.load('wall.lua') return tj.param('a', 1), inner")
  check.equal(tj.load(folder .. "/outer.lua", { a = 2 }), 2)
end)

check.case("ten thousand materials, with a contact for each", function()
  local materials, interfaces = {}, {}
  for k = 1, 10000 do
    materials[k] = { name = "m" .. k, beta = k, region = tj.rectangle { x = { k - 1, k }, y = { 0, 1 } } }
    interfaces[k - 1] = k > 1 and { "m" .. k - 1, "m" .. k, resistance = 1 } or nil
  end
  local about = wall { x = { 0, 10000 }, materials = materials, interfaces = interfaces }:info()
  check.equal(about.materials[10000].name, "m10000")
  check.equal(about.parts[1], "hot")
end)

check.done()
