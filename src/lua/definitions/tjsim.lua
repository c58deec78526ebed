---@meta tjsim
-- Definitions of the tjsim module, for lua-language-server.

---@alias tjsim.function fun(x: number, y: number, t: number): number
---@alias tjsim.field number|tjsim.function|tjsim.solution|tjsim.array
---@alias tjsim.coefficient tjsim.field|tjsim.law
---@alias tjsim.region tjsim.shape|tjsim.function a shape, or a level set that is negative inside
---@alias tjsim.material_key string|integer a name, or a place in the list
---@alias tjsim.place string|integer|tjsim.material_key[] a material, side, part or hole, or a pair { a, b }
---@alias tjsim.grid number|{ x: number, y: number }

---@class (exact) tjsim.point
---@field x number
---@field y number

---@alias tjsim.position number[]|tjsim.point

---What an expression is given. The normal is there only on outlines and interfaces.
---@class tjsim.expression_point
---@field x number
---@field y number
---@field t number
---@field u number
---@field ux number
---@field uy number
---@field qx number the flux −β∇u
---@field qy number
---@field nx number
---@field ny number

---@alias tjsim.expression fun(p: tjsim.expression_point): number

---What a law may read.
---@class (exact) tjsim.law_point
---@field x number
---@field y number
---@field t number
---@field u number on an interface, the mean of the two sides
---@field ux number
---@field uy number
---@field nx number on outlines and interfaces only
---@field ny number

---A field that depends on the solution.
---@class tjsim.law

---@class (exact) tjsim.latent
---@field heat number per volume
---@field at number|number[] the value of u at which it is taken up, or { from, to }

---@class (exact) tjsim.tensor
---@field xx tjsim.coefficient
---@field yy tjsim.coefficient
---@field xy tjsim.coefficient?

---The normal n points out of the domain.
---@class (exact) tjsim.condition
---@field value tjsim.field|"exact"|nil u
---@field flux tjsim.coefficient|"exact"|nil β∇u·n, the inflow
---@field transfer tjsim.coefficient? h in β∇u·n = h (ambient − u)
---@field ambient tjsim.coefficient|"exact"|nil
---@field emissivity tjsim.coefficient? ε, which adds εσ (ambient⁴ − u⁴) to the inflow
---@field insulated boolean?
---@field floating boolean? holes only: u is one unknown constant
---@field flow number? the net inflow from a floating hole
---@field where tjsim.region? the part that this condition holds on
---@field name string?

---@alias tjsim.outline "insulated"|tjsim.condition|(tjsim.condition|"insulated")[]

---@class (exact) tjsim.sides
---@field left tjsim.outline?
---@field right tjsim.outline?
---@field bottom tjsim.outline?
---@field top tjsim.outline?
---@field all tjsim.outline? for the sides that are neither named nor periodic

---@class (exact) tjsim.material
---@field name string?
---@field region tjsim.region? only the last material may have none
---@field beta tjsim.coefficient|tjsim.tensor|nil
---@field source tjsim.coefficient? f in c ∂u/∂t − ∇·(β∇u) + q u = f
---@field power number|tjsim.function|nil in place of `source`: its total, which may depend on t alone
---@field reaction tjsim.coefficient? q
---@field capacity tjsim.coefficient? c
---@field latent tjsim.latent?
---@field exact tjsim.field?
---@field gradient (fun(x: number, y: number, t: number): number, number)|tjsim.field[]|nil
---@field hole tjsim.outline? leaves the region out, with this condition on its outline

---Items 1 and 2 are the materials a and b, and the normal points from a into b.
---@class (exact) tjsim.contact
---@field [integer] tjsim.material_key
---@field flux_jump number|tjsim.law|(fun(x: number, y: number, nx: number, ny: number, t: number): number)|nil
---@field source tjsim.coefficient? a line source, equal to −flux_jump
---@field jump tjsim.field|"exact"|nil u in b − u in a
---@field resistance tjsim.coefficient?

---@class (exact) tjsim.interface_options
---@field threads number?

---@class (exact) tjsim.space_options: tjsim.interface_options
---@field cells "auto"|"immersed"|"fitted"|nil
---@field order number? of the polynomials, from 1 to 6

---@class tjsim.edge
---@field length number
---@field x number of its middle
---@field y number
---@field beta_min number
---@field beta_max number

---@class (exact) tjsim.solver_options: tjsim.interface_options
---@field scheme "symmetric"|"incomplete"|"nonsymmetric"|"galerkin"|"corrected"|nil
---@field penalty "auto"|number|(fun(edge: tjsim.edge): number)|nil
---@field method "auto"|"multigrid"|"direct"|"hypre"|nil
---@field tolerance "auto"|number|nil
---@field guess tjsim.field? where Newton's method starts

---Cells that touch `near` are halved until no side exceeds `size`.
---@class (exact) tjsim.detail
---@field near tjsim.region|tjsim.position
---@field size number

---@class (exact) tjsim.mesh_options
---@field n tjsim.grid? cells along the longer side, or in each direction
---@field detail tjsim.detail[]|tjsim.detail|nil

---@class (exact) tjsim.plain_options: tjsim.mesh_options, tjsim.space_options, tjsim.solver_options

---@class (exact) tjsim.solve_options: tjsim.plain_options
---@field accuracy number? refines until flows, means and dissipation have this relative error
---@field max_unknowns number? where that gives up

---@alias tjsim.rule "accurate"|"midpoints"

---@class (exact) tjsim.convergence_options: tjsim.space_options, tjsim.solver_options
---@field n tjsim.grid[]|tjsim.grid|nil
---@field detail tjsim.detail[]|tjsim.detail|nil
---@field of "solution"|"interpolant"|nil
---@field rule tjsim.rule?
---@field material tjsim.material_key?
---@field over "all"|"cut"|nil
---@field keep boolean? return the last solution too

---@class (exact) tjsim.refine_options: tjsim.plain_options
---@field quantity (fun(u: tjsim.solution): number)?
---@field compute (fun(n: any): number)? makes its own solves, on the grid `n`
---@field relative number?
---@field absolute number?
---@field max_n number?

---@class (exact) tjsim.adapt_options: tjsim.plain_options
---@field quantity fun(u: tjsim.solution): number
---@field relative number?
---@field absolute number?
---@field max_unknowns number?

---@class (exact) tjsim.evolve_options: tjsim.solve_options
---@field time number[] { t0, t1 }
---@field dt number|"auto"|nil the step; by default steps are chosen for `accuracy`, or for 1e-3
---@field at number[]? rising times, which steps hit exactly; `each` and `write` see only those
---@field each (fun(t: number, u: tjsim.solution): boolean?)? stops the run by returning false
---@field initial tjsim.field|"steady"|nil
---@field write string? a .pvd file

---@class (exact) tjsim.problem_spec
---@field x number[] { from, to }
---@field y number[] { from, to }
---@field materials tjsim.material[] a point belongs to the first whose region holds it
---@field interfaces tjsim.contact[]?
---@field boundary tjsim.sides|tjsim.outline|nil
---@field periodic "x"|"y"|"xy"|false|nil
---@field axisymmetric boolean? x is the radius
---@field initial tjsim.field|"steady"|nil
---@field temperature "celsius"|"kelvin"|nil the scale of u, which `emissivity` needs
---@field options tjsim.solve_options? defaults for this problem's solves

---@class (exact) tjsim.plot_options
---@field title string?
---@field width number? in pixels

---@alias tjsim.unit string|{ [1]: string, [2]: number } of lengths on the axes, such as { "mm", 1000 }

---@class (exact) tjsim.window_plot_options: tjsim.plot_options
---@field x number[]? { from, to }: the part of the box to show
---@field y number[]? { from, to }
---@field unit tjsim.unit?

---@class (exact) tjsim.solution_plot_options: tjsim.window_plot_options
---@field field "u"|"error"|"flux"|"gradient"|tjsim.expression|nil
---@field view "map"|"surface"|nil
---@field label string? the quantity's name
---@field range number[]? { least, greatest }: the ends of its scale
---@field levels number|number[]|nil about so many labelled contours, or those of these values
---@field grid boolean? draw the cells

---@class (exact) tjsim.profile_plot_options: tjsim.plot_options
---@field field "u"|"flux"|"gradient"|nil
---@field label string?
---@field range number[]? { least, greatest }
---@field unit tjsim.unit?

---@class (exact) tjsim.space_plot_options: tjsim.plot_options
---@field cell integer[] { i, j }
---@field basis integer?
---@field flux integer?

---@class tjsim.object
local Object = {}

---Frees the object now. What was built from it stays valid.
function Object:close() end

---@class tjsim.shape: tjsim.object
---@operator band(tjsim.region): tjsim.shape
---@operator bor(tjsim.region): tjsim.shape
---@operator sub(tjsim.region): tjsim.shape
---@operator bnot: tjsim.shape
local Shape = {}

---@param x number
---@param y number
---@return boolean
function Shape:contains(x, y) end

---@param dx number
---@param dy number
---@return tjsim.shape
function Shape:translate(dx, dy) end

---@param radians number anticlockwise
---@param center tjsim.position? the origin by default
---@return tjsim.shape
function Shape:rotate(radians, center) end

---@param factor number
---@param center tjsim.position? the origin by default
---@return tjsim.shape
function Shape:scale(factor, center) end

---Repeats the shape with these periods.
---@param px number
---@param py number
---@return tjsim.shape
function Shape:tile(px, py) end

---@class tjsim.image: tjsim.object
local Image = {}

---@return (integer|string)[] values greys, or colours as "#rrggbb"
function Image:values() end

---@param value integer|string|number[] a grey, a colour, or a range of greys { from, to }
---@param options { smooth: boolean? }?
---@return tjsim.shape
function Image:region(value, options) end

---@return integer width, integer height
function Image:size() end

---@class (exact) tjsim.drawing_options
---@field scale number? multiplies the file's numbers
---@field heal number? ends within this distance, after scaling, are joined
---@field layers string[]? those to read; all by default
---@field encoding string? a name that iconv knows, if the file's header does not give the right one

---@class tjsim.drawing: tjsim.object
local Drawing = {}

---The smallest region around a point that the lines enclose, less any inside it.
---@param x number
---@param y number
---@return tjsim.shape
function Drawing:face(x, y) end

---@return tjsim.shape[] faces the largest first
function Drawing:faces() end

---What closed outlines hold, by the even-odd rule.
---@param layer string? all layers by default
---@return tjsim.shape
function Drawing:region(layer) end

---@return string[] names
function Drawing:layers() end

---@return { x: number[], y: number[] }
function Drawing:box() end

---@return string? unit of the file's own numbers, such as "mm"
function Drawing:unit() end

---How a CSV file is written, where the file itself leaves that open.
---@class (exact) tjsim.csv_options
---@field separator string? a comma, a semicolon, a bar, a tab or a space
---@field decimal string? a point or a comma
---@field encoding string? a name that iconv knows; UTF-8 by default

---@class (exact) tjsim.series_options: tjsim.csv_options
---@field columns (string|integer)[]? { from, to }, by name or number
---@field between "linear"|"steps"|"smooth"|nil
---@field beyond "hold"|"extend"|nil
---@field period number?
---@field dates "dmy"|"mdy"|"ymd"|"serial"|nil

---@class (exact) tjsim.array_options: tjsim.csv_options
---@field x number[] { from, to }
---@field y number[] { from, to }
---@field at "cells"|"nodes"|nil
---@field beyond "hold"?
---@field page integer? of a TIFF

---@class tjsim.series: tjsim.object
---@overload fun(a: number): number

---@class tjsim.array: tjsim.object
---@overload fun(x: number, y: number): number

---@class tjsim.errors
---@field max number the maximum at nodes
---@field l2 number
---@field h1 number the seminorm

---@class tjsim.row: tjsim.errors
---@field n integer
---@field nx integer
---@field ny integer
---@field order { max: number?, l2: number?, h1: number? }

---@class tjsim.table
---@field [integer] tjsim.row
local Rows = {}

---@param path string .csv, .md or .tex
function Rows:write(path) end

---@param path string .png, .svg or .pdf
---@param options tjsim.plot_options?
function Rows:plot(path, options) end

---Outside the domain a row has only its first three.
---@class tjsim.profile_row
---@field s number the distance from the start
---@field x number
---@field y number
---@field u number
---@field ux number
---@field uy number
---@field flux number across the path

---@class tjsim.profile
---@field [integer] tjsim.profile_row
local Profile = {}

---@param path string .csv
function Profile:write(path) end

---@param path string .png, .svg or .pdf
---@param options tjsim.profile_plot_options?
function Profile:plot(path, options) end

---@class tjsim.problem_info
---@field x number[]
---@field y number[]
---@field materials { name: string?, hole: boolean }[]
---@field parts string[] the names of parts of sides and holes
---@field exact boolean
---@field axisymmetric boolean
---@field periodic "x"|"y"|"xy"|nil
---@field origin string? the file and line that made it

---@class tjsim.problem: tjsim.object
local Problem = {}

---@param options tjsim.solve_options?
---@return tjsim.solution
function Problem:solve(options) end

---@return tjsim.problem_info
function Problem:info() end

---Errors and their orders over a sequence of grids.
---@param options tjsim.convergence_options?
---@return tjsim.table rows, tjsim.solution last with `keep`
function Problem:convergence(options) end

---Doubles n until a quantity is known well enough.
---@param options tjsim.refine_options
---@return number value, number estimate, tjsim.solution finest except with `compute`
function Problem:refine(options) end

---Refines where it matters, until a quantity is known well enough.
---@param options tjsim.adapt_options
---@return number value, number estimate, tjsim.solution finest
function Problem:adapt(options) end

---The box's effective conductivity.
---@param options tjsim.solve_options?
---@return { xx: number, yy: number, xy: number? }
function Problem:effective(options) end

---Entry [i][j] is the flow from place i when place j is at 1 and all others at 0.
---@param places table a list of sides, parts and holes, which may hold the options too
---@param options tjsim.solve_options?
---@return number[][]
function Problem:conductances(places, options) end

---Draws the materials and conditions, without a solve.
---@param path string .png, .svg or .pdf
---@param options tjsim.window_plot_options?
function Problem:plot(path, options) end

---Steps in time, and returns the last solution.
---@param options tjsim.evolve_options
---@return tjsim.solution
function Problem:evolve(options) end

---@class tjsim.mesh: tjsim.object
local Mesh = {}

---@return integer nx, integer ny
function Mesh:size() end

---@class tjsim.interface: tjsim.object
local Interface = {}

---@return { regular: integer, touched: integer, one: integer, two: integer, junction: integer, other: integer }
function Interface:counts() end

---@class (exact) tjsim.corner: tjsim.point
---@field exponent number? near it, u goes as r^exponent

---@return tjsim.corner[]
function Interface:junctions() end

---The vertices at which the gradient may be infinite.
---@return tjsim.corner[]
function Interface:corners() end

---@param material tjsim.material_key
---@return number
function Interface:area(material) end

---@param a tjsim.material_key
---@param b tjsim.material_key
---@return number
function Interface:length(a, b) end

---Draws the cells' classes.
---@param path string .png, .svg or .pdf
---@param options tjsim.window_plot_options?
function Interface:plot(path, options) end

---@alias tjsim.local_function fun(x: number, y: number, piece: integer?): number?
---@alias tjsim.local_gradient fun(x: number, y: number, piece: integer?): number?, number?

---@class tjsim.cell
---@field class "regular"|"touched"|"one"|"two"|"junction"|"other"
---@field kind "bilinear"|"immersed"|"fitted"
---@field x number[]
---@field y number[]
---@field pieces { material: integer, area: number, vertices: tjsim.point[] }[]
---@field chords { from: tjsim.point, to: tjsim.point, a: integer, b: integer }[]
---@field nodes tjsim.point[] where each nodal function is 1
---@field matrix number[][]? an immersed cell's local system
---@field stiffness number[][]
---@field size number the largest absolute value of a nodal function at a vertex
---@field basis tjsim.local_function[]
---@field basis_gradient tjsim.local_gradient[]
---@field flux tjsim.local_function[]
---@field flux_gradient tjsim.local_gradient[]

---@class tjsim.space: tjsim.object
local Space = {}

---@return { unknowns: integer, immersed: integer, fitted: integer }
function Space:counts() end

---@param i integer from 1
---@param j integer from 1
---@return tjsim.cell
function Space:cell(i, j) end

---The cells of one class, each as { i, j }. One inside a split cell also has `level`, `x` and `y`.
---@param class "regular"|"touched"|"one"|"two"|"junction"|"other"
---@return { [integer]: integer, level: integer?, x: number[]?, y: number[]? }[]
function Space:cells(class) end

---The interpolant of the exact solutions.
---@return tjsim.solution
function Space:interpolate() end

---Draws one function of one cell.
---@param path string .png, .svg or .pdf
---@param options tjsim.space_plot_options
function Space:plot(path, options) end

---@class tjsim.solver: tjsim.object
local Solver = {}

---Keeps the matrix, and reads the right-hand side afresh.
---@return tjsim.solution
function Solver:solve() end

---Writes the matrix, and the right-hand side beside it.
---@param path string .mtx
function Solver:write(path) end

---@class tjsim.solution_info
---@field nx integer
---@field ny integer
---@field unknowns integer
---@field iterations integer
---@field order integer
---@field depth integer how often the smallest cell was halved
---@field rounds integer of automatic refinement
---@field newton integer the steps of Newton's method, over all time steps
---@field steps integer in time
---@field time number
---@field warnings string[]
---@field seconds { geometry: number, assemble: number, solve: number }

---Called with a point, it gives u there, or nil outside the box and inside a hole.
---@class tjsim.solution: tjsim.object
---@overload fun(x: number, y: number, material: tjsim.material_key?): number
local Solution = {}

---@param x number
---@param y number
---@param material tjsim.material_key?
---@return number dx, number dy
function Solution:gradient(x, y, material) end

---@param options { rule: tjsim.rule?, material: tjsim.material_key?, over: "all"|"cut"|nil }?
---@return tjsim.errors
function Solution:errors(options) end

---The net flow into the domain from a side, part or hole; or from material `place` into `b`.
---@param place tjsim.place?
---@param b tjsim.material_key?
---@return number
function Solution:flow(place, b) end

---@param place tjsim.place|tjsim.expression|nil
---@param f tjsim.expression? u by default
---@return number
function Solution:integral(place, f) end

---@param place tjsim.place|tjsim.expression|nil
---@param f tjsim.expression? u by default
---@return number
function Solution:mean(place, f) end

---@param place tjsim.place|tjsim.expression|nil
---@param f tjsim.expression? u by default
---@return number least, number greatest, tjsim.point least_at, tjsim.point greatest_at
function Solution:range(place, f) end

---Evenly spaced samples along a side, a part, a hole, a pair or a straight line.
---@param place tjsim.place|{ from: tjsim.position, to: tjsim.position }
---@param options { count: integer? }?
---@return tjsim.profile
function Solution:along(place, options) end

---@param material tjsim.material_key?
---@return number dx, number dy
function Solution:mean_gradient(material) end

---∫β∇u·∇u
---@param material tjsim.material_key?
---@return number
function Solution:dissipation(material) end

---The relative error of the flows, the means and the dissipation.
---@return number
function Solution:estimate() end

---@return tjsim.solution_info
function Solution:info() end

---@param path string .vtu, .pvtu, .csv or .npy
---@param options { n: tjsim.grid?, field: "u"|"error"|"flux"|"gradient"|tjsim.expression|nil }?
function Solution:write(path, options) end

---@param path string .png, .svg or .pdf
---@param options tjsim.solution_plot_options?
function Solution:plot(path, options) end

---@class tjsim
---@field version string
---@field features { cairo: boolean, png: boolean, tiff: boolean, mpi: boolean }
local tj = {}

---@param spec tjsim.problem_spec
---@return tjsim.problem
function tj.problem(spec) end

---@param f fun(p: tjsim.law_point): number
---@return tjsim.law
function tj.law(f) end

---@param levelset tjsim.region
---@return tjsim.shape
function tj.shape(levelset) end

---@param spec { center: tjsim.position?, radius: number }
---@return tjsim.shape
function tj.circle(spec) end

---@param spec { center: tjsim.position?, radii: number[], angle: number? }
---@return tjsim.shape
function tj.ellipse(spec) end

---@param spec { x: number[], y: number[] }
---@return tjsim.shape
function tj.rectangle(spec) end

---@param vertices tjsim.position[]
---@return tjsim.shape
function tj.polygon(vertices) end

---A path of no thickness, for a hole: a foil, a crack or a sheet pile. Each side has its own u.
---@param points tjsim.position[]
---@return tjsim.shape
function tj.line(points) end

---@param sites tjsim.position[]
---@return tjsim.shape[]
function tj.voronoi(sites) end

---@param shapes tjsim.region[]
---@return tjsim.shape
function tj.union(shapes) end

---@param shapes tjsim.region[]
---@return tjsim.shape
function tj.intersection(shapes) end

---Lays a PNG or TIFF over a box, first row at the top.
---@param path string
---@param spec { x: number[], y: number[], page: integer? }
---@return tjsim.image
function tj.image(path, spec) end

---Reads a DXF file.
---@param path string
---@param options tjsim.drawing_options?
---@return tjsim.drawing
function tj.drawing(path, options) end

---A function of one number, for use inside fields.
---@param rows table[]|string rows { a, b }, or the path of a CSV file
---@param options tjsim.series_options?
---@return tjsim.series
function tj.series(rows, options) end

---A field from values over a box.
---@param rows number[][]|string rows from the bottom, or the path of a .npy, CSV, PNG or TIFF file
---@param options tjsim.array_options
---@return tjsim.array
function tj.array(rows, options) end

---@param spec tjsim.problem|{ x: number[], y: number[], n: tjsim.grid?, detail: tjsim.detail[]? }
---@param options tjsim.mesh_options? with a problem
---@return tjsim.mesh
function tj.mesh(spec, options) end

---@param mesh tjsim.mesh
---@param problem tjsim.problem
---@param options tjsim.interface_options?
---@return tjsim.interface
function tj.interface(mesh, problem, options) end

---@param interface tjsim.interface
---@param options tjsim.space_options?
---@return tjsim.space
function tj.space(interface, options) end

---@param space tjsim.space
---@param options tjsim.solver_options?
---@return tjsim.solver
function tj.solver(space, options) end

---Reads `--name value` from the command line, or from tj.load.
---@generic T
---@param name string
---@param default T
---@param help string?
---@return T
function tj.param(name, default, help) end

---Runs a problem file with these parameters, and returns what it returns.
---@param path string
---@param params table<string, any>?
---@return any ...
function tj.load(path, params) end

---This process's number under MPI, from 0.
---@return integer
function tj.rank() end

---@return integer
function tj.processes() end

return tj
