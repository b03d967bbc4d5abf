package core

// allowance limits the products of a method that a run tries.
type allowance struct {
	run   *Run // nil without a limit
	limit int
}

// TryWithin is Try with a limit on the products, past which the method has stalled.
func (r *Run) TryWithin(method Method, products int) (Status, string) {
	defer func(before allowance) { r.allowance = before }(r.allowance)
	r.allowance = allowance{r, r.products + products}
	return r.Try(method)
}

func (a allowance) spend(products int) {
	if a.run != nil && products > a.limit {
		a.run.GiveUp("%s took too many products", a.run.stage.method.Name)
	}
}
