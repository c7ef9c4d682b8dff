package dispatcher

import (
	"github.com/rs/zerolog"

	"github.com/leeway-scheduling/leeway/config"
	"github.com/leeway-scheduling/leeway/dispatcher/internal/store"
)

func storeOptions(cfg config.Config, log zerolog.Logger) store.Options {
	return store.Options{
		URL: cfg.NATS, Dir: cfg.Data, Listen: cfg.Listen, MQTT: mqttAddress(cfg), Access: cfg.Access,
		Replicas: cfg.Replicas, Retention: cfg.Retention, Log: log,
	}
}

// mqttAddress is empty if there is to be no listener.
func mqttAddress(cfg config.Config) string {
	if cfg.MQTT == config.Off {
		return ""
	}
	return cfg.MQTT
}
