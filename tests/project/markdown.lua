-- The README and the pages of docs/, each as its fenced blocks and the prose between them.
local check = require "check"

local source = os.getenv("TJSIM_SOURCE")

local function parse(name)
  local page = { name = name, blocks = {}, prose = {} }
  local block, last, number = nil, nil, 0
  for line in check.read(source .. "/" .. name):gmatch("([^\n]*)\n") do
    number = number + 1
    local indent, mark = line:match("^(%s*)```(.*)")
    if block and mark then
      block, last = nil, block
    elseif block then
      block.text = block.text .. line:sub(block.indent + 1) .. "\n"
    elseif mark then
      block = { mark = mark, text = "", indent = #indent, place = name .. ":" .. number }
      if last then last.next = block end
      table.insert(page.blocks, block)
    elseif line:find("%S") then
      last = nil -- `next` links only blocks that follow directly
      table.insert(page.prose, line)
    end
  end
  assert(not block, name .. " ends inside a block")
  return page
end

local pages = {}
local _, listing = check.shell(("cd %s && ls README.md docs/*.md"):format(check.quote(source)))
for name in listing:gmatch("[^\n]+") do pages[#pages + 1] = parse(name) end
return pages
