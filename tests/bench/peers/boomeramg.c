/* boomeramg MATRIX RIGHT-HAND-SIDE: hypre's CG with BoomerAMG, to 1e-8, in each of three settings,
 * on a system in Matrix Market files. The answer is b . u. */
#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <mpi.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../support/seconds.h"

enum { LINE = 1024, RUNS = 2 };

static void *need(void *pointer)
{
    if (!pointer) {
        fputs("boomeramg: a file is missing or short, or memory ran out\n", stderr);
        exit(1);
    }
    return pointer;
}

/* Leaves the line of sizes in `line`. */
static FILE *open_market(const char *path, char line[LINE], bool *symmetric)
{
    FILE *file = need(fopen(path, "r"));
    *symmetric = strstr(need(fgets(line, LINE, file)), "symmetric");
    while (line[0] == '%')
        need(fgets(line, LINE, file));
    return file;
}

static void add(HYPRE_IJMatrix matrix, HYPRE_BigInt row, HYPRE_BigInt column, double value)
{
    HYPRE_IJMatrixAddToValues(matrix, 1, &(HYPRE_Int){1}, &row, &column, &value);
}

static HYPRE_ParCSRMatrix read_matrix(const char *path, HYPRE_Int *size)
{
    char line[LINE], *rest = NULL;
    bool symmetric = false;
    FILE *file = open_market(path, line, &symmetric);
    HYPRE_IJMatrix matrix;
    void *object = NULL;
    *size = (HYPRE_Int)strtol(line, NULL, 10);
    HYPRE_IJMatrixCreate(MPI_COMM_SELF, 0, *size - 1, 0, *size - 1, &matrix);
    HYPRE_IJMatrixSetObjectType(matrix, HYPRE_PARCSR);
    HYPRE_IJMatrixInitialize(matrix);
    while (fgets(line, LINE, file)) {
        HYPRE_BigInt i = (HYPRE_BigInt)strtol(line, &rest, 10) - 1;
        HYPRE_BigInt j = (HYPRE_BigInt)strtol(rest, &rest, 10) - 1;
        double value = strtod(rest, NULL);
        add(matrix, i, j, value);
        if (symmetric && i != j)
            add(matrix, j, i, value);
    }
    fclose(file);
    HYPRE_IJMatrixAssemble(matrix);
    HYPRE_IJMatrixGetObject(matrix, &object);
    return object;
}

static HYPRE_ParVector read_vector(const char *path, HYPRE_Int size)
{
    char line[LINE];
    bool symmetric = false;
    FILE *file = open_market(path, line, &symmetric);
    HYPRE_IJVector vector;
    void *object = NULL;
    HYPRE_IJVectorCreate(MPI_COMM_SELF, 0, size - 1, &vector);
    HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(vector);
    for (HYPRE_BigInt i = 0; i < size; i++)
        HYPRE_IJVectorSetValues(vector, 1, &i,
                                &(double){strtod(need(fgets(line, LINE, file)), NULL)});
    fclose(file);
    HYPRE_IJVectorAssemble(vector);
    HYPRE_IJVectorGetObject(vector, &object);
    return object;
}

/* Returns the seconds that it took. */
static double solve(const char *setting, HYPRE_ParCSRMatrix a, HYPRE_ParVector b, HYPRE_ParVector u,
                    HYPRE_Int *iterations)
{
    HYPRE_Solver cg, amg;
    HYPRE_ParVectorSetConstantValues(u, 0);
    double start = seconds();
    HYPRE_BoomerAMGCreate(&amg);
    HYPRE_BoomerAMGSetMaxIter(amg, 1);
    HYPRE_BoomerAMGSetTol(amg, 0);
    HYPRE_BoomerAMGSetAggNumLevels(amg, strcmp(setting, "aggressive") == 0);
    if (strcmp(setting, "classical") == 0)
        HYPRE_BoomerAMGSetOldDefault(amg);
    HYPRE_ParCSRPCGCreate(MPI_COMM_SELF, &cg);
    HYPRE_ParCSRPCGSetTol(cg, 1e-8); /* of the preconditioned residual, as tjsim's */
    HYPRE_ParCSRPCGSetPrecond(cg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, amg);
    HYPRE_ParCSRPCGSetup(cg, a, b, u);
    HYPRE_ParCSRPCGSolve(cg, a, b, u);
    double taken = seconds() - start;
    HYPRE_ParCSRPCGGetNumIterations(cg, iterations);
    HYPRE_ParCSRPCGDestroy(cg);
    HYPRE_BoomerAMGDestroy(amg);
    return taken;
}

int main(int argc, char **argv)
{
    static const char *const settings[] = {"default", "aggressive", "classical"};
    if (argc != 3)
        return 2;
    MPI_Init(&argc, &argv);
    HYPRE_Init();
    HYPRE_Int size = 0, iterations = 0;
    HYPRE_ParCSRMatrix a = read_matrix(argv[1], &size);
    HYPRE_ParVector b = read_vector(argv[2], size), u = read_vector(argv[2], size);
    for (size_t k = 0; k < sizeof settings / sizeof *settings; k++) {
        const char *name = settings[k];
        double best = 0, answer = 0;
        for (int run = 0; run < RUNS; run++) {
            double taken = solve(name, a, b, u, &iterations);
            best = run == 0 || taken < best ? taken : best;
        }
        HYPRE_ParVectorInnerProd(b, u, &answer);
        printf("%s_solve=%.4f %s_iterations=%d %s_answer=%.12g\n", name, best, name,
               (int)iterations, name, answer);
    }
    return MPI_Finalize();
}
