function overhead(program)
    % What the binding adds to the same work in Go. For each line 'brick' or 'small', the
    % program does that work and prints its seconds. popen2 is Octave's alone.
    [go.in, go.out, go.id] = popen2(program, {}, true);
    e = qpssn.example('brick', 'size', 14);
    [direct, added] = medians(go, 'brick', @() qpssn.contact(e.args), 51);
    fprintf('size-14 brick: %.3f s in Go; Octave adds %.1f%%\n', direct, 100 * added / direct);

    e = qpssn.example('wire', 'n', 8);
    solver = qpssn.Solver(e.args);
    repeats = 200; % as in the program
    [direct, added] = medians(go, 'small', @() small(solver, e.args.b, repeats), 21);
    fprintf('small update and solve: %.0f us in Go; Octave adds %.0f us\n', 1e6 / repeats * [direct, added]);
    fclose(go.in);
    waitpid(go.id);
end

function r = small(solver, b, repeats)
    for i = 1:repeats
        solver.update('b', b);
        r = solver.solve();
    end
end

function [direct, added] = medians(go, name, work, rounds)
    % The two take turns, so that a drift in the machine's speed cancels.
    settle = 0.03; % seconds for the other process to finish collecting its garbage
    seconds = zeros(rounds, 2);
    for i = 1:rounds
        pause(settle);
        fprintf(go.in, '%s\n', name);
        fflush(go.in);
        seconds(i, 1) = fscanf(go.out, '%f', 1);
        pause(settle);
        start = tic();
        r = work();
        seconds(i, 2) = toc(start);
        assert(strcmp(r.status, 'solved'));
    end
    direct = median(seconds(:, 1));
    added = median(seconds(:, 2) - seconds(:, 1));
end
