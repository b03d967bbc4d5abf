/* Solves a built-in example, printing the progress.
 *
 *     cc brick.c $(pkg-config --cflags --libs qpssn) && ./a.out
 */
#include <qpssn.h>
#include <stdio.h>

static int print_line(const qpssn_call *call) {
    fputs(call->line, call->user);
    return 0;
}

int main(void) {
    const qpssn_value size = qpssn_number("size", 4), log = qpssn_function("log", print_line, stderr);
    const qpssn_value *example = NULL, *result = NULL;

    qpssn_handle *h = qpssn_new(0);
    qpssn_error error = qpssn_example(h, "brick", 1, &size, &example);
    if (!error) {
        const qpssn_value *arguments = qpssn_find(example, "arguments");
        error = qpssn_setup(h, qpssn_find(example, "kind")->data, arguments->count, arguments->data);
    }
    if (!error) error = qpssn_solve(h, 1, &log, &result);

    if (error) {
        fprintf(stderr, "qpssn: %s\n", qpssn_message(h));
    } else {
        const qpssn_value *normal = qpssn_find(result, "normal");
        double total = 0;
        for (int64_t i = 0; i < normal->count; i++) total += ((const double *)normal->data)[i];
        printf("%s: the total normal force is %.5f\n", (const char *)qpssn_find(result, "status")->data, total);
    }
    qpssn_release(result);
    qpssn_release(example);
    qpssn_free(h);
    return error;
}
