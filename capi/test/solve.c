/* The forms that only C and MATLAB use, and the callbacks. */
#include "check.h"

static void matrices(void) {
    /* Static, so that writing to them would crash. */
    static const int64_t starts[] = {0, 3, 5}, rows[] = {1, 0, 0, 1, 0};
    static const double repeated[] = {1, 3, 1, 2, 1};
    const int32_t is[] = {0, 0, 1}, js[] = {0, 1, 1};
    const double upper[] = {8, 2, 4}, bound[] = {0.1, 0.1};
    qpssn_handle *h = base_solver(0);

    qpssn_value triplets = qpssn_csr("A", 2, 2, 3, NULL, NULL, upper);
    triplets.type = QPSSN_COO, triplets.flags = QPSSN_INT32, triplets.outer = is, triplets.inner = js;
    update(h, triplets);
    CHECK(solves_to(h, 1 / 14., 3 / 14.));
    update(h, qpssn_csc("A", 2, 2, 5, starts, rows, repeated));
    CHECK(solves_to(h, 1 / 7., 3 / 7.));

    update(h, qpssn_vector("ub", 2, bound));
    CHECK(solves_to(h, 0.1, 0.1));
    update(h, qpssn_vector("ub", 2, (const double[]){INFINITY, 0.1}));
    CHECK(solves_to(h, 0.225, 0.1));
    update(h, qpssn_vector("ub", 2, NULL));
    update(h, qpssn_csr("C", 0, 2, 0, NULL, NULL, NULL));
    CHECK(solves_to(h, 1 / 7., 3 / 7.));
    qpssn_free(h);
}

static void as_matlab_counts(void) {
    const int64_t disc[] = {1, 2}, from_zero[] = {0, 1};
    const double not_finite[] = {1, NAN};
    const qpssn_value good[] = {qpssn_indices("discs", 1, 2, disc), qpssn_number("radii", 0)};
    const qpssn_value bad[] = {qpssn_indices("discs", 1, 2, from_zero), qpssn_vector("b", 2, not_finite)};
    const qpssn_value *example;
    qpssn_handle *h = base_solver(QPSSN_FROM_ONE | QPSSN_COLUMN_MAJOR);
    CHECK(qpssn_update(h, 1, &bad[0]) == QPSSN_ERROR_INPUT && says(h, "discs(1, 1)"));
    CHECK(qpssn_update(h, 1, &bad[1]) == QPSSN_ERROR_INPUT && says(h, "b(2)"));
    CHECK(qpssn_update(h, 2, good) == QPSSN_OK && solves_to(h, 0, 0));

    /* Example 7.1 of Kučera (2008) pairs unknown i with unknown i + 6. */
    CHECK(qpssn_example(h, "discs", 0, NULL, &example) == QPSSN_OK);
    qpssn_free(h);
    const qpssn_value *discs = qpssn_find(example, "arguments.discs");
    CHECK(discs->type == QPSSN_INTEGERS && discs->shape[0] == 6 && discs->shape[1] == 2 && discs->count == 12);
    for (int i = 0; i < 12; i++) CHECK(((const int64_t *)discs->data)[i] == i + 1);
    CHECK(qpssn_find(example, "arguments.A")->type == QPSSN_CSC);
    qpssn_release(example);
}

static int multiply(const qpssn_call *call) {
    call->y[0] = 4 * call->x[0] + call->x[1], call->y[1] = call->x[0] + 2 * call->x[1];
    return *(int *)call->user;
}

static int stop(const qpssn_call *call) { return call->user == (void *)1; }

static void callbacks(void) {
    int failure = 7;
    const qpssn_value *result;
    qpssn_handle *h = base_solver(0);
    update(h, qpssn_function("A", multiply, &failure));
    CHECK(qpssn_solve(h, 0, NULL, &result) == QPSSN_ERROR_CALLBACK && says(h, "returning 7"));
    failure = 0;
    for (int i = 0; i < 2; i++) {
        const qpssn_value option = qpssn_function(i ? "log" : "callback", stop, (void *)1);
        qpssn_handle *other = qpssn_new(0);
        set_example(other, "bearing", 30);
        CHECK(qpssn_solve(other, 1, &option, &result) == QPSSN_OK && qpssn_status_of(result) == QPSSN_CANCELLED);
        qpssn_release(result);
        qpssn_free(other);
    }
    CHECK(solves_to(h, 1 / 7., 3 / 7.));
    qpssn_free(h);
}

int main(void) {
    matrices();
    as_matlab_counts();
    callbacks();
    return 0;
}
