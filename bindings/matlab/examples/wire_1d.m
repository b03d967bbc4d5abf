% The 1D problem of Radkova (2010), section 4.1: a loaded wire whose first half lies above a
% plane and whose second half lies in a tube. Assembles it, solves it by SSNM from a rough
% QPC start, and draws it.

addpath(fullfile(fileparts(mfilename('fullpath')), '..'), fullfile(fileparts(mfilename('fullpath')), '..', 'standins'));

m = 64; % nodes in each half
plane = 0;
radius = 0.5;

% Linear elements for -X'' = f, with the two components of X one after the other.
h = 1 / (2 * m + 1);
t = (1:2 * m)' * h;
A = kron(speye(2), spdiags(repmat([-1, 2, -1] / h, 2 * m, 1), -1:1, 2 * m, 2 * m));
b = h * [36 * pi^2 * sin(6 * pi * t); -4 * pi^2 * sin(2 * pi * t)];

% Into the layout (x1; x2; x3; x4): X2 over the plane, X1 and X2 in the tube, X1 over the plane.
first = 1:m;
second = m + first;
order = [2 * m + first, second, 2 * m + second, first];
A = A(order, order);
b = b(order);
l = repmat(plane, m, 1);
g = repmat(radius, m, 1);

[x0, ~, ~, rough] = QPC(A, b, l, g, struct('tol_x', 0.1));
[x, lambda, mu, info] = SSNM(A, b, l, g, struct('x0', x0));
fprintf('QPC: %d iterations; SSNM: %d iterations, %s\n', rough.iterations, info.iterations, info.status);
fprintf('active:inactive bounds %d:%d, discs %d:%d\n', [info.active; info.inactive]);

X = zeros(2 * m, 2);
X(order) = x;

figure();
[along, around] = meshgrid(linspace(0.5, 1, 6), linspace(0, 2 * pi, 37));
plot3(along, radius * cos(around), radius * sin(around), 'Color', [0.7, 0.7, 0.7]);
hold('on');
plot3([0, 0.5, 0.5, 0, 0], [-1.5, -1.5, 1.5, 1.5, -1.5], repmat(plane, 1, 5), 'Color', [0.7, 0.7, 0.7]);
plot3([0; t; 1], [0; X(:, 1); 0], [0; X(:, 2); 0], 'b', 'LineWidth', 2);
touching = [lambda; mu] > 0;
plot3(t(touching), X(touching, 1), X(touching, 2), 'r.', 'MarkerSize', 10);
view(-20, 30);
xlabel('t');
ylabel('X_1');
zlabel('X_2');
title('The wire, and where it touches');

figure();
subplot(2, 1, 1);
plot(t(first), lambda, '.-');
title('\lambda: the plane');

subplot(2, 1, 2);
plot(t(second), mu, '.-');
xlabel('t');
title('\mu: the tube');
