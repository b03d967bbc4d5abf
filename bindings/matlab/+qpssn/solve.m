function result = solve(varargin)
    % QPSSN.SOLVE  Minimize x'*A*x/2 - b'*x under bounds, discs and linear constraints.
    %   R = QPSSN.SOLVE(A, b, NAME, VALUE, ...) takes a symmetric positive semidefinite A:
    %   full or sparse, whole or either triangle, or a function handle that returns A*x.
    %   A struct can stand for any of the name-value pairs. Names are case-sensitive.
    %
    %   Constraints (a scalar stands for that value everywhere, and [] for none):
    %     lb, ub            lb <= x <= ub
    %     discs, radii      norm(x(discs(i, :))) <= radii(i); discs may be a cell of rows
    %     centers, metrics  make disc i the ellipse (x - s)'*F*(x - s) <= radii(i)^2, with
    %                       s = centers(i, :) and F = metrics{i}
    %     C, d              C*x = d
    %     G, h              G*x <= h
    %     x0                where to start
    %
    %   Options, besides each method's own:
    %     method            one of qpssn.methods(); 'auto' by default
    %     tol               the relative KKT residual that counts as solved; 1e-8
    %     max_iter, time_limit, threads
    %     verbose           true prints the progress
    %     log               a function that gets each line of it instead
    %     callback          a function of a struct with iteration, products, residual,
    %                       objective and time. Returning true cancels the solve.
    %
    %   R has x, objective, multipliers, status, message, residual, iterations, products,
    %   factorizations, counts, method, history and timings. Check that R.status is 'solved'.
    %   If it is 'infeasible' or 'unbounded', R.certificate has the proof.
    %
    %   Example:
    %     r = qpssn.solve([4 1; 1 2], [1; 1], 'ub', 0.25);
    %     disp(r.x)
    %
    %   See also QPSSN.SOLVER, QPSSN.QUADPROG, QPSSN.CONTACT.
    result = qpssn.internal.gateway('solve_once', 'qp', {'A', 'b'}, varargin);
end
