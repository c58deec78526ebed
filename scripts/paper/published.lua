-- The ten tables of Chen, Hou and Zhang, "A Bilinear Partially Penalized Immersed Finite Element
-- Method for Elliptic Interface Problems with Multi-Domains and Triple-Junction Points".
-- `run` is "interpolant" or the scheme. The interpolant's tables have no maximum.
-- The captions of tables 9 and 10 say 1000000 for the first beta; the text's 100000 is right.
return {
  { table = 1, example = 1, beta = { 10, 1, 100 }, run = "interpolant", rows = {
    { n = 16, l2 = 3.05e-2, h1 = 6.05e-1 },
    { n = 32, l2 = 7.71e-3, h1 = 3.02e-1 },
    { n = 64, l2 = 1.93e-3, h1 = 1.51e-1 },
    { n = 128, l2 = 4.84e-4, h1 = 7.52e-2 },
    { n = 256, l2 = 1.21e-4, h1 = 3.76e-2 },
    { n = 512, l2 = 3.02e-5, h1 = 1.88e-2 },
  } },
  { table = 2, example = 1, beta = { 10, 1, 100 }, run = "symmetric", rows = {
    { n = 16, max = 2.70e-2, l2 = 2.81e-2, h1 = 6.05e-1 },
    { n = 32, max = 6.92e-3, l2 = 7.10e-3, h1 = 3.02e-1 },
    { n = 64, max = 1.75e-3, l2 = 1.78e-3, h1 = 1.51e-1 },
    { n = 128, max = 4.38e-4, l2 = 4.45e-4, h1 = 7.52e-2 },
    { n = 256, max = 1.09e-4, l2 = 1.11e-4, h1 = 3.76e-2 },
    { n = 512, max = 2.74e-5, l2 = 2.78e-5, h1 = 1.88e-2 },
  } },
  { table = 3, example = 1, beta = { 10, 1, 100 }, run = "galerkin", rows = {
    { n = 16, max = 2.79e-2, l2 = 2.83e-2, h1 = 6.08e-1 },
    { n = 32, max = 8.28e-3, l2 = 7.16e-3, h1 = 3.04e-1 },
    { n = 64, max = 2.44e-3, l2 = 1.78e-3, h1 = 1.51e-1 },
    { n = 128, max = 7.61e-4, l2 = 4.46e-4, h1 = 7.55e-2 },
    { n = 256, max = 3.04e-4, l2 = 1.11e-4, h1 = 3.77e-2 },
    -- The order printed beside this maximum, 1.20, shows what was meant.
    { n = 512, max = 1.32e-4, l2 = 2.79e-5, h1 = 1.89e-2, misprinted_max = 1.32e-5 },
  } },
  { table = 4, example = 1, beta = { 100, 10000, 1 }, run = "symmetric", rows = {
    { n = 16, max = 8.87e-3, l2 = 2.81e-2, h1 = 6.44e-1 },
    { n = 32, max = 2.93e-3, l2 = 7.10e-3, h1 = 3.25e-1 },
    { n = 64, max = 7.30e-4, l2 = 1.78e-3, h1 = 1.63e-1 },
    { n = 128, max = 1.81e-4, l2 = 4.45e-4, h1 = 8.16e-2 },
    { n = 256, max = 4.43e-5, l2 = 1.11e-4, h1 = 4.08e-2 },
    { n = 512, max = 1.16e-5, l2 = 2.78e-5, h1 = 2.04e-2 },
  } },
  { table = 5, example = 1, beta = { 100, 10000, 1 }, run = "galerkin", rows = {
    { n = 16, max = 9.27e-3, l2 = 2.80e-2, h1 = 6.43e-1 },
    { n = 32, max = 2.84e-3, l2 = 7.10e-3, h1 = 3.25e-1 },
    { n = 64, max = 8.51e-4, l2 = 1.78e-3, h1 = 1.63e-1 },
    { n = 128, max = 4.54e-4, l2 = 4.45e-4, h1 = 8.16e-2 },
    { n = 256, max = 2.35e-4, l2 = 1.11e-4, h1 = 4.08e-2 },
    { n = 512, max = 1.19e-4, l2 = 2.79e-5, h1 = 2.04e-2 },
  } },
  { table = 6, example = 2, beta = { 10, 1, 100 }, run = "interpolant", rows = {
    { n = 16, l2 = 2.46e-2, h1 = 5.27e-1 },
    { n = 32, l2 = 6.25e-3, h1 = 2.63e-1 },
    { n = 64, l2 = 1.57e-3, h1 = 1.31e-1 },
    { n = 128, l2 = 3.93e-4, h1 = 6.57e-2 },
    { n = 256, l2 = 9.84e-5, h1 = 3.28e-2 },
    { n = 512, l2 = 2.46e-5, h1 = 1.64e-2 },
  } },
  { table = 7, example = 2, beta = { 10, 1, 100 }, run = "symmetric", rows = {
    { n = 16, max = 1.28e-2, l2 = 2.20e-2, h1 = 5.26e-1 },
    { n = 32, max = 3.41e-3, l2 = 5.55e-3, h1 = 2.63e-1 },
    { n = 64, max = 9.33e-4, l2 = 1.39e-3, h1 = 1.31e-1 },
    { n = 128, max = 2.43e-4, l2 = 3.48e-4, h1 = 6.57e-2 },
    { n = 256, max = 5.84e-5, l2 = 8.71e-5, h1 = 3.28e-2 },
    { n = 512, max = 1.47e-5, l2 = 2.18e-5, h1 = 1.64e-2 },
  } },
  { table = 8, example = 2, beta = { 10, 1, 100 }, run = "galerkin", rows = {
    { n = 16, max = 4.75e-2, l2 = 2.38e-2, h1 = 5.42e-1 },
    { n = 32, max = 1.49e-2, l2 = 5.78e-3, h1 = 2.68e-1 },
    { n = 64, max = 4.82e-3, l2 = 1.43e-3, h1 = 1.34e-1 },
    { n = 128, max = 2.09e-3, l2 = 3.56e-4, h1 = 6.70e-2 },
    { n = 256, max = 9.64e-4, l2 = 9.04e-5, h1 = 3.39e-2 },
    { n = 512, max = 4.74e-4, l2 = 2.47e-5, h1 = 1.75e-2 },
  } },
  { table = 9, example = 2, beta = { 100000, 100, 10 }, run = "symmetric", rows = {
    { n = 16, max = 1.42e-2, l2 = 3.29e-3, h1 = 5.77e-2 },
    { n = 32, max = 3.42e-3, l2 = 7.22e-4, h1 = 2.79e-2 },
    { n = 64, max = 1.32e-3, l2 = 2.11e-4, h1 = 1.34e-2 },
    { n = 128, max = 3.06e-4, l2 = 3.60e-5, h1 = 6.03e-3 },
    { n = 256, max = 1.05e-4, l2 = 8.60e-6, h1 = 2.92e-3 },
    { n = 512, max = 2.66e-5, l2 = 2.07e-6, h1 = 1.43e-3 },
  } },
  { table = 10, example = 2, beta = { 100000, 100, 10 }, run = "galerkin", rows = {
    { n = 16, max = 2.84e-3, l2 = 2.07e-3, h1 = 4.59e-2 },
    { n = 32, max = 2.37e-3, l2 = 5.66e-4, h1 = 2.40e-2 },
    { n = 64, max = 1.17e-3, l2 = 1.85e-4, h1 = 1.28e-2 },
    { n = 128, max = 4.60e-4, l2 = 3.77e-5, h1 = 6.23e-3 },
    { n = 256, max = 2.40e-4, l2 = 1.02e-5, h1 = 3.28e-3 },
    { n = 512, max = 1.23e-4, l2 = 3.15e-6, h1 = 1.82e-3 },
  } },
}
