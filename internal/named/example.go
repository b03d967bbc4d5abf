package named

import (
	"slices"

	"qpssn/model"
	"qpssn/solve"
)

// Example builds an example from named parameters. It returns the fields of
// model.Example, with the "kind" and the "arguments" of its problem.
func Example(name string, parameters Record, base int) (Record, error) {
	numbers := map[string]float64{}
	for _, f := range parameters {
		if isEmpty(f.Value) {
			continue
		}
		x, err := toNumber(f.Name, f.Value)
		if err != nil {
			return nil, err
		}
		numbers[f.Name] = x
	}
	e, err := model.New(name, numbers)
	if err != nil {
		return nil, err
	}
	return append(Encode(e, base), Field{"kind", KindOf(e.Problem)}, Field{"arguments", Arguments(e.Problem, base)}), nil
}

// About lists names: the methods, the examples, the common options, the arguments of
// each kind of problem, and which arguments are vectors and which hold indices.
func About() Record {
	var arguments Record
	var vectors, indices []string
	for _, k := range kinds {
		arguments = append(arguments, Field{k.name, namesOf(k.problem)})
		for _, name := range namesOf(k.problem) {
			if form, _ := FormOf(k.name, name); form.Indices && !slices.Contains(indices, name) {
				indices = append(indices, name)
			} else if form == (Form{Rank: 1}) && !slices.Contains(vectors, name) {
				vectors = append(vectors, name)
			}
		}
	}
	return Record{
		{"methods", solve.Methods()}, {"examples", model.Names()}, {"options", OptionNames()},
		{"kinds", arguments}, {"vectors", vectors}, {"indices", indices},
	}
}
