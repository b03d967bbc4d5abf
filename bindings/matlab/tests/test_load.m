function tests = test_load()
    % Problems from files.
    tests = localfunctions();
end

function [folder, cleanup] = scratch()
    folder = tempname();
    mkdir(folder);
    cleanup = onCleanup(@() remove(folder));
end

function remove(folder)
    delete(fullfile(folder, '*'));
    rmdir(folder);
end

function write(folder, name, text)
    file = fopen(fullfile(folder, name), 'w');
    fprintf(file, '%s\n', text{:});
    fclose(file);
end

function test_mat_file()
    [folder, cleanup] = scratch(); %#ok<ASGLU>
    file = fullfile(folder, 'brick.mat');
    e = qpssn.example('brick', 'size', 4);
    variables = rmfield(e.args, 'T');
    [variables.T1, variables.T2] = e.args.T{:};
    save(file, '-v7', '-struct', 'variables');
    p = qpssn.load(file);
    r = p.solve();
    assert(strcmp(p.kind, 'contact') && isequal(p.args.T, e.args.T));
    check_close(sum(r.normal), 57.62815876);

    variables.fricton = 0.3;
    save(file, '-v7', '-struct', 'variables');
    check_warning(@() qpssn.load(file), 'qpssn:load', 'fricton is not an argument');
    variables = rmfield(variables, 'fricton');
    variables.fixed = 1;
    save(file, '-v7', '-struct', 'variables');
    check_warning(@() qpssn.load(file), 'qpssn:load', 'fixed is not an argument');
    save(file, '-v7', 'folder');
    check_error(@() qpssn.load(file), 'qpssn:input', 'holds no problem');
end

function test_folder()
    [folder, cleanup] = scratch(); %#ok<ASGLU>
    header = '%%MatrixMarket matrix coordinate real symmetric';
    write(folder, 'A.mtx', {header, '3 3 3', '1 1 1', '2 2 1', '3 3 1'});
    write(folder, 'b.txt', {'1', '3', '4'});
    write(folder, 'discs.txt', {'2 3'});
    write(folder, 'radii.txt', {'1'});
    p = qpssn.load(folder);
    check_solved(p.solve(), [1; 0.6; 0.8]);
    check_error(@() qpssn.load(fullfile(folder, 'b.txt')), 'qpssn:input', 'give their folder');

    write(folder, 'A.mtx', {header, '1000000000000 1000000000000 1', '1 1 1'});
    check_error(@() qpssn.load(folder), 'qpssn:tooLarge', 'limit');
end
