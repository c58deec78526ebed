# The other layers include only the headers in this folder. linear.c chooses among the methods.
engine_sources += files('linear.c')

# The operator: its storage, its products with vectors, and its sum over ranks.
engine_sources += files(
  'core/index.c',
  'core/kernel.c',
  'core/matrix.c',
  'core/row_builder.c',
  'core/sharing.c',
  'core/sparse.c',
  'core/validity.c',
  'core/vector.c',
)

# The iterations, which see a preconditioner only through preconditioner.h.
engine_sources += files(
  'krylov/krylov.c',
  'krylov/nearby.c',
  'krylov/scaling.c',
  'krylov/stopping.c',
)

# Multigrid: its levels and cycle, and its geometric half, on the nine-point rows.
engine_sources += files(
  'grid/coarse_grid.c',
  'grid/grid_cycle.c',
  'grid/level.c',
  'grid/lifting.c',
  'grid/multigrid.c',
  'grid/polynomial.c',
)

# Multigrid's algebraic half, on the band.
engine_sources += files(
  'algebraic/band_cycle.c',
  'algebraic/coarse_band.c',
  'algebraic/coarse_points.c',
  'algebraic/direct_rows.c',
  'algebraic/interpolation.c',
  'algebraic/numbering.c',
  'algebraic/relaxation.c',
  'algebraic/slices.c',
)

# Sparse factorisations.
engine_sources += files(
  'direct/direct.c',
  'direct/dissection.c',
  'direct/factor.c',
  'direct/front.c',
  'direct/groups.c',
  'direct/pattern.c',
  'direct/substitution.c',
  'direct/subsystem.c',
  'direct/suitesparse.c',
)

# The engine's side of hypre. The rest of mpi/ is a module that is loaded on first use.
engine_sources += files('mpi/hypre.c')

# SuiteSparse has pkg-config files from version 7. Only AMD is linked; the rest loads on first use.
amd = dependency('AMD', method: 'pkg-config', required: false)
if not amd.found()
  amd = declare_dependency(
    dependencies: cc.find_library('amd'),
    compile_args: cc.has_header('amd.h') ? [] : ['-isystem/usr/include/suitesparse'],
  )
endif
engine_deps += amd
foreach name : ['cholmod', 'umfpack']
  major = cc.get_define(
    name.to_upper() + '_MAIN_VERSION',
    prefix: '#include <@0@.h>'.format(name),
    dependencies: amd,
  )
  folder = amd.get_variable(pkgconfig: 'libdir', default_value: '/usr/local/lib')
  config.set_quoted('TJ_@0@_SONAME'.format(name.to_upper()), library_file.format(folder, name, major))
endforeach

# hypre ships no pkg-config file. Fedora keeps a build of it in the folders of each MPI, which must
# therefore be searched before the system's own.
mpi = dependency('mpi', language: 'c', required: get_option('mpi'))
have_mpi = mpi.found()
if have_mpi
  mpi_libraries = mpi.get_variable(pkgconfig: 'libdir', configtool: 'showme:libdirs', default_value: '')
  mpi_headers = mpi.get_variable(pkgconfig: 'includedir', configtool: 'showme:incdirs', default_value: '')

  hypre = cc.find_library('HYPRE', dirs: mpi_libraries.split(), required: false)
  if not hypre.found()
    hypre = cc.find_library('HYPRE', required: get_option('mpi'))
  endif

  hypre_args = []
  header_folders = mpi_headers.split() + (cc.has_header('HYPRE.h') ? [] : ['/usr/include'])
  foreach folder : header_folders
    if import('fs').is_file(folder / 'hypre' / 'HYPRE.h')
      hypre_args = ['-isystem' + folder / 'hypre']
      break
    endif
  endforeach

  have_mpi = hypre.found() and cc.has_header(
    'HYPRE.h',
    args: hypre_args,
    dependencies: mpi,
    required: get_option('mpi'),
  )
  hypre = declare_dependency(dependencies: hypre, compile_args: hypre_args)
endif
config.set10('TJ_HAVE_MPI', have_mpi)
if have_mpi
  subdir('mpi')
endif
