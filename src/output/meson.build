config.set10('TJ_HAVE_CAIRO', false)
