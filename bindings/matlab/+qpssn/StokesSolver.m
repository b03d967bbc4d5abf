classdef StokesSolver < qpssn.internal.Reusable
    % QPSSN.STOKESSOLVER  A problem of QPSSN.STOKES, kept with the factorization of A.
    %   S = QPSSN.STOKESSOLVER(A, B, f, N, T, NAME, VALUE, ...) has the methods of QPSSN.SOLVER.
    %
    %   Example:
    %     s = qpssn.StokesSolver(eye(3), [0 0 1], [3; 1; 2], [0 1 0], [1 0 0], 'slip_bound', 1);
    %     s.update('slip_bound', 4);
    %     r = s.solve();

    methods

        function self = StokesSolver(varargin)
            self@qpssn.internal.Reusable('stokes', {'A', 'B', 'f', 'N', 'T'}, varargin);
        end

    end
end
