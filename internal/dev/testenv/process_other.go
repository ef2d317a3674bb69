//go:build !linux

package testenv

import "syscall"

// Only Linux can tie a child's life to its parent's. Elsewhere a parent that is killed leaves its children.
func dieWithParent(*syscall.SysProcAttr, syscall.Signal) {}
