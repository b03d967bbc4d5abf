#include "host.h"

#include <dlfcn.h>
#include <signal.h>

#ifdef QPSSN_OCTAVE
#include "quit.h"
#endif

Array evaluate(const char *function, std::vector<const mxArray *> arguments, int outputs) {
    mxArray *result = nullptr, **in = const_cast<mxArray **>(arguments.data());
    const int count = static_cast<int>(arguments.size());
#ifdef QPSSN_OCTAVE
    // Octave's trap would replace the user's error with one of its own.
    mexCallMATLAB(outputs, &result, count, in, function);
#else
    if (mxArray *exception = mexCallMATLABWithTrap(outputs, &result, count, in, function)) throw Trapped{exception};
#endif
    return Array(result);
}

void print(const char *line) {
    mexPrintf("%s", line);
#ifdef QPSSN_OCTAVE
    evaluate("fflush", {evaluate("stdout", {}).get()}, 0);
#else
    evaluate("drawnow", {Array(mxCreateString("limitrate")).get()}, 0);
#endif
}

void check_interrupt() {
#ifdef QPSSN_OCTAVE
    octave_quit();
#else
    // MATLAB has no documented way to ask, so do without if this one goes.
    static const auto pending = reinterpret_cast<bool (*)()>(dlsym(RTLD_DEFAULT, "utIsInterruptPending"));
    if (pending && pending()) throw Error{"qpssn:interrupted", "the solve was interrupted"};
#endif
}

void keep_handler_off_go_stacks() {
    struct sigaction action;
    if (sigaction(SIGINT, nullptr, &action) == 0 && !(action.sa_flags & SA_ONSTACK)) {
        action.sa_flags |= SA_ONSTACK;
        sigaction(SIGINT, &action, nullptr);
    }
}
