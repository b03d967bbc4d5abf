// Compiles the kernels once for each instruction set, and chooses among them.
#include "kernels.h"

#include <string.h>

enum { STRIP = 8, MAX_WIDTH = 128, GROUP = 3 };

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

// A tile of a product is GROUP vectors of LANES doubles by COLUMNS, all in registers.
#define NAME(f) f##_baseline
#define TARGET
#define LANES 2
#define COLUMNS 4
#include "instance.h"

#ifdef __x86_64__
#include <immintrin.h>

#define NAME(f) f##_avx2
#define TARGET __attribute__((target("avx2,fma")))
#define LANES 4
#define COLUMNS 4
#include "instance.h"

#define NAME(f) f##_avx512
#define TARGET __attribute__((target("avx512f,avx2,fma")))
#define LANES 8
#define COLUMNS 8
#include "instance.h"

#define CHOOSE(f) (level == PANEL_AVX512 ? f##_avx512 : level == PANEL_AVX2 ? f##_avx2 : f##_baseline)

int panel_level(void) {
	__builtin_cpu_init();
	if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return PANEL_BASELINE;
	return __builtin_cpu_supports("avx512f") ? PANEL_AVX512 : PANEL_AVX2;
}
#else
#define CHOOSE(f) f##_baseline

int panel_level(void) { return PANEL_BASELINE; }
#endif

void panel_update(int level, double *target, long target_width, const double *source, const double *sign,
                  const int32_t *rows, long width, long height, long first, long last, const int32_t *place) {
	CHOOSE(update)(target, target_width, source, sign, rows, width, height, first, last, place);
}

void panel_eliminate(int level, double *value, const double *sign, long width, long from, long to) {
	CHOOSE(eliminate)(value, sign, width, from, to);
}

void panel_forward(int level, const double *value, const int32_t *rows, long width, long from, long to, double *x) {
	CHOOSE(forward)(value, rows, width, from, to, x);
}

void panel_backward(int level, const double *value, const int32_t *rows, long width, long from, long to, double *own,
                    const double *x) {
	CHOOSE(backward)(value, rows, width, from, to, own, x);
}
