package cli

import (
	"errors"
	"io"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/server"
	"github.com/kblstep/kblstep/internal/support/spool"
)

func newServe() *cobra.Command {
	command := &cobra.Command{
		Use:   "serve",
		Short: "Run the gRPC service",
		Long: `Run the gRPC service until SIGTERM or SIGINT, then finish the open calls.
Tracing follows the standard OTEL_ variables.`,
		Example: `  mapper serve
  mapper serve --listen :50051 --admin-listen :9090 --memory-budget 2GiB
  mapper serve --http-listen 127.0.0.1:8080
  mapper serve --tls-cert tls.crt --tls-key tls.key --token-file tokens`,
		Args: cobra.NoArgs,
	}
	c, flags := server.DefaultConfig(), command.Flags()
	flags.StringVar(&c.Listen, "listen", c.Listen, "`address` for gRPC")
	flags.StringVar(&c.AdminListen, "admin-listen", c.AdminListen, "`address` for /metrics, /healthz and /readyz; empty for none")
	flags.StringVar(&c.HTTPListen, "http-listen", "", "`address` for the same jobs over HTTP, and a page (default none)")
	flags.BoolVar(&c.Pprof, "pprof", false, "serve /debug/pprof/ on the admin address")
	flags.StringVar(&c.TLSCert, "tls-cert", "", "PEM `file` of the certificate; turns TLS on")
	flags.StringVar(&c.TLSKey, "tls-key", "", "PEM `file` of its key")
	flags.StringVar(&c.TLSClientCA, "tls-client-ca", "", "PEM `file` of the authorities of clients; turns mutual TLS on")
	flags.StringVar(&c.TokenFile, "token-file", "", "`file` of bearer tokens, one on each line; calls then need one")
	flags.StringVar(&c.TempDir, "temp-dir", "", "`folder` for spooled files (default the system's)")
	flags.Var(byteSize{&c.SpoolBudget}, "spool-budget", "space for all spooled files together (default what the disk has)")
	flags.Var(byteSize{&c.MemoryBudget}, "memory-budget", "memory for the process (default the container's limit, else half the machine's)")
	flags.IntVar(&c.MaxConcurrent, "max-concurrent", c.MaxConcurrent, "most jobs at work at once")
	flags.IntVar(&c.MaxStreams, "max-streams", c.MaxStreams, "most open streams, if the memory budget allows them")
	flags.DurationVar(&c.QueueTimeout, "queue-timeout", c.QueueTimeout, "how long a job may wait for room")
	flags.DurationVar(&c.IdleTimeout, "idle-timeout", c.IdleTimeout, "end a stream whose caller stalls this long; 0 is never")
	flags.DurationVar(&c.MaxConnectionAge, "max-connection-age", 0, "have clients reconnect after this long; 0 is never")
	flags.DurationVar(&c.ShutdownDelay, "shutdown-delay", 0, "how long to take calls after becoming not ready")
	flags.DurationVar(&c.ShutdownTimeout, "shutdown-timeout", c.ShutdownTimeout, "how long open calls may take after that")
	c.Limits = addLimitFlags(flags)
	level := flags.String("log-level", "info", "debug, info, warn or error")
	format := flags.String("log-format", "json", "json or text")
	completeWith(command, "log-level", "debug", "info", "warn", "error")
	completeWith(command, "log-format", "json", "text")
	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		if c.Logger, err = newLogger(command.ErrOrStderr(), *level, *format); err != nil {
			return err
		}
		_, dateErr := convert.SourceDate()
		if err := errors.Join(dateErr, c.Check()); err != nil {
			return usageError{err}
		}
		if err := (spool.Folder{Path: c.TempDir}).Check(); err != nil {
			return usagef("the temporary folder is unusable; name another with --temp-dir: %w", err)
		}
		return server.Run(command.Context(), c)
	}
	return command
}

func newLogger(out io.Writer, levelName, format string) (*slog.Logger, error) {
	var level slog.Level
	if err := level.UnmarshalText([]byte(levelName)); err != nil {
		return nil, usagef("--log-level is %q, but must be debug, info, warn or error", levelName)
	}
	switch options := (&slog.HandlerOptions{Level: level}); format {
	case "json":
		return slog.New(slog.NewJSONHandler(out, options)), nil
	case "text":
		return slog.New(slog.NewTextHandler(out, options)), nil
	default:
		return nil, usagef("--log-format is %q, but must be json or text", format)
	}
}
