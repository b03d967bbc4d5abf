function run_tests(pattern)
    % Runs each local function test_* of each file test_*.m here, or those that match a pattern.
    if nargin == 0
        pattern = '.';
    end
    here = fileparts(mfilename('fullpath'));
    root = fileparts(here);
    addpath(root, here, fullfile(root, 'standins'), fullfile(root, 'examples'));
    passed = [];
    for file = dir(fullfile(here, 'test_*.m'))'
        suite = file.name(1:end - 2);
        for local = reshape(feval(suite), 1, [])
            name = regexp(func2str(local{1}), '(?<!\w)test_\w+$', 'match', 'once');
            if ~isempty(name) && ~isempty(regexp([suite, '/', name], pattern, 'once'))
                passed(end + 1) = passes([suite, '/', name], local{1}); %#ok<AGROW>
            end
        end
    end
    fprintf('%d of %d tests passed\n', sum(passed), numel(passed));
    assert(~isempty(passed) && all(passed), 'qpssn:test', 'not all tests passed');
end

function passed = passes(name, test)
    passed = true;
    try
        test();
    catch failure
        passed = false;
        fprintf('FAILED %s: %s\n', name, failure.message);
        for frame = reshape(failure.stack, 1, [])
            fprintf('    %s:%d\n', frame.name, frame.line);
        end
    end
end
