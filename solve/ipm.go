package solve

import "qpssn/solve/internal/ipm"

func init() { table = append(table, ipm.IPM) }
