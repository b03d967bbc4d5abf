% The 3D problem of Radkova (2010), section 4.2: a steel brick on a rigid foundation, with
% Tresca friction. Solves its dual problem by the three variants of SSNM, then the whole
% problem in one call, and draws the body and the contact stress.

addpath(fullfile(fileparts(mfilename('fullpath')), '..'), fullfile(fileparts(mfilename('fullpath')), '..', 'standins'));

e = qpssn.example('brick', 'size', 5, 'slip_bound', 10);
p = e.args;
m = size(p.N, 1);

% The dual problem, in the forces x = (normal; tangent 1; tangent 2).
B = [p.N; p.T{1}; p.T{2}];
F = qpssn.factorize(p.K);
A = @(x) B * (F \ (B' * x));
b = B * (F \ p.f);

fprintf('%-14s %10s %10s %14s  %s\n', '', 'iterations', 'products', 'normal force', 'status');
row = '%-14s %10d %10d %14.6f  %s\n';
for variant = 'ABC'
    [x, ~, ~, info] = SSNM(A, b, zeros(m, 1), p.slip_bound, struct('variant', variant));
    fprintf(row, ['SSNM ', variant], info.iterations, info.products, sum(x(1:m)), info.status);
end
u = F \ (p.f - B' * x);

r = qpssn.contact(p.K, p.f, p.N, p.T, 'slip_bound', p.slip_bound);
fprintf(row, 'qpssn.contact', r.iterations, r.products, sum(r.normal), r.status);

% The nodes form a grid. A clamped component has the index 0.
[xs, ~, i] = unique(e.mesh.points(:, 1));
[ys, ~, j] = unique(e.mesh.points(:, 2));
[~, ~, k] = unique(e.mesh.points(:, 3));
node = accumarray([j, i, k], 1:numel(i));
padded = [0; u];
displacement = padded(e.mesh.unknowns + 1);
scale = 0.2 / max(abs(u));
moved = e.mesh.points + scale * displacement;

figure();
hold('on');
for side = {squeeze(node(1, :, :)), squeeze(node(:, end, :)), node(:, :, end)}
    on_side = @(values) values(side{1});
    surf(on_side(moved(:, 1)), on_side(moved(:, 2)), on_side(moved(:, 3)), on_side(sqrt(sum(displacement.^2, 2))));
end
view(25, 20);
axis('equal');
title(sprintf('The brick, with displacements times %.0f', scale));

figure();
touching = e.mesh.contact_nodes;
stress = accumarray([j(touching), i(touching)], x(1:m) ./ e.mesh.areas, [], [], NaN);
surf(xs, ys, stress);
view(30, 35);
xlabel('x');
ylabel('y');
title('Normal contact stress (MPa)');
