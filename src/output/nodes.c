#include "output/nodes.h"

#include <math.h>

#include "output/text.h"
#include "solution/view.h"

typedef struct {
    int material; /* TJ_ANY inside a hole */
    double u;
} node_value;

typedef struct writer {
    const tj_solution *solution;
    const tj_interface *interface;
    void (*write_row)(const struct writer *out, tj_file *file, int r, int j);
    tj_numeral *abscissae; /* formatted once for all rows */
} writer;

/* Takes a cell's corner if it has an earlier material there, as a probe would. */
static void consider_corner(const writer *out, int32_t cell, int corner, node_value *value)
{
    const tj_interface *interface = out->interface;
    const tj_cut *cut = tj_interface_cut(interface, cell);
    for (int32_t t = 0; t < (cut ? cut->triangle_count : 1); t++) {
        int material = cut ? cut->materials[cut->triangles[t].piece] : interface->labels[cell];
        if ((value->material != TJ_ANY && material >= value->material) ||
            tj_is_hole(interface->problem, material))
            continue;
        const int32_t *vertex = cut ? cut->triangles[t].vertex : NULL;
        if (vertex && vertex[0] != corner && vertex[1] != corner && vertex[2] != corner)
            continue;
        tj_sample sample;
        if (tj_view_is_plain(out->solution, cell))
            sample.u = tj_view_nodes(out->solution)[tj_grid_node(&interface->grid, cell, corner)];
        else
            tj_view_sample_in(out->solution, cell, t, tj_interface_vertex(interface, cell, corner),
                              &sample);
        *value = (node_value){material, sample.u};
    }
}

/* Node i of local row r, which is the mesh's row j. */
static node_value value_at(const writer *out, int i, int r, int j)
{
    const tj_mesh *mesh = out->interface->mesh;
    node_value value = {TJ_ANY, NAN};
    for (int corner = 0; corner < 4; corner++) {
        int left = corner == 1 || corner == 2, down = corner >= 2;
        if (i - left >= 0 && i - left < mesh->nx && j - down >= 0 && j - down < mesh->ny)
            consider_corner(out, (r - down) * mesh->nx + i - left, corner, &value);
    }
    return value;
}

/* A rank writes the nodes below its cells, and the last also those along the top. */
static tj_status write_share(tj_file *file, void *context)
{
    const writer *out = context;
    const tj_grid *grid = &out->interface->grid;
    for (int r = grid->own_from; r < grid->own_to; r++) {
        TJ_TRY(tj_file_progress(file, (double)r / grid->rows));
        out->write_row(out, file, r, grid->row[r]);
        if (grid->row[r] + 1 == grid->mesh->ny)
            out->write_row(out, file, r + 1, grid->mesh->ny);
    }
    return TJ_OK;
}

static void write_csv_row(const writer *out, tj_file *file, int r, int j)
{
    tj_numeral y = tj_exact_numeral(tj_mesh_y(out->interface->mesh, j));
    for (int i = 0; i <= out->interface->mesh->nx; i++) {
        node_value value = value_at(out, i, r, j);
        tj_file_print(file, "%s,%s,%.17g,%d\n", out->abscissae[i].text, y.text, value.u,
                      value.material + 1);
    }
}

tj_status tj_write_csv(tj_batch *batch, const tj_solution *solution, const char *path)
{
    writer out = {solution, tj_space_interface(tj_solution_space(solution)), write_csv_row, NULL};
    const tj_mesh *mesh = out.interface->mesh;
    out.abscissae = TJ_ARRAY(&batch->pool, tj_numeral, mesh->nx + 1);
    for (int i = 0; out.abscissae && i <= mesh->nx; i++)
        out.abscissae[i] = tj_exact_numeral(tj_mesh_x(mesh, i));
    TJ_TRY(tj_agree(&batch->task, out.abscissae ? TJ_OK : tj_no_memory(batch->task.error)));
    tj_file *file = NULL;
    TJ_TRY(tj_batch_open(batch, path, &file));
    tj_file_text(file, "x,y,u,material\n");
    return tj_file_in_turn(file, write_share, &out);
}

static void write_npy_row(const writer *out, tj_file *file, int r, int j)
{
    for (int i = 0; i <= out->interface->mesh->nx; i++) {
        double u = value_at(out, i, r, j).u;
        tj_file_put(file, &u, sizeof u);
    }
}

/* Version 1.0 of the format, padded so that the data are aligned. */
static void write_npy_header(tj_file *file, const tj_mesh *mesh)
{
    enum { PREAMBLE = 10, HEADER = 128 - PREAMBLE };
    const unsigned char preamble[PREAMBLE] = {0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, HEADER, 0};
    char header[HEADER];
    tj_format(header, sizeof header, "{'descr': '%cf8', 'fortran_order': False, 'shape': (%d, %d)}",
              __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? '>' : '<', mesh->ny + 1, mesh->nx + 1);
    tj_file_put(file, preamble, sizeof preamble);
    tj_file_print(file, "%-*s\n", HEADER - 1, header);
}

tj_status tj_write_npy(tj_batch *batch, const tj_solution *solution, const char *path)
{
    writer out = {solution, tj_space_interface(tj_solution_space(solution)), write_npy_row, NULL};
    tj_file *file = NULL;
    TJ_TRY(tj_batch_open(batch, path, &file));
    write_npy_header(file, out.interface->mesh);
    return tj_file_in_turn(file, write_share, &out);
}
