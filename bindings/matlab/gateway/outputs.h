// From the library's values to the host's arrays.
#pragma once

#include "host.h"
#include "qpssn.h"

// Copies a value. Records become structs, lists cells, vectors columns and integers doubles.
mxArray *to_array(const qpssn_value &value);
