/* Between the files of the check at order 1. */
#ifndef TJ_SOLVER_CHECK_LINEAR_H
#define TJ_SOLVER_CHECK_LINEAR_H

#include "solver/check/check.h"

/* The mean of beta over a cell or a triangle. */
typedef struct {
    double xx, yy, xy, mean;
    double spread; /* the share by which its mean exceeds its harmonic mean */
} tj_conduction;

/* At up to four points of a cell's unit square, in one of its triangles if it is cut. */
tj_status tj_check_beta(const tj_solution *solution, int32_t cell, int32_t triangle, int material,
                        const tj_point *units, int count, tj_conduction *c, tj_error *error);

double tj_spread_of_radius(double middle, double width);
void tj_check_imbalance(tj_checker *checker, const tj_patch *patch, tj_check_site site,
                        double volume, double width);

/* whole_cells.c */
tj_status tj_check_run(tj_checker *checker, int row, const tj_cell_run *run, tj_error *error);
tj_status tj_check_whole_cell(tj_checker *checker, const tj_patch *patch, tj_error *error);

/* cut_cells.c: all the leaves outside the runs. */
tj_status tj_check_elements(tj_checker *checker, tj_pool *pool, tj_error *error);

#endif
