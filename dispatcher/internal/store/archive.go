package store

import (
	"archive/tar"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	// backupLabel begins the comment in a backup's gzip header. Its format follows.
	backupLabel = "leeway backup, format "
	// indexFile is the server's summary of a stream's blocks. Without it, the server
	// reads them all and checks every message.
	indexFile = "index.db"
)

// copyDir copies the streams of a data directory that may be in use. The server only
// appends to a stream's last block, so the copy is what a kill would have left.
func copyDir(from, to string) error {
	source := os.DirFS(from)
	journals, _ := fs.Glob(source, server.JetStreamStoreDir+"/*/streams/"+journalStream) // the pattern is sound
	if len(journals) != 1 {
		return fmt.Errorf("%s holds no store: name the data directory with --data, or the server with --nats", from)
	}
	streams := strings.TrimSuffix(journals[0], journalStream)
	if err := copyFile(source, markFile, to); err != nil {
		return err
	}
	for _, name := range copyOrder {
		// The blocks are listed only now, after the streams before them were copied.
		for _, pattern := range []string{"/meta.*", "/msgs/*.blk"} {
			paths, _ := fs.Glob(source, streams+name+pattern)
			slices.SortStableFunc(paths, func(a, b string) int { return len(a) - len(b) }) // 9 before 10
			for _, path := range paths {
				if err := copyFile(source, path, to); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// copyFile passes over a file that retention has just removed.
func copyFile(source fs.FS, path, dir string) error {
	file, err := source.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return errors.Join(place(dir, path, file), file.Close())
}

func place(dir, path string, content io.Reader) error {
	local, err := filepath.Localize(path)
	if err != nil {
		return fmt.Errorf("%q lies outside the store", path)
	}
	local = filepath.Join(dir, local)
	if err := os.MkdirAll(filepath.Dir(local), 0o750); err != nil {
		return err
	}
	return writeFile(local, func(file *os.File) error {
		_, err := io.Copy(file, content)
		return err
	})
}

// pack writes the directory of a closed store as a compressed tar archive.
func pack(dir string, to io.Writer) error {
	if err := os.Remove(filepath.Join(dir, "lock")); err != nil {
		return err
	}
	zipped := gzip.NewWriter(to)
	zipped.Comment = backupLabel + strconv.Itoa(format)
	archive := tar.NewWriter(zipped)
	source := os.DirFS(dir)
	err := fs.WalkDir(source, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || entry.Name() == indexFile {
			return err
		}
		content, err := fs.ReadFile(source, path) // a block is 8 MiB at most
		if err == nil {
			err = archive.WriteHeader(&tar.Header{Name: path, Mode: 0o600, Size: int64(len(content))})
		}
		if err == nil {
			_, err = archive.Write(content)
		}
		return err
	})
	return errors.Join(err, archive.Close(), zipped.Close())
}

func unpack(path, dir string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	zipped, err := gzip.NewReader(file)
	if err != nil || !strings.HasPrefix(zipped.Comment, backupLabel) {
		return fmt.Errorf(`%s is not a file that "leeway backup" wrote`, path)
	}
	if found, _ := strconv.Atoi(strings.TrimPrefix(zipped.Comment, backupLabel)); found > format {
		return newer(path, found)
	}
	if err := extract(zipped, dir); err != nil {
		if _, ours := errors.AsType[*fs.PathError](err); ours {
			return err
		}
		return fmt.Errorf("%s is damaged or cut short (%w): use another backup", path, err)
	}
	return nil
}

func extract(from io.Reader, dir string) error {
	for archive := tar.NewReader(from); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			_, err = io.Copy(io.Discard, from) // the checksum is at the very end
			return err
		}
		if err == nil {
			err = place(dir, header.Name, archive)
		}
		if err != nil {
			return err
		}
	}
}
