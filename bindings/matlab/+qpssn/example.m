function problem = example(name, varargin)
    % QPSSN.EXAMPLE  Build one of the problems that QPSSN.EXAMPLES lists.
    %   P = QPSSN.EXAMPLE(NAME, PARAMETER, VALUE, ...) returns a QPSSN.PROBLEM.
    %
    %   Example:
    %     e = qpssn.example('brick', 'size', 4, 'friction', 0.3);
    %     r = e.solve('verbose', true);
    %     disp(sum(r.normal))
    %
    %   See also QPSSN.EXAMPLES, QPSSN.PROBLEM.
    narginchk(1, Inf);
    built = qpssn.internal.gateway('example', name, varargin);
    problem = qpssn.Problem();
    problem.args = built.('arguments');
    for field = fieldnames(built)'
        if isprop(problem, field{1})
            problem.(field{1}) = built.(field{1});
        end
    end
end
