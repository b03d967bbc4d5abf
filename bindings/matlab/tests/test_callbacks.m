function tests = test_callbacks()
    % Function handles that the library calls.
    tests = localfunctions();
end

function test_operator()
    [A, b, x] = base_problem();
    for apply = {@(v) A * v, @(v) (A * v)', @(v) sparse(A * v)}
        check_solved(qpssn.solve(apply{1}, b), x);
    end
end

function test_solver_keeps_its_operator()
    [A, b, x] = base_problem();
    s = qpssn.Solver(@(v) A * v, b);
    other = qpssn.Solver(@(v) 2 * v, b);
    check_error(@() s.update('A', @(v) v, 'lb', 1:3), 'qpssn:input', 'lb');
    s.update('b', 2 * b);
    check_solved(s.solve(), 2 * x);
    check_solved(other.solve(), b / 2);
    s.update('A', @(v) 4 * v);
    check_solved(s.solve(), b / 2);
    s.update('A', A);
    check_solved(s.solve(), 2 * x);
end

function test_operator_that_calls_qpssn()
    [A, b] = base_problem();
    F = qpssn.factorize(A);
    check_solved(qpssn.solve(@(v) F \ v, b), A * b);
    check_solved(qpssn.solve(@(v) getfield(qpssn.solve(@(w) 2 * w, v, 'tol', 1e-12), 'x'), b), 2 * b);
end

function y = fail(~) %#ok<STOUT>
    error('mine:own', '100%% my own');
end

function test_errors_come_back_as_themselves()
    [A, b, x] = base_problem();
    check_error(@() qpssn.solve(@fail, b), 'mine:own', '^100% my own$');
    check_error(@() qpssn.contact(A, b, [1 0], [0 1], 'friction', @fail), 'mine:own', '^100% my own$');
    s = qpssn.Solver(A, b);
    check_error(@() s.solve('callback', @fail), 'mine:own', '^100% my own$');
    check_solved(s.solve(), x);
    try
        qpssn.solve(@fail, b);
    catch failure
        assert(~isempty(regexp(failure.stack(1).name, 'fail$', 'once')), failure.stack(1).name);
    end
end

function test_wrong_products()
    b = [1; 1];
    check_error(@() qpssn.solve(@(v) [v; 1], b), 'qpssn:input', 'A returned 3 values');
    check_error(@() qpssn.solve(@(v) 1, b), 'qpssn:input', 'A returned 1 values');
    check_error(@() qpssn.solve(@(v) v + 1i, b), 'qpssn:input', 'result of A is complex');
    check_error(@() qpssn.solve(@(v) {v}, b), 'qpssn:input', 'result of A is of class cell');
    check_error(@() qpssn.solve(@(v) NaN * v, b), 'qpssn:input', 'NaN');
end

function test_friction_that_depends_on_slip()
    % 2 - u = 0.5 + 0.25*u on a unit spring pressed down by 1.
    r = qpssn.contact(eye(2), [2; 1], [0 1], [1 0], 'friction', @(slip) 0.5 + 0.25 * slip);
    check_close(r.u(1), 1.2);
    r = qpssn.contact(eye(2), [2; 1], [0 1], [1 0], 'friction', @(~) single(0.5));
    check_close(r.u(1), 1.5);
end

function test_callback()
    e = qpssn.example('wire', 'n', 64);
    r = e.solve('callback', @(p) p.iteration == 2);
    assert(strcmp(r.status, 'cancelled') && r.iterations == 2);
    printed = evalc('r = e.solve(''callback'', @(p) fprintf(''%d '', p.iteration));');
    check_solved(r);
    assert(isequal(unique(sscanf(printed, '%d')), (0:r.iterations)'));
end

function test_verbose()
    e = qpssn.example('wire', 'n', 64); %#ok<NASGU>
    for on = {'true', '1'}
        printed = evalc(['r = e.solve(''verbose'', ', on{1}, ');']);
        assert(numel(strfind(printed, newline())) > 2 && ~isempty(strfind(printed, 'solved')));
    end
    assert(isempty(evalc('r = e.solve(''verbose'', false);')));
    printed = evalc('r = e.solve(''log'', @(line) fprintf(''> %s'', line));');
    assert(~isempty(strfind(printed, '> solved')), printed);
end
