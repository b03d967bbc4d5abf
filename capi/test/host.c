/* Living in someone else's process: threads, Ctrl-C and memory. */
#define _XOPEN_SOURCE 700
#include "check.h"

#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

/* Bytes of address space (0), or of resident memory (1). */
static double memory(int which) {
    double pages[2];
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file && fscanf(file, "%lf %lf", &pages[0], &pages[1]) == 2 && fclose(file) == 0);
    return pages[which] * sysconf(_SC_PAGESIZE);
}

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + 1e-9 * t.tv_nsec;
}

/* A is *user times the identity, and 0 is a failure. */
static int scale(const qpssn_call *call) {
    const double factor = *(const double *)call->user;
    for (int64_t i = 0; i < call->size; i++) call->y[i] = factor * call->x[i];
    return factor == 0;
}

static void memory_levels_off(void) {
    double b[500], early = 0;
    for (int i = 0; i < 500; i++) b[i] = 1;
    for (int k = 0; k < 10000; k++) {
        double factor = k % 5 ? 2 : 0;
        const qpssn_value *result = NULL, problem[] = {qpssn_function("A", scale, &factor), qpssn_vector("b", 500, b),
                                                       qpssn_number("ub", 0.1), qpssn_number("lb", k % 7 ? 0 : 1)};
        qpssn_handle *h = qpssn_new(0);
        CHECK((qpssn_setup(h, "qp", 4, problem) || qpssn_solve(h, 0, NULL, &result)) == !(k % 5 && k % 7));
        qpssn_release(result);
        qpssn_free(h);
        if (k == 2000) early = memory(1);
    }
    CHECK(memory(1) - early < 8e6); /* a leak of one vector a solve would be four times that */
}

static void *solve_scaled(void *factor) {
    qpssn_handle *h = base_solver(0);
    update(h, qpssn_function("A", scale, factor));
    CHECK(solves_to(h, 1 / *(double *)factor, 1 / *(double *)factor));
    qpssn_free(h);
    return NULL;
}

static void many_threads(void) {
    pthread_t threads[50];
    double factors[50];
    for (int k = 0; k < 50; k++) {
        factors[k] = k + 1;
        CHECK(pthread_create(&threads[k], NULL, solve_scaled, &factors[k]) == 0);
    }
    for (int k = 0; k < 50; k++) CHECK(pthread_join(threads[k], NULL) == 0);
}

static volatile sig_atomic_t pressed;

static void press(int number) { pressed = number; }

static int was_pressed(const qpssn_call *call) { return (void)call, pressed; }

static void *solve_until_pressed(void *h) {
    const qpssn_value *result, options[] = {qpssn_function("interrupt", was_pressed, NULL), qpssn_string("method", "qpc"),
                                            qpssn_number("threads", 1), qpssn_number("time_limit", 20)};
    CHECK(qpssn_solve(h, 4, options, &result) == QPSSN_OK && qpssn_status_of(result) == QPSSN_CANCELLED);
    qpssn_release(result);
    return NULL;
}

/* The brick is stopped while it is factored, and the wire while it iterates. */
static void ctrl_c_with_two_solves_running(void) {
    const struct sigaction action = {.sa_handler = press, .sa_flags = SA_ONSTACK};
    qpssn_handle *handles[] = {qpssn_new(0), qpssn_new(0)};
    pthread_t threads[2];
    set_example(handles[0], "brick", 20);
    set_example(handles[1], "wire", 40000);
    CHECK(sigaction(SIGINT, &action, NULL) == 0);
    for (int k = 0; k < 2; k++) CHECK(pthread_create(&threads[k], NULL, solve_until_pressed, handles[k]) == 0);
    nanosleep(&(struct timespec){.tv_nsec = 300000000}, NULL);
    const double start = now();
    raise(SIGINT);
    for (int k = 0; k < 2; k++) CHECK(pthread_join(threads[k], NULL) == 0);
    CHECK(now() - start < 1);

    for (int k = 0; k < 2; k++) {
        const qpssn_value *result;
        CHECK(qpssn_solve(handles[k], 0, NULL, &result) == QPSSN_OK && qpssn_status_of(result) == QPSSN_SOLVED);
        qpssn_release(result);
        qpssn_free(handles[k]);
    }
}

/* A few random entries a row fill the factor in any order. This comes last, since the cap stays. */
static void a_factor_larger_than_memory(void) {
    enum { size = 100000, count = 4 * size };
    static int64_t rows[count], cols[count];
    static double entries[count];
    for (int k = 0; k < count; k++) {
        rows[k] = k / 4, cols[k] = k % 4 ? rand() % (rows[k] + 1) : rows[k];
        entries[k] = k % 4 ? -1 : 100;
    }
    qpssn_value matrix = qpssn_csr("K", size, size, count, rows, cols, entries);
    matrix.type = QPSSN_COO;
    const rlim_t cap = memory(0) + (1 << 30);
    const qpssn_value *result;
    qpssn_handle *h = qpssn_new(0);
    CHECK(setrlimit(RLIMIT_AS, &(struct rlimit){cap, cap}) == 0);
    CHECK(qpssn_solve_once(h, "factorization", 1, &matrix, &result) == QPSSN_ERROR_TOO_LARGE);
    CHECK(says(h, "needs") && says(h, "limit"));
    qpssn_free(h);
}

int main(void) {
    memory_levels_off();
    many_threads();
    ctrl_c_with_two_solves_running();
    a_factor_larger_than_memory();
    return 0;
}
