package folder

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"qpssn/internal/fault"
	"qpssn/internal/named"
)

// extensions are those of text files. The content, not the extension, decides the format.
var extensions = []string{".mtx", ".mm", ".txt", ".csv", ".tsv", ".dat", ".asc", ".gz"}

// listFiles returns the names in a folder, but for folders and hidden files.
func listFiles(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		if info, statErr := os.Stat(dir); statErr == nil && !info.IsDir() {
			return nil, fault.Input("%s is a file: give the folder that holds the problem's files", dir)
		}
		return nil, fault.Input("the folder cannot be read: %v", err)
	}
	var files []string
	for _, entry := range entries {
		if !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			files = append(files, entry.Name())
		}
	}
	return files, nil
}

// stem drops all the known extensions, since Windows makes K.mtx.txt of K.mtx.
func stem(file string) string {
	for ext := filepath.Ext(file); slices.Contains(extensions, strings.ToLower(ext)); ext = filepath.Ext(file) {
		file = strings.TrimSuffix(file, ext)
	}
	return file
}

var joiners = strings.NewReplacer("_", "", "-", "", " ", "")

// argumentOf returns the argument of a kind of problem that a file is named for, or "".
// Letter case counts only where that kind has two names that need it.
func argumentOf(kind, file string) string {
	name := stem(file)
	if _, ok := named.FormOf(kind, name); ok {
		return name
	}
	name = strings.ToLower(joiners.Replace(name))
	for _, argument := range named.ArgumentNames(kind) {
		if number, ok := strings.CutPrefix(name, strings.ToLower(joiners.Replace(argument))); ok && strings.Trim(number, "0123456789") == "" {
			if _, ok := named.FormOf(kind, argument+number); ok {
				return argument + number
			}
		}
	}
	return ""
}

// kindOf returns the first kind of problem that takes most of the files, or "" if
// none takes any. So B.mtx is b beside A.mtx alone, but not beside a flow's f and N.
func kindOf(files []string) (best string) {
	most := 0
	for _, kind := range named.Kinds() {
		count := 0
		for _, file := range files {
			if argumentOf(kind, file) != "" {
				count++
			}
		}
		if count > most {
			best, most = kind, count
		}
	}
	return best
}

// whyIgnored words the warning for a file that is no argument of a kind of problem.
func whyIgnored(kind, path string) string {
	file := filepath.Base(path)
	if argumentOf(kind, strings.TrimSuffix(file, filepath.Ext(file))) != "" {
		return fmt.Sprintf("%s is ignored: only text files are read (%s)", path, strings.Join(extensions, ", "))
	}
	return fmt.Sprintf("%s is ignored: a %s problem has no argument of that name, only %s", path, kind, strings.Join(named.ArgumentNames(kind), ", "))
}
