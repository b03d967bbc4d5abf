/* Presses a node on springs against a floor with friction, in three load steps.
 *
 *     cc contact.c $(pkg-config --cflags --libs qpssn) && ./a.out
 */
#include <math.h>
#include <qpssn.h>
#include <stdio.h>
#include <stdlib.h>

static void check(qpssn_handle *h, qpssn_error error) {
    if (error) {
        fprintf(stderr, "qpssn: %s\n", qpssn_message(h));
        exit(1);
    }
}

int main(void) {
    /* One node with the unknowns (x, y), held by springs of stiffness 100 and 200. */
    const int64_t starts[] = {0, 1, 2}, rows[] = {0, 1};
    const double stiffness[] = {100, 200}, down[] = {0, -1}, along[] = {1, 0};
    double load[] = {0, -30};
    const qpssn_value problem[] = {
        qpssn_csc("K", 2, 2, 2, starts, rows, stiffness),
        qpssn_vector("f", 2, load),
        qpssn_matrix("N", 1, 2, down),
        qpssn_matrix("T", 1, 2, along),
        qpssn_number("gap", 0.1),
        qpssn_number("slip_bound", 5),
    };
    const qpssn_value options[] = {qpssn_number("tol", 1e-10)};

    qpssn_handle *h = qpssn_new(0);
    check(h, qpssn_setup(h, "contact", 6, problem));

    for (load[0] = 3; load[0] <= 9; load[0] += 3) {
        const qpssn_value change = qpssn_vector("f", 2, load), *result;
        check(h, qpssn_update(h, 1, &change));
        check(h, qpssn_solve(h, 1, options, &result));
        if (qpssn_status_of(result) != QPSSN_SOLVED) {
            fprintf(stderr, "not solved: %s\n", (const char *)qpssn_find(result, "message")->data);
            return 1;
        }

        const double *u = qpssn_find(result, "u")->data, *normal = qpssn_find(result, "normal")->data;
        const char *const *state = qpssn_find(result, "state")->data;
        printf("pushed with %g: %s, moved %.3f, normal force %.3f\n", load[0], state[0], fabs(u[0]), normal[0]);
        qpssn_release(result);
    }
    qpssn_free(h);
    return 0;
}
