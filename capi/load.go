package main

import (
	"qpssn/internal/folder"
	"qpssn/internal/named"
)

func load(dir string, base int) (named.Record, error) {
	p, err := folder.Read(dir, base)
	if err != nil {
		return nil, err
	}
	arguments, err := named.Joined(p.Kind, p.Arguments)
	return named.Record{{Name: "kind", Value: p.Kind}, {Name: "arguments", Value: arguments}, {Name: "warnings", Value: p.Warnings}}, err
}
