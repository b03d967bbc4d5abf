function tests = test_solvers()
    % The classes that keep a problem.
    tests = localfunctions();
end

function test_update()
    [A, b, x] = base_problem();
    s = qpssn.Solver(A, b, 'ub', [0.1; 0.1]);
    check_solved(s.solve(), [0.1; 0.1]);
    s.update('ub', [Inf; 0.1]);
    check_solved(s.solve(), [0.225; 0.1]);
    s.update(struct('ub', []));
    check_solved(s.solve(), x);
    check_error(@() s.update('b', [2; 2], 'lb', [0; 0; 0]), 'qpssn:input', 'lb');
    check_solved(s.solve(), x);
end

function test_restart()
    e = qpssn.example('wire', 'n', 32);
    s = qpssn.Solver(e.args);
    first = s.solve();
    for r = {s.solve(), e.solve('x0', first.x)}
        check_solved(r{1}, first.x);
        assert(r{1}.iterations <= 1);
    end
    s.update('radii', e.args.radii / 2);
    fresh = e.solve('radii', e.args.radii / 2);
    check_solved(s.solve(), fresh.x);
end

function test_load_steps()
    % A unit spring pressed down by 1, with friction 0.5, pulled to 2 and let go, stays at 0.5.
    s = qpssn.ContactSolver(eye(2), [0; 1], [0 1], [1 0], 'friction', 0.5);
    offset = 0;
    for step = [0.25, 2, 1.5, 0; 0, 1.5, 1.5, 0.5]
        s.update('f', [step(1); 1], 'offset', offset);
        r = s.solve();
        offset = offset + r.slip;
        check_close([r.u(1); r.normal], [step(2); 1]);
    end
    assert(r.factorizations == 0);
end

function test_delete()
    [A, b] = base_problem();
    s = qpssn.Solver(A, b);
    other = s;
    delete(s);
    try
        other.solve();
        failure = [];
    catch failure
    end
    assert(~isempty(regexp(failure.message, 'deleted', 'once')));
end

function test_solver_in_its_own_callback()
    [A, b, x] = base_problem();
    s = qpssn.Solver(A, b);
    check_error(@() s.solve('callback', @(~) s.solve()), 'qpssn:busy', 'busy');
    check_solved(s.solve('callback', @(~) delete(s)), x);
end
