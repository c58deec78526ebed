engine_sources += files(
  'cell_copy.c',
  'elements.c',
  'file.c',
  'matrix_market.c',
  'nodes.c',
  'path.c',
  'pending.c',
  'profile_file.c',
  'series.c',
  'solution_file.c',
  'table.c',
  'text.c',
  'vtk.c',
)

# Only cairo's headers are used here: the library is loaded by the first plot.
cairo = dependency('cairo', version: '>=1.16', required: get_option('cairo'))
config.set10('TJ_HAVE_CAIRO', cairo.found())
if cairo.found()
  config.set_quoted(
    'TJ_CAIRO_SONAME',
    library_file.format(cairo.get_variable(pkgconfig: 'libdir', default_value: ''), 'cairo', 2),
  )
  engine_deps += cairo.as_system().partial_dependency(compile_args: true, includes: true)
  engine_sources += files(
    'plot/axis.c',
    'plot/canvas.c',
    'plot/cell_plot.c',
    'plot/class_plot.c',
    'plot/colour.c',
    'plot/contours.c',
    'plot/figure.c',
    'plot/frame.c',
    'plot/legend.c',
    'plot/lettering.c',
    'plot/lines.c',
    'plot/map.c',
    'plot/outlines.c',
    'plot/problem_key.c',
    'plot/problem_plot.c',
    'plot/profile_plot.c',
    'plot/raster.c',
    'plot/relief.c',
    'plot/scale.c',
    'plot/solution_plot.c',
    'plot/streamlines.c',
    'plot/surface.c',
    'plot/table_plot.c',
  )
else
  engine_sources += files('plot/absent.c')
endif
