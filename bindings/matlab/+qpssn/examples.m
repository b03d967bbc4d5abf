function names = examples()
    % QPSSN.EXAMPLES  List the names that QPSSN.EXAMPLE takes.
    %
    %   Example:
    %     disp(qpssn.examples())
    about = qpssn.internal.gateway('about');
    names = about.examples;
end
