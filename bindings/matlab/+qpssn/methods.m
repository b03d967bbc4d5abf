function names = methods()
    % QPSSN.METHODS  List the names that the option 'method' takes.
    %
    %   Example:
    %     disp(qpssn.methods())
    about = qpssn.internal.gateway('about');
    names = about.methods;
end
