-- Each kind of figure in the paper. `example(number, beta)` loads one of its problems.
local tj = require "tjsim"

local beta = { 10, 1, 100 }

local function find_cell(space, n, class)
  for j = 1, n do
    for i = 1, n do
      if space:cell(i, j).class == class then return { i, j } end
    end
  end
  error("no cell has the class " .. class)
end

local function draw_local_functions(path, problem, n, class, words)
  local space = tj.space(tj.interface(tj.mesh(problem, { n = n }), problem), { cells = "immersed" })
  local cell = find_cell(space, n, class)
  space:plot(path(class .. "_nodal"), { cell = cell, basis = 3, title = "A nodal function, " .. words })
  space:plot(path(class .. "_flux"), { cell = cell, flux = 1, title = "A flux function, " .. words })
end

return function(folder, example, largest)
  assert(os.execute("mkdir -p -- '" .. folder:gsub("'", [['\'']]) .. "'"), "cannot make the folder " .. folder)
  local function path(name) return folder .. "/" .. name .. ".png" end

  for number = 1, 2 do
    local problem, name = example(number, beta), "example" .. number
    local title = "Example " .. number
    tj.interface(tj.mesh(problem, { n = 16 }), problem):plot(path(name .. "_cells"), { title = title })
    local u = problem:solve { n = 128, cells = "immersed" }
    u:plot(path(name .. "_solution"), { title = title })
    u:plot(path(name .. "_surface"), { view = "surface", title = title })
  end

  local problem = example(2, beta)
  draw_local_functions(path, problem, 12, "two", "two interfaces")
  draw_local_functions(path, problem, 16, "junction", "a triple junction")

  for scheme, title in pairs { galerkin = "Galerkin IFEM", symmetric = "Symmetric PPIFEM" } do
    local u = problem:solve { n = 128, cells = "immersed", scheme = scheme }
    u:plot(path("error_" .. scheme), { field = "error", view = "surface", title = title })
  end

  local grids = { 16 }
  while 2 * grids[#grids] <= largest do table.insert(grids, 2 * grids[#grids]) end
  problem:convergence { n = grids, cells = "immersed" }:plot(path("convergence"), { title = "Example 2" })
end
