//go:build !linux && !darwin && !freebsd && !windows

package store

import "errors"

func roomOnDisk(string) (free, total uint64, err error) { return 0, 0, errors.ErrUnsupported }
