-- Every script that the project ships runs as it is.
local check = require "check"
local sandbox = require "sandbox"

local source = os.getenv("TJSIM_SOURCE")

local _, listing = check.shell(("cd %s && ls scripts/*.lua scripts/examples/*.lua"):format(check.quote(source)))
for name in listing:gmatch("[^\n]+") do
  check.case(name, function()
    local folder = sandbox.folder()
    local output = sandbox.run(folder, "tjsim " .. name)
    check.that(output:find("%d") or sandbox.run(folder, "ls") ~= "scripts\n", "it prints a number or writes a file")
    check.that(not output:lower():find("%f[%a]nan%f[%A]"), output)
  end)
end

check.done()
