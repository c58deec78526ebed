-- Runs the manual's commands in a new folder that holds a copy of scripts/.
local check = require "check"
local tj = require "tjsim"

local source = os.getenv("TJSIM_SOURCE")
local sandbox = {}

function sandbox.folder()
  local folder = check.scratch()
  check.equal(check.shell(("cp -R %s/scripts %s"):format(check.quote(source), check.quote(folder))), 0)
  return folder
end

-- Returns the output. Skips the case if it asks for a feature that this build lacks.
function sandbox.run(folder, command)
  local status, output, errors = check.shell(("cd %s && PATH=%s:$PATH bash -euc %s"):format(
    check.quote(folder), check.quote(os.getenv("TJSIM"):match("(.*)/")), check.quote(command)))
  local feature = errors:match("%-D(%w+)=enabled")
  if status ~= 0 and feature and not tj.features[feature] then check.skip("it needs " .. feature) end
  check.equal(status, 0, errors)
  return output
end

return sandbox
