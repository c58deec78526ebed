-- Solving the problem that a script returns, and reporting on it as the flags ask.
local internal = ... --[[@as tjsim.internal]]
local host = internal.require "host" --[[@as tjsim.host]]
local command, summary = internal.require "command", internal.require "summary"

local report = {}

---@param path string
---@return boolean
local function is_table_format(path)
  return (path:lower():find("%.md$") or path:lower():find("%.tex$")) ~= nil
end

---@param request tjsim.request
---@param exact boolean
local function refuse_idle_flags(request, exact)
  local needy = request.of and "--of" or request.rule and "--rule" or request.field == "error" and "--field error"
  for _, path in ipairs(request.write) do needy = needy or is_table_format(path) and "--write " .. path end
  if needy and not exact then command.refuse(needy .. " needs exact solutions, and this problem has none") end
  if request.options.accuracy and needy and request.field ~= "error" then
    command.refuse(needy .. " is for a table over grids, which --accuracy does not make")
  end
  if #request.plot == 0 and (request.field or request.view) then
    command.refuse((request.field and "--field" or "--view") .. " needs --plot")
  end
end

---Fails now, rather than after the solve.
---@param paths string[]
local function check_folders(paths)
  for _, path in ipairs(paths) do
    local folder <close> = io.open((path:match("^.*/") or "") .. ".")
    if not folder then host.quit(1, ("cannot write %s: its folder does not exist or cannot be read"):format(path)) end
  end
end

---What is said of every solution.
---@param u tjsim.solution
---@param request tjsim.request
---@return table
local function basics(u, request)
  local result = u:info() --[[@as table]]
  result.time, result.probes = nil, {}
  for k, point in ipairs(request.probe) do
    local dx, dy = u:gradient(point.x, point.y)
    result.probes[k] = { x = point.x, y = point.y, u = u(point.x, point.y), gradient = dx and { x = dx, y = dy } }
  end
  return result
end

---@param problem tjsim.problem
---@param request tjsim.request
---@return table result, tjsim.solution
local function tabulate(problem, request)
  local options = request.options
  options.of, options.rule, options.keep = request.of, request.rule, true
  local rows, u = problem:convergence(options)
  local result = basics(u, request)
  result.rows = rows
  return result, u
end

-- An estimate takes solves of its own, whose cost follows the geometry and not the grid. Past these many corners,
-- or cut cells for each cell along the box, it would take far longer than the solve that was asked for.
local MOST_CORNERS, MOST_CUTS = 200, 40

---@param problem tjsim.problem
---@param result table
---@return boolean
local function is_intricate(problem, result)
  local interface <close> = host.tj.interface(host.tj.mesh(problem, { n = { x = result.nx, y = result.ny } }), problem)
  local counts = interface:counts()
  local cuts = counts.touched + counts.one + counts.two + counts.junction + counts.other
  return cuts > MOST_CUTS * math.max(result.nx, result.ny) or #interface:corners() > MOST_CORNERS
end

---@param problem tjsim.problem
---@param request tjsim.request
---@return table result, tjsim.solution
local function summarise(problem, request)
  local grids, results, u = request.options.n or {}, {}, nil
  for k = 1, math.max(#grids, 1) do
    if u then u:close() end
    request.options.n = grids[k]
    u = problem:solve(request.options)
    results[k] = basics(u, request)
    summary.measure(results[k], u, problem:info())
    if results[k].rounds > 0 or not is_intricate(problem, results[k]) then results[k].estimate = u:estimate() end
    if problem:info().exact then results[k].errors = u:errors() end
  end
  local last = table.remove(results)
  last.earlier = results[1] and results
  return last, u --[[@as tjsim.solution]]
end

---@param result table
---@param lines string[]
local function describe(result, lines)
  for _, earlier in ipairs(result.earlier or {}) do
    describe(earlier, lines)
    lines[#lines + 1] = ""
  end
  if result.rows then lines[#lines + 1] = tostring(result.rows) end
  if not result.rows or #result.rows == 1 then
    lines[#lines + 1] = ("%d x %d cells, %d unknowns, %d iteration%s"):format(
      result.nx, result.ny, result.unknowns, result.iterations, result.iterations == 1 and "" or "s")
  end
  if result.order > 1 or result.depth > 0 then
    lines[#lines + 1] = ("order %d, cells halved up to %d time%s"):format(
      result.order, result.depth, result.depth == 1 and "" or "s")
  end
  if result.estimate then lines[#lines + 1] = "estimated relative error " .. internal.decimal(result.estimate, 2) end
  if result.errors then
    lines[#lines + 1] = ("errors: max %s, L2 %s, H1 %s"):format(internal.decimal(result.errors.max, 4),
      internal.decimal(result.errors.l2, 4), internal.decimal(result.errors.h1, 4))
  end
  if result.range then summary.describe(result, lines) end
  for _, probe in ipairs(result.probes) do
    lines[#lines + 1] = "u" .. summary.point(probe) .. (probe.u
      and (" = %s, gradient %s"):format(summary.number(probe.u), summary.point(probe.gradient))
      or " has no value: the point is outside the box or inside a hole")
  end
end

---@param result table
---@return string
local function as_json(result)
  local json = internal.require "json"
  for _, row in ipairs(result.rows or {}) do json.expect(row.order, "max", "l2", "h1") end
  for _, one in ipairs { result, table.unpack(result.earlier or {}) } do
    for _, probe in ipairs(one.probes) do json.expect(probe, "u", "gradient") end
    for _, place in ipairs(one.places or {}) do json.expect(place, "flow", "mean") end
  end
  return json.encode(result)
end

---A table of several grids is what .csv and a plain --plot mean; otherwise they mean the solution.
---@param rows tjsim.table?
---@param u tjsim.solution
---@param request tjsim.request
local function write_files(rows, u, request)
  local several = rows and #rows > 1
  for _, path in ipairs(request.write) do
    local of_rows = is_table_format(path) or several and path:lower():find("%.csv$")
    if rows and of_rows then rows:write(path) else u:write(path) end
  end
  for _, path in ipairs(request.plot) do
    if rows and several and not (request.field or request.view) then
      rows:plot(path)
    else
      u:plot(path, { field = request.field, view = request.view })
    end
  end
end

---Errors here have no line of the script, so they are given the line that made the problem.
---@param origin string?
---@param body function
---@return any, any
local function run_from(origin, body, ...)
  local passed, first, second = host.protect(body, ...)
  if not passed then host.quit(1, origin and first ~= "interrupted" and origin .. ": " .. first or first) end
  return first, second
end

---@param problem tjsim.problem
---@param request tjsim.request
function report.run(problem, request)
  local about = command.run(problem.info, problem)
  refuse_idle_flags(request, about.exact)
  if #request.plot > 0 and not host.tj.features.cairo then
    host.quit(1, "--plot needs the feature 'cairo', which this build of tjsim lacks")
  end
  check_folders(request.write)
  check_folders(request.plot)
  local tabulates = about.exact and not request.options.accuracy
  local result, u = run_from(about.origin, tabulates and tabulate or summarise, problem, request)
  local lines = {}
  if request.json then lines[1] = as_json(result) else describe(result, lines) end
  host.divert()
  print(table.concat(lines, "\n"))
  command.run(write_files, result.rows, u, request)
end

return report
