function [A, b, x] = base_problem()
    % The smallest problem worth solving, and its solution without constraints.
    A = [4 1; 1 2];
    b = [1; 1];
    x = [1; 3] / 7;
end
