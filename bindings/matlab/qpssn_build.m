function qpssn_build(library)
    % QPSSN_BUILD  Build the qpssn package for this MATLAB or Octave, on Linux.
    %   QPSSN_BUILD builds libqpssn.so with make, which needs Go, and compiles the
    %   mex gateway. This folder then holds both, and can be copied elsewhere.
    %
    %   QPSSN_BUILD(LIBRARY) takes a libqpssn.so that is already built.
    %
    %   A session that has already used qpssn keeps the old build until it ends.
    %
    %   Example:
    %     qpssn_build
    here = fileparts(mfilename('fullpath'));
    root = fileparts(fileparts(here));
    if ~exist(fullfile(root, 'include', 'qpssn.h'), 'file')
        error('qpssn:build', 'qpssn_build needs the whole checkout, but %s has no include/qpssn.h', root);
    end
    if nargin == 0
        % MATLAB puts its own libraries on this path, and they break the system's tools.
        shell('env -u LD_LIBRARY_PATH make -C %s build/libqpssn.so', root);
        library = fullfile(root, 'build', 'libqpssn.so');
    end
    internal = fullfile(here, '+qpssn', '+internal');
    % install makes a new file. Writing into the old one would crash a session that uses it.
    shell('install %s %s', char(library), fullfile(internal, 'libqpssn.so'));
    compile(fullfile(here, 'gateway'), fullfile(root, 'include'), internal);
    rehash();
end

function compile(sources, include, destination)
    if exist('OCTAVE_VERSION', 'builtin')
        % mkoctfile splits paths at spaces, so it works on a copy.
        scratch = tempname();
        shell('mkdir %s && cp %s/* %s/qpssn.h %s', scratch, sources, include, scratch);
        cleanup = onCleanup(@() shell('rm -r %s', scratch));
        mkoctfile = fullfile(OCTAVE_EXEC_HOME(), 'bin', 'mkoctfile');
        shell('cd %s && %s --mex -s -DQPSSN_OCTAVE -o gateway *.cpp -ldl && install gateway.mex %s', ...
              scratch, mkoctfile, destination);
    else
        files = dir(fullfile(sources, '*.cpp'));
        files = fullfile(sources, {files.name});
        mex('-largeArrayDims', ['-I', include], '-outdir', destination, '-output', 'gateway', files{:}, '-ldl');
    end
end

function shell(template, varargin)
    quoted = strcat('''', strrep(varargin, '''', '''\'''''), '''');
    command = sprintf(template, quoted{:});
    if system(command) ~= 0
        error('qpssn:build', 'this command failed: %s', command);
    end
end
