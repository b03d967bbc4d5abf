package kernel

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// In all of these n is a positive multiple of eight.

//go:noescape
func dotAVX2(x, y *float64, n int) float64

//go:noescape
func combineAVX2(dst, x, y *float64, n int, alpha float64)

//go:noescape
func hadamardAVX2(dst, x, y *float64, n int) float64

//go:noescape
func stepAVX2(x, r, p, q *float64, n int, alpha float64) float64

//go:noescape
func dotAxpyAVX2(y, a, x *float64, n int, alpha float64) float64

//go:noescape
func clampAVX2(x, lower, upper *float64, n int)

// discsAVX2 returns the number of discs that it projected. It stops before an index
// above last, and before squares that overflow or underflow.
//
//go:noescape
func discsAVX2(x *float64, pairs *int32, radii *float64, n, last int) int
