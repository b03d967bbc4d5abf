function parts = partition(varargin)
    % QPSSN.PARTITION  Split a mesh into compact subdomains of about equal size, with METIS.
    %   PARTS = QPSSN.PARTITION(CELLS, SUBDOMAINS) takes a row of nodes for each cell, and
    %   returns each cell's subdomain, from 1.
    %
    %   Example:
    %     parts = qpssn.partition([1 2; 2 3; 3 4; 4 5], 2);
    %     disp(parts')
    %
    %   See also QPSSN.FETI.
    result = qpssn.internal.gateway('solve_once', 'partition', {'cells', 'subdomains'}, varargin);
    parts = result.parts;
end
