// The user's function handles, as the library calls them.
#pragma once

#include <exception>
#include <map>

#include "host.h"
#include "qpssn.h"

// Answers the library's calls for as long as it lives. A function is found by the name
// of its argument, so the gateway keeps no array from one call to the next.
class Callbacks {
public:
    Callbacks() : outer(current) { current = this; }
    ~Callbacks() { current = outer; }
    Callbacks(const Callbacks &) = delete;

    // The value by which the library calls the function of that name. "log" and
    // "interrupt" work without one: they print, and watch for Ctrl-C.
    static qpssn_value value(const std::string &name);

    // Throws what a function threw while the library ran.
    void rethrow() const;

    std::map<std::string, const mxArray *> functions;

private:
    static int answer(const qpssn_call *call) noexcept;
    bool asks_to_stop(const std::string &name, const qpssn_call &call) const;

    static Callbacks *current; // a function may itself call the gateway
    Callbacks *outer;
    std::exception_ptr failure;
};
