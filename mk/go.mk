# The Go packages and the command line.

GO_SOURCE := go.mod $(shell find . -path ./build -prune -o \( -name '*.go' -o -name '*.s' -o -name '*.[ch]' \) -print)
GOLANGCI := build/tools/golangci-lint

.PHONY: test-go lint-go
build: build/qpssn
test: test-go
lint: lint-go

build/qpssn: $(GO_SOURCE) | libraries
	go build -o $@ ./cmd/qpssn

test-go: libraries
	go test ./...

$(GOLANGCI):
	GOBIN=$(abspath $(@D)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.12.2

lint-go: $(GOLANGCI) libraries
	$(GOLANGCI) run
