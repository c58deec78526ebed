-- Prints the ten tables of Chen, Hou and Zhang, each error beside the published one.
-- With --figures DIR it also draws each kind of figure that the paper has.
local tj = require "tjsim"

local largest = tj.param("largest", 512, "the largest n of the tables")
local figures = tj.param("figures", "", "a folder to draw the figures in")

local here = arg[0]:match("^(.*/)") or "./"
local published = dofile(here .. "paper/published.lua")

local function example(number, beta)
  return tj.load(here .. "problem" .. number .. ".lua", { beta = beta })
end

-- The paper does not state its penalty. Ten reproduces the tables of moderate contrast.
local function options_of(entry)
  local options = { n = {}, cells = "immersed", rule = "midpoints" }
  for _, row in ipairs(entry.rows) do
    if row.n <= largest then table.insert(options.n, row.n) end
  end
  if entry.run == "interpolant" then options.of = entry.run else options.scheme = entry.run end
  if entry.run == "symmetric" and entry.beta[1] == 10 then options.penalty = 10 end
  return options
end

local runs = { interpolant = "the interpolant", symmetric = "symmetric PPIFEM", galerkin = "Galerkin IFEM" }
local headings = { max = "max", l2 = "L2", h1 = "H1" }

local function print_table(entry, rows)
  local norms = entry.rows[1].max and { "max", "l2", "h1" } or { "l2", "h1" }
  print(("Table %d. Example %d, beta = (%s), %s"):format(
    entry.table, entry.example, table.concat(entry.beta, ", "), runs[entry.run]))
  local line = ("%5s"):format("n")
  for _, norm in ipairs(norms) do line = line .. ("%12s%10s%7s"):format(headings[norm], "paper", "order") end
  print(line)
  for k, row in ipairs(rows) do
    line = ("%5d"):format(row.n)
    for _, norm in ipairs(norms) do
      local order = k > 1 and ("%.2f"):format(row.order[norm]) or "-"
      line = line .. ("%12.2e%10.2e%7s"):format(row[norm], entry.rows[k][norm], order)
    end
    print(line)
  end
  for k = 1, #rows do
    local misprint = entry.rows[k].misprinted_max
    if misprint then print(("The paper misprints the maximum at n = %d as %.2e."):format(rows[k].n, misprint)) end
  end
  print()
end

if largest < published[1].rows[1].n then
  error(("--largest must be at least %d"):format(published[1].rows[1].n), 0)
end
if figures ~= "" then dofile(here .. "paper/figures.lua")(figures, example, largest) end
for _, entry in ipairs(published) do
  print_table(entry, example(entry.example, entry.beta):convergence(options_of(entry)))
end
