/* A bar with one subdomain on each MPI rank, held at one end and pulled against a stop.
 *
 *     make mpi
 *     mpicc mpi_bar.c -I../../include -L../../build -lqpssn-mpi
 *     LD_LIBRARY_PATH=../../build mpirun -n 2 ./a.out
 */
#include <mpi.h>
#include <qpssn.h>
#include <stdio.h>

int main(int argc, char **argv) {
    int rank, size;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);

    /* This rank's one element of a bar of length 1 and stiffness 1, under a force of 2 for each unit of length. */
    const double stiffness[] = {size, -size, -size, size}, load[] = {1.0 / size, 1.0 / size}, one = 1;
    const int64_t numbers[] = {rank, rank + 1}, starts[] = {0, 1}, last = size;
    const qpssn_value K = qpssn_matrix(NULL, 2, 2, stiffness);
    const qpssn_value problem[] = {
        qpssn_typed("K", QPSSN_LIST, 1, &K),
        qpssn_matrix("f", 1, 2, load),
        qpssn_indices("maps", 1, 2, numbers),
        qpssn_number("fixed", 0),
        qpssn_csr("N", 1, size + 1, 1, starts, &last, &one),
        qpssn_number("gap", 0.25),
        qpssn_number("comm", MPI_Comm_c2f(MPI_COMM_WORLD)),
    };

    const qpssn_value *result;
    qpssn_handle *h = qpssn_new(0);
    const qpssn_error error = qpssn_solve_once(h, "feti", 7, problem, &result);
    if (error) {
        fprintf(stderr, "qpssn: %s\n", qpssn_message(h));
    } else if (rank == size - 1) {
        const qpssn_value *subdomains = qpssn_find(result, "subdomain_u")->data;
        const double *u = subdomains[0].data, *normal = qpssn_find(result, "normal")->data;
        printf("%s: the end moves %.4f and the stop carries %.4f\n", (const char *)qpssn_find(result, "status")->data, u[1], normal[0]);
    }
    qpssn_release(result);
    qpssn_free(h);
    MPI_Finalize();
    return error;
}
