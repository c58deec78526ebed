-- JSON text. An empty table is a list; an object's keys are sorted.
local internal = ... --[[@as tjsim.internal]]

local json = {}

local expected_keys = setmetatable({}, { __mode = "k" })

---Makes these keys of `record` appear as null if they are absent.
---@param record table
---@param ... string
function json.expect(record, ...)
  expected_keys[record] = { ... }
end

---@param number number
---@return string
local function encode_number(number)
  if number ~= number or math.abs(number) == math.huge then return "null" end
  if math.type(number) == "integer" then return tostring(number) end
  local short = internal.decimal(number, 15)
  return tonumber(short) == number and short or internal.decimal(number, 17)
end

---Text that is not UTF-8 is taken for Latin-1, since JSON cannot hold other bytes.
---@param text string
---@return string
local function encode_string(text)
  local unsafe = utf8.len(text) and '[\0-\31"\\]' or '[\0-\31"\\\128-\255]'
  return '"' .. text:gsub(unsafe, function(letter)
    return letter:find('["\\]') and "\\" .. letter or ("\\u%04x"):format(letter:byte())
  end) .. '"'
end

---@param record table
---@return string[]
local function keys_of(record)
  local keys = {}
  for key in pairs(record) do keys[#keys + 1] = key end
  for _, key in ipairs(expected_keys[record] or {}) do
    if record[key] == nil then keys[#keys + 1] = key end
  end
  table.sort(keys)
  return keys
end

---@param value any
---@param indent string?
---@return string
function json.encode(value, indent)
  if value == nil then return "null" end
  if type(value) == "number" then return encode_number(value) end
  if type(value) == "string" then return encode_string(value) end
  if type(value) ~= "table" then return tostring(value) end
  indent = indent or "\n"
  local inner, items = indent .. "  ", {}
  for k, item in ipairs(value) do items[k] = json.encode(item, inner) end
  local brackets = #items > 0 and "[%s]" or "{%s}"
  for k, key in ipairs(#items == 0 and keys_of(value) or {}) do
    items[k] = encode_string(key) .. ": " .. json.encode(value[key], inner)
  end
  if #items == 0 then return "[]" end
  return brackets:format(inner .. table.concat(items, "," .. inner) .. indent)
end

return json
