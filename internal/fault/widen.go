package fault

import "strings"

// Widen adds choices to an error from Unknown about that kind of name, for a caller
// who knows more names than the code that found it. Other errors pass unchanged.
func Widen(err error, what, wider string, more []string) error {
	f, ok := err.(*fault) //nolint:errorlint // a foreign wrapper has already fixed its text
	if !ok || !strings.HasPrefix(f.format, "unknown %s %q") || len(f.args) != 4 || f.args[0] != what {
		return err
	}
	return Unknown(wider, f.args[1].(string), append(strings.Split(f.args[3].(string), ", "), more...))
}
