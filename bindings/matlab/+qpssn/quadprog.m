function [x, fval, exitflag, output, lambda] = quadprog(varargin)
    % QPSSN.QUADPROG  Quadratic programming, called as the Optimization Toolbox's quadprog.
    %   [X, FVAL, EXITFLAG, OUTPUT, LAMBDA] = QPSSN.QUADPROG(H, f, A, b, Aeq, beq, lb, ub, x0, OPTIONS)
    %   minimizes x'*H*x/2 + f'*x subject to A*x <= b, Aeq*x = beq and lb <= x <= ub.
    %   QPSSN.QUADPROG(PROBLEM) takes a struct with the fields H, f, Aineq, bineq, Aeq, beq,
    %   lb, ub, x0 and options.
    %
    %   Of OPTIONS it reads Display, MaxIterations (MaxIter), OptimalityTolerance (TolFun) and
    %   ConstraintTolerance (TolCon). The smaller tolerance becomes tol, which is relative.
    %
    %   EXITFLAG is 1 if solved, 0 at a limit, -2 if infeasible, -3 if unbounded, -6 if not
    %   convex and -8 if stalled. OUTPUT has iterations, algorithm, message, constrviolation,
    %   and firstorderopt, the relative KKT residual. LAMBDA has ineqlin, eqlin, lower and upper:
    %
    %     H*x + f + A'*ineqlin + Aeq'*eqlin - lower + upper = 0.
    %
    %   Example:
    %     [x, fval, exitflag] = qpssn.quadprog([4 1; 1 2], [-1; -1], [1 1], 0.5);
    %
    %   See also QPSSN.SOLVE.
    narginchk(1, 10);
    p = standard_form(named(varargin));
    if any(p.lb > p.ub)
        r = crossed_bounds(p);
    else
        r = solve_standard(p);
    end
    flags = struct('solved', 1, 'max_iter', 0, 'time_limit', 0, 'infeasible', -2, 'unbounded', -3, 'not_convex', -6);
    x = r.x;
    fval = r.objective;
    exitflag = first_of(flags, {r.status}, -8);
    output = struct('iterations', r.iterations, 'algorithm', r.method, 'firstorderopt', r.residual, ...
                    'constrviolation', violation(p, x), 'cgiterations', [], ...
                    'message', strtrim([r.status, '. ', r.message]));
    m = r.multipliers;
    lambda = struct('ineqlin', m.ineq, 'eqlin', m.eq, 'lower', m.lb, 'upper', m.ub);
    if exitflag ~= 1 && nargout < 3
        warning('qpssn:notSolved', 'quadprog ended with exit flag %d: %s', exitflag, output.message);
    end
end

function p = named(given)
    names = {'H', 'f', 'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub', 'x0', 'options'};
    if isscalar(given) && isstruct(given{1})
        given = cellfun(@(name) first_of(given{1}, {name}, []), names, 'UniformOutput', false);
    end
    given(end + 1:numel(names)) = {[]};
    p = cell2struct(given, names, 2);
end

function p = standard_form(p)
    % Here quadprog's conventions differ from those of qpssn.solve: a triangle is not
    % mirrored, and a short bound is padded, not repeated.
    n = max(size(p.H, 1), numel(p.f));
    if isempty(p.H)
        p.H = sparse(n, n);
    elseif size(p.H, 1) == size(p.H, 2) && ~isequaln(p.H, p.H.')
        if norm(p.H - p.H.', Inf) > sqrt(eps) * norm(p.H, Inf)
            warning('qpssn:unsymmetric', 'H is not symmetric: using (H + H'')/2');
        end
        p.H = (p.H + p.H.') / 2;
    end
    if isempty(p.f)
        p.f = zeros(n, 1);
    end
    p.lb = padded('lb', p.lb, n, -Inf);
    p.ub = padded('ub', p.ub, n, Inf);
end

function bound = padded(name, bound, n, none)
    if ~isempty(bound) && numel(bound) ~= n
        warning('qpssn:boundLength', '%s has %d entries for %d unknowns: only the first %d are bounded by it', ...
                name, numel(bound), n, min(numel(bound), n));
    end
    bound = [double(bound(:)); repmat(none, n, 1)];
    bound = bound(1:n);
end

function r = crossed_bounds(p)
    % qpssn.solve calls this bad input, and quadprog calls it infeasible.
    i = find(p.lb > p.ub, 1);
    r = struct('status', 'infeasible', 'message', sprintf('lb(%d) is above ub(%d)', i, i), 'x', p.x0(:), ...
               'objective', [], 'iterations', 0, 'method', '', 'residual', [], ...
               'multipliers', struct('ineq', [], 'eq', [], 'lb', [], 'ub', []));
end

function r = solve_standard(p)
    tol = min([first_of(p.options, {'OptimalityTolerance', 'TolFun'}, []), ...
               first_of(p.options, {'ConstraintTolerance', 'TolCon'}, [])]);
    try
        r = qpssn.solve('A', p.H, 'b', -double(p.f(:)), 'G', p.Aineq, 'h', p.bineq(:), 'C', p.Aeq, 'd', p.beq(:), ...
                        'lb', p.lb, 'ub', p.ub, 'x0', p.x0(:), 'tol', tol, ...
                        'max_iter', first_of(p.options, {'MaxIterations', 'MaxIter'}, []), ...
                        'verbose', strncmp(first_of(p.options, {'Display'}, 'off'), 'iter', 4));
    catch failure
        if ~strcmp(failure.identifier, 'qpssn:input')
            rethrow(failure);
        end
        error('qpssn:input', '%s\n(In this message A, b, G, h, C and d are quadprog''s H, -f, A, b, Aeq and beq.)', ...
              failure.message);
    end
end

function worst = violation(p, x)
    worst = [];
    if numel(x) == numel(p.lb)
        worst = full(max([0; p.lb - x; x - p.ub; excess(p.Aineq, x, p.bineq); abs(excess(p.Aeq, x, p.beq))]));
    end
end

function e = excess(A, x, b)
    e = [];
    if ~isempty(A) && ~isempty(b)
        e = double(A) * x - double(b(:));
    end
end

function value = first_of(record, names, value)
    % The first of these fields or properties that is set, or else the given value.
    for name = names
        present = isfield(record, name{1}) || (isobject(record) && isprop(record, name{1}));
        if present && ~isempty(record.(name{1}))
            value = record.(name{1});
            return
        end
    end
end
