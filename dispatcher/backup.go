package dispatcher

import (
	"context"

	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
)

// An Inventory says what a sound store or backup holds.
type Inventory = store.Inventory

// Backup writes a verified copy of the configured store to a new file. A daemon may
// be serving from the store meanwhile.
func Backup(ctx context.Context, cfg config.Config, file string) (Inventory, error) {
	return store.Backup(ctx, storeOptions(cfg, zerolog.Nop()), file)
}

// Restore verifies a backup and makes it the configured store, which must not exist.
func Restore(ctx context.Context, cfg config.Config, file string) (Inventory, error) {
	return store.Restore(ctx, file, storeOptions(cfg, zerolog.Nop()))
}

// Verify reads all of a backup, or of the configured store if file is empty. It
// changes neither.
func Verify(ctx context.Context, cfg config.Config, file string) (Inventory, error) {
	if file != "" {
		return store.VerifyBackup(ctx, file)
	}
	return store.Verify(ctx, storeOptions(cfg, zerolog.Nop()))
}
