-- Every local link in the manual leads to a file, and to a heading if it names one.
local check = require "check"
local pages = require "markdown"

local source = os.getenv("TJSIM_SOURCE")

local anchors = {}
for _, page in ipairs(pages) do
  anchors[page.name] = {}
  for _, line in ipairs(page.prose) do
    local heading = line:match("^#+ (.*)")
    if heading then anchors[page.name][heading:lower():gsub("[^%w\128-\255 _-]", ""):gsub(" ", "-")] = true end
  end
end

local function check_link(page, target)
  if target:find("^%a+:") then return end
  local file, anchor = target:match("^([^#]*)#?(.*)")
  local path = file == "" and page.name or (page.name:gsub("[^/]*$", "") .. file):gsub("[^/]+/%.%./", "")
  check.equal(check.shell("test -e " .. check.quote(source .. "/" .. path)), 0, target)
  check.that(anchor == "" or anchors[path] and anchors[path][anchor], target)
end

for _, page in ipairs(pages) do
  check.case(page.name, function()
    local prose = table.concat(page.prose, "\n"):gsub("`[^`\n]*`", "")
    for target in prose:gmatch("%]%(([^)%s]+)") do check_link(page, target) end
    for target in prose:gmatch('src="([^"]+)"') do check_link(page, target) end
  end)
end

check.done()
