/* Times one solver of Siconos Numerics on one problem.
 *
 *     siconos SOLVER TOL PROBLEM ANSWER
 *
 * PROBLEM is a series of vectors of doubles, each after its length: (dim), friction, q, and
 * W as (rows, columns), row indices, column indices and values. A global problem has f and M
 * in their places, and then w and H. ANSWER receives the median seconds, the forces and,
 * for a global problem, v. Putting the problem in the solver's storage is not timed. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <FrictionContactProblem.h>
#include <Friction_cst.h>
#include <GlobalFrictionContactProblem.h>
#include <NonSmoothDrivers.h>
#include <NumericsMatrix.h>
#include <SolverOptions.h>
#include <SparseBlockMatrix.h>

typedef struct {
  int size;
  double *at;
} Vector;

typedef struct {
  Vector shape, row, column, value;
} Triplets;

typedef struct {
  const char *name;
  int id;
  NM_types storage;
  int option, setting; /* one of its integer options, if option is not 0 */
  int inner;           /* its inner solver, if not the default */
} Solver;

static const Solver solvers[] = {
    {"nsgs", SICONOS_FRICTION_3D_NSGS, NM_SPARSE_BLOCK},
    {"nsgs-projection", SICONOS_FRICTION_3D_NSGS, NM_SPARSE_BLOCK,
     .inner = SICONOS_FRICTION_3D_ONECONTACT_ProjectionOnCone},
    {"nsgs-newton", SICONOS_FRICTION_3D_NSGS, NM_SPARSE_BLOCK, .inner = SICONOS_FRICTION_3D_ONECONTACT_NSN},
    {"admm", SICONOS_FRICTION_3D_ADMM, NM_SPARSE},
    {"admm-adaptive", SICONOS_FRICTION_3D_ADMM, NM_SPARSE, SICONOS_FRICTION_3D_ADMM_IPARAM_RHO_STRATEGY,
     SICONOS_FRICTION_3D_ADMM_RHO_STRATEGY_SCALED_RESIDUAL_BALANCING},
    {"newton-ac", SICONOS_FRICTION_3D_NSN_AC, NM_SPARSE},
    {"newton-ac-dense", SICONOS_FRICTION_3D_NSN_AC, NM_DENSE},
    {"newton-fb", SICONOS_FRICTION_3D_NSN_FB, NM_SPARSE},
    {"prox", SICONOS_FRICTION_3D_PROX, NM_SPARSE},
    {"nsgs-2d", SICONOS_FRICTION_2D_NSGS, NM_SPARSE_BLOCK},
    {"nsgs-2d-dense", SICONOS_FRICTION_2D_NSGS, NM_DENSE},
    {"cpg-2d", SICONOS_FRICTION_2D_CPG, NM_DENSE},
    {"lemke-2d", SICONOS_FRICTION_2D_LEMKE, NM_DENSE},
    {"global-admm", SICONOS_GLOBAL_FRICTION_3D_ADMM, NM_SPARSE},
    {"global-admm-adaptive", SICONOS_GLOBAL_FRICTION_3D_ADMM, NM_SPARSE, SICONOS_FRICTION_3D_ADMM_IPARAM_RHO_STRATEGY,
     SICONOS_FRICTION_3D_ADMM_RHO_STRATEGY_SCALED_RESIDUAL_BALANCING},
    {"global-admm-norm", SICONOS_GLOBAL_FRICTION_3D_ADMM, NM_SPARSE, SICONOS_FRICTION_3D_ADMM_IPARAM_INITIAL_RHO,
     SICONOS_FRICTION_3D_ADMM_INITIAL_RHO_NORM_INF},
    {"global-newton", SICONOS_GLOBAL_FRICTION_3D_NSN_AC, NM_SPARSE},
};

/* A quick solve is repeated, at most this often and for about this long. */
enum { MOST_RUNS = 100000 };
static const double enough_seconds = 0.04;

static void fail(const char *reason) {
  fprintf(stderr, "siconos: %s\n", reason);
  exit(2);
}

static Vector read_vector(FILE *file) {
  double size;
  if (fread(&size, sizeof size, 1, file) != 1) return (Vector){0};
  Vector v = {(int)size, malloc((size_t)size * sizeof size)};
  if (fread(v.at, sizeof size, v.size, file) != (size_t)v.size) fail("the problem is cut short");
  return v;
}

static Triplets read_triplets(FILE *file) {
  Triplets t;
  t.shape = read_vector(file);
  t.row = read_vector(file);
  t.column = read_vector(file);
  t.value = read_vector(file);
  return t;
}

static NumericsMatrix *stored(Triplets t, NM_types storage, int dim) {
  int rows = t.shape.at[0], columns = t.shape.at[1];
  NumericsMatrix *sparse = NM_create(NM_SPARSE, rows, columns);
  NM_triplet_alloc(sparse, t.value.size);
  for (int k = 0; k < t.value.size; k++) NM_entry(sparse, t.row.at[k], t.column.at[k], t.value.at[k]);
  NM_csc(sparse);
  if (storage == NM_SPARSE) return sparse;
  NumericsMatrix *m = NM_create(storage, rows, columns);
  if (storage == NM_DENSE)
    NM_to_dense(sparse, m);
  else
    SBM_from_csparse(dim, NM_csc(sparse), m->matrix1);
  NM_free(sparse);
  return m;
}

static SolverOptions *options_for(const Solver *solver, double tol) {
  SolverOptions *options = solver_options_create(solver->id);
  if (solver->inner) solver_options_update_internal(options, 0, solver->inner);
  if (solver->option) options->iparam[solver->option] = solver->setting;
  options->dparam[SICONOS_DPARAM_TOL] = tol;
  options->iparam[SICONOS_IPARAM_MAX_ITER] = 10000000; /* the caller limits the time */
  return options;
}

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

static int rising(const void *a, const void *b) {
  double x = *(const double *)a, y = *(const double *)b;
  return (x > y) - (x < y);
}

int main(int argc, char **argv) {
  if (argc != 5) fail("usage: siconos SOLVER TOL PROBLEM ANSWER");
  const Solver *solver = NULL;
  for (size_t k = 0; k < sizeof solvers / sizeof *solvers; k++)
    if (strcmp(solvers[k].name, argv[1]) == 0) solver = &solvers[k];
  FILE *file = fopen(argv[3], "rb");
  if (!solver || !file) fail("no such solver or problem");
  int dim = read_vector(file).at[0];
  Vector friction = read_vector(file), q = read_vector(file);
  Triplets matrix = read_triplets(file);
  Vector w = read_vector(file);
  Triplets h = read_triplets(file);

  int n = dim * friction.size, runs = 0;
  static double seconds[MOST_RUNS];
  double *r = malloc(n * sizeof *r), *u = malloc(n * sizeof *u), *v = malloc(q.size * sizeof *v);
  for (double begun = now(); runs < MOST_RUNS && (runs == 0 || now() - begun < enough_seconds); runs++) {
    memset(r, 0, n * sizeof *r);
    memset(u, 0, n * sizeof *u);
    memset(v, 0, q.size * sizeof *v);
    NumericsMatrix *m = stored(matrix, solver->storage, dim); /* afresh, since it keeps its factors */
    FrictionContactProblem local = {dim, friction.size, m, q.at, friction.at};
    GlobalFrictionContactProblem global = {.dimension = dim, .numberOfContacts = friction.size, .M = m,
                                           .H = w.size ? stored(h, NM_SPARSE, dim) : NULL,
                                           .q = q.at, .b = w.at, .mu = friction.at};
    double start = now();
    SolverOptions *options = options_for(solver, atof(argv[2]));
    if (global.H)
      gfc3d_driver(&global, r, u, v, options);
    else
      (dim == 2 ? fc2d_driver : fc3d_driver)(&local, r, u, options);
    solver_options_delete(options);
    seconds[runs] = now() - start;
    NM_free(m);
  }

  qsort(seconds, runs, sizeof *seconds, rising);
  file = fopen(argv[4], "wb");
  if (!file) fail("cannot write the answer");
  fwrite(&seconds[runs / 2], sizeof *r, 1, file);
  fwrite(r, sizeof *r, n, file);
  fwrite(v, sizeof *v, w.size ? q.size : 0, file);
  return fclose(file);
}
