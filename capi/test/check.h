/* What the C tests share. The base problem has the solution (1/7, 3/7). */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <qpssn.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition)                                                      \
    do {                                                                      \
        if (!(condition)) {                                                   \
            fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition); \
            exit(1);                                                          \
        }                                                                     \
    } while (0)

static const double base_a[] = {4, 1, 1, 2}, base_b[] = {1, 1};

static inline qpssn_handle *base_solver(int32_t flags) {
    const qpssn_value problem[] = {qpssn_matrix("A", 2, 2, base_a), qpssn_vector("b", 2, base_b)};
    qpssn_handle *h = qpssn_new(flags);
    CHECK(qpssn_setup(h, "qp", 2, problem) == QPSSN_OK);
    return h;
}

static inline int solves_to(qpssn_handle *h, double x0, double x1) {
    const qpssn_value *result;
    if (qpssn_solve(h, 0, NULL, &result)) return 0;
    const double *x = qpssn_find(result, "x")->data;
    int right = qpssn_status_of(result) == QPSSN_SOLVED && fabs(x[0] - x0) + fabs(x[1] - x1) < 1e-7;
    qpssn_release(result);
    return right;
}

/* Gives the handle a built-in example. */
static inline void set_example(qpssn_handle *h, const char *name, double size) {
    const qpssn_value parameter = qpssn_number("size", size), *example;
    CHECK(qpssn_example(h, name, 1, &parameter, &example) == QPSSN_OK);
    const qpssn_value *arguments = qpssn_find(example, "arguments");
    CHECK(qpssn_setup(h, qpssn_find(example, "kind")->data, arguments->count, arguments->data) == QPSSN_OK);
    qpssn_release(example);
}

static inline void update(qpssn_handle *h, qpssn_value change) { CHECK(qpssn_update(h, 1, &change) == QPSSN_OK); }

static inline int says(qpssn_handle *h, const char *text) { return strstr(qpssn_message(h), text) != NULL; }
