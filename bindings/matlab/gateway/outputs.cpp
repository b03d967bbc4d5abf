#include "outputs.h"

#include <algorithm>
#include <cctype>

namespace {

template <typename Number> mxArray *to_full(const qpssn_value &value) {
    mwSize shape[4] = {1, 1, 1, 1};
    std::copy_n(value.shape, value.rank, shape);
    mxArray *array = mxCreateNumericArray(std::max<mwSize>(value.rank, 2), shape, mxDOUBLE_CLASS, mxREAL);
    std::copy_n(static_cast<const Number *>(value.data), value.count, mxGetPr(array));
    return array;
}

mxArray *to_sparse(const qpssn_value &value) {
    mxArray *array = mxCreateSparse(value.shape[0], value.shape[1], std::max<int64_t>(value.count, 1), mxREAL);
    const auto *starts = static_cast<const int64_t *>(value.outer), *rows = static_cast<const int64_t *>(value.inner);
    const auto *entries = static_cast<const double *>(value.data);
    mwIndex *kept_starts = mxGetJc(array), *kept_rows = mxGetIr(array), kept = 0;
    double *kept_entries = mxGetPr(array);
    for (int64_t j = 0; j < value.shape[1]; j++) {
        for (int64_t k = starts[j]; k < starts[j + 1]; k++) {
            if (entries[k] == 0) continue; // the host's functions count on none being stored
            kept_rows[kept] = rows[k];
            kept_entries[kept++] = entries[k];
        }
        kept_starts[j + 1] = kept;
    }
    return array;
}

mxArray *to_texts(const qpssn_value &value) {
    mxArray *cell = mxCreateCellMatrix(value.count, 1);
    for (int64_t i = 0; i < value.count; i++)
        mxSetCell(cell, i, mxCreateString(static_cast<const char *const *>(value.data)[i]));
    return cell;
}

mxArray *to_cell(const qpssn_value &value) {
    mxArray *cell = mxCreateCellMatrix(1, value.count);
    for (int64_t i = 0; i < value.count; i++) mxSetCell(cell, i, to_array(static_cast<const qpssn_value *>(value.data)[i]));
    return cell;
}

mxArray *to_struct(const qpssn_value &value) {
    const auto *fields = static_cast<const qpssn_value *>(value.data);
    std::vector<std::string> names(value.count);
    std::vector<const char *> pointers(value.count);
    for (int64_t i = 0; i < value.count; i++) {
        names[i] = fields[i].name;
        std::replace_if(names[i].begin(), names[i].end(), [](unsigned char c) { return !std::isalnum(c); }, '_');
        pointers[i] = names[i].c_str();
    }
    mxArray *record = mxCreateStructMatrix(1, 1, value.count, pointers.data());
    for (int64_t i = 0; i < value.count; i++) mxSetFieldByNumber(record, 0, i, to_array(fields[i]));
    return record;
}

} // namespace

mxArray *to_array(const qpssn_value &value) {
    switch (value.type) {
    case QPSSN_NONE: return mxCreateDoubleMatrix(0, 0, mxREAL);
    case QPSSN_REAL:
    case QPSSN_INTEGER: return mxCreateDoubleScalar(value.number);
    case QPSSN_BOOLEAN: return mxCreateLogicalScalar(value.number != 0);
    case QPSSN_STRING: return mxCreateString(static_cast<const char *>(value.data));
    case QPSSN_REALS: return to_full<double>(value);
    case QPSSN_INTEGERS: return to_full<int64_t>(value);
    case QPSSN_CSC: return to_sparse(value);
    case QPSSN_STRINGS: return to_texts(value);
    case QPSSN_LIST: return to_cell(value);
    case QPSSN_RECORD: return to_struct(value);
    }
    throw Error{"qpssn:library", std::string(value.name) + " has a type that this gateway does not know: run qpssn_build"};
}
