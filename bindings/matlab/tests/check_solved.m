function check_solved(result, x)
    % Checks the status, and the solution if one is given.
    assert(strcmp(result.status, 'solved'), 'the status is %s: %s', result.status, result.message);
    if nargin > 1
        check_close(result.x, x);
    end
end
