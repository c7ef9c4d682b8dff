package dispatcher

import (
	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
)

func storeOptions(cfg config.Config, log zerolog.Logger) store.Options {
	return store.Options{
		URL: cfg.NATS, Dir: cfg.Data, Listen: cfg.Listen, Access: cfg.Access,
		Replicas: cfg.Replicas, Retention: cfg.Retention, Log: log,
	}
}
