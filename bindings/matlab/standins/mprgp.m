function [x, lambda, mu, info] = mprgp(A, b, l, g, varargin)
    % MPRGP  Modified proportioning with reduced gradient projections.
    %   [X, LAMBDA, MU, INFO] = MPRGP(A, b, l, g, OPTS) has the layout and the outputs of SSNM.
    %   For contact in 2D, set OPTS.dim = 2.
    %
    %   Example:
    %     [x, lambda, mu, info] = mprgp(eye(2), [-1; 3], 0, 1, struct('dim', 2));
    %
    %   See also SSNM, QPSSN.SOLVE.
    narginchk(4, 5);
    [x, lambda, mu, info] = qpssn.internal.standin('mprgp', nargout, A, b, l, g, varargin{:});
end
