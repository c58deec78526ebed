-- The flags for a script that returns a problem.
local internal = ... --[[@as tjsim.internal]]
local arguments = internal.require "arguments" --[[@as tjsim.arguments]]

---@class tjsim.flag
---@field name string
---@field help string
---@field shape string? how --help shows its value; a flag with neither this nor choices has none
---@field choices string[]?
---@field parse (fun(text: string): any)? gives nil for a text that is not what `needs` says
---@field needs string?
---@field option boolean? whether it is an option of the solve
---@field repeats boolean?

---@class tjsim.request
---@field options table for the solve
---@field [string] any the other flags; those that repeat are lists

---@param text string?
---@return integer?
local function count(text)
  local number = text and arguments.number(text)
  return number and number >= 1 and math.tointeger(number) or nil
end

local function grids(text)
  local list = {}
  for k, item in ipairs(arguments.items(text)) do
    local x, y = item:match("^(.-)[xX](.*)$")
    if x then list[k] = count(x) and count(y) and { x = count(x), y = count(y) } else list[k] = count(item) end
    if not list[k] then return nil end
  end
  return list
end

local function penalty(text)
  local number = arguments.number(text)
  return text == "auto" and text or number and number >= 0 and number or nil
end

local function tolerance(text)
  local number = arguments.number(text)
  return text == "auto" and text or number and number > 0 and number < 1 and number or nil
end

local function accuracy(text)
  local number = arguments.number(text)
  return number and number > 0 and number < 1 and number or nil
end

local function order(text)
  local number = count(text)
  return number and number <= 6 and number or nil
end

local function point(text)
  local items = arguments.items(text)
  local x, y = arguments.number(items[1]), arguments.number(items[2] or "")
  return #items == 2 and x and y and { x = x, y = y } or nil
end

---@param ... string extensions
---@return fun(text: string): string?
local function file(...)
  local allowed = " " .. table.concat({ ... }, " ") .. " "
  return function(text)
    local extension = text:lower():match("%.(%w+)$")
    return extension and allowed:find(" " .. extension .. " ") and text or nil
  end
end

---@class tjsim.flags
---@field [integer] tjsim.flag
---@field known table<string, tjsim.flag>
local flags = {
  { name = "n", option = true, shape = "N[,N...]", parse = grids,
    needs = "positive whole numbers, as in 64, 16,32,64 or 9x3",
    help = "cells along the longer side, or NXxNY; a list gives several grids" },
  { name = "accuracy", option = true, shape = "ERROR", parse = accuracy, needs = "a number between 0 and 1, as in 1e-6",
    help = "refine until flows and means have this relative error" },
  { name = "order", option = true, shape = "P", parse = order, needs = "a whole number from 1 to 6",
    help = "the order of the polynomials" },
  { name = "cells", option = true, choices = { "auto", "immersed", "fitted" }, help = "cut cells" },
  { name = "scheme", option = true, help = "discretisation",
    choices = { "symmetric", "incomplete", "nonsymmetric", "galerkin", "corrected" } },
  { name = "penalty", option = true, shape = "SIGMA", parse = penalty,
    needs = "auto or a number that is not negative", help = "the penalty on edges, or auto" },
  { name = "method", option = true, choices = { "auto", "multigrid", "direct", "hypre" }, help = "solver" },
  { name = "tolerance", option = true, shape = "TOL", parse = tolerance,
    needs = "auto or a number between 0 and 1", help = "the factor by which the residual must fall, or auto" },
  { name = "threads", option = true, shape = "COUNT", parse = count, needs = "a positive whole number",
    help = "threads to use" },
  { name = "of", choices = { "solution", "interpolant" }, help = "errors of" },
  { name = "rule", choices = { "accurate", "midpoints" }, help = "quadrature of errors" },
  { name = "probe", repeats = true, shape = "X,Y", parse = point, needs = "a point, as in 0.5,0.25",
    help = "print u and its gradient at a point" },
  { name = "write", repeats = true, shape = "FILE", parse = file("vtu", "pvtu", "npy", "csv", "md", "tex"),
    needs = "a file that ends in .vtu, .pvtu, .npy, .csv, .md or .tex",
    help = "write the solution (.vtu, .npy, .csv) or table (.csv, .md, .tex)" },
  { name = "plot", repeats = true, shape = "FILE", parse = file("png", "svg", "pdf"),
    needs = "a file that ends in .png, .svg or .pdf", help = "draw the solution or table (.png, .svg, .pdf)" },
  { name = "field", choices = { "u", "error", "flux" }, help = "what to draw" },
  { name = "view", choices = { "map", "surface" }, help = "how to draw it" },
  { name = "json", help = "print the results as JSON" },
  known = {},
}
for _, flag in ipairs(flags) do flags.known[flag.name] = flag end

---@param flag tjsim.flag
---@param text string
---@param line tjsim.arguments
---@return any
local function parse(flag, text, line)
  if flag.parse then
    return flag.parse(text) or line.refuse(("--%s needs %s, not '%s'"):format(flag.name, flag.needs, text))
  end
  for _, choice in ipairs(flag.choices) do
    if choice == text then return text end
  end
  line.refuse(("--%s cannot be '%s'%s"):format(flag.name, text, (internal.advice(text, flag.choices))))
end

---@param flag tjsim.flag
---@param line tjsim.arguments
---@return any
local function read_one(flag, line)
  if not flag.parse and not flag.choices then return line:switch(flag.name) end
  local values = line:values(flag.name)
  for k, text in ipairs(values) do values[k] = parse(flag, text, line) end
  return flag.repeats and values or values[#values]
end

---@param line tjsim.arguments
---@param taken table<string, any> the script's parameters, which hide flags of the same name
---@return tjsim.request
function flags.read(line, taken)
  local request = { options = {}, probe = {}, write = {}, plot = {} }
  for _, flag in ipairs(flags) do
    if not taken[flag.name] then (flag.option and request.options or request)[flag.name] = read_one(flag, line) end
  end
  return request
end

return flags
