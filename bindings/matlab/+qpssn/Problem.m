classdef Problem
    % QPSSN.PROBLEM  A problem that is ready to solve, from QPSSN.EXAMPLE or QPSSN.LOAD.
    %   P.kind names the function that solves it, with 'qp' for QPSSN.SOLVE.
    %   P.args is a struct of its arguments, which that function and its solver class take.
    %   R = P.solve(NAME, VALUE, ...) solves it. The pairs are options, or replace arguments.
    %
    %   An example also has a name, a description, its params, and a mesh with points,
    %   cells, cell_type, each node's unknowns (0 where clamped), and the contact_nodes
    %   with their areas. An unsteady flow has a mass matrix: after each time step, update
    %   f to P.args.f + P.mass * R.u / P.params.time_step.
    %
    %   Example:
    %     p = qpssn.example('wire', 'n', 32);
    %     r = p.solve('radii', 1);

    properties
        kind = ''
        args = struct()
        name = ''
        description = ''
        params = struct()
        mesh = struct()
        mass = []
    end

    methods

        function result = solve(self, varargin)
            result = qpssn.internal.gateway('solve_once', self.kind, {}, [{self.args}, varargin]);
        end

    end
end
