function result = contact_dual(varargin)
    % QPSSN.CONTACT_DUAL  Solve contact in FCLIB's local form.
    %   R = QPSSN.CONTACT_DUAL(W, q, NAME, VALUE, ...) finds forces x with velocities
    %   W*x + q. Each node has its normal component first, then its tangential ones.
    %   W may be singular and unsymmetric.
    %
    %     friction    Coulomb friction: a scalar, or a value for each node
    %     slip_bound  Tresca friction, likewise
    %     dim         2 or 3 components a node; 3 by default
    %     x0          where to start
    %
    %   The options are those of QPSSN.SOLVE. R has x, velocity and state, and reports
    %   as QPSSN.SOLVE does.
    %
    %   Example:
    %     r = qpssn.contact_dual(eye(3), [-1; 2; 0], 'friction', 0.5);
    %     disp(r.x)
    %
    %   See also QPSSN.CONTACT, QPSSN.LOAD.
    result = qpssn.internal.gateway('solve_once', 'contact_dual', {'W', 'q'}, varargin);
end
