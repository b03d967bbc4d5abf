package matrixfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"qpssn/internal/fault"
)

// table reads a row of numbers from each line: MATLAB's save -ascii and writematrix,
// NumPy's savetxt, or a spreadsheet's CSV.
type table struct {
	*lines
	*Matrix
	separator byte // ' ' stands for any run of spaces and tabs
	marks     decimalMarks
	indent    int      // the empty cells before each row
	cells     []string // of the current line
	variables int      // that Octave's comments have announced
}

func parseTable(in *lines, fits Fits) (*Matrix, error) {
	t := table{lines: in, Matrix: &Matrix{path: in.path}}
	header, err := t.skipTitles()
	if err != nil {
		return nil, err
	}
	if t.separator == 0 {
		if t.separator, err = t.chooseSeparator(header, fits); err != nil {
			return nil, err
		}
	}
	for {
		line, err := t.nextData()
		if err != nil {
			return nil, err
		}
		if line == "" {
			break
		}
		if err := t.readRow(line); err != nil {
			return nil, err
		}
	}
	if err := t.checkHeader(header); err != nil {
		return nil, err
	}
	return t.Matrix, t.checkMarks()
}

// spreadsheetError matches the cells of failed formulas, which look like comments.
var spreadsheetError = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?])`)

// nextData returns the next line that has a cell and is not a comment, or "" at the end.
func (t *table) nextData() (string, error) {
	for line, ok := t.next(); ok; line, ok = t.next() {
		if isDigit(line[0]) || line[0] == '-' {
			return line, nil
		}
		start := strings.TrimLeft(line, " \t,;\"\u00a0")
		if start == "" {
			continue
		}
		isComment := start[0] == '%' || start[0] == '#' && !spreadsheetError.MatchString(start) || strings.HasPrefix(start, "//")
		if !isComment {
			return line, nil
		}
		// Octave's own format looks like a table whatever it holds.
		if kind, ok := strings.CutPrefix(start, "# type: "); ok {
			if t.variables++; t.variables > 1 || kind != "matrix" && kind != "scalar" {
				return "", t.errorf("Octave's own format is read only for one full matrix: use save -ascii, or Matrix Market")
			}
		}
	}
	return "", nil
}

// title is a line above the numbers.
type title struct {
	text   string
	number int
}

// skipTitles moves to the first line of numbers, and returns the last title above it.
func (t *table) skipTitles() (last title, err error) {
	for {
		before, variables := *t.lines, t.variables
		line, err := t.nextData()
		switch {
		case err != nil:
			return last, err
		case line == "" && last.text == "":
			return last, fault.Input("%s has no numbers: it may be cut short; delete it if the argument is not wanted", t.lines.path)
		case line == "":
			t.number = last.number
			return last, t.errorf("%s, like every line, starts with text: give numbers only, without row labels", excerpt(last.text))
		case len(line) == len("sep=;") && strings.EqualFold(line[:4], "sep="):
			t.separator = line[4]
		case isTitle(line):
			last = title{line, t.number}
		default:
			*t.lines, t.variables = before, variables
			return last, nil
		}
	}
}

var (
	// wordFirst matches text with a letter before any digit, or with no digit at all.
	wordFirst = regexp.MustCompile(`^[^0-9]*(\pL|$)`)
	// valueFirst matches a first cell that stands for a value though it has no digit.
	valueFirst = regexp.MustCompile(`(?i)^[\s,;"]*([-+−–]?(inf|infinity|∞|nan)|na|n/a|null|none|true|false|[-?]|#.*)([\s,;"]|$)`)
)

func isTitle(line string) bool {
	line = line[:min(len(line), 200)]
	return wordFirst.MatchString(line) && !valueFirst.MatchString(line)
}

// checkHeader refuses a last title that may be a damaged row, or that announces row labels.
func (t *table) checkHeader(header title) error {
	indent := t.split(header.text)
	t.number = header.number
	if indent > t.indent && indent+len(t.cells) == t.indent+t.Cols {
		return t.errorf("the header has no name for the first column, which may hold row labels: save the table without them")
	}
	if len(t.cells) != t.Cols || t.Cols < 2 {
		return nil
	}
	for _, cell := range t.cells[1:] {
		if _, err := spelled(strings.Replace(cell, ",", ".", 1)); err != nil {
			return nil
		}
	}
	return t.errorf("%s is not a number, but the rest of its line is: correct it, or start a title with #", excerpt(t.cells[0]))
}

func (t *table) readRow(line string) error {
	const bytesPerCharacter = 20 // in t.cells, if the cells are short
	if err := reserve(t.lines.path, bytesPerCharacter*float64(len(line))); err != nil {
		return err
	}
	indent := t.split(line)
	if err := t.grow(len(t.cells)); err != nil {
		return err
	}
	if t.Rows == 0 {
		t.Cols, t.indent = len(t.cells), indent
		t.doubtColumnNumbers()
	}
	for k, cell := range t.cells {
		if cell == "" || indent != t.indent {
			column := min(indent, t.indent) + k + 1
			return t.errorf("column %d has an empty cell: write 0 if that is meant", column)
		}
		v, err := t.decimal(cell)
		if err != nil {
			return err
		}
		t.value = append(t.value, v)
	}
	if len(t.cells) != t.Cols {
		return t.errorf("this row has %d values, but the first has %d: fill it up, or see whether the file is cut short", len(t.cells), t.Cols)
	}
	t.Rows++
	return nil
}

// grow makes room for more values, if there is the memory.
func (t *table) grow(more int) error {
	if len(t.value)+more <= cap(t.value) {
		return nil
	}
	more = max(more, len(t.value))
	if err := reserve(t.lines.path, 8*float64(len(t.value)+more)); err != nil {
		return err
	}
	t.value = slices.Grow(t.value, more)
	return nil
}

// doubtColumnNumbers warns of a first row 0,1,2,…, which is how pandas writes a header.
func (t *table) doubtColumnNumbers() {
	for k, cell := range t.cells {
		if cell != strconv.Itoa(k) {
			return
		}
	}
	if t.Cols > 2 && t.separator != ' ' && trim(t.rest) != "" {
		t.Warnings = append(t.Warnings, t.sprintf("the row 0, 1, 2, … is read as numbers: delete it if it is a header"))
	}
}

// split sets t.cells to a line's cells without the empty ones at its ends, and
// returns how many of those were at the start.
func (t *table) split(line string) (indent int) {
	t.cells = t.cells[:0]
	for line != "" {
		var cell string
		cell, line = t.cut(line)
		if cell != "" || len(t.cells) > 0 {
			t.cells = append(t.cells, cell)
		} else {
			indent++
		}
	}
	for len(t.cells) > 0 && t.cells[len(t.cells)-1] == "" {
		t.cells = t.cells[:len(t.cells)-1]
	}
	return indent
}

// cut splits off the first cell, without its quotes.
func (t *table) cut(line string) (cell, rest string) {
	if t.separator == ' ' {
		cell, rest = word(line)
	} else {
		from := 0
		if strings.HasPrefix(strings.TrimLeft(line, " "), `"`) {
			from = strings.IndexByte(line, '"') + 1
			from += strings.IndexByte(line[from:], '"') + 1
		}
		cell = line
		if at := strings.IndexByte(line[from:], t.separator); at >= 0 {
			cell, rest = line[:from+at], line[from+at+1:]
		}
		cell = trim(cell)
	}
	if len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
		cell = trim(cell[1 : len(cell)-1])
	}
	return cell, rest
}
