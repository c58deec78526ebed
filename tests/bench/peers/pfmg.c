/* pfmg N BETA1 BETA2 BETA3 SWEEPS: hypre's CG with PFMG, to 1e-8, on bilinear elements with Example
 * 2's materials taken at the cells' centres, a unit source, and zero on the walls. */
#include <HYPRE_struct_ls.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#include "../support/seconds.h"

enum { ENTRIES = 5 }; /* the matrix is symmetric, so hypre keeps half of each row */
static HYPRE_Int offsets[ENTRIES][2] = {{0, 0}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}};

typedef struct {
    int n;
    double beta[3];
    HYPRE_StructGrid grid;
} problem;

/* Of the cell to the north-east of node (i, j). */
static double beta(const problem *p, int i, int j)
{
    double x = (2 * i + 1.0) / p->n - 1, y = (2 * j + 1.0) / p->n - 1;
    return p->beta[x * x + y * y < 0.25 ? 0 : 3 * x > 4 * y ? 1 : 2];
}

static void fill_row(const problem *p, int i, int j, double *row)
{
    double north_west = beta(p, i - 1, j), south_west = beta(p, i - 1, j - 1);
    double south_east = beta(p, i, j - 1);
    row[0] = (beta(p, i, j) + north_west + south_west + south_east) * 2 / 3;
    row[1] = i > 1 ? -(north_west + south_west) / 6 : 0;
    row[2] = i > 1 && j > 1 ? -south_west / 3 : 0;
    row[3] = j > 1 ? -(south_west + south_east) / 6 : 0;
    row[4] = i < p->n - 1 && j > 1 ? -south_east / 3 : 0;
}

static HYPRE_StructMatrix assemble(const problem *p, double *line)
{
    HYPRE_StructStencil stencil;
    HYPRE_StructMatrix matrix;
    HYPRE_Int entries[ENTRIES];
    HYPRE_StructStencilCreate(2, ENTRIES, &stencil);
    for (int k = 0; k < ENTRIES; k++) {
        entries[k] = k;
        HYPRE_StructStencilSetElement(stencil, k, offsets[k]);
    }
    HYPRE_StructMatrixCreate(MPI_COMM_SELF, p->grid, stencil, &matrix);
    HYPRE_StructMatrixSetSymmetric(matrix, 1);
    HYPRE_StructMatrixInitialize(matrix);
    for (int j = 1; j < p->n; j++) {
        for (int i = 1; i < p->n; i++)
            fill_row(p, i, j, line + ENTRIES * (i - 1));
        HYPRE_StructMatrixSetBoxValues(matrix, (HYPRE_Int[]){1, j}, (HYPRE_Int[]){p->n - 1, j},
                                       ENTRIES, entries, line);
    }
    HYPRE_StructMatrixAssemble(matrix);
    return matrix;
}

static HYPRE_StructVector constant(const problem *p, double value)
{
    HYPRE_StructVector vector;
    HYPRE_StructVectorCreate(MPI_COMM_SELF, p->grid, &vector);
    HYPRE_StructVectorInitialize(vector);
    HYPRE_StructVectorSetConstantValues(vector, value);
    HYPRE_StructVectorAssemble(vector);
    return vector;
}

static void solve(HYPRE_StructMatrix matrix, HYPRE_StructVector b, HYPRE_StructVector u, int sweeps)
{
    HYPRE_StructSolver cg, pfmg;
    HYPRE_Int iterations = 0;
    double start = seconds();
    HYPRE_StructPFMGCreate(MPI_COMM_SELF, &pfmg);
    HYPRE_StructPFMGSetMaxIter(pfmg, 1);
    HYPRE_StructPFMGSetTol(pfmg, 0);
    HYPRE_StructPFMGSetZeroGuess(pfmg);
    HYPRE_StructPFMGSetNumPreRelax(pfmg, sweeps);
    HYPRE_StructPFMGSetNumPostRelax(pfmg, sweeps);
    HYPRE_StructPCGCreate(MPI_COMM_SELF, &cg);
    HYPRE_StructPCGSetTol(cg, 1e-8); /* of the preconditioned residual, as tjsim's */
    HYPRE_StructPCGSetPrecond(cg, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, pfmg);
    HYPRE_StructPCGSetup(cg, matrix, b, u);
    HYPRE_StructPCGSolve(cg, matrix, b, u);
    HYPRE_StructPCGGetNumIterations(cg, &iterations);
    printf("solve=%.4f iterations=%d\n", seconds() - start, (int)iterations);
}

static double sum(const problem *p, HYPRE_StructVector u, double *line)
{
    double total = 0;
    for (int j = 1; j < p->n; j++) {
        HYPRE_StructVectorGetBoxValues(u, (HYPRE_Int[]){1, j}, (HYPRE_Int[]){p->n - 1, j}, line);
        for (int i = 0; i < p->n - 1; i++)
            total += line[i];
    }
    return total;
}

int main(int argc, char **argv)
{
    if (argc != 6)
        return 2;
    problem p = {.n = (int)strtol(argv[1], NULL, 10)};
    for (int k = 0; k < 3; k++)
        p.beta[k] = strtod(argv[2 + k], NULL);
    double cell = 4.0 / p.n / p.n, *line = calloc((size_t)ENTRIES * p.n, sizeof *line);
    if (!line)
        return 1;
    MPI_Init(&argc, &argv);
    HYPRE_Init();
    HYPRE_StructGridCreate(MPI_COMM_SELF, 2, &p.grid);
    HYPRE_StructGridSetExtents(p.grid, (HYPRE_Int[]){1, 1}, (HYPRE_Int[]){p.n - 1, p.n - 1});
    HYPRE_StructGridAssemble(p.grid);
    HYPRE_StructVector u = constant(&p, 0);
    solve(assemble(&p, line), constant(&p, cell), u, (int)strtol(argv[5], NULL, 10));
    printf("answer=%.12g\n", cell * sum(&p, u, line));
    free(line);
    return MPI_Finalize();
}
