config.set10('TJ_HAVE_PNG', false)
config.set10('TJ_HAVE_TIFF', false)
