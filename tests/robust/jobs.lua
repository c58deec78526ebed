-- Small jobs that between them reach every layer. Each is given the module and an empty folder,
-- and returns a number. `host` holds what only the C interface offers.
-- luacheck: read globals host
local jobs = {}

local function job(name, run)
  jobs[#jobs + 1] = { name = name, run = run }
end

local function junctions(tj)
  local function line(x, y) return 3*x - 4*y end
  return tj.problem {
    x = { -1, 1 }, y = { -1, 1 },
    materials = {
      { region = function(x, y) return x^2 + y^2 - 0.3 end, beta = 10, exact = function(x, y) return x*y end },
      { region = line, beta = 100, exact = function(x, y) return x*y end },
      { beta = 1, exact = function(x, y) return x*y end },
    },
  }
end

local function inclusion(tj, region, periodic)
  return tj.problem {
    x = { 0, 1 }, y = { 0, 1 }, periodic = periodic, initial = 0.5,
    materials = {
      { name = "core", region = region or tj.circle { center = { 0.5, 0.5 }, radius = 0.3 }, beta = 5.5 },
      { name = "rest", beta = 1 },
    },
    boundary = not periodic and { left = { value = 1.5 }, right = { value = 0 } } or nil,
  }
end

job("four objects", function(tj)
  local problem = junctions(tj)
  local interface = tj.interface(tj.mesh(problem, { n = 5 }), problem)
  local space = tj.space(interface, { cells = "immersed" })
  local u = tj.solver(space, { scheme = "nonsymmetric", penalty = 10 }):solve()
  return u:errors().l2 + space:interpolate():errors { rule = "midpoints" }.h1 + space:cell(2, 2).size
    + #interface:junctions() + interface:area(1) + interface:length(1, 2) + #tostring(space)
end)

job("multigrid", function(tj)
  local u = inclusion(tj, tj.rectangle { x = { -1, 0.41 }, y = { -1, 0.2 } }):solve { n = 72, method = "multigrid" }
  assert(u:info().iterations > 1)
  return u(0.3, 0.3)
end)

job("direct", function(tj)
  local problem = junctions(tj)
  return problem:solve { n = 3, method = "direct", cells = "fitted" }(0.1, 0.2)
    + problem:solve { n = 3, method = "direct", scheme = "incomplete" }(0.1, 0.2)
end)

job("corrected", function(tj)
  local u = tj.problem {
    x = { 0, 1 }, y = { 0, 1 }, axisymmetric = true,
    materials = { { region = function(_, y) return y - 0.1 end, beta = 2 }, { beta = 1, source = 1 } },
    interfaces = { { resistance = 0.1 } },
    boundary = { transfer = 2, ambient = 0 },
  }:solve { n = 5, scheme = "corrected" }
  return u(0.5, 0.5) + select(2, u:range())
end)

job("conditions and results", function(tj)
  local u = tj.problem {
    x = { 0, 1 }, y = { 0, 1 }, axisymmetric = true,
    materials = {
      { name = "wire", region = tj.circle { center = { 0.7, 0.7 }, radius = 0.2 }, hole = { floating = true } },
      { name = "slab", region = function(_, y) return y - 0.3 end, beta = { xx = 2, yy = 3, xy = 0.5 }, source = 1 },
      { name = "air", beta = function(x) return 1 + x end, reaction = 0.5 },
    },
    interfaces = { { "slab", "air", resistance = 0.1, source = 2, jump = 0.25 } },
    boundary = {
      bottom = { { name = "pad", where = tj.circle { radius = 0.45 }, value = 1 }, { flux = 0.5 } },
      top = { transfer = 2, ambient = 0 },
    },
  }:solve { n = 4 }
  return u(0.2, 0.2) + u:gradient(0.2, 0.2) + u:flow("pad") + u:flow("slab", "air") + u:integral("air")
    + u:mean("wire") + u:range() + u:mean_gradient() + u:dissipation() + #u:info().warnings
end)

job("fields", function(tj)
  local steps = { 1, 2 }
  local earlier = inclusion(tj):solve { n = 2 }
  return tj.problem {
    x = { 0, 1 }, y = { 0, 1 },
    materials = {
      { region = function(x, y) return math.max(math.abs(x - 0.5), y) - 0.3 end,
        beta = function(x) return steps[x < 0.5 and 1 or 2] end, source = earlier },
      { beta = host.parse("1.5 + sin(pi * x)^2"), reaction = function(x) return x == 0 and 1 or 2 end,
        source = function(x, y) return earlier(x, y) + steps[math.floor(x) + 1] end },
    },
  }:solve { n = 3 }:integral()
end)

job("data", function(tj)
  local series = tj.series({ { 0, 1.5 }, { 0.4, 2 }, { 2, 3 } }, { between = "smooth" })
  local array = tj.array({ { 1, 2 } }, { x = { 0, 1 }, y = { 0, 1 } })
  return tj.problem { x = { 0, 1 }, y = { 0, 1 }, boundary = { value = 0 },
    materials = { { beta = array, source = function(x) return series(x) end } } }:solve { n = 3 }:integral()
end)

job("lines", function(tj)
  local crack = { region = tj.line { { 0.2, 0.3 }, { 0.5, 0.5 }, { 0.5, 0.8 } }, hole = "insulated" }
  local u = tj.problem { x = { 0, 1 }, y = { 0, 1 }, materials = { crack, { beta = 1 } },
    boundary = { left = { value = 0 }, right = { value = 1 } } }:solve { n = 2, order = 2 }
  assert(u:flow("right") < 1)
end)

job("shapes", function(tj)
  local grains = tj.voronoi { { 0.2, 0.2 }, { 0.8, 0.3 }, { 0.5, 0.9 } }
  local spike = tj.polygon { { 0.1, 0.1 }, { 0.9, 0.2 }, { 0.4, 0.3 }, { 0.2, 0.8 } }
  local dots = tj.ellipse { radii = { 0.2, 0.1 }, angle = 0.3 }:tile(0.7, 0.7)
  local shape = tj.union { grains[3] - dots, spike:rotate(0.1):scale(0.9):translate(0.05, 0) & ~grains[2] }
  assert(shape:contains(0.3, 0.95))
  return inclusion(tj, shape):solve { n = 4 }:flow("left")
end)

job("convergence", function(tj, folder)
  local rows = junctions(tj):convergence { n = { 2, 3 } }
  for _, extension in ipairs { "csv", "md", "tex" } do rows:write(folder .. "/table." .. extension) end
  return rows[2].l2 + #tostring(rows)
end)

job("refine", function(tj)
  local problem = inclusion(tj, tj.rectangle { x = { -1, 0.4 }, y = { -1, 2 } })
  return (problem:refine { n = 2, relative = 0.1, quantity = function(u) return u:flow("left") end })
end)

job("effective", function(tj)
  return inclusion(tj, nil, "xy"):effective { n = 3 }.xx + inclusion(tj):effective { n = 3 }.yy
end)

job("effective to an accuracy", function(tj)
  local layer = { region = tj.rectangle { x = { 0, 1 }, y = { 0, 0.5 } }, beta = { xx = 2, yy = 3 } }
  return tj.problem { x = { 0, 1 }, y = { 0, 1 }, periodic = "xy", materials = { layer, { beta = 1 } } }
    :effective { n = 2, accuracy = 0.1 }.xx
end)

job("narrow features", function(tj)
  local function strip(x) return math.abs(x - 0.39) < 0.001 and 2 or 1 end
  local u = tj.problem { x = { 0, 1 }, y = { 0, 1 }, boundary = { top = { value = strip }, bottom = { value = 0 } },
    materials = { { beta = 1 } } }:solve { n = 2 }
  return u:integral(nil, function(p) return p.u < 0.4 and strip(p.x) or 0 end)
end)

job("moving and melting", function(tj)
  return tj.problem { x = { 0, 1 }, y = { 0, 1 }, initial = -1, materials = {
    { region = function(x, _, t) return x - 0.3 - t end, beta = 2, latent = { heat = 1, at = 0 } },
    { beta = 1, source = function(_, _, t) return t < 0.1 and 1 or 0 end },
  } }:evolve { n = 1, time = { 0, 0.2 }, dt = 0.1, at = { 0.1 } }:mean()
end)

job("automatic steps", function(tj)
  return tj.problem { x = { 0, 1 }, y = { 0, 1 }, materials = { { beta = 1, source = 1 } } }
    :evolve { n = 1, time = { 0, 1 }, accuracy = 0.1 }:mean()
end)

job("evolve", function(tj, folder)
  local sum = 0
  inclusion(tj):evolve {
    n = 3, time = { 0, 0.2 }, dt = 0.1, write = folder .. "/run.pvd",
    each = function(_, u) sum = sum + u:mean() end,
  }
  return sum
end)

job("laws", function(tj)
  return tj.problem {
    x = { 0, 1 }, y = { 0, 1 }, temperature = "celsius",
    materials = { { beta = tj.law(function(p) return 1 + p.u end) } },
    boundary = { left = { value = 1 }, right = { emissivity = 0.5, ambient = 0 } },
  }:solve { n = 2, guess = 1 }:flow("left")
end)

job("files", function(tj, folder)
  local problem = inclusion(tj)
  local solver = tj.solver(tj.space(tj.interface(tj.mesh(problem, { n = 3 }), problem)))
  local u = solver:solve()
  for _, extension in ipairs { "vtu", "csv", "npy" } do u:write(folder .. "/u." .. extension) end
  solver:write(folder .. "/system.mtx")
  return u(0.5, 0.5)
end)

job("plots", function(tj, folder)
  if not tj.features.cairo then return 0 end
  local problem = junctions(tj)
  local interface = tj.interface(tj.mesh(problem, { n = 2 }), problem)
  local space = tj.space(interface)
  local u = tj.solver(space):solve()
  u:plot(folder .. "/flux.png", { field = "flux", width = 200 })
  u:plot(folder .. "/surface.png", { view = "surface", width = 200 })
  interface:plot(folder .. "/classes.png", { width = 200 })
  space:plot(folder .. "/basis.png", { cell = { 1, 1 }, basis = 1, width = 200 })
  return u(0.5, 0.5)
end)

job("results", function(tj, folder)
  local problem = tj.problem {
    x = { 0, 1 }, y = { 0, 1 }, boundary = { left = { value = 0 }, right = { transfer = 1, ambient = 1 } },
    materials = {
      { region = function(x, y) return x + y - 0.8 end, beta = 2, power = function(_, _, t) return 1 + t end },
      { beta = 1 } },
  }
  local u = problem:solve { n = 2, penalty = function(edge) return 10 * edge.beta_max end }
  local function heat(p) return p.u * p.qx end
  local rows = u:along({ 1, 2 }, { count = 3 })
  rows:write(folder .. "/profile.csv")
  u:write(folder .. "/heat.npy", { n = 2, field = heat })
  if tj.features.cairo then
    u:plot(folder .. "/heat.png", { field = heat, levels = 3, label = "W", unit = "m", grid = true, width = 100 })
    rows:plot(folder .. "/profile.png", { width = 100 })
    problem:plot(folder .. "/problem.png", { width = 100 })
  end
  return u:mean(1, heat) + u:range({ 1, 2 }, heat) + problem:conductances { "left", "right", n = 2 }[1][2]
    + #tj.space(tj.interface(tj.mesh(problem, { n = 2 }), problem)):cells("one")
end)

job("images", function(tj)
  if not tj.features.png then return 0 end
  local image = tj.image(host.source .. "/phases.png", { x = { 0, 1 }, y = { 0, 1 } })
  local values = image:values()
  return inclusion(tj, image:region(values[1]) | image:region(values[2], { smooth = true })):solve { n = 3 }:mean()
end)

job("drawings", function(tj, folder)
  local groups = [[0 SECTION 2 HEADER 9 $DWGCODEPAGE 3 ANSI_1252 0 ENDSEC 0 SECTION 2 BLOCKS 0 BLOCK 2 b
    0 CIRCLE 40 0.3 0 CIRCLE 40 0.3 0 ENDBLK 0 ENDSEC 0 SECTION 2 ENTITIES 0 INSERT 2 b 8 disc 10 0.5 20 0.5
    0 POLYLINE 0 VERTEX 10 0 20 0.4 0 VERTEX 10 1 20 0.4 0 SEQEND 0 HATCH
    0 SPLINE 11 0.4 21 0 11 0.4 21 1 0 ENDSEC ]]
  local file <close> = assert(io.open(folder .. "/part.dxf", "w"))
  for word in groups:gmatch("%S+") do file:write(word, "\n") end
  file:flush()
  local drawing = tj.drawing(folder .. "/part.dxf", { layers = { "disc", "0" } })
  local shape = drawing:region(drawing:layers()[2]) - drawing:faces()[4] - drawing:face(0.6, 0.3)
  return inclusion(tj, shape):solve { n = 3 }:mean()
end)

job("parameters", function(tj)
  local problem = tj.load(host.source .. "/../../scripts/problem2.lua", { beta = { 1.5, 2, 3 } })
  return #problem:info().materials
end)

return jobs
