//go:build linux

package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"slices"
	"syscall"
	"time"
)

// cost is wall time, and the CPU time and peak resident memory of the process if they were measured.
type cost struct{ seconds, cpuSeconds, mebibytes float64 }

func (c cost) String() string {
	digits := 2
	if c.seconds < 0.1 {
		digits = 3
	}
	text := fmt.Sprintf("%.*f s", digits, c.seconds)
	if c.cpuSeconds > 0 {
		text += fmt.Sprintf(", CPU %.*f s, %.0f MiB", digits, c.cpuSeconds, c.mebibytes)
	}
	return text
}

type job func(context.Context) cost

func program(args ...string) job {
	return func(ctx context.Context) cost {
		// Neither the removal of an earlier result nor the writing back of one is part of the work.
		if i := slices.Index(args, "-o"); i >= 0 {
			must(os.RemoveAll(args[i+1]))
		}
		syscall.Sync()
		command, began := exec.CommandContext(ctx, args[0], args[1:]...), time.Now()
		if out, err := command.CombinedOutput(); err != nil {
			log.Fatalf("%q: %v\n%s", args, err, out)
		}
		took, state := time.Since(began), command.ProcessState
		kibibytes := state.SysUsage().(*syscall.Rusage).Maxrss
		return cost{took.Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), float64(kibibytes) / 1024}
	}
}

// medians runs the jobs in turn, round after round, so that a change in the machine's speed meets all alike.
// A job may use the result of an earlier one. After the first round their order is shuffled, since what a large
// process pays for its memory depends on the one before.
func medians(ctx context.Context, rounds int, jobs ...job) []cost {
	runs := make([][]cost, len(jobs))
	order := make([]int, len(jobs))
	for i := range order {
		order[i] = i
	}
	for range rounds {
		for _, i := range order {
			runs[i] = append(runs[i], jobs[i](ctx))
		}
		rand.Shuffle(len(order), func(a, b int) { order[a], order[b] = order[b], order[a] }) //nolint:gosec // the order is no secret
	}
	costs := make([]cost, len(jobs))
	for i := range costs {
		costs[i] = cost{
			seconds:    median(runs[i], func(c cost) float64 { return c.seconds }),
			cpuSeconds: median(runs[i], func(c cost) float64 { return c.cpuSeconds }),
			mebibytes:  median(runs[i], func(c cost) float64 { return c.mebibytes }),
		}
	}
	return costs
}

func median(runs []cost, figure func(cost) float64) float64 {
	sorted := slices.SortedFunc(slices.Values(runs), func(a, b cost) int { return cmp.Compare(figure(a), figure(b)) })
	return figure(sorted[len(sorted)/2])
}

// startServer starts a program on a free loopback address, and waits until it listens.
func startServer(ctx context.Context, args func(address string) []string) (address string, stop func()) {
	free, err := (&net.ListenConfig{}).Listen(ctx, "tcp", "127.0.0.1:0")
	must(err)
	address = free.Addr().String()
	must(free.Close())
	command := exec.CommandContext(ctx, args(address)[0], args(address)[1:]...)
	command.Stderr, command.SysProcAttr = os.Stderr, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	must(command.Start())
	for tries := 0; ; tries++ {
		connection, err := (&net.Dialer{}).DialContext(ctx, "tcp", address)
		if err == nil {
			must(connection.Close())
			return address, func() { _, _ = command.Process.Kill(), command.Wait() }
		}
		time.Sleep(50 * time.Millisecond)
		if tries > 200 {
			log.Fatal(err)
		}
	}
}
