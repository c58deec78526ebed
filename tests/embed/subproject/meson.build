# A project that carries tjsim. Beside this file go engine.c, host.c and subprojects/tjsim.wrap.
project('carrier', 'c')

executable('engine', 'engine.c', dependencies: dependency('tjsim'))
executable('host', 'host.c', dependencies: dependency('tjsim-lua'))
