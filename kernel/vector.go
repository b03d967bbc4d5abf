package kernel

import "math"

// Dot returns xᵀy.
func Dot(x, y []float64) float64 {
	sum := 0.0
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// Norm returns ‖x‖.
func Norm(x []float64) float64 { return math.Sqrt(Dot(x, x)) }

// Axpy adds αx to y.
func Axpy(y []float64, alpha float64, x []float64) {
	for i, v := range x {
		y[i] += alpha * v
	}
}

// Combine sets dst = x + αy. dst may be x or y.
func Combine(dst, x []float64, alpha float64, y []float64) {
	for i, v := range x {
		dst[i] = v + alpha*y[i]
	}
}

// Hadamard sets dst = x∘y, entry by entry, and returns dstᵀy. dst may be x.
func Hadamard(dst, x, y []float64) float64 {
	sum := 0.0
	for i, v := range x {
		dst[i] = v * y[i]
		sum += dst[i] * y[i]
	}
	return sum
}

// StepCG sets x += αp and r −= αq in one pass, and returns rᵀr.
func StepCG(x, r []float64, alpha float64, p, q []float64) float64 {
	sum := 0.0
	for i := range x {
		x[i] += alpha * p[i]
		r[i] -= alpha * q[i]
		sum += r[i] * r[i]
	}
	return sum
}

// Clamp projects x onto the box [lower, upper]. NaN stays NaN.
func Clamp(x, lower, upper []float64) {
	for i, v := range x {
		if v < lower[i] {
			x[i] = lower[i]
		} else if v > upper[i] {
			x[i] = upper[i]
		}
	}
}

// ProjectDiscs projects each pair (x[pairs[2i]], x[pairs[2i+1]]) onto the disc of radius radii[i].
func ProjectDiscs(x []float64, pairs []int32, radii []float64) {
	for i, r := range radii {
		a, b := pairs[2*i], pairs[2*i+1]
		if length := math.Hypot(x[a], x[b]); length > r {
			x[a], x[b] = x[a]/length*r, x[b]/length*r
		}
	}
}
