function check_close(actual, expected, tolerance)
    % Checks the shape, and the error relative to the largest expected entry.
    if nargin < 3
        tolerance = 1e-7;
    end
    assert(isequal(size(actual), size(expected)), 'the size is %s, not %s', ...
           mat2str(size(actual)), mat2str(size(expected)));
    difference = norm(actual(:) - expected(:), Inf);
    assert(difference <= tolerance * norm(expected(:), Inf), 'off by %g, in %s', difference, ...
           mat2str(full(actual(1:min(end, 6))), 10));
end
