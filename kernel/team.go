package kernel

import (
	"runtime"
	"sync"
)

// Team shares work among threads, and carries the check for cancelling. It belongs
// to the goroutine that made it. A nil Team is one thread that never cancels.
type Team struct {
	size int
	poll func() error
}

// Task is work that each member of a team does its part of.
type Task interface {
	Work(member, members int)
}

// NewTeam returns a team of the given size; 0 means one member a core. poll, which
// may be nil, is called often during long work, always on the team's own goroutine:
// its error ends that work.
func NewTeam(threads int, poll func() error) *Team {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	return &Team{threads, poll}
}

// Size returns the number of members.
func (t *Team) Size() int {
	if t == nil {
		return 1
	}
	return t.size
}

// Poll returns an error when the work should end. Only member 0 may call it.
func (t *Team) Poll() error {
	if t == nil || t.poll == nil {
		return nil
	}
	return t.poll()
}

// Do runs task on every member and waits. The caller is member 0. A panic in any
// member is raised again in the caller.
func (t *Team) Do(task Task) {
	var group sync.WaitGroup
	panics := make([]any, t.Size())
	for member := 1; member < t.Size(); member++ {
		group.Go(func() {
			defer func() { panics[member] = recover() }()
			task.Work(member, t.Size())
		})
	}
	task.Work(0, t.Size())
	group.Wait()
	for _, p := range panics {
		if p != nil {
			panic(p)
		}
	}
}

// Close ends the members.
func (t *Team) Close() {}
