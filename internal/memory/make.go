package memory

import "unsafe"

// Make returns n zeros that start on a cache line and, if they are many, lie on huge pages.
func Make[T any](n int) []T {
	const line = 64
	var zero T
	width := int(unsafe.Sizeof(zero))
	s := make([]T, n+line/width)
	start := unsafe.Pointer(unsafe.SliceData(s))
	if n*width >= 4<<20 {
		preferHugePages(start, n*width)
	}
	skip := int(-uintptr(start)%line) / width
	return s[skip : skip+n : skip+n]
}
