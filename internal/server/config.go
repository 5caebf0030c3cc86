package server

import (
	"errors"
	"log/slog"
	"runtime"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// Config configures Run. docs/operations.md explains each setting under its flag.
type Config struct {
	Listen      string
	AdminListen string // empty for none
	HTTPListen  string // empty for none
	Pprof       bool

	TLSCert, TLSKey, TLSClientCA string
	TokenFile                    string

	Limits        *mapperv1.Limits
	TempDir       string
	SpoolBudget   uint64 // 0 for none
	MemoryBudget  uint64 // 0 for the container's limit
	MaxConcurrent int
	MaxStreams    int
	QueueTimeout  time.Duration
	IdleTimeout   time.Duration // 0 for none

	MaxConnectionAge time.Duration // 0 for none
	ShutdownDelay    time.Duration
	ShutdownTimeout  time.Duration

	Logger *slog.Logger
}

// DefaultConfig serves on loopback only.
func DefaultConfig() Config {
	return Config{
		Listen: "127.0.0.1:50051", AdminListen: "127.0.0.1:9090", Logger: slog.Default(),
		MaxConcurrent: 2 * runtime.GOMAXPROCS(0), MaxStreams: 1000, QueueTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute,
		ShutdownTimeout: 25 * time.Second,
	}
}

const (
	smallestBudget = 128 << 20
	// largestBudget keeps sums of bytes from overflowing.
	largestBudget = 1 << 56
	// fallbackBudget applies where neither a container nor the system states its memory.
	fallbackBudget = 2 << 30
)

// Check says what is wrong with a configuration.
func (c Config) Check() error {
	switch {
	case (c.TLSCert == "") != (c.TLSKey == ""):
		return errors.New("--tls-cert and --tls-key go together")
	case c.TLSClientCA != "" && c.TLSCert == "":
		return errors.New("--tls-client-ca needs --tls-cert and --tls-key")
	case c.MemoryBudget != 0 && c.MemoryBudget < smallestBudget:
		return errors.New("--memory-budget must be at least 128MiB")
	case c.MaxConcurrent < 1 || c.MaxStreams < 1:
		return errors.New("--max-concurrent and --max-streams must be at least 1")
	case min(c.QueueTimeout, c.IdleTimeout, c.MaxConnectionAge, c.ShutdownDelay, c.ShutdownTimeout) < 0:
		return errors.New("a duration may not be negative")
	case c.Pprof && c.AdminListen == "":
		return errors.New("--pprof needs --admin-listen")
	default:
		return nil
	}
}

// budget returns the memory that the whole process may use.
func (c Config) budget() int64 {
	if c.MemoryBudget > 0 {
		return int64(min(c.MemoryBudget, largestBudget))
	}
	system, systemErr := memlimit.FromSystem()
	if limit, err := memlimit.FromCgroup(); err == nil && (systemErr != nil || limit < system) {
		return int64(max(limit, smallestBudget))
	}
	if systemErr == nil {
		return int64(max(system/2, smallestBudget))
	}
	return fallbackBudget
}
