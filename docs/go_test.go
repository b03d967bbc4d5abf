// Package docs tests the manual's links and Go programs, and holds the Go API to its listing.
package docs

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestProgramsPrintWhatTheManualSays(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	page, err := os.ReadFile("go.md")
	if err != nil {
		t.Fatal(err)
	}
	programs := regexp.MustCompile("(?s)```go\n(.*?)// Output:\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(programs) == 0 || len(programs) != strings.Count(string(page), "```go") {
		t.Fatalf("%d of the programs have an output to compare", len(programs))
	}
	for _, program := range programs {
		file := filepath.Join(t.TempDir(), "main.go")
		if err := os.WriteFile(file, []byte(program[1]), 0o600); err != nil {
			t.Fatal(err)
		}
		got, err := exec.Command("go", "run", file).CombinedOutput()
		if want := strings.ReplaceAll(program[2], "// ", ""); err != nil || string(got) != want {
			t.Errorf("got %s(%v), want %s", got, err, want)
		}
	}
}
