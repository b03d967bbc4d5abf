classdef FetiSolver < qpssn.internal.Reusable
    % QPSSN.FETISOLVER  A problem of QPSSN.FETI, kept with the factorizations of its subdomains.
    %   S = QPSSN.FETISOLVER(K, f, maps, NAME, VALUE, ...) has the methods of QPSSN.SOLVER.
    %
    %   Example:
    %     spring = [1 -1; -1 1];
    %     s = qpssn.FetiSolver({spring, spring}, {[0; 0], [0; 1]}, {[1 2], [2 3]}, 'fixed', 1);
    %     s.update('f', {[0; 0], [0; 2]});
    %     r = s.solve();

    methods

        function self = FetiSolver(varargin)
            self@qpssn.internal.Reusable('feti', {'K', 'f', 'maps'}, varargin);
        end

    end
end
