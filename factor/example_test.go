package factor_test

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"qpssn/factor"
)

func ExampleNew() {
	f, err := factor.New(mat.NewSymDense(2, []float64{4, 1, 1, 2}))
	if err != nil {
		panic(err)
	}
	x := []float64{7, 7}
	f.Solve(nil, x)
	fmt.Printf("%.3f\n", x)
	// Output: [1.000 3.000]
}
