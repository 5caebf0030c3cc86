package server

import (
	"errors"
	"net"
	"os"
	"time"
)

// patientListener accepts TCP connections on which a write fails when the other side has taken nothing for a time.
type patientListener struct {
	net.Listener
	timeout time.Duration
}

func (l patientListener) Accept() (net.Conn, error) {
	connection, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return patientConnection{connection.(*net.TCPConn), l.timeout}, nil
}

// halfCloser is what net/http needs of a TCP connection. It leaves out ReadFrom, which would go around Write.
type halfCloser interface {
	net.Conn
	CloseWrite() error
}

type patientConnection struct {
	halfCloser
	timeout time.Duration
}

// Write tries again at intervals. One deadline would cut off a steady reader too, since the kernel wakes a writer
// only when much of its buffer is free.
func (c patientConnection) Write(data []byte) (written int, err error) {
	const triesPerTimeout = 10
	for fruitless := 0; fruitless < triesPerTimeout; fruitless++ {
		if err = c.SetWriteDeadline(time.Now().Add(c.timeout / triesPerTimeout)); err != nil {
			break
		}
		var n int
		n, err = c.halfCloser.Write(data[written:])
		if written += n; !errors.Is(err, os.ErrDeadlineExceeded) {
			break
		}
		if n > 0 {
			fruitless = -1
		}
	}
	return written, err
}
