classdef Factorization < handle
    % What qpssn.factorize returns.

    properties (Hidden)
        system
        options
    end

    methods

        function self = Factorization(K, options)
            self.system = qpssn.internal.Reusable('factorization', {}, {'K', K});
            self.options = options;
            self.system.solve(options{:}); % the first solve factors
        end

        function X = solve(self, B)
            % SOLVE  Return the solution of K*X = B, in the shape of B.
            self.system.update('rhs', B);
            result = self.system.solve(self.options{:});
            X = zeros(size(B));
            if ~isempty(B)
                X(:) = result.x;
            end
        end

        function X = mldivide(self, B)
            X = self.solve(B);
        end

    end
end
