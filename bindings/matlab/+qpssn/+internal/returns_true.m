function yes = returns_true(callback, varargin)
    % Calls a function that need not return anything. What it does return lands in ans.
    ans = false; %#ok<NOANS>
    callback(varargin{:});
    yes = isequal(ans, true); %#ok<NOANS>
end
