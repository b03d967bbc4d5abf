function check_error(work, identifier, pattern)
    % Checks that work raises this error, with a message that matches a regular expression.
    try
        work();
    catch failure
        assert(strcmp(failure.identifier, identifier) && ~isempty(regexp(failure.message, pattern, 'once')), ...
               'expected %s "%s", but got %s "%s"', identifier, pattern, failure.identifier, failure.message);
        return
    end
    error('qpssn:test', 'expected %s "%s", but got no error', identifier, pattern);
end
