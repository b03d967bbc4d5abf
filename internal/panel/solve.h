// The kernels of the triangular solves with one right-hand side.

TARGET static void NAME(forward)(const double *value, const int32_t *rows, long width, long from, long to, double *x) {
	double *own = x + rows[0];
	for (long top = from; top < to; top += STRIP) {
		const double *strip = value + top * width;
		long depth = MIN(top, width), count = MIN(STRIP, to - top), k = 0;
		VECTOR part[4][PARTS] = {0};
		for (; k + 4 <= depth; k += 4) {
			UNROLL for (int u = 0; u < 4; u++) {
				__builtin_prefetch(strip + (k + u + 64) * STRIP);
				UNROLL for (int v = 0; v < PARTS; v++) part[u][v] += AT(strip + (k + u) * STRIP + v * LANES) * own[k + u];
			}
		}
		for (; k < depth; k++) {
			UNROLL for (int v = 0; v < PARTS; v++) part[0][v] += AT(strip + k * STRIP + v * LANES) * own[k];
		}
		double sum[STRIP];
		UNROLL for (int v = 0; v < PARTS; v++) AT(sum + v * LANES) = (part[0][v] + part[1][v]) + (part[2][v] + part[3][v]);
		long i = 0;
		for (; k < width && i < count; k++, i++) {
			double solved = own[k] = (own[k] - sum[i]) * strip[k * STRIP + i];
			UNROLL for (int v = 0; v < STRIP; v += LANES) AT(sum + v) += AT(strip + k * STRIP + v) * solved;
		}
		for (; i < count; i++) x[rows[top + i]] -= sum[i];
	}
}

TARGET INLINE double NAME(total)(VECTOR x) {
#if LANES == 8
	return _mm512_reduce_add_pd(x);
#else
	double sum = 0;
	UNROLL for (int i = 0; i < LANES; i++) sum += x[i];
	return sum;
#endif
}

// Adds to sums[k] the products of column k of a strip with known. It goes down
// through memory, as the whole backward solve does.
TARGET INLINE void NAME(gather_strip)(VECTOR *sums, const double *strip, const double *known, long depth) {
	VECTOR x[PARTS];
	UNROLL for (int v = 0; v < PARTS; v++) x[v] = AT(known + v * LANES);
	for (long k = depth - 1; k >= 0; k--) {
		__builtin_prefetch(strip + (k - 64) * STRIP);
		UNROLL for (int v = 0; v < PARTS; v++) sums[k] += AT(strip + k * STRIP + v * LANES) * x[v];
	}
}

TARGET static void NAME(backward)(const double *value, const int32_t *rows, long width, long from, long to, double *own,
                                  const double *x) {
	VECTOR sums[MAX_WIDTH] __attribute__((aligned(64)));
	for (long k = 0; k < width; k++) sums[k] = (VECTOR){0};
	for (long top = (to - 1) / STRIP * STRIP; top >= from; top -= STRIP) {
		const double *strip = value + top * width;
		long count = MIN(STRIP, to - top), columns = MAX(0, MIN(STRIP, width - top));
		double known[STRIP] = {0};
		if (columns == 0 && count == STRIP) {
			UNROLL for (int i = 0; i < STRIP; i++) known[i] = x[rows[top + i]];
		} else {
			for (long i = columns; i < count; i++) known[i] = x[rows[top + i]];
		}
		for (long j = columns - 1; j >= 0; j--) {
			const double *column = strip + (top + j) * STRIP;
			double rest = own[top + j] - NAME(total)(sums[top + j]);
			for (long i = count - 1; i > j; i--) rest -= column[i] * known[i];
			own[top + j] = known[j] = rest * column[j];
		}
		NAME(gather_strip)(sums, strip, known, MIN(top, width));
	}
	if (from > 0)
		for (long k = 0; k < width; k++) own[k] -= NAME(total)(sums[k]);
}
