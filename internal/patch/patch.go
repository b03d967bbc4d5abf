// Package patch applies the changes of an Update to a stored problem.
package patch

import "reflect"

// Merge returns base with each nonzero field of changes in place of its own. Slices
// are copied at every depth, so the caller may reuse its arrays.
func Merge[Problem any](base, changes Problem) Problem {
	merged, from := reflect.ValueOf(&base).Elem(), reflect.ValueOf(changes)
	for i := range from.NumField() {
		if field := from.Field(i); !field.IsZero() {
			merged.Field(i).Set(clone(field))
		}
	}
	return base
}

func clone(v reflect.Value) reflect.Value {
	if v.Kind() != reflect.Slice || v.IsNil() {
		return v
	}
	out := reflect.MakeSlice(v.Type(), v.Len(), v.Len())
	reflect.Copy(out, v)
	if v.Type().Elem().Kind() == reflect.Slice {
		for i := range v.Len() {
			out.Index(i).Set(clone(v.Index(i)))
		}
	}
	return out
}
