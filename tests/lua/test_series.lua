-- Series: their values, their use in fields, and the CSV files that they come from.
local check, tj = require "check", require "tjsim"

local folder = check.scratch()
local ROWS = { { 0, 1 }, { 1, 3 }, { 3, 2 } }

local function read(text, options)
  return tj.series(check.write(folder .. "/table.csv", text), options)
end

local function strip(material, options)
  return tj.problem { x = { 0, 1 }, y = { 0, 1 }, materials = { material },
    boundary = { left = { value = 1 }, right = { value = 0 } } }:solve(options or { n = 16 })
end

local function warnings(u) return table.concat(u:info().warnings, "\n") end

check.case("between and beyond the rows", function()
  local held, extended = tj.series(ROWS, { beyond = "hold" }), tj.series(ROWS, { beyond = "extend" })
  local steps, periodic = tj.series(ROWS, { between = "steps", beyond = "hold" }), tj.series(ROWS, { period = 4 })
  for _, row in ipairs { { held, 0.25, 1.5 }, { held, 2, 2.5 }, { held, -9, 1 }, { held, math.huge, 2 },
    { extended, -1, -1 }, { extended, 5, 1 }, { steps, 0.99, 1 }, { steps, 1, 3 }, { steps, 3, 2 },
    { periodic, 3.5, 1.5 }, { periodic, -3, 3 }, { periodic, 402, 2.5 } } do
    check.near(row[1](row[2]), row[3], 1e-13, "at " .. row[2])
  end
  check.equal(tj.series { { 3, 2 }, { 1, 3 }, { 0, 1 } }(2), 2.5, "falling arguments")
  check.equal(tj.series({ { t = 0, k = 1 }, { t = 2, k = 5 } }, { columns = { "t", "k" } })(1), 3)
end)

check.case("a smooth series passes through its rows and never overshoots", function()
  local rows = { { 0, 0 }, { 1, 0 }, { 1.1, 10 }, { 5, 10.1 }, { 6, 30 } }
  local smooth, last = tj.series(rows, { between = "smooth" }), 0
  for _, row in ipairs(rows) do check.near(smooth(row[1]), row[2], 1e-12) end
  for k = 0, 600 do
    check.at_least(smooth(k / 100), last - 1e-12)
    last = smooth(k / 100)
  end
  check.near(smooth(5 + 1e-7) - smooth(5), smooth(5) - smooth(5 - 1e-7), 1e-12, "the slope is continuous")
end)

check.case("a series is traced, and can be differentiated", function()
  local k = tj.series { { 0, 1 }, { 2, 3 } }
  local u = tj.problem { x = { 0, 1 }, y = { 0, 1 },
    materials = { { beta = function(x, y) return k(x + y) end, exact = function(x, y) return k(x) * y end } },
  }:solve { n = 8, tolerance = 1e-12 }
  check.equal(warnings(u), "")
  check.at_most(u:errors().max, 1e-10)
end)

check.case("steps of a series of position are exact on any grid", function()
  local layers = tj.series({ { 0, 1 }, { 0.37, 50 }, { 0.81, 4 } }, { between = "steps", beyond = "hold" })
  local laminate = tj.series({ { 0, 1 }, { 0.07, 50 } }, { between = "steps", period = 0.2 })
  for _, n in ipairs { 3, 16 } do
    check.relative(strip({ beta = function(x) return layers(x) end }, { n = n }):flow("left"),
      1 / (0.37 + 0.44 / 50 + 0.19 / 4), 1e-7)
    check.relative(strip({ beta = function(x) return laminate(x) end }, { n = n }):flow("left"),
      1 / (0.35 + 0.65 / 50), 1e-7)
  end
  local spike = tj.series({ { 0.4, 0 }, { 0.401, 1000 }, { 0.402, 0 } }, { beyond = "hold" })
  check.relative(strip { beta = 1, source = function(x) return spike(x) end }:flow(), -1, 1e-7)
end)

check.case("only a result that rests on held values draws a warning", function()
  local short = tj.series { { 0, 1 }, { 0.5, 2 } }
  check.holds(warnings(strip { beta = function(x) return short(x) end }), "beyond its rows", "0 to 0.5", "beta")
  check.equal(warnings(strip { beta = function(x) return x < 0.5 and short(x) or 2 end }), "")
  check.equal(warnings(strip { beta = function(x) return short(x / 2) end }), "")
  local function run(t1)
    return tj.problem { x = { 0, 1 }, y = { 0, 1 },
      materials = { { beta = 1, source = function(_, _, t) return short(t) end } },
    }:evolve { n = 2, time = { 0, t1 }, dt = 0.05, initial = 0 }
  end
  check.relative(run(0.5):mean(), 0.75, 1e-6)
  check.equal(warnings(run(0.5)), "")
  check.holds(warnings(run(1)), "beyond its rows")
end)

check.case("files as spreadsheets and loggers save them", function()
  for name, text in pairs {
    plain = "0,1.5\n10,1250.25\n",
    windows = "\239\187\191t,k\r\n0,1.5\r\n10,1250.25",
    old_mac = "t,k\r0,1.5\r10,1250.25\r",
    german = "Messung 3;;\n;;\nZeit;Wert;\ns;W/mK;\n0;1,5;\n\n10;1.250,25;\n;;\n",
    quoted = '"t","k, in ""W"""\n"0","1,5"\n"10","1250,25"\n',
    grouped = 't,k\n0,1.5\n10,"1,250.25"\n',
    tabs = "# logger 7\n\tt\tk\n\t0\t1.5\n\t10\t1.25025E+03\n",
    aligned = "   t      k\n  0.0    1.5D0\n 10.0  1250.25\n",
    latin = "t;\176C\n0;1,5\n10;1250,25\n",
    dated = "when,k\n2024-02-29T23:59:55Z,1.5\n2024-03-01T01:00:05+01:00,1250.25\n",
    american = "when,k\n12/31/2023 11:59:55 PM,1.5\n1/1/2024 12:00:05 AM,1250.25\n",
    newest_first = "when;k\n01.01.2024 00:00:05;1250,25\n31.12.2023 23:59:55;1,5\n",
  } do
    local series = read(text)
    check.equal(series(0), 1.5, name)
    check.equal(series(10), 1250.25, name)
  end
  check.equal(read("a,T,k\nx,0,1\ny,2,5\n", { columns = { "t", 3 } })(1), 3)
  local wide = "\255\254" .. ("t\tk\r\n0\t1\r\n2\t5\r\n"):gsub(".", "%0\0")
  check.fails(function() read(wide) end, "not text in UTF-8", "encoding")
  check.equal(read(wide, { encoding = "UTF-16" })(1), 3)
  check.equal(read("t,\176C\n0,1\n2,5\n", { encoding = "CP1252", columns = { "t", "°C" } })(1), 3)
end)

check.case("an ambiguous file names the line and the option", function()
  local numbers, dates = "t;k\n0;1,250\n1;2,500\n", "t,k\n01/02/2024,0\n01/03/2024,1\n"
  check.fails(function() read(numbers) end, "line 2", "1,250", "decimal")
  check.equal(read(numbers, { decimal = "," })(0), 1.25)
  check.equal(read(numbers, { decimal = "." })(0), 1250)
  check.fails(function() read(dates) end, "01/03/2024", "dates")
  check.equal(read(dates, { dates = "mdy" })(43200), 0.5)
  check.equal(read(dates, { dates = "dmy" })(29 * 43200), 0.5)
end)

check.case("dates that were saved as numbers of days", function()
  local text = "Date;Air\n45474,25;10\n45474,5;16\n45475;4\n"
  check.equal(read(text)(45474.5), 16)
  local air = read(text, { dates = "serial", period = 86400 })
  check.equal(air(3 * 3600), 13)
  check.equal(air(86400 + 18 * 3600), 4)
  check.fails(function() read("t,k\n2024-07-01,0\n2024-07-02,1\n", { dates = "serial" }) end, "line 2", "2024-07-01")
  local path = check.write(folder .. "/days.csv", text)
  local _, _, warned = check.run("-e " .. check.quote(("tj.series(%q, { period = 86400 })"):format(path)))
  check.holds(warned, 'dates = "serial"')
end)

check.case("a first row whose time is a word draws a warning, and a row of units does not", function()
  local function warned(text)
    local path = check.write(folder .. "/first.csv", text)
    return (select(3, check.run("-e " .. check.quote(("tj.series(%q)"):format(path)))))
  end
  check.holds(warned("t,k\nn/a,1\n1,2\n2,3\n"), "line 2", "passed over")
  check.equal(warned("Station,17\nt,k\ns,W\n1,2\n2,3\n"), "")
end)

check.case("bad rows and options are named", function()
  for text, words in pairs {
    ["t,k\n0,1\n1,\n2,3\n"] = "line 3 has no value in column 2",
    ["t,k\n0,1\n1,#N/A\n"] = "'#N/A'",
    ["t,k\n0,1o\n1,2\n2,3\n"] = "line 2",
    ["t,k\n0,1\n1,2,5\n"] = "must be in quotes",
    ["t,k\n0,1\n2,2\n1,3\n"] = "line 4 is out of order",
    ["t,k\n0,1\n0,2\n"] = "repeats the argument",
    ["t,k\n"] = "no line begins with two numbers",
    ["PK\3\4"] = "workbook",
    [""] = "empty",
  } do
    check.fails(function() read(text) end, "table.csv", words)
  end
  check.fails(function() read("t,k\n0,1\n", { columns = { "t", "q" } }) end, "no column named 'q'", "'t', 'k'")
  check.fails(function() read("0,1\n", { encoding = "runes" }) end, "runes")
  check.fails(function() tj.series(folder) end, "folder")
  check.fails(function() tj.series(ROWS, { period = 2 }) end, "span 3")
  check.fails(function() tj.series({ { 0, 1e308 }, { 1, 2 }, { 3, -4 } }, { between = "smooth" }) end,
    "out of the range")
  check.fails(function() tj.series(ROWS, { decimal = "," }) end, "only for a file")
  check.fails(function() strip { beta = tj.series(ROWS) } end, "call it inside a function")
end)

check.case("a file past the limit is refused unread", function()
  local file <close> = assert(io.open(folder .. "/huge.csv", "wb"))
  file:seek("set", 1 << 30)
  file:write("\n"):flush()
  check.fails(function() tj.series(folder .. "/huge.csv") end, "the limit is 1073741824")
end)

check.done()
