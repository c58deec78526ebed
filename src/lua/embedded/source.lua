-- Script files, as editors on any system save them.
local internal = ... --[[@as tjsim.internal]]

local source = {}

-- What word processors and web pages put in place of Lua's own characters.
local lookalikes = {
  [0xa0] = "a non-breaking space; use a plain space",
  [0xd7] = "a multiplication sign; use *",
  [0x2013] = "a typographic dash; use -",
  [0x2014] = "a typographic dash; use --",
  [0x2212] = "a typographic minus; use -",
  [0x2018] = "a curly quote; use ' or \"",
  [0x2019] = "a curly quote; use ' or \"",
  [0x201c] = "a curly quote; use ' or \"",
  [0x201d] = "a curly quote; use ' or \"",
  [0x201e] = "a curly quote; use ' or \"",
  [0x2009] = "a thin space; use a plain space",
  [0x202f] = "a non-breaking space; use a plain space",
  [0x200b] = "an invisible space; delete it",
  [0xfeff] = "an invisible byte-order mark; delete it",
  [0x3000] = "a wide space; use a plain space",
}

---Gives UTF-8 with no byte-order mark, `#!` line or closing Ctrl-Z. Lines keep their numbers.
---@param bytes string
---@return string
local function decode(bytes)
  if bytes:find("^\xff\xfe[^\0]") or bytes:find("^[^\0]\0[^\0]\0") then
    bytes = internal.from_utf16(bytes, "UTF-16LE")
  elseif bytes:find("^\xfe\xff") or bytes:find("^\0[^\0]\0[^\0]") then
    bytes = internal.from_utf16(bytes, "UTF-16BE")
  end
  while bytes:find("^\xef\xbb\xbf") do bytes = bytes:sub(4) end
  bytes = bytes:gsub("^#[^\r\n]*", "")
  if bytes:find("^\n?\27Lua") then return bytes:match("\27.*") end -- compiled by luac
  return bytes:byte(-1) == 26 and bytes:sub(1, -2) or bytes
end

---@param text string
---@return string[]
local function lines_of(text)
  local lines = {}
  for line in (text:gsub("\r\n?", "\n") .. "\n"):gmatch("(.-)\n") do lines[#lines + 1] = line end
  return lines
end

---The cause of a syntax error that lies in how the file was saved, if there is one.
---@param text string
---@param message string
---@return string?
local function explain(text, message)
  if text:find("^{\\rtf") then return "the file is rich text; save it as plain text" end
  if text:find("\27%[%d") then return "the file has a terminal's colour codes; delete them" end
  if text:sub(1, 200):find("\0") then return "the file is not text in UTF-8; save it as that" end
  local number, byte = message:match(":(%d+): .* near '<\\(%d+)>'$")
  if not number or tonumber(byte) < 128 then return nil end
  local line = lines_of(text)[tonumber(number)] or ""
  if not utf8.len(line) then return "this line has a character from an old code page; save the file as UTF-8" end
  for _, code in utf8.codes(line) do
    if lookalikes[code] then return "this line has " .. lookalikes[code] end
  end
  return "outside strings and comments, Lua allows only ASCII characters"
end

---@param path string? nil for standard input
---@return string? text, string? problem
function source.read(path)
  local file, problem = io.stdin --[[@as file*?]], nil
  if path then file, problem = io.open(path, "rb") end
  if not file then return nil, "cannot open " .. problem end
  local bytes, cause = file:read("a")
  if path then file:close() end
  if not bytes then return nil, ("cannot read %s: %s"):format(path or "standard input", cause) end
  return decode(bytes)
end

---@param text string
---@param name string the chunk's name
---@param mode "t"|"bt"
---@return function? chunk, string? problem
function source.compile(text, name, mode)
  local chunk, problem = load(text, name, mode)
  local cause = problem and explain(text, problem)
  return chunk, cause and problem .. ": " .. cause or problem
end

---A relative path that leads to no file is tried from the folder of the calling script.
---@param path string
---@return string
function source.find(path)
  local folder = (internal.calling_file() or ""):match("^.*/")
  if not folder or path:find("^/") or internal.is_file(path) then return path end
  return internal.is_file(folder .. path) and folder .. path or path
end

---The line of a script that sets `key`, if only one does.
---@param path string
---@param key string
---@return integer?
function source.line_of_key(path, key)
  if not internal.is_file(path) or not key:find("^[%a_][%w_]*$") then return nil end
  local found
  for number, line in ipairs(lines_of(source.read(path) or "")) do
    if line:gsub("%-%-.*", ""):find("%f[%w_]" .. key .. "%s*=%f[^=]") then
      if found then return nil end
      found = number
    end
  end
  return found
end

return source
