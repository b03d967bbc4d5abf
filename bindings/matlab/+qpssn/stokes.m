function result = stokes(varargin)
    % QPSSN.STOKES  Solve a Stokes flow whose walls stick or slip.
    %   R = QPSSN.STOKES(A, B, f, N, T, NAME, VALUE, ...) solves
    %
    %     A*u + B'*pressure + N'*normal + T'*tangent = f,   B*u = 0,   N*u = 0.
    %
    %   A is the viscous matrix and B is minus the divergence. N and T have a row for each
    %   wall node. They, offset, C and d are as in QPSSN.CONTACT.
    %
    %     slip_bound     a node sticks while norm(tangent(i, :)) <= slip_bound(i)
    %     adhesion       beyond that, its force grows by adhesion(i) times its slip
    %     E, divergence  make the second equation B*u - E*pressure = divergence
    %
    %   The options are those of QPSSN.SOLVE. R is that of QPSSN.CONTACT, with pressure too.
    %
    %   Example:
    %     r = qpssn.stokes(eye(3), [0 0 1], [3; 1; 2], [0 1 0], [1 0 0], 'slip_bound', 1, 'adhesion', 1);
    %     disp(r.u)
    %
    %   See also QPSSN.STOKESSOLVER, QPSSN.FETI.
    result = qpssn.internal.gateway('solve_once', 'stokes', {'A', 'B', 'f', 'N', 'T'}, varargin);
end
