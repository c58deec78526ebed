std = "lua54"
max_line_length = 120

-- Definitions declare classes and parameters that nothing there uses.
files["src/lua/definitions"] = { unused_args = false, ignore = { "241" } }
