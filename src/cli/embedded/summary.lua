-- What the command says of a solution that has no exact one to be measured against.
local internal = ... --[[@as tjsim.internal]]

local summary = {}

-- Each material costs a pass over the grid, and a longer list would not be read.
local most_materials = 50

---@class tjsim.place_summary
---@field name string
---@field kind "side"|"part"|"hole"|"material"
---@field flow number?
---@field mean number?

---@param about tjsim.problem_info
---@return { key: string|integer, name: string, kind: string }[]
local function places_of(about)
  local places = {}
  local function add(kind, key, name) places[#places + 1] = { kind = kind, key = key, name = name or key } end
  for k, side in ipairs { "left", "right", "bottom", "top" } do
    if not (about.periodic or ""):find(k <= 2 and "x" or "y") then add("side", side) end
  end
  for _, part in ipairs(about.parts) do add("part", part) end
  for k, material in ipairs(#about.materials <= most_materials and about.materials or {}) do
    add(material.hole and "hole" or "material", k, material.name or tostring(k))
  end
  return places
end

---A place that the problem leaves empty has no mean, and that is no reason to fail.
local function if_any(method, u, key)
  local passed, value = pcall(method, u, key)
  return passed and value or nil
end

---Adds the range, the mean and the places to `result`.
---@param result table
---@param u tjsim.solution
---@param about tjsim.problem_info
function summary.measure(result, u, about)
  local least, greatest, least_at, greatest_at = u:range()
  result.range = { least = least, greatest = greatest, least_at = least_at, greatest_at = greatest_at }
  result.mean = u:mean()
  result.places = {}
  for k, place in ipairs(places_of(about)) do
    local flow = place.kind ~= "material" and u:flow(place.key) or nil
    result.places[k] = { name = place.name, kind = place.kind, flow = flow, mean = if_any(u.mean, u, place.key) }
  end
  result.unlisted_materials = #about.materials > most_materials and #about.materials or nil
end

---@param number number?
---@return string
function summary.number(number)
  return number and internal.decimal(number + 0.0, 7) or "-"
end

---@param point { x: number, y: number }
---@return string
function summary.point(point)
  return ("(%s, %s)"):format(summary.number(point.x), summary.number(point.y))
end

---@param text string
---@return integer
local function width_of(text)
  return utf8.len(text) or #text
end

---@param places tjsim.place_summary[]
---@param lines string[]
local function add_table(places, lines)
  local width = 0
  for _, place in ipairs(places) do width = math.max(width, width_of(place.name)) end
  local function add(kind, name, flow, mean)
    lines[#lines + 1] = ("%-8s %s%s %15s %15s"):format(kind, name, (" "):rep(width - width_of(name)), flow, mean)
  end
  add("", "", "flow in", "mean u")
  for _, place in ipairs(places) do
    add(place.kind, place.name, summary.number(place.flow), summary.number(place.mean))
  end
end

---@param result table as filled by summary.measure
---@param lines string[]
function summary.describe(result, lines)
  local range = result.range
  lines[#lines + 1] = ("least u    %s at %s"):format(summary.number(range.least), summary.point(range.least_at))
  lines[#lines + 1] = ("greatest u %s at %s"):format(summary.number(range.greatest), summary.point(range.greatest_at))
  lines[#lines + 1] = ("mean u     %s\n"):format(summary.number(result.mean))
  if #result.places > 0 then add_table(result.places, lines) end
  if result.unlisted_materials then
    lines[#lines + 1] = ("The %d materials are not listed; ask u:mean or u:flow."):format(result.unlisted_materials)
  end
end

return summary
