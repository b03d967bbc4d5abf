function [x, lambda, mu, info] = standin(method, outputs, A, b, l, g, opts)
    % Runs a method on the layout x = (x1; x2; x3; x4) that SSNM describes. outputs is the
    % stand-in's nargout.
    if nargin < 7 || isempty(opts)
        opts = struct();
    elseif ~isstruct(opts) || ~isscalar(opts)
        error('qpssn:input', 'opts must be one struct');
    end
    [opts, dim] = take(opts, 'dim', 3);
    [opts, tol_x] = take(opts, 'tol_x', []);
    if ~isempty(tol_x)
        opts.stop = 'paper';
        opts.paper_tol = tol_x;
    end
    nodes = layout(numel(b), l, g, dim);

    info = qpssn.solve(A, b, 'method', method, constraints(numel(b), nodes, l, g), opts);

    x = info.x;
    lambda = info.multipliers.lb(nodes(:, 1));
    mu = squared_form(info.multipliers, nodes, g);
    info.active = [nnz(lambda), nnz(mu)];
    info.inactive = size(nodes, 1) - info.active;
    if outputs < 4 && ~strcmp(info.status, 'solved')
        warning('qpssn:notSolved', '%s ended as %s: %s', method, info.status, info.message);
    end
end

function [opts, value] = take(opts, name, value)
    if isfield(opts, name)
        value = opts.(name);
        opts = rmfield(opts, name);
    end
end

function nodes = layout(n, l, g, dim)
    % The positions of x1, x2 and x3 in x, a column each.
    m = max(numel(l), numel(g));
    if ~isequal(dim, 2) && ~isequal(dim, 3)
        error('qpssn:input', 'opts.dim must be 2 or 3');
    elseif ~all(ismember([numel(l), numel(g)], [0, 1, m]))
        error('qpssn:input', 'l has %d entries and g has %d: give each one a node, or one for all', numel(l), numel(g));
    elseif m == 1 && n > dim + 1
        error('qpssn:input', 'l and g do not say how many nodes there are: give one of them an entry for each node');
    elseif n < dim * m
        error('qpssn:input', 'b has %d entries, but %d nodes need %d (for the layout (x1; x2), set opts.dim = 2)', ...
              n, m, dim * m);
    end
    nodes = reshape(1:dim * m, m, dim);
end

function c = constraints(n, nodes, l, g)
    c = struct('lb', -Inf(n, 1), 'ub', Inf(n, 1));
    if ~isempty(l)
        c.lb(nodes(:, 1)) = l;
    end
    if ~isempty(g) && size(nodes, 2) == 3
        c.discs = nodes(:, 2:3);
        c.radii = g;
    elseif ~isempty(g)
        c.lb(nodes(:, 2)) = -double(g);
        c.ub(nodes(:, 2)) = g;
    end
end

function mu = squared_form(multipliers, nodes, g)
    % The library's multiplier is that of norm(x) <= g. Squaring multiplies the gradient by 2*g.
    mu = multipliers.discs;
    if isempty(mu)
        mu = multipliers.lb(nodes(:, 2)) + multipliers.ub(nodes(:, 2));
    end
    if ~isempty(g)
        slack = mu == 0;
        mu = mu ./ (2 * double(g(:)));
        mu(slack) = 0;
    end
end
