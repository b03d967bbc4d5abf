classdef Reusable < handle
    % A problem of any kind that the library keeps.

    % Not private: after `clear all`, Octave would deny a live object its own properties.
    properties (Hidden, Transient)
        solver = []
    end

    methods

        function self = Reusable(kind, positional, given)
            self.solver = qpssn.internal.gateway('setup', kind, positional, given);
        end

        function update(self, varargin)
            % UPDATE  Replace arguments by name. [] removes one. An error changes nothing.
            self.solver = qpssn.internal.gateway('update', self.solver, varargin);
        end

        function result = solve(self, varargin)
            % SOLVE  Solve with these options, starting from the last solution.
            result = qpssn.internal.gateway('solve', self.solver, varargin);
        end

        function delete(self)
            % DELETE  Free the problem now, not when its last variable goes.
            if ~isempty(self.solver)
                qpssn.internal.gateway('free', self.solver);
                self.solver = [];
            end
        end

    end
end
