/* One solution to a file, in the format that its name asks for. */
#include <tjsim/output.h>

#include "output/nodes.h"
#include "output/path.h"
#include "output/vtk.h"
#include "solution/view.h"

tj_status tj_solution_write(const tj_solution *solution, const char *path, tj_error *error)
{
    static const char *const extensions[] = {".vtu", ".pvtu", ".csv", ".npy", NULL};
    static tj_status (*const writers[])(tj_batch *, const tj_solution *, const char *) = {
        tj_write_vtu, tj_write_pvtu, tj_write_csv, tj_write_npy};
    if (!solution)
        return tj_fail(error, TJ_ERROR_INPUT, "there is no solution to write");
    int format = 0;
    TJ_TRY(tj_path_format(path, extensions, "a solution", &format, error));
    tj_batch batch = {.task = tj_solution_task(solution, error)};
    return tj_batch_finish(&batch, writers[format](&batch, solution, path));
}
