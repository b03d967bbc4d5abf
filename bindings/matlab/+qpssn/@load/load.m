classdef load < qpssn.Problem
    % QPSSN.LOAD  Read a problem from a MAT-file or a folder.
    %   P = QPSSN.LOAD(PATH) returns a QPSSN.PROBLEM. The file's variables, or the folder's
    %   Matrix Market files and tables, are named for the arguments: A and b; K and f; W and q;
    %   or A, B and f; and any of the others. T1 and T2 make up T. What else is there is
    %   left out, with the warning qpssn:load.
    %
    %   Example:
    %     A = [4 1; 1 2];
    %     b = [1; 1];
    %     file = [tempname(), '.mat'];
    %     save(file, 'A', 'b', '-v7');
    %     p = qpssn.load(file);
    %     delete(file);
    %     r = p.solve();
    %
    %   See also QPSSN.PROBLEM.

    % A class, because Octave 7 warns at every addpath of a function that is named load.
    methods

        function self = load(path)
            narginchk(1, 1);
            if isfolder(path)
                folder = qpssn.internal.gateway('load', path);
                self.kind = folder.kind;
                self.args = folder.('arguments');
                notes = folder.warnings;
            else
                [self.kind, self.args, notes] = read_file(char(path));
            end
            for i = 1:numel(notes)
                warning('qpssn:load', '%s', notes{i});
            end
        end

    end
end

function [kind, args, notes] = read_file(file)
    args = builtin('load', file);
    if ~isstruct(args)
        error('qpssn:input', '%s is not a MAT-file: for Matrix Market files and tables, give their folder', file);
    end
    if ~isfield(args, 'T') && isfield(args, 'T1')
        parts = intersect({'T1', 'T2'}, fieldnames(args));
        args.T = cellfun(@(part) args.(part), parts(:)', 'UniformOutput', false);
        args = rmfield(args, parts);
    end
    [kind, unused] = choose_kind(file, fieldnames(args));
    args = rmfield(args, unused);
    notes = strcat({[file, ': ']}, unused, ' is not an argument, and was left out');
end

function [kind, unused] = choose_kind(file, variables)
    % Of the kinds whose required arguments are there, the one that takes most variables.
    about = qpssn.internal.gateway('about');
    kind = '';
    unused = variables;
    for candidate = fieldnames(about.required)'
        rest = setdiff(variables, about.kinds.(candidate{1}));
        if all(ismember(about.required.(candidate{1}), variables)) && numel(rest) < numel(unused)
            kind = candidate{1};
            unused = rest;
        end
    end
    if isempty(kind)
        error('qpssn:input', '%s holds no problem: it needs A and b; K and f; W and q; or A, B and f', file);
    end
end
