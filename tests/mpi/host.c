/* A host that splits its processes into two groups, each of which solves a problem of its own. */
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <tjsim/tjsim.h>

/* Across a unit square with a unit drop, the flow is beta. */
static tj_status find_flow(tj_communicator *communicator, double beta, double *flow,
                           tj_error *error)
{
    tj_material material = {0};
    tj_condition cold = {.kind = TJ_VALUE}, hot = {.kind = TJ_VALUE};
    tj_problem_spec spec = {.box = {0, 1, 0, 1},
                            .materials = &material,
                            .material_count = 1,
                            .sides = {[TJ_LEFT] = {&cold, 1}, [TJ_RIGHT] = {&hot, 1}}};
    tj_options options = {.n = {.n = 40}, .communicator = communicator};
    tj_problem *problem = NULL;
    tj_solution *u = NULL;
    bool failed =
        tj_field_constant(beta, &material.beta, error) || tj_field_constant(0, &cold.data, error) ||
        tj_field_constant(1, &hot.data, error) || tj_problem_new(&spec, &problem, error) ||
        tj_solve(problem, &options, &u, error) ||
        tj_solution_flow(u, (tj_place){.kind = TJ_PLACE_SIDE, .index = TJ_RIGHT}, flow, error);
    tj_solution_release(u);
    tj_problem_release(problem);
    tj_field_release(material.beta);
    tj_field_release(cold.data);
    tj_field_release(hot.data);
    return failed ? error->status : TJ_OK;
}

static const char *run(tj_error *error)
{
    int rank = 0, size = 0, finalised = 0;
    double flow = 0;
    MPI_Comm group = MPI_COMM_NULL;
    tj_communicator *communicator = NULL;
    if (tj_communicator_from_mpi(&group, &communicator, error) != TJ_ERROR_INPUT)
        return "MPI_COMM_NULL was accepted";
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &group);
    MPI_Comm_size(group, &size);
    tj_status status = tj_communicator_from_mpi(&group, &communicator, error);
    MPI_Comm_free(&group);
    if (status != TJ_OK || find_flow(communicator, 2 + rank % 2, &flow, error) != TJ_OK)
        return error->message;
    if (tj_communicator_size(communicator) != size || fabs(flow - (2 + rank % 2)) > 1e-6)
        return "the groups did not keep apart";
    tj_communicator_release(communicator);
    MPI_Finalized(&finalised);
    return finalised ? "the host's MPI was finalised" : NULL;
}

int main(int argc, char **argv)
{
    tj_error error;
    MPI_Init(&argc, &argv);
    const char *failure = run(&error);
    if (failure) {
        fprintf(stderr, "%s\n", failure);
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
    return MPI_Finalize();
}
