/* qpssn: contact problems with friction, and the quadratic programs under them.
 *
 * Arguments, options and results all travel as named values, under the names that
 * the manual gives. The life of a solver:
 *
 *     qpssn_value problem[] = {qpssn_csc("A", n, n, count, starts, rows, entries),
 *                              qpssn_vector("b", n, b), qpssn_number("lb", 0)};
 *     qpssn_value options[] = {qpssn_number("tol", 1e-10)};
 *     const qpssn_value *result;
 *
 *     qpssn_handle *h = qpssn_new(0);
 *     if (qpssn_setup(h, "qp", 3, problem) || qpssn_solve(h, 1, options, &result))
 *         puts(qpssn_message(h));
 *     else if (qpssn_status_of(result) == QPSSN_SOLVED)
 *         use(qpssn_find(result, "x")->data);
 *     ...                                  qpssn_update and qpssn_solve again
 *     qpssn_release(result);
 *     qpssn_free(h);
 *
 * Ownership. What you pass in stays yours: it is only read, and only during the call.
 * The one exception is a function among a problem's arguments, which must stay
 * callable until it is replaced or the handle is freed. What comes out through a
 * `const qpssn_value **` is yours until you give it to qpssn_release; it outlives
 * the handle, and is set to NULL on an error.
 *
 * Threads. Any thread may use any handle. A handle runs one call at a time and
 * refuses a second with QPSSN_ERROR_BUSY. Callbacks run on the calling thread; no
 * exception or longjmp may leave one. No function works in a child forked after the
 * library was loaded, except qpssn_version, qpssn_message, qpssn_find and
 * qpssn_status_of.
 */
#ifndef QPSSN_H
#define QPSSN_H

#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#define QPSSN_VERSION "0.1.0"

/* Whether a call worked. A solve that ran but found no solution is QPSSN_OK, and
 * its status says why. */
typedef enum qpssn_error {
    QPSSN_OK = 0,
    QPSSN_ERROR_INPUT = 1,     /* the message names the argument, the entry and the cure */
    QPSSN_ERROR_TOO_LARGE = 2, /* the message states the need and the limit */
    QPSSN_ERROR_CALLBACK = 3,  /* a function of yours ended the call, with no result */
    QPSSN_ERROR_HANDLE = 4,    /* the handle is NULL or has been freed */
    QPSSN_ERROR_BUSY = 5,      /* the handle is in another call */
    QPSSN_ERROR_FORKED = 6,    /* this process is a forked child */
    QPSSN_ERROR_INTERNAL = 7   /* a fault in qpssn: please report it */
} qpssn_error;

/* How a solve ended. A result has the same as text, under "status". */
typedef enum qpssn_status {
    QPSSN_NO_STATUS = 0, /* not the result of a solve */
    QPSSN_SOLVED = 1,
    QPSSN_MAX_ITER = 2,
    QPSSN_TIME_LIMIT = 3,
    QPSSN_CANCELLED = 4,
    QPSSN_STALLED = 5,
    QPSSN_INACCURATE = 6,
    QPSSN_INFEASIBLE = 7,
    QPSSN_UNBOUNDED = 8,
    QPSSN_NOT_CONVEX = 9
} qpssn_status;

/* What a callback is given; valid until it returns. Fields may be added at the end. */
typedef struct qpssn_call {
    void *user;
    /* A function among the arguments (A, friction) reads x and fills y. */
    int64_t size;
    const double *x;
    double *y;
    /* The option "log" gets a line of the table of progress, with its newline. */
    const char *line;
    /* The option "callback" gets the start point and each iterate. */
    int64_t iteration, products;
    double residual, objective, time;
} qpssn_call;

/* Returns 0 to go on. Anything else from an argument's function ends the call with
 * QPSSN_ERROR_CALLBACK; from the options "callback", "log" and "interrupt" it cancels
 * the solve. "interrupt" is asked about every 50 ms, also during a factorization. */
typedef int (*qpssn_callback)(const qpssn_call *call);

/* The type of a value, and the fields that it uses. */
enum {
    QPSSN_NONE = 0,     /* as if left out; in an update, removes the argument */
    QPSSN_REAL = 1,     /* number */
    QPSSN_INTEGER = 2,  /* number */
    QPSSN_BOOLEAN = 3,  /* number, 0 or 1 */
    QPSSN_STRING = 4,   /* data: UTF-8, ending in a zero byte */
    QPSSN_REALS = 5,    /* rank, shape; data: doubles */
    QPSSN_INTEGERS = 6, /* rank, shape; data: integers */
    QPSSN_STRINGS = 7,  /* count; data: pointers to strings */
    QPSSN_CSR = 8,      /* shape, count; outer: shape[0]+1 starts; inner: columns; data: doubles */
    QPSSN_CSC = 9,      /* shape, count; outer: shape[1]+1 starts; inner: rows; data: doubles */
    QPSSN_COO = 10,     /* shape, count; outer: rows; inner: columns; data: doubles */
    QPSSN_FUNCTION = 11, /* function, user; count: the length of x, or 0 to infer it */
    QPSSN_LIST = 12,    /* count; data: values, whose names are not read */
    QPSSN_RECORD = 13   /* count; data: values with names */
};

enum {
    /* On a value: its first index runs fastest, not its last.
     * On a handle: arrays come out that way, and sparse matrices as CSC, not CSR. */
    QPSSN_COLUMN_MAJOR = 1,
    /* On a value: its integers, or outer and inner, are int32_t, not int64_t.
     * What comes out is always int64_t. */
    QPSSN_INT32 = 2,
    /* On a handle: arrays of indices (such as "discs") and positions in messages count
     * from 1. The outer and inner of a sparse matrix always count from 0. */
    QPSSN_FROM_ONE = 4
};

/* A named value. Set the fields that its type does not use to zero, as the
 * functions at the end of this file do. Sparse entries may be unsorted, and repeats
 * add up. An array of indices may hold doubles. */
typedef struct qpssn_value {
    const char *name;
    int32_t type, flags;
    int64_t rank, shape[4];
    int64_t count; /* the length of data; set on all that comes out */
    double number;
    const void *data, *outer, *inner;
    qpssn_callback function;
    void *user;
    int64_t reserved[2];
} qpssn_value;

/* Holds at most one problem, with its factorization and last solution, and the
 * message of the last error. */
typedef struct qpssn_handle qpssn_handle;

/* The version of the library that is loaded. */
const char *qpssn_version(void);

/* flags is 0, or QPSSN_COLUMN_MAJOR and QPSSN_FROM_ONE joined by |. Returns NULL for
 * other flags and in a forked child; qpssn_message(NULL) then says so. */
qpssn_handle *qpssn_new(int32_t flags);

/* Ignores NULL and a handle already freed. A call that is running ends as usual. */
void qpssn_free(qpssn_handle *handle);

/* Explains the handle's last error. Never NULL. The text is the library's: the next
 * error overwrites it, and it goes when the handle is freed. */
const char *qpssn_message(const qpssn_handle *handle);

/* Checks and copies a problem, in place of any that the handle held. kind is "qp",
 * "contact", "contact_dual", "factorization", or another that qpssn_about lists.
 * A "contact_dual" cannot be updated, and some of its checks wait for the solve. */
qpssn_error qpssn_setup(qpssn_handle *handle, const char *kind, int64_t count, const qpssn_value *arguments);

/* Replaces some arguments, and keeps what work it can. An error changes nothing. */
qpssn_error qpssn_update(qpssn_handle *handle, int64_t count, const qpssn_value *changes);

/* Solves the handle's problem, starting from its last solution, and gives a record. */
qpssn_error qpssn_solve(qpssn_handle *handle, int64_t count, const qpssn_value *options, const qpssn_value **result);

/* Sets up and solves a problem, and keeps nothing of it. values holds the arguments
 * and the options together. */
qpssn_error qpssn_solve_once(qpssn_handle *handle, const char *kind, int64_t count, const qpssn_value *values,
                             const qpssn_value **result);

/* Builds a named example, as a record with "kind", "arguments" and what describes
 * it. The arguments' count and data can go straight to qpssn_setup. */
qpssn_error qpssn_example(qpssn_handle *handle, const char *name, int64_t count, const qpssn_value *parameters,
                          const qpssn_value **example);

/* Reads a folder of files named for the arguments, as a record with "kind",
 * "arguments" and "warnings". */
qpssn_error qpssn_load(qpssn_handle *handle, const char *folder, const qpssn_value **problem);

/* Gives a record of names: "methods", "examples", the common "options", and under
 * "kinds" the arguments of each kind of problem. "vectors" and "indices" name the
 * arguments that are vectors, and those that hold indices. */
qpssn_error qpssn_about(qpssn_handle *handle, const qpssn_value **about);

/* Frees a value that came out, with all that it points to. Ignores any other pointer. */
void qpssn_release(const qpssn_value *value);

/* Finds a value in a record by a path such as "x" or "multipliers.lb", or returns NULL. */
const qpssn_value *qpssn_find(const qpssn_value *record, const char *path);

qpssn_status qpssn_status_of(const qpssn_value *result);

/* Values that point to your memory, and copy nothing. */

static inline qpssn_value qpssn_typed(const char *name, int32_t type, int64_t count, const void *data) {
    qpssn_value v;
    memset(&v, 0, sizeof v);
    v.name = name, v.type = type, v.count = count, v.data = data;
    return v;
}

static inline qpssn_value qpssn_number(const char *name, double number) {
    qpssn_value v = qpssn_typed(name, QPSSN_REAL, 0, NULL);
    v.number = number;
    return v;
}

static inline qpssn_value qpssn_string(const char *name, const char *text) {
    return qpssn_typed(name, QPSSN_STRING, 0, text);
}

static inline qpssn_value qpssn_vector(const char *name, int64_t size, const double *entries) {
    qpssn_value v = qpssn_typed(name, QPSSN_REALS, 0, entries);
    v.rank = 1, v.shape[0] = size;
    return v;
}

/* Row after row. */
static inline qpssn_value qpssn_matrix(const char *name, int64_t rows, int64_t cols, const double *entries) {
    qpssn_value v = qpssn_typed(name, QPSSN_REALS, 0, entries);
    v.rank = 2, v.shape[0] = rows, v.shape[1] = cols;
    return v;
}

/* Row after row. */
static inline qpssn_value qpssn_indices(const char *name, int64_t rows, int64_t cols, const int64_t *entries) {
    qpssn_value v = qpssn_typed(name, QPSSN_INTEGERS, 0, entries);
    v.rank = 2, v.shape[0] = rows, v.shape[1] = cols;
    return v;
}

static inline qpssn_value qpssn_csr(const char *name, int64_t rows, int64_t cols, int64_t count,
                                    const int64_t *starts, const int64_t *columns, const double *entries) {
    qpssn_value v = qpssn_typed(name, QPSSN_CSR, count, entries);
    v.rank = 2, v.shape[0] = rows, v.shape[1] = cols, v.outer = starts, v.inner = columns;
    return v;
}

static inline qpssn_value qpssn_csc(const char *name, int64_t rows, int64_t cols, int64_t count,
                                    const int64_t *starts, const int64_t *row_indices, const double *entries) {
    qpssn_value v = qpssn_csr(name, rows, cols, count, starts, row_indices, entries);
    v.type = QPSSN_CSC;
    return v;
}

static inline qpssn_value qpssn_function(const char *name, qpssn_callback function, void *user) {
    qpssn_value v = qpssn_typed(name, QPSSN_FUNCTION, 0, NULL);
    v.function = function, v.user = user;
    return v;
}

#ifdef __cplusplus
}
#endif
#endif
