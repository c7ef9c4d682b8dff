//go:build linux || darwin || freebsd

package store

import "golang.org/x/sys/unix"

func roomOnDisk(dir string) (free, total uint64, err error) {
	var stat unix.Statfs_t
	err = unix.Statfs(dir, &stat)
	return uint64(max(stat.Bavail, 0)) * uint64(stat.Bsize), stat.Blocks * uint64(stat.Bsize), err //nolint:unconvert // the types differ by system
}
