classdef ContactSolver < qpssn.internal.Reusable
    % QPSSN.CONTACTSOLVER  A problem of QPSSN.CONTACT, kept with the factorization of K.
    %   S = QPSSN.CONTACTSOLVER(K, f, N, T, NAME, VALUE, ...) takes the arguments of QPSSN.CONTACT.
    %   S.update(NAME, VALUE, ...) replaces some, and [] removes one.
    %   R = S.solve(NAME, VALUE, ...) takes the options, and starts from the last solution.
    %
    %   Example:
    %     e = qpssn.example('brick', 'size', 4, 'friction', 0.3);
    %     s = qpssn.ContactSolver(e.args);
    %     offset = 0;
    %     for factor = [0.5, 1, 0.5]
    %         s.update('f', factor * e.args.f, 'offset', offset);
    %         r = s.solve();
    %         offset = offset + r.slip;
    %     end
    %
    %   See also QPSSN.CONTACT.

    methods

        function self = ContactSolver(varargin)
            self@qpssn.internal.Reusable('contact', {'K', 'f', 'N', 'T'}, varargin);
        end

    end
end
