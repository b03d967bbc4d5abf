// The yardsticks of the benchmarks. CHOLMOD's supernodal module is under the GPL,
// so this is never part of the library.
#include <cblas.h>
#include <cholmod.h>
#include <string.h>

// Overwrites x with K⁻¹x, for the lower triangle of K in compressed columns, and
// returns the flops, or −1 on failure. With x null it only analyses.
double peer_cholmod(int n, int *start, int *index, double *value, int use_metis, double *x) {
	cholmod_common common;
	cholmod_start(&common);
	common.nmethods = 1;
	common.method[0].ordering = use_metis ? CHOLMOD_METIS : CHOLMOD_AMD;
	cholmod_sparse k = {.nrow = n, .ncol = n, .nzmax = start[n], .p = start, .i = index, .x = value, .stype = -1,
	                    .itype = CHOLMOD_INT, .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE, .sorted = 1, .packed = 1};
	cholmod_dense b = {.nrow = n, .ncol = 1, .nzmax = n, .d = n, .x = x, .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE};
	cholmod_factor *factor = cholmod_analyze(&k, &common);
	if (factor && x && cholmod_factorize(&k, factor, &common)) {
		cholmod_dense *solution = cholmod_solve(CHOLMOD_A, factor, &b, &common);
		if (solution) memcpy(x, solution->x, n * sizeof *x);
	}
	// Nothing is freed: the process is about to end, and freeing is no part of the time.
	return common.status == CHOLMOD_OK ? common.fl : -1;
}

void peer_dgemm(int n, const double *a, const double *b, double *c) {
	cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, n, n, n, 1, a, n, b, n, 0, c, n);
}
