function overhead(program)
    % What the binding adds, beside the same work in Go. For each line 'brick' or 'small',
    % the program does that work and prints its seconds. popen2 is Octave's alone.
    [go.in, go.out, go.id] = popen2(program, {}, true);
    e = qpssn.example('brick', 'size', 14);
    [ours, theirs] = medians(go, 'brick', @() qpssn.contact(e.args));
    fprintf('size-14 brick:          Go %.3f s, Octave %.3f s: %+.1f%%\n', theirs, ours, 100 * (ours / theirs - 1));

    e = qpssn.example('wire', 'n', 8);
    solver = qpssn.Solver(e.args);
    repeats = 200; % as in the program
    [ours, theirs] = medians(go, 'small', @() small(solver, e.args.b, repeats));
    microseconds = 1e6 / repeats * [theirs, ours, ours - theirs];
    fprintf('small update and solve: Go %.0f us, Octave %.0f us: %+.0f us\n', microseconds);
    fclose(go.in);
    waitpid(go.id);
end

function r = small(solver, b, repeats)
    for i = 1:repeats
        solver.update('b', b);
        r = solver.solve();
    end
end

function [ours, theirs] = medians(go, name, work)
    % The two take turns, so that a drift in the machine's speed meets both.
    seconds = zeros(21, 2);
    for i = 1:size(seconds, 1)
        fprintf(go.in, '%s\n', name);
        fflush(go.in);
        seconds(i, 2) = fscanf(go.out, '%f', 1);
        start = tic();
        r = work();
        seconds(i, 1) = toc(start);
        assert(strcmp(r.status, 'solved'));
    end
    ours = median(seconds(:, 1));
    theirs = median(seconds(:, 2));
end
