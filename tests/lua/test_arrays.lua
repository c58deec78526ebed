-- Arrays: their values, their use as fields, and their files.
local check, npy, tj = require "check", require "npy", require "tjsim"

local folder = check.scratch()
local ROWS = { { 1, 2, 3 }, { 4, 5, 60 } }

local function unit(options)
  options = options or {}
  options.x, options.y = { 0, 1 }, { 0, 1 }
  return options
end

local function read(text, options) return tj.array(check.write(folder .. "/values", text), unit(options)) end
local function block(material) return tj.problem(unit { materials = { material } }) end

local function holds_rows(array, what)
  for j, row in ipairs(ROWS) do
    for i, value in ipairs(row) do check.equal(array((i - 0.5) / 3, (j - 0.5) / 2), value, what) end
  end
end

check.case("at cells and at nodes", function()
  holds_rows(tj.array(ROWS, unit()))
  local nodes = tj.array(ROWS, unit { at = "nodes", beyond = "hold" })
  check.equal(nodes(1, 1), 60)
  check.equal(nodes(0.25, 0.5), 3)
  check.equal(nodes(-5, 0.5), 2.5)
end)

check.case("steps are exact on any grid, in a coefficient and in a source", function()
  local row, resistance, total = {}, 0, 0
  for k = 1, 64 do
    row[k] = 1 + k * 37 % 11 * 30
    resistance, total = resistance + 1 / (64 * row[k]), total + row[k] / 64
  end
  local array = tj.array({ row }, unit())
  for _, n in ipairs { 7, 64, 100 } do
    check.relative(block { beta = array }:effective { n = n }.xx, 1 / resistance, 1e-6, "n = " .. n)
    check.relative(block { beta = function(x, y) return 2 * array(y, x) end }:effective { n = n }.yy,
      2 / resistance, 1e-6, "n = " .. n)
    local heated = tj.problem(unit { materials = { { beta = 1, source = array } }, boundary = { value = 0 } })
    check.relative(heated:solve { n = n }:flow(), -total, 1e-6, "n = " .. n)
  end
end)

check.case("an array of cells is the same as a material for each", function()
  local materials = {}
  for k = 0, 5 do
    local i, j = k % 3, k // 3
    materials[k + 1] = { beta = ROWS[j + 1][i + 1],
      region = tj.rectangle { x = { i / 3, (i + 1) / 3 }, y = { j / 2, (j + 1) / 2 } } }
  end
  local options = { accuracy = 1e-5 }
  check.relative(block { beta = tj.array(ROWS, unit()) }:effective(options).xx,
    tj.problem(unit { materials = materials }):effective(options).xx, 3e-5)
end)

check.case("an array at nodes has derivatives, and may be a level set", function()
  local plane = tj.array({ { -1, 2 }, { -1, 2 } }, unit { at = "nodes" })
  check.at_most(block { beta = 1, exact = plane }:solve { n = 5, tolerance = 1e-12 }:errors().h1, 1e-9)
  local problem = tj.problem(unit { materials = { { region = plane, beta = 2 }, { beta = 1 } } })
  check.near(tj.interface(tj.mesh(problem, { n = 8 }), problem):area(1), 1 / 3, 1e-10)
end)

check.case("use beyond the box draws a warning, unless it is allowed", function()
  local function warnings(beyond)
    local half = tj.array({ { 1 } }, { x = { 0, 0.5 }, y = { 0, 1 }, beyond = beyond })
    return table.concat(block { beta = half }:solve { n = 4 }:info().warnings)
  end
  check.holds(warnings(), "beyond its box")
  check.equal(warnings("hold"), "")
end)

check.case("NumPy files of each type, byte order and memory order", function()
  for _, descr in ipairs { "<f8", ">f8", "<f4", ">f4", "|u1", "|i1", ">i2", "<u4", ">i8" } do
    holds_rows(read(npy(ROWS, descr, false)), descr)
    holds_rows(read(npy(ROWS, descr, true)), descr)
  end
  check.equal(read(npy({ { -300 } }, ">i2"))(0.5, 0.5), -300)
end)

check.case("CSV files", function()
  holds_rows(read("1,2,3\n4,5,60\n"))
  holds_rows(read("# from savetxt\n1.0e+00 2.0e+00 3.0e+00\n4.0e+00 5.0e+00 6.0e+01\n"))
  holds_rows(read("Map 2;;;\r\n;a;b;c\r\n;1,0;2;3\r\n;;;\r\n;4;5;60,0\r\n"))
end)

check.case("bad arrays are named", function()
  local good = npy(ROWS, "<f8")
  for text, words in pairs {
    [good:sub(1, -2)] = "values are missing",
    [good .. "\0"] = "more follows",
    [good:gsub("<f8", "<c8")] = "astype(float)",
    [npy(ROWS, "<f8", false, "6,")] = "1 dimension",
    [npy(ROWS, "<f8", false, "100000, 100000")] = "the limit is 268435456",
    [npy({ { 1, 0 / 0 } }, "<f8")] = "NaN in column 2",
    ["1,2,3\n4,5\n"] = "line 2 has no value in column 3",
    ["1,x,3\n4,5,6\n"] = "line 1 has 'x'",
  } do
    check.fails(function() read(text) end, words)
  end
  check.fails(function() read(good, { decimal = "," }) end, "only for a CSV file")
  check.fails(function() tj.array({ { 1, 2 }, { 3 } }, unit()) end, "the first row has 2")
  check.fails(function() tj.array({ { 1, 2 } }, unit { at = "nodes" }) end, "at least 2 rows")
end)

check.case("a region from an array has the area of its cells, whether or not the grid follows them", function()
  for seed = 1, 40 do
    math.randomseed(seed)
    local width, height, rows, inside = math.random(2, 5), math.random(2, 5), {}, 1
    for j = 1, height do
      rows[j] = {}
      for i = 1, width do
        rows[j][i] = i + j == 2 and -1 or i + j == 3 and 1 or math.random() - 0.5
        if rows[j][i] < 0 and i + j > 2 then inside = inside + 1 end
      end
    end
    local box = { x = { 0.3, 1.3 }, y = { 0, 1 } }
    local array = tj.array(rows, box)
    box.materials = { { region = function(x, y) return array(x, y) * (seed % 2 == 0 and 1 or 2 + x * y) end, beta = 2 },
      { beta = 1 } }
    local problem = tj.problem(box)
    for _, n in ipairs { { width, height }, { 3 * width, height + 1 }, { width + 1, 2 * height }, { 2, 3 } } do
      local area = tj.interface(tj.mesh(problem, { n = { x = n[1], y = n[2] } }), problem):area(1)
      check.near(area, inside / (width * height), 1e-8, ("seed %d, n = %d by %d"):format(seed, n[1], n[2]))
    end
  end
end)

check.done()
