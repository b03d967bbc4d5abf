package watch_test

import (
	"errors"
	"testing"

	"qpssn/internal/watch"
)

func TestAnInterruptIsNotForgotten(t *testing.T) {
	calls := 0
	w := watch.Start(1, 0, func() bool { calls++; return calls == 1 })
	defer w.Team.Close()
	for stopping := false; !stopping; {
		stopping = w.Team.Stopping()
	}
	if err := w.Poll(); !errors.Is(err, watch.ErrCancelled) {
		t.Errorf("after the team saw the interrupt, Poll gives %v", err)
	}
}
