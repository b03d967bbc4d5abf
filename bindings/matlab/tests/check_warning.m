function check_warning(work, identifier, pattern)
    % Checks that work gives this warning, with a message that matches a regular expression.
    before = warning('query', identifier);
    restore = onCleanup(@() warning(before.state, identifier));
    warning('error', identifier); %#ok<CTPCT>
    check_error(work, identifier, pattern);
end
