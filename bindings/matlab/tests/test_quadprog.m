function tests = test_quadprog()
    % The conventions of the Optimization Toolbox's quadprog.
    tests = localfunctions();
end

function test_known_solution()
    A = [1 1; -1 2; 2 1];
    [x, fval, exitflag, output, lambda] = qpssn.quadprog([1 -1; -1 2], [-2 -6], A, [2 2 3], [], [], [0 0]);
    check_close([x; fval], [2 / 3; 4 / 3; -74 / 9]);
    check_close(lambda.ineqlin, [28; 4; 0] / 9);
    assert(exitflag == 1 && output.constrviolation < 1e-7 && output.firstorderopt <= 1e-8);
    assert(isempty(lambda.eqlin) && isequal(lambda.upper, [0; 0]));
end

function test_optimality_conditions()
    rng(1);
    for trial = 1:20
        R = randn(8);
        H = R' * R;
        f = 10 * randn(8, 1);
        A = randn(5, 8);
        b = rand(5, 1);
        Aeq = sparse(randn(2, 8));
        bound = rand(8, 1);
        [x, ~, exitflag, ~, m] = qpssn.quadprog(H, f, A, b, Aeq, [0; 0], -bound, bound);
        assert(exitflag == 1);
        check_close(H * x + A' * m.ineqlin + Aeq' * m.eqlin - m.lower + m.upper, -f, 1e-6);
        slack = [b - A * x; x + bound; bound - x];
        assert(norm([min(slack, [m.ineqlin; m.lower; m.upper]); Aeq * x]) < 1e-6);
    end
end

function flag = exit_flag(varargin)
    [~, ~, flag] = qpssn.quadprog(varargin{:});
end

function test_exit_flags()
    I = eye(2);
    assert(exit_flag(I, [1; 1], [1 1; -1 -1], [1; -2]) == -2);
    assert(exit_flag(I, [1; 1], [], [], [], [], [0; 2], [1; 1]) == -2);
    assert(exit_flag(diag([1 0]), [1; -1], [1 0], 1) == -3);
    assert(exit_flag(diag([1 -1]), [1; 1]) == -6);
    e = qpssn.example('bearing', 'size', 10);
    problem = struct('H', e.args.A, 'f', -e.args.b, 'lb', zeros(100, 1), 'options', optimset('MaxIter', 1));
    assert(exit_flag(problem) == 0);
    check_warning(@() qpssn.quadprog(problem), 'qpssn:notSolved', 'exit flag 0');
end

function test_linear_program()
    check_close(qpssn.quadprog([], [-1; -2], [1 1], 1, [], [], [0; 0]), [0; 1]);
end

function test_conventions_that_differ_from_solve()
    triangle = @() qpssn.quadprog([4 2; 0 2], [-1; -1]);
    short_bound = @() qpssn.quadprog(eye(2), [1; 1], [], [], [], [], 0);
    check_warning(triangle, 'qpssn:unsymmetric', 'not symmetric');
    check_warning(short_bound, 'qpssn:boundLength', 'lb has 1');
    evalc('x = [triangle(), short_bound()];');
    check_close(x, [1 / 7, 0; 3 / 7, -1]);
end

function test_display_and_errors()
    printed = evalc('qpssn.quadprog(1, 1, [], [], [], [], [], [], [], struct(''Display'', ''iter''));');
    assert(~isempty(strfind(printed, 'solved')));
    check_error(@() qpssn.quadprog(eye(2), [1; 1], [1 1 1], 1), 'qpssn:input', 'G.*quadprog''s H, -f, A');
end
